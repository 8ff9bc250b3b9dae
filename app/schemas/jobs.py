"""A schedule job as its caller sees it."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from datetime import UTC, date, datetime
from typing import Self

from pydantic import Field

from app.engine.notice import Notice
from app.schemas.base import Answer, Model, Request, example, extra
from app.schemas.fits.work_orders_request import Label
from app.schemas.layouts import FileLayouts
from app.schemas.limits import Limits
from app.schemas.problem import pointer_to, problem_type
from app.schemas.schedule import ScheduleRequest
from app.schemas.schedule.based_on import Sequel
from app.schemas.schedule.fleet import Fleet, fleet_of
from app.schemas.schedule.result import NetSaving
from app.schemas.schedule.submission import check_fleet
from app.store.records import Failure, FailureCode, JobRecord, Status, Submission

# 422 where the request has to change; 409 where the same request might yet succeed.
_PROBLEMS: dict[FailureCode, tuple[int, str]] = {
    "infeasible": (422, "The rules cannot all hold"),
    "no-plan-found": (422, "No plan was found in time"),
    "invalid-request": (422, "The request is not valid"),
    "cancelled": (409, "The job was cancelled"),
    "worker-crashed": (409, "The job keeps killing its worker"),
    "out-of-memory": (409, "The job ran out of memory"),
    "timed-out": (409, "The job took too long"),
    "solver-error": (409, "The solver failed"),
}
_WARMING_UP = Notice(
    "warming_up",
    "The planner is getting ready. After an install or an upgrade that takes about a minute, once.",
)


class RuleRemedy(Model):
    """A change to one rule with which the necessary work was shown to fit."""

    rule: str = Field(description="The rule, by its field name.")
    ids: list[str] = Field(
        description="The assets, crews or exclusions to change; for budgets, their start dates."
    )
    change: float = Field(
        description="By how much, in the rule's own unit: hours, days, a count or money. 1 where "
        "the rule is dropped."
    )
    message: str = Field(description="The change, in words.")


class JobError(Model):
    """Why a job has no plan. Its result route answers with the same problem."""

    type: str = Field(description="A stable name for the kind of problem.")
    title: str = Field(description="The kind of problem, in words.")
    status: int = Field(description="The HTTP status that the result route gives.")
    detail: str = Field(description="What happened, and what to do about it.")
    asset_ids: list[str] = Field(description="The assets at fault, if the rules cannot all hold.")
    rules: list[str] = Field(description="The rules at fault, by their field names.")
    remedies: list[RuleRemedy] = Field(
        default_factory=list, description="The smallest changes found, of which any one would help."
    )
    pointer: str | None = extra("A JSON pointer to the request's field, if one is at fault.")

    @classmethod
    def of(cls, failure: Failure) -> Self:
        status, title = _PROBLEMS[failure.code]
        return cls(
            type=problem_type(failure.code),
            title=title,
            status=status,
            detail=failure.detail,
            asset_ids=list(failure.asset_ids),
            rules=list(failure.rules),
            remedies=[RuleRemedy(**remedy) for remedy in failure.remedies],
            pointer=pointer_to(failure.path) or None,
        )


class Job(Answer):
    id: str = Field(description="The job's name in its routes.")
    status: Status = Field(description="The last three are final.")
    progress: float = Field(description="The share of the work that is done, from 0 to 1.")
    best_cost: float | None = Field(
        description="The search's best objective so far, in money; null while there is no plan. "
        "Once the job has ended, the result's expected_cost."
    )
    has_plan: bool = Field(description="Whether the result route has a plan to give.")
    cancel_requested: bool = Field(description="Whether the job was asked to stop.")
    attempts: int = Field(description="How many times a worker has started it.")
    asset_count: int = Field(description="How many assets the job plans.")
    start_date: date = Field(description="The first day of the plan.")
    horizon_days: int = Field(description="The length of the plan, in days.")
    created_at: datetime = Field(description="When it was accepted, in UTC.")
    started_at: datetime | None = Field(description="When it first began to run, in UTC.")
    finished_at: datetime | None = Field(description="When it ended, in UTC.")
    error: JobError | None = Field(description="Why it ended without a plan; otherwise null.")
    name: str | None = Field(None, description="What you call it, if anything.")
    based_on: str | None = Field(
        None, description="The job that it started from, if any. That may have been deleted since."
    )
    net_saving: NetSaving | None = Field(None, description="The result's, once there is one.")
    layouts: FileLayouts | None = extra("How its files, or those of based_on, were read.")

    @classmethod
    def of(cls, job: JobRecord) -> Self:
        summary = job.summary
        if summary.get("awaits_warm_up") and job.status == "queued" and not job.attempts:
            summary = summary | {"warnings": [asdict(_WARMING_UP), *summary["warnings"]]}
        return cls(
            id=job.id,
            status=job.status,
            progress=job.progress,
            best_cost=job.best_cost,
            has_plan=job.has_plan,
            cancel_requested=job.cancel_requested,
            attempts=job.attempts,
            created_at=_moment(job.created_at),
            started_at=None if job.started_at is None else _moment(job.started_at),
            finished_at=None if job.finished_at is None else _moment(job.finished_at),
            error=job.error and JobError.of(job.error),
            **summary,
        )


class JobChange(Request):
    model_config = example({"name": "March, with one more fitter"})

    name: Label = Field(description="What you call the job. An empty text removes its name.")


class JobPage(Answer):
    items: list[Job] = Field(description="Jobs, newest first.")
    next_cursor: str | None = Field(
        description="Pass it as cursor to get the next page; null on the last."
    )


def prepare(request: ScheduleRequest, limits: Limits, notices: Iterable[Notice] = ()) -> Submission:
    """Refuse what can be refused at once, and put the rest in the form that is stored."""
    return _prepared(request, fleet_of(request, limits), limits, notices)


def _prepared(
    request: ScheduleRequest, fleet: Fleet, limits: Limits, notices: Iterable[Notice]
) -> Submission:
    summary = {
        "name": request.name or None,
        "asset_count": len(fleet.request.assets),
        "start_date": request.start_date.isoformat(),
        "horizon_days": request.horizon_days,
        "warnings": [asdict(notice) for notice in (*notices, *check_fleet(fleet, limits))],
    }
    # In the model's own order and spelling, so that equal requests have equal bytes.
    return Submission(request.model_dump_json(exclude_unset=True).encode(), summary)


def prepare_sequel(
    sequel: Sequel[ScheduleRequest], limits: Limits, notices: Iterable[Notice], digest: str | None
) -> Submission:
    with sequel.tracing_faults():
        fleet = sequel.fleet or fleet_of(sequel.request, limits)
        alone = _prepared(sequel.request, fleet, limits, [*notices, *sequel.notices])
    summary = alone.summary | {"based_on": sequel.earlier.id, "layouts": sequel.earlier.layouts}
    return replace(alone, summary=summary, digest=digest, marks=tuple(sequel.marks))


def _moment(seconds: float) -> datetime:
    return datetime.fromtimestamp(round(seconds, 3), UTC)
