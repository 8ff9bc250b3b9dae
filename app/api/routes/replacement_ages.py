from fastapi import APIRouter, Response

from app.api.dependencies import LimitsDep
from app.api.formats import CHART, ChartFormat, respond
from app.schemas.replacement_ages import (
    ReplacementAgeAnswer,
    ReplacementAgeBatch,
    ReplacementAgeBatchAnswer,
    ReplacementAgeRequest,
    answer_replacement_age,
    answer_replacement_age_batch,
)

router = APIRouter(tags=["Policies"])


@router.post("/v1/replacement-ages", response_model=ReplacementAgeAnswer, responses=CHART)
def find_replacement_age(body: ReplacementAgeRequest, format: ChartFormat = "json") -> Response:
    """At what age should a unit be replaced?

    For units that wear with age: in the long run, and over a finite horizon.
    """
    return respond(format, body, answer_replacement_age(body))


@router.post("/v1/replacement-ages/batch", response_model=ReplacementAgeBatchAnswer)
def find_replacement_age_batch(body: ReplacementAgeBatch, limits: LimitsDep) -> Response:
    """The age for a whole fleet, each unit with its own result or error."""
    return respond("json", body, answer_replacement_age_batch(body, limits))
