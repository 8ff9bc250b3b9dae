from fastapi import APIRouter, Response

from app.api.dependencies import LimitsDep
from app.api.formats import respond
from app.schemas.schedule import EvaluationRequest, EvaluationResult, answer_schedule_evaluation

router = APIRouter(tags=["Schedules"])


@router.post("/v1/schedule-evaluations", response_model=EvaluationResult)
def evaluate_schedule(body: EvaluationRequest, limits: LimitsDep) -> Response:
    """What does your own plan cost, how far may that stray, and which rules does it break?"""
    return respond("json", body, answer_schedule_evaluation(body, limits))
