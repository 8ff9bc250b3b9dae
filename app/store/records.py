"""What the store takes and gives."""

import datetime
from dataclasses import dataclass, field, fields
from typing import Any, Literal, Self

import sqlalchemy as sa

Document = Literal["request", "result", "move_basis"]
Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
UNFINISHED: tuple[Status, ...] = ("queued", "running")

FailureCode = Literal[
    "infeasible",
    "no-plan-found",
    "invalid-request",
    "cancelled",
    "worker-crashed",
    "out-of-memory",
    "timed-out",
    "solver-error",
]


@dataclass(frozen=True, slots=True)
class Failure:
    """Why a job ended without a plan. `path` leads to the request field at fault, if one is."""

    code: FailureCode
    detail: str
    asset_ids: tuple[str, ...] = ()
    rules: tuple[str, ...] = ()
    path: tuple[str | int, ...] = ()
    remedies: tuple[dict[str, Any], ...] = ()


CANCELLED = Failure("cancelled", "The job was cancelled before it had a plan to keep.")


@dataclass(frozen=True, slots=True)
class Mark:
    """A planner's word on one service, which is known by its date in the result."""

    asset_id: str
    planned_date: datetime.date
    moved_to: datetime.date | None = None
    done_on: datetime.date | None = None

    @property
    def date(self) -> datetime.date:
        return self.done_on or self.moved_to or self.planned_date


@dataclass(frozen=True, slots=True)
class Submission:
    """A checked request as JSON, and the few facts about it that are shown with the job.

    `digest` tells a repeated call, where the request depends on more than the call.
    """

    request: bytes
    summary: dict[str, Any]
    digest: str | None = None
    marks: tuple[Mark, ...] = ()


@dataclass(frozen=True, slots=True)
class Solved:
    """A result as JSON. `stopped` says that a cancel cut the search short."""

    result: bytes
    cost: float
    stopped: bool
    move_basis: bytes | None = None
    summary: dict[str, Any] = field(default_factory=dict)  # what the job shows of it


@dataclass(frozen=True, slots=True)
class Lease:
    """The right to write a job's progress and result. Each later attempt voids it."""

    job_id: str
    attempt: int


@dataclass(frozen=True, slots=True)
class JobRecord:
    """A job without its request and result."""

    number: int
    id: str
    summary: dict[str, Any]
    status: Status
    progress: float
    best_cost: float | None
    has_plan: bool
    error: Failure | None
    cancel_requested: bool
    attempts: int
    created_at: float
    started_at: float | None
    finished_at: float | None

    @property
    def ended(self) -> bool:
        return self.status not in UNFINISHED

    @classmethod
    def of(cls, row: sa.RowMapping) -> Self:
        values = {each.name: row[each.name] for each in fields(cls)}
        if (error := row["error"]) is not None:
            names = "asset_ids", "rules", "path", "remedies"
            lists = {name: tuple(error.get(name, ())) for name in names}
            values["error"] = Failure(error["code"], error["detail"], **lists)
        return cls(**values)
