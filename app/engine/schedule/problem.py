"""A fleet to schedule, and what passes between the cost model and a search.

Days are counted from the start date. Service happens at the start of a day from 0 to
`horizon_days - 1`, and the horizon ends at the start of day `horizon_days`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Literal, TypeAlias

from app.engine.arrays import Bools, Floats
from app.engine.distributions import Continuous
from app.engine.notice import Notice

FailureModel: TypeAlias = Literal["renewal", "minimal_repair", "first_failure"]
StopReason: TypeAlias = Literal["gap_closed", "time_limit", "generations", "stalled", "cancelled"]

# Each asset's service days, ascending.
Plan: TypeAlias = tuple[tuple[int, ...], ...]

# Told the share of the work done and the best objective so far; returns True to stop.
Monitor: TypeAlias = Callable[[float, float | None], bool]


@dataclass(frozen=True, slots=True)
class Crew:
    id: str
    hours_per_day: float


@dataclass(frozen=True, slots=True)
class Group:
    id: str
    setup_cost: float


@dataclass(frozen=True, slots=True)
class Asset:
    """`crew` and `group` index the problem's. Windows include both ends; None is all year."""

    id: str
    lifetime: Continuous
    preventive_cost: float
    failure_cost: float
    age_days: float = 0.0
    crew: int | None = None
    work_hours: float = 0.0
    group: int | None = None
    min_interval_days: int | None = None
    max_interval_days: int | None = None
    windows: tuple[tuple[int, int], ...] | None = None
    pinned_days: tuple[int, ...] = ()
    part_number: str | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    """`open_days` has one flag for each day: a working weekday outside every closure.

    `closure_days` only tells which of the two rules shuts a day.
    """

    start_date: date
    horizon_days: int
    assets: tuple[Asset, ...]
    open_days: Bools
    failure_model: FailureModel = "renewal"
    max_jobs_per_day: int | None = None
    crews: tuple[Crew, ...] = ()
    groups: tuple[Group, ...] = ()
    closure_days: Bools | None = None

    @property
    def shares_resources(self) -> bool:
        return bool(self.crews or self.groups or self.max_jobs_per_day)


@dataclass(frozen=True, eq=False)
class IntervalCosts:
    """What each stretch without a service adds to the objective, one row for each asset.

    An asset served on days d1 < ... < dk costs

        first[d1] + between[d2 - d1] + ... + last[dk] + k * preventive_cost

    and `never` if it is not served. Set-up costs come on top. All entries are finite.
    """

    first: Floats  # (assets, horizon_days)
    between: Floats  # (assets, horizon_days)
    last: Floats  # (assets, horizon_days)
    never: Floats  # (assets,)


@dataclass(frozen=True, slots=True)
class Budget:
    """When a search ends, at the latest. It has stalled after `patience` fruitless generations."""

    seconds: float
    generations: int | None = None
    population: int | None = None
    patience: int | None = None


@dataclass(frozen=True, slots=True)
class Step:
    """The state of a search after a generation. Generation 0 is its best starting plan."""

    generation: int
    seconds: float
    best: float
    lower_bound: float | None


@dataclass(frozen=True)
class Outcome:
    plan: Plan
    objective: float
    lower_bound: float | None
    convergence: tuple[Step, ...]
    stop_reason: StopReason
    notices: tuple[Notice, ...] = ()
