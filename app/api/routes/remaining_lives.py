from fastapi import APIRouter, Response

from app.api.dependencies import LimitsDep
from app.api.formats import CHART, ChartFormat, respond
from app.schemas.remaining_lives import (
    RemainingLivesAnswer,
    RemainingLivesRequest,
    answer_remaining_lives,
)

router = APIRouter(tags=["Spares"])


@router.post("/v1/remaining-lives", response_model=RemainingLivesAnswer, responses=CHART)
def find_remaining_lives(
    body: RemainingLivesRequest, limits: LimitsDep, format: ChartFormat = "json"
) -> Response:
    """When will each monitored part reach its limit?

    Each part has its own rate, learned from its readings and from the others'.
    """
    return respond(format, body, answer_remaining_lives(body, limits))
