"""Does a plan keep the plant's rules?

This reads the rules as plainly as it can and shares no logic with the search, so that a fault in
one is caught by the other.

Passing `max_interval_days` is excused in two cases: no allowed day could have met it for the first
service, or the plant is closed for the whole interval after a service. The next service is then
due on the first day that has room for it beside pinned and statutory work. A late first service
also passes over the days after which the asset's own rules could not be kept.

The last service before such a closure may stand earlier than the last open day, even before the
start, if no later day up to the closure has room and the next service falls due in the closure.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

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
]

HOURS_TOLERANCE = 1e-9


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
    checker = _Checker(problem, plan)
    violations = sorted(checker.violations())
    return Verdict(violations, sorted(checker.excused - checker.inexcusable))


def count_violations(problem: Problem, plan: Plan) -> int:
    return sum(1 for _ in _Checker(problem, plan).violations())


class _Bookings:
    """The jobs and the crew hours of each day."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._jobs: Counter[int] = Counter()
        self._hours: defaultdict[tuple[int, int], float] = defaultdict(float)

    def add(self, asset: Asset, day: int) -> None:
        self._jobs[day] += 1
        if asset.crew is not None:
            self._hours[asset.crew, day] += asset.work_hours

    def objections(self, asset: Asset, day: int) -> list[tuple[Rule, str]]:
        """The rules that one more job would break."""
        found: list[tuple[Rule, str]] = []
        most = self._problem.max_jobs_per_day
        if most is not None and self._jobs[day] >= most:
            message = f"This is job {self._jobs[day] + 1} of the day; the limit is {most}."
            found.append(("max_jobs_per_day", message))
        if asset.crew is not None:
            crew = self._problem.crews[asset.crew]
            hours = self._hours[asset.crew, day] + asset.work_hours
            if hours > crew.hours_per_day + HOURS_TOLERANCE and asset.work_hours:
                message = (
                    f"This takes crew '{crew.id}' to {hours:g} of {crew.hours_per_day:g} hours."
                )
                found.append(("crews", message))
        return found


class _Checker:
    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.excused: set[int] = set()
        self.inexcusable: set[int] = set()
        self._problem = problem
        self._fleet = list(enumerate(zip(problem.assets, plan, strict=True)))
        self._open: list[bool] = problem.open_days.tolist()
        self._urgent = _Bookings(problem)

    def violations(self) -> Iterator[Violation]:
        if self._problem.crews or self._problem.max_jobs_per_day is not None:
            yield from self._capacity()
        always_open = all(self._open)
        for index, (asset, days) in self._fleet:
            if asset.windows is not None or not always_open:
                yield from self._calendar(index, asset, days)
            for day in days:
                if day < -asset.age_days:
                    yield Violation(day, index, "installed_on", "It is not installed yet.")
                elif day >= self._problem.end_of(asset):
                    yield Violation(day, index, "retired_on", "It has been retired.")
            for day in set(asset.pinned_days).difference(days):
                yield Violation(day, index, "pinned_dates", "This pinned service is missing.")
            if asset.min_interval_days:
                yield from self._spacing(index, asset, days, asset.min_interval_days)
            if asset.max_interval_days is not None:
                yield from self._statute(index, asset, days, asset.max_interval_days)

    def _capacity(self) -> Iterator[Violation]:
        """Pinned work is booked first, so that the blame falls on jobs that can move."""
        booked = _Bookings(self._problem)
        for pinned in (True, False):
            for index, (asset, days) in self._fleet:
                pins = set(asset.pinned_days)
                for day in days:
                    if (day in pins) != pinned:
                        continue
                    for rule, message in booked.objections(asset, day):
                        yield Violation(day, index, rule, message)
                    booked.add(asset, day)
                    if pinned or asset.max_interval_days is not None:
                        self._urgent.add(asset, day)

    def _calendar(self, index: int, asset: Asset, days: tuple[int, ...]) -> Iterator[Violation]:
        closures = self._problem.closure_days
        for day in days:
            if closures is not None and closures[day]:
                yield Violation(day, index, "closures", "The plant is closed.")
            elif not self._open[day]:
                yield Violation(day, index, "working_weekdays", "This is not a working weekday.")
            if not _in_season(asset, day):
                yield Violation(day, index, "windows", "This is outside the asset's windows.")

    def _spacing(
        self, index: int, asset: Asset, days: tuple[int, ...], least: int
    ) -> Iterator[Violation]:
        for before, day in zip((-asset.days_since_service, *days), days, strict=False):
            if day < before + least:
                message = f"The last service was {day - before:g} days ago; the least is {least}."
                yield Violation(day, index, "min_interval_days", message)

    def _statute(
        self, index: int, asset: Asset, days: tuple[int, ...], most: int
    ) -> Iterator[Violation]:
        horizon = self._problem.end_of(asset)
        days = tuple(day for day in days if day < horizon)
        for before, day in zip((None, *days), (*days, horizon), strict=True):
            last = -asset.days_since_service if before is None else before
            if day <= last + most:
                continue
            due = math.floor(last + most)
            if before is None:
                excused = self._first_is_prompt(asset, day, due, most)
            else:
                excused = self._follows_closure(asset, before + 1, day, due, most)
            if excused:
                self.excused.add(index)
                continue
            self.inexcusable.add(index)
            until = "The plan ends" if day == horizon else "The next service comes"
            message = f"{until} {day - last:g} days after the last service; the most is {most}."
            yield Violation(max(due, 0), index, "max_interval_days", message)

    def _first_is_prompt(self, asset: Asset, day: int, due: int, most: int) -> bool:
        earliest = max(math.ceil((asset.min_interval_days or 0) - asset.days_since_service), 0)
        passed = [earlier for earlier in range(earliest, day) if self._allowed(asset, earlier)]
        if passed and passed[0] <= due:
            return self._follows_closure(asset, earliest, day, due, most)
        if day == self._problem.end_of(asset):
            return False
        with_room = {earlier for earlier in passed if self._could_serve(asset, earlier)}
        return not with_room or with_room.isdisjoint(self._days_with_a_future(asset, most))

    def _days_with_a_future(self, asset: Asset, most: int) -> Iterator[int]:
        """The days after a service on which the asset's own rules can be kept, last first."""
        horizon, pins = self._problem.end_of(asset), set(asset.pinned_days)
        least = asset.min_interval_days or 1
        next_open = next_pin = horizon
        soonest_from = [horizon] * (horizon + 1)  # the first such day that is not earlier
        for day in reversed(range(horizon)):
            deadline = min(max(day + most, next_open), next_pin)
            following = soonest_from[min(day + least, horizon)]
            soonest_from[day] = soonest_from[day + 1]
            if following <= deadline and self._allowed(asset, day):
                soonest_from[day] = day
                yield day
            if self._open[day]:
                next_open = day
            if day in pins:
                next_pin = day

    def _allowed(self, asset: Asset, day: int) -> bool:
        return self._open[day] and _in_season(asset, day) and day >= -asset.age_days

    def _follows_closure(self, asset: Asset, start: int, day: int, due: int, most: int) -> bool:
        in_time = [earlier for earlier in range(start, due + 1) if self._open[earlier]]
        if in_time and not self._crowded_out(asset, in_time, due, most):
            return False
        passed = (earlier for earlier in range(due + 1, day) if self._open[earlier])
        if day == self._problem.end_of(asset):
            return next(passed, None) is None
        return not any(self._could_serve(asset, earlier) for earlier in passed)

    def _crowded_out(self, asset: Asset, open_days: list[int], due: int, most: int) -> bool:
        """Whether these days lead up to a closure that outlasts the interval, and are full."""
        eve = open_days[-1]
        beyond = eve + most >= self._problem.end_of(asset)
        if eve == due or beyond or any(self._open[eve + 1 : eve + most + 1]):
            return False
        usable = (day for day in open_days if day == eve or _in_season(asset, day))
        return all(self._urgent.objections(asset, day) for day in usable)

    def _could_serve(self, asset: Asset, day: int) -> bool:
        crowds_a_pin = any(
            0 < pin - day < (asset.min_interval_days or 0) for pin in asset.pinned_days
        )
        return not crowds_a_pin and not self._urgent.objections(asset, day)


def _in_season(asset: Asset, day: int) -> bool:
    return asset.windows is None or any(start <= day <= end for start, end in asset.windows)
