"""Does a plan keep the plant's rules?

This reads the rules as plainly as it can and shares no logic with the search, so that a fault in
one is caught by the other. Both are given the same `concessions`: the days until which late work
may wait, and the changes that the frozen days must bear.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from itertools import islice
from typing import Literal, NamedTuple, TypeAlias

from app.engine.schedule.concessions import concessions_of
from app.engine.schedule.problem import Asset, Plan, Problem

Rule: TypeAlias = Literal[
    "working_weekdays",
    "closures",
    "windows",
    "pinned_dates",
    "min_interval_days",
    "max_interval_days",
    "max_jobs_per_day",
    "crews",
    "installed_on",
    "retired_on",
    "duration_days",
    "exclusions",
    "budgets",
    "frozen_days",
]
Objections: TypeAlias = Iterator[tuple[Rule, str]]

HOURS_TOLERANCE = 1e-9
_BUDGET_TOLERANCE = 1e-11  # of the amount


class Violation(NamedTuple):
    day: int
    asset: int
    rule: Rule
    message: str


@dataclass(frozen=True)
class Verdict:
    violations: list[Violation]  # by day
    excused: list[int]  # the assets that are late, but as early as they can be


def check_plan(problem: Problem, plan: Plan) -> Verdict:
    checker = _Checker(conceded(problem), plan)
    violations = sorted(checker.violations())
    return Verdict(violations, sorted(checker.excused - checker.inexcusable))


def count_violations(problem: Problem, plan: Plan) -> int:
    return sum(1 for _ in _Checker(conceded(problem), plan).violations())


def lasting_violations(problem: Problem, plan: Plan) -> list[Violation]:
    """Those that neither more services nor a concession could mend."""
    return sorted(_Checker(problem, plan).lasting_violations())


def violations_of_service(settled: Problem, plan: Plan, asset: int, day: int) -> list[Violation]:
    """The asset's, if its service on that day is booked last. `settled` is `conceded` already."""
    found = _Checker(settled, plan, booked_last=(asset, day)).violations()
    return sorted(violation for violation in found if violation.asset == asset)


def conceded(problem: Problem) -> Problem:
    concessions = concessions_of(problem)
    return concessions.problem if concessions else problem


class _Bookings:
    """What the services so far have taken. Booking one more yields the rules that it breaks."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._taken: defaultdict[tuple[Rule, int, int], float] = defaultdict(float)
        self._exclusions = defaultdict(list)
        for index, exclusion in enumerate(problem.exclusions):
            for name in exclusion.asset_ids:
                self._exclusions[name].append((index, exclusion))

    def _take(self, rule: Rule, resource: int, day: int, amount: float) -> float:
        self._taken[rule, resource, day] += amount
        return self._taken[rule, resource, day]

    def _hours(self, index: int, day: int) -> float:
        crew, weekday = self._problem.crews[index], (self._problem.start_date.weekday() + day) % 7
        if crew.weekdays is not None and weekday not in crew.weekdays:
            return 0.0
        given = [hours for start, end, hours in crew.calendar if start <= day <= end]
        return given[-1] if given else crew.hours_per_day

    def book_day(self, asset_id: str, daily: Iterable[tuple[int, float]], day: int) -> Objections:
        most = self._problem.max_jobs_per_day
        if most is not None and (jobs := self._take("max_jobs_per_day", 0, day, 1)) > most:
            yield "max_jobs_per_day", f"This is job {jobs:.0f} of the day; the limit is {most}."
        for crew, work in daily:
            hours = self._take("crews", crew, day, work)
            if work and hours > (limit := self._hours(crew, day)) + HOURS_TOLERANCE:
                name = self._problem.crews[crew].id
                yield "crews", f"This takes crew '{name}' to {hours:g} of {limit:g} hours."
        for index, exclusion in self._exclusions.get(asset_id, ()):
            if (down := self._take("exclusions", index, day, 1)) > exclusion.max_down:
                limit = exclusion.max_down
                yield (
                    "exclusions",
                    f"This makes {down:.0f} of '{exclusion.id}' down; the most is {limit}.",
                )

    def book_cost(self, asset: Asset, day: int) -> Objections:
        for index, (start, end, amount) in enumerate(self._problem.budgets):
            if start <= day <= end and asset.preventive_cost:
                spent = self._take("budgets", index, 0, asset.preventive_cost)
                if spent > amount * (1 + _BUDGET_TOLERANCE):
                    since = self._problem.start_date + timedelta(start)
                    yield (
                        "budgets",
                        f"This takes the budget from {since} to {spent:,.2f} of {amount:,.2f}.",
                    )


class _Checker:
    def __init__(
        self, problem: Problem, plan: Plan, booked_last: tuple[int, int] | None = None
    ) -> None:
        self._booked_last = booked_last
        self.excused: set[int] = set()
        self.inexcusable: set[int] = set()
        self._problem = problem
        self._fleet = list(enumerate(zip(problem.assets, plan, strict=True)))
        self._judged = [self._fleet[booked_last[0]]] if booked_last else self._fleet
        self._open: list[bool] = problem.open_days.tolist()
        closures = problem.closure_days
        self._closed = [False] * problem.horizon_days if closures is None else closures.tolist()

    def violations(self) -> Iterator[Violation]:
        yield from self.lasting_violations()
        for index, (asset, days) in self._judged:
            for day in set(asset.pinned_days).difference(days):
                yield Violation(day, index, "pinned_dates", "This pinned service is missing.")
            if asset.max_interval_days is not None:
                yield from self._statute(index, asset, days, asset.max_interval_days)
            if self._problem.frozen_days:
                yield from self._freeze(index, asset, days)

    def lasting_violations(self) -> Iterator[Violation]:
        if self._problem.shares_resources:
            yield from self._capacity()
        for index, (asset, days) in self._judged:
            before, busy_until = -asset.days_since_service, max(self._rest(asset.id), default=-1)
            for day in days:
                for rule, message in self._calendar(asset, day):
                    yield Violation(day, index, rule, message)
                if (least := asset.min_interval_days) and day < before + least:
                    message = (
                        f"The last service was {day - before:g} days ago; the least is {least}."
                    )
                    yield Violation(day, index, "min_interval_days", message)
                if day <= busy_until:
                    yield Violation(day, index, "duration_days", "The last service has not ended.")
                before, busy_until = day, self._days(asset, day)[-1]

    def _days(self, asset: Asset, start: int) -> list[int]:
        days = [start]
        for day in range(start + 1, self._problem.horizon_days):
            if len(days) == asset.duration_days:
                break
            if self._open[day]:
                days.append(day)
        return days

    def _rest(self, asset_id: str) -> list[int]:
        """The days left of a service that began before the start."""
        remainder = self._problem.under_way.get(asset_id)
        days = (day for day, is_open in enumerate(self._open) if is_open)
        return list(islice(days, remainder.open_days)) if remainder else []

    def _capacity(self) -> Iterator[Violation]:
        """Pinned and frozen work is booked first, so that the blame falls on jobs that can move."""
        booked, frozen = _Bookings(self._problem), self._problem.frozen_days
        for name, remainder in self._problem.under_way.items():
            for day in self._rest(name):
                list(booked.book_day(name, remainder.daily, day))  # no plan is to blame for it
        services = (
            (day not in asset.pinned_days, day >= frozen or day not in asset.previous_days, day, i)
            for i, (asset, days) in self._fleet
            for day in days
        )
        queue = sorted(services, key=lambda each: ((each[3], each[2]) == self._booked_last, each))
        for _, _, start, index in queue:
            asset = self._problem.assets[index]
            yield from (Violation(start, index, *each) for each in booked.book_cost(asset, start))
            daily = [(crew, hours / asset.duration_days) for crew, hours in asset.trades]
            for day in self._days(asset, start):
                for each in booked.book_day(asset.id, daily, day):
                    yield Violation(day, index, *each)

    def _calendar(self, asset: Asset, start: int) -> Objections:
        days = self._days(asset, start)
        if self._closed[start]:
            yield "closures", "The plant is closed."
        elif not self._open[start]:
            yield "working_weekdays", "This is not a working weekday."
        elif any(self._closed[start : days[-1]]):
            yield "closures", "The plant closes before this service ends."
        if len(days) < asset.duration_days:
            yield "duration_days", "This service does not end within the horizon."
        if asset.windows is not None and not all(
            any(first <= day <= last for first, last in asset.windows) for day in days
        ):
            yield "windows", "This is outside the asset's windows."
        if start < -asset.age_days:
            yield "installed_on", "It is not installed yet."
        elif start >= self._problem.end_of(asset):
            yield "retired_on", "It has been retired."
        elif days[-1] >= self._problem.end_of(asset):
            yield "retired_on", "It is retired before this service ends."

    def _statute(
        self, index: int, asset: Asset, days: tuple[int, ...], most: int
    ) -> Iterator[Violation]:
        horizon = self._problem.end_of(asset)
        days = tuple(day for day in days if day < horizon)
        for last, day in zip((-asset.days_since_service, *days), (*days, horizon), strict=True):
            if day <= last + most:
                continue
            due = math.floor(max(last + most, -1))
            extended = [e.until for e in asset.extensions if e.first_due <= due <= e.last_due]
            if day <= (until := max(extended, default=-1)):
                self.excused.add(index)
                continue
            self.inexcusable.add(index)
            event = "The plan ends" if day == horizon else "The next service comes"
            message = f"{event} {day - last:g} days after the last service; the most is {most}."
            if until >= 0:
                message += f" The rules allow it by {self._problem.start_date + timedelta(until)}."
            yield Violation(max(due, 0), index, "max_interval_days", message)

    def _freeze(self, index: int, asset: Asset, days: tuple[int, ...]) -> Iterator[Violation]:
        frozen, (may_drop, openings) = self._problem.frozen_days, asset.thaw
        for day in asset.previous_days:
            if day < frozen and day not in days and day not in may_drop:
                message = "This frozen service is dropped, and the rules can be kept with it."
                yield Violation(day, index, "frozen_days", message)
        unused = list(openings)
        for day in (day for day in days if day < frozen):
            opening = next((each for each in openings if each[0] <= day <= each[1]), None)
            if opening in unused:
                unused.remove(opening)
            elif opening or day not in asset.previous_days:
                message = "This service is added to the frozen days, and no rule forces that."
                yield Violation(day, index, "frozen_days", message)
