from fastapi import APIRouter, Response

from app.api.dependencies import LimitsDep
from app.api.formats import CHART, ChartFormat, respond
from app.schemas.t_policy import (
    ThresholdAnswer,
    ThresholdBatch,
    ThresholdBatchAnswer,
    ThresholdRequest,
    answer_threshold,
    answer_threshold_batch,
)

router = APIRouter(tags=["Policies"])


@router.post("/v1/t-policy-thresholds", response_model=ThresholdAnswer, responses=CHART)
def find_repair_threshold(body: ThresholdRequest, format: ChartFormat = "json") -> Response:
    """Up to what age is the light repair the better one?

    For units that are repaired at each failure, either lightly or thoroughly.
    """
    return respond(format, body, answer_threshold(body))


@router.post("/v1/t-policy-thresholds/batch", response_model=ThresholdBatchAnswer)
def find_repair_threshold_batch(body: ThresholdBatch, limits: LimitsDep) -> Response:
    """The threshold for many kinds of unit, each with its own result or error."""
    return respond("json", body, answer_threshold_batch(body, limits))
