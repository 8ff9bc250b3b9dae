from fastapi import APIRouter, Response

from app.api.dependencies import LimitsDep
from app.api.formats import CHART, ChartFormat, respond
from app.schemas.replacement_levels import (
    ReplacementLevelAnswer,
    ReplacementLevelBatch,
    ReplacementLevelBatchAnswer,
    ReplacementLevelRequest,
    answer_replacement_level,
    answer_replacement_level_batch,
)

router = APIRouter(tags=["Policies"])


@router.post("/v1/replacement-levels", response_model=ReplacementLevelAnswer, responses=CHART)
def find_replacement_level(body: ReplacementLevelRequest, format: ChartFormat = "json") -> Response:
    """At what accumulated damage should a unit be replaced?

    For units that wear by shocks, and whose damage can be measured.
    """
    return respond(format, body, answer_replacement_level(body))


@router.post("/v1/replacement-levels/batch", response_model=ReplacementLevelBatchAnswer)
def find_replacement_level_batch(body: ReplacementLevelBatch, limits: LimitsDep) -> Response:
    """The level for many kinds of unit, each with its own result or error."""
    return respond("json", body, answer_replacement_level_batch(body, limits))
