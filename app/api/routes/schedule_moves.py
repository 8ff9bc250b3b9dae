"""What a move would cost or break, before the planner makes it."""

from fastapi import APIRouter

from app.api.dependencies import CallerDep, PoolDep
from app.api.job_lookup import PLAN_LOOKUP, JobId, JobsDep, StoredPlan, stored_plan
from app.schemas.schedule import ScheduleRequest
from app.schemas.schedule.answers import rebuilt_basis
from app.schemas.schedule.marks import PlanDates
from app.schemas.schedule.move_basis import open_basis
from app.schemas.schedule.moves import MoveCheck, MoveCheckRequest, answer_move_check
from app.store.records import Mark

router = APIRouter(prefix="/v1/schedule-jobs/{id}", tags=["Schedules"])


@router.post("/move-checks", responses=PLAN_LOOKUP)
async def check_schedule_move(
    id: JobId,
    body: MoveCheckRequest,
    jobs: JobsDep,
    caller: CallerDep,
    pool: PoolDep,
) -> MoveCheck:
    """What would moving one service cost, and which rules would it break? Nothing is stored."""
    basis = await jobs.document(caller, id, "move_basis")
    if basis and (check := await pool.run(_at_once, body, basis, await jobs.marks(caller, id))):
        return check
    plan = await stored_plan(jobs, caller, id)
    return await pool.run(_from_the_request, body, plan, large=plan.large)


def _at_once(move: MoveCheckRequest, stored: bytes, marks: list[Mark]) -> MoveCheck | None:
    basis = open_basis(stored)
    return answer_move_check(move, basis, marks) if basis else None


def _from_the_request(move: MoveCheckRequest, plan: StoredPlan) -> MoveCheck:
    """For a job that another version solved."""
    dates = {
        entry.asset_id: entry.dates for entry in PlanDates.model_validate_json(plan.result).plan
    }
    request = ScheduleRequest.model_validate_json(plan.request)
    check = _at_once(move, rebuilt_basis(request, dates), plan.marks)
    assert check
    return check
