"""Fleet schedules: the requests, their results, and the way from one to the other."""

from app.schemas.schedule.answers import answer_schedule_evaluation, run_schedule, warm_up
from app.schemas.schedule.request import EvaluationRequest, ScheduleAsset, ScheduleRequest
from app.schemas.schedule.result import EvaluationResult, ScheduleResult
from app.schemas.schedule.submission import check_schedule

__all__ = [
    "EvaluationRequest",
    "EvaluationResult",
    "ScheduleAsset",
    "ScheduleRequest",
    "ScheduleResult",
    "answer_schedule_evaluation",
    "check_schedule",
    "run_schedule",
    "warm_up",
]
