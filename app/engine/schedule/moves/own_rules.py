"""Which of its own rules forbids a move that passes no other service of an asset."""

from collections.abc import Callable, Hashable

import numpy as np

from app.engine.arrays import Ints
from app.engine.schedule.moves.holds import Hold, barred
from app.engine.schedule.moves.services import Moves, Services
from app.engine.schedule.problem import Asset, Problem
from app.engine.schedule.rules import duration, freeze, intervals
from app.engine.schedule.rules.service_life import INSTALLED, RETIRED
from app.engine.schedule.rules.windows import WINDOWS


def _by_calendar(problem: Problem, asset: Asset) -> Ints:
    """A `Hold` for a service from each day."""
    holds, usable = np.full(problem.horizon_days, Hold.NONE), problem.open_days
    for hold, rules in (Hold.CALENDAR, (INSTALLED, RETIRED)), (Hold.WINDOW, (WINDOWS,)):
        for rule in rules:
            if rule.days and rule.binds(problem, asset):
                usable = usable & rule.days(problem, asset)
        holds = barred(holds, ~duration.starts_within(problem, asset, usable), hold)
    return holds.astype(np.int8)


class OwnRules:
    """For a run of the fleet, by asset and day. `known` keeps the rows that assets have alike."""

    def __init__(self, services: Services, run: range, known: dict[Hashable, Ints]) -> None:
        self._services, self._first, self._known = services, run.start, known
        problem, horizon = services.problem, services.problem.horizon_days
        self._days = np.empty((len(run), horizon), dtype=np.int8)
        self._workable = np.tile(problem.open_days, (len(run), 1))
        # A last column, which -1 reaches, is for the first service.
        self._soonest = np.zeros((len(run), horizon + 1), dtype=np.int32)
        self._latest = np.full((len(run), horizon + 1), horizon, dtype=np.int32)
        for row, index in enumerate(run):
            if services.starts[index] < services.starts[index + 1]:
                self._read(row, problem, problem.assets[index])

    def _once(self, rule: Callable[[Problem, Asset], Ints], asset: Asset, *facts: Hashable) -> Ints:
        if (key := (rule, asset.duration_days, *facts)) not in self._known:
            self._known[key] = rule(self._services.problem, asset)
        return self._known[key]

    def _read(self, row: int, problem: Problem, asset: Asset) -> None:
        life = min(asset.age_days, 0), problem.end_of(asset)
        self._days[row] = self._once(_by_calendar, asset, asset.windows, life)
        if problem.frozen_days:
            frozen = ~freeze.unfrozen_starts(problem, asset)
            self._days[row, frozen] = np.minimum(self._days[row, frozen], Hold.FREEZE)
        for crew, hours in asset.trades:
            if hours and problem.crews[crew].varies:
                self._workable[row] &= problem.crew_hours[crew] > 0
        if asset.min_interval_days or asset.duration_days > 1 or asset.thaw.openings:
            spacing = asset.min_interval_days, asset.thaw.openings
            self._soonest[row, :-1] = self._once(intervals.soonest_next, asset, spacing)
        if asset.max_interval_days:
            self._latest[row, :-1] = intervals.latest_next(problem, asset, ())
        if asset.min_interval_days or asset.max_interval_days:
            self._soonest[row, -1], self._latest[row, -1] = intervals.first_range(problem, asset)
        if asset.id in problem.under_way:
            free = max(problem.days_left(asset.id), default=-1) + 1
            self._soonest[row, -1] = max(self._soonest[row, -1], free)

    def _rows(self, service: Ints) -> Ints:
        return self._services.asset[service] - self._first

    def due(self, service: Ints) -> Ints:
        """The last day that the statute allows, or the horizon."""
        return self._latest[self._rows(service), self._services.before[service]].astype(np.int64)

    def against(self, moves: Moves) -> Ints:
        rows, day = self._rows(moves.service), moves.day
        before, after = self._services.before[moves.service], self._services.after[moves.service]
        close = (day < self._soonest[rows, before]) | (after < self._soonest[rows, day])
        late = (day > self._latest[rows, before]) | (after > self._latest[rows, day])
        holds = self._days[rows, day].astype(np.int64)
        return barred(barred(holds, close, Hold.SPACING), late, Hold.STATUTE)

    def working_days(self, moves: Moves) -> Ints:
        """How far each goes, counting the days on which the plant and its crews work."""
        worked = np.cumsum(self._workable, axis=1, dtype=np.int32)
        rows, start = self._rows(moves.service), self._services.day[moves.service]
        idle = ~self._workable[rows, start] & (moves.day < start)
        return np.asarray(np.abs(worked[rows, moves.day] - worked[rows, start]) + idle)
