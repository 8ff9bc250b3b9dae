"""A finished plan in use: its days and crews, and what the planner has moved or marked done."""

from datetime import date

from fastapi import APIRouter, Response

from app.api.dependencies import CallerDep, PoolDep
from app.api.job_lookup import (
    LOOKUP,
    PLAN_LOOKUP,
    JobId,
    JobsDep,
    StoredPlan,
    found,
    job_with_plan,
    no_such_job,
    stored_plan,
)
from app.reports.schedule.services import planned_assets
from app.schemas.schedule import ScheduleRequest, ScheduleResult
from app.schemas.schedule.board import Board, board_of
from app.schemas.schedule.marks import Marks, MarksRequest, PlanDates, checked_marks
from app.store.records import JobRecord, Mark

router = APIRouter(prefix="/v1/schedule-jobs/{id}", tags=["Schedules"])


@router.get("/board", response_model=Board, responses=PLAN_LOOKUP)
async def get_schedule_board(
    id: JobId, jobs: JobsDep, caller: CallerDep, pool: PoolDep
) -> Response:
    """The planned assets with their work, the open days, and each crew's hours on them."""
    plan = await stored_plan(jobs, caller, id)
    return Response(await pool.run(_board, plan, large=plan.large), media_type="application/json")


@router.get("/marks", responses=LOOKUP)
async def get_schedule_marks(id: JobId, jobs: JobsDep, caller: CallerDep) -> Marks:
    """The services that have been moved, or marked as done."""
    found(await jobs.get(caller, id))
    return Marks.of(await jobs.marks(caller, id))


@router.post("/marks", responses=PLAN_LOOKUP)
async def mark_schedule_services(
    id: JobId, body: MarksRequest, jobs: JobsDep, caller: CallerDep, pool: PoolDep
) -> Marks:
    """Move services, or mark them as done. Exports and later plans follow; the result stays."""
    job = await job_with_plan(jobs, caller, id)
    result = found(await jobs.document(caller, id, "result"))
    marks = await pool.run(_checked, body, job, result, await jobs.marks(caller, id))
    if not await jobs.mark(caller, id, marks):
        raise no_such_job()
    return Marks.of(await jobs.marks(caller, id))


def _board(plan: StoredPlan) -> str:
    request = ScheduleRequest.model_validate_json(plan.request)
    result = ScheduleResult.model_validate_json(plan.result)
    return board_of(request, planned_assets(request, result)).model_dump_json()


def _checked(given: MarksRequest, job: JobRecord, result: bytes, stored: list[Mark]) -> list[Mark]:
    dates = PlanDates.model_validate_json(result).plan
    start = date.fromisoformat(job.summary["start_date"])
    return checked_marks(given, dates, stored, start, job.summary["horizon_days"])
