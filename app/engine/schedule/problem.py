"""A fleet to schedule, and what passes between the cost model and a search.

Days are counted from the start date. Service happens at the start of a day from 0 to
`horizon_days - 1`, and the horizon ends at the start of day `horizon_days`.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import Literal, NamedTuple, Protocol, TypeAlias

import numpy as np

from app.engine.arrays import Bools, Floats, Ints
from app.engine.distributions import Continuous, Distribution
from app.engine.notice import Notice
from app.engine.renewal.lives import Life

FailureModel: TypeAlias = Literal["renewal", "minimal_repair", "first_failure"]
StopReason: TypeAlias = Literal["gap_closed", "time_limit", "generations", "stalled", "cancelled"]

# Each asset's service days, ascending.
Plan: TypeAlias = tuple[tuple[int, ...], ...]

# Told the share of the work done and the best objective so far; returns True to stop.
Monitor: TypeAlias = Callable[[float, float | None], bool]


class Period(NamedTuple):
    """An amount that holds from one day to another, both included. They may be any days."""

    start: int
    end: int
    amount: float

    @property
    def days(self) -> slice:
        return slice(max(self.start, 0), max(self.end + 1, 0))


@dataclass(frozen=True, slots=True)
class Crew:
    """Monday is weekday 0. Where periods of the calendar overlap, the later one holds."""

    id: str
    hours_per_day: float
    weekdays: tuple[int, ...] | None = None
    calendar: tuple[Period, ...] = ()

    @property
    def varies(self) -> bool:
        return bool(self.calendar) or self.weekdays is not None


@dataclass(frozen=True, slots=True)
class Group:
    id: str
    setup_cost: float
    stops: tuple[Period, ...] = ()


@dataclass(frozen=True, slots=True)
class Exclusion:
    id: str
    asset_ids: tuple[str, ...]
    max_down: int = 1


class Trade(NamedTuple):
    crew: int
    hours: float  # of the whole service


class Remainder(NamedTuple):
    """What is left of a service that began before the start."""

    open_days: int
    daily: tuple[Trade, ...]  # the hours of each of those days


class Extension(NamedTuple):
    """A statutory service that falls due between these two days may wait until a third."""

    first_due: int
    last_due: int
    until: int


class Thaw(NamedTuple):
    """The frozen services that may be dropped, and ranges of days that may each get one more."""

    dropped: tuple[int, ...] = ()
    openings: tuple[tuple[int, int], ...] = ()


class Forecast(Protocol):
    """An asset's failures for each draw from a posterior."""

    @property
    def smooth(self) -> bool:
        """Whether its failures from now on can be interpolated between days."""

    def moments(self, from_now: bool, lengths: Floats) -> Floats:
        """Means and variances by draw and length, for stretches from now or from a service."""

    def recurring(self) -> "Forecast":
        """The same, with every failure counted."""


@dataclass(frozen=True, eq=False)
class Doubt:
    """By draw, `drift` multiplies the failures and `cost_factors` their cost. Both average 1."""

    forecast: Forecast
    drift: Floats
    cost_factors: Floats
    cost_scatter: float  # the variance of one failure's cost, over its mean squared


class Practice(NamedTuple):
    """Today's interval, how much of it has passed, and the intervals that the records support."""

    interval: float
    age: float
    least: float = 0.0
    most: float = math.inf


@dataclass(frozen=True, slots=True)
class Asset:
    """`crew` and `group` index the problem's. Windows include both ends; None is all year.

    An asset that is yet to be installed has a negative age. With `doubt`, its forecast gives its
    failures, and `lifetime` only its B10 life. `extensions` and `thaw` are set by `concessions`.
    """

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
    service_age_days: float | None = None  # where a failure has renewed it since its last service
    retired_day: int | None = None
    remaining_life: Distribution | None = None
    failure_model: FailureModel | None = None  # in place of the problem's
    doubt: Doubt | None = None
    practice: Practice | None = None
    duration_days: int = 1
    work: tuple[Trade, ...] = ()  # in place of `crew` and `work_hours`
    previous_days: tuple[int, ...] = ()
    extensions: tuple[Extension, ...] = ()
    thaw: Thaw = Thaw()  # noqa: RUF009

    @property
    def trades(self) -> tuple[Trade, ...]:
        return self.work if self.crew is None else (Trade(self.crew, self.work_hours),)

    @property
    def life(self) -> Life:
        return Life(self.lifetime, self.age_days, self.remaining_life)

    @property
    def days_since_service(self) -> float:
        """The interval limits count from the last planned service."""
        return self.age_days if self.service_age_days is None else self.service_age_days


@dataclass(frozen=True, eq=False)
class Problem:
    """`open_days` has one flag for each day: a working weekday outside every closure.

    `closure_days` tells which of the two rules shuts a day. `withdrawn` has the previous plan's
    services of assets that have left the fleet, by id and day. `under_way` goes by id too.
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
    exclusions: tuple[Exclusion, ...] = ()
    budgets: tuple[Period, ...] = ()
    change_cost: float = 0.0
    frozen_days: int = 0
    withdrawn: tuple[tuple[str, int], ...] = ()
    under_way: Mapping[str, Remainder] = field(default_factory=dict)

    @property
    def shares_resources(self) -> bool:
        shared = self.crews, self.groups, self.max_jobs_per_day, self.exclusions, self.budgets
        return any(shared)

    @cached_property
    def next_open(self) -> Ints:
        """For each day and the horizon, the first open day after it, or the horizon."""
        days = np.append(np.flatnonzero(self.open_days), self.horizon_days)
        return np.append(days[np.cumsum(self.open_days)], self.horizon_days)

    @cached_property
    def crew_hours(self) -> Floats:
        """By crew and day, whether or not the plant is open."""
        hours = self._by_day([(crew.hours_per_day, crew.calendar) for crew in self.crews])
        weekdays = (self.start_date.weekday() + np.arange(self.horizon_days)) % 7
        for row, crew in zip(hours, self.crews, strict=True):
            if crew.weekdays is not None:
                row *= np.isin(weekdays, crew.weekdays)
        return hours

    @cached_property
    def setup_costs(self) -> Floats:
        """By group and day."""
        return self._by_day([(group.setup_cost, group.stops) for group in self.groups])

    @cached_property
    def exclusions_by_asset(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for index, exclusion in enumerate(self.exclusions):
            for name in exclusion.asset_ids:
                found.setdefault(name, []).append(index)
        return found

    @cached_property
    def held(self) -> dict[tuple[str, int], Floats]:
        """What the work under way takes on each day, by rule and resource."""
        held: dict[tuple[str, int], Floats] = {}
        for name, remainder in self.under_way.items():
            taken = {("crews", crew): hours for crew, hours in remainder.daily}
            taken |= {("exclusions", index): 1 for index in self.exclusions_by_asset.get(name, ())}
            for key, amount in (taken | {("max_jobs_per_day", 0): 1}).items():
                held.setdefault(key, np.zeros(self.horizon_days))[self.days_left(name)] += amount
        return held

    def days_left(self, asset_id: str) -> list[int]:
        """The days of its service that is under way, as far as they lie in the horizon."""
        days = np.flatnonzero(self.open_days)[: self.under_way[asset_id].open_days]
        return list(map(int, days))

    def _by_day(self, rows: Sequence[tuple[float, tuple[Period, ...]]]) -> Floats:
        table = np.empty((len(rows), self.horizon_days))
        for row, (usual, periods) in zip(table, rows, strict=True):
            row[:] = usual
            for period in periods:
                row[period.days] = period.amount
        return table

    def days_in_service(self, asset: Asset, start: int) -> list[int]:
        """The days of a service that starts on this one, as far as they lie in the horizon."""
        days = [start]
        while len(days) < asset.duration_days and self.next_open[days[-1]] < self.horizon_days:
            days.append(int(self.next_open[days[-1]]))
        return days

    def model_of(self, asset: Asset) -> FailureModel:
        return asset.failure_model or self.failure_model

    def end_of(self, asset: Asset) -> int:
        """The day from which nothing counts for this asset."""
        return min(self.horizon_days, asset.retired_day or self.horizon_days)

    def leaves_wear(self, asset: Asset) -> bool:
        """Not if it is retired by the end, or if its records do not support serving it at all."""
        left_alone = asset.practice and math.isinf(asset.practice.least)
        return not left_alone and (asset.retired_day or math.inf) > self.horizon_days

    def interval_lengths(self, asset: Asset, days: Sequence[int]) -> list[int]:
        end = self.end_of(asset)
        return [max(min(later, end) - day, 0) for day, later in pairwise((0, *days, end))]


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
    target_gap: float = 0.0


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
