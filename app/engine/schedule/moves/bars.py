"""Which rule forbids a move that passes no other service of its asset."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from app.engine.arrays import Bools, Floats, Ints
from app.engine.schedule.moves.services import Moves, Services
from app.engine.schedule.problem import Asset, Problem
from app.engine.schedule.rules import Use, allowed_days, freeze, intervals, uses
from app.engine.schedule.rules.service_life import INSTALLED, RETIRED
from app.engine.schedule.rules.windows import WINDOWS


class Hold(IntEnum):
    """What keeps a service from a day. Where several do, the first is named."""

    WEAR = 0
    CALENDAR = 1
    WINDOW = 2
    SPACING = 3
    STATUTE = 4
    CREW = 5
    EXCLUSION = 6
    DAILY_LIMIT = 7
    BUDGET = 8
    FREEZE = 9
    RECORDS = 10
    PREVIOUS_PLAN = 11
    RISK = 12
    NONE = 13
    # These two are said of a service, not of a day.
    SHARED_STOP = 14
    PIN = 15


_SHARED = {
    "crews": Hold.CREW,
    "exclusions": Hold.EXCLUSION,
    "max_jobs_per_day": Hold.DAILY_LIMIT,
    "budgets": Hold.BUDGET,
}


def barred(holds: Ints, where: Bools, hold: Hold | Ints) -> Ints:
    return np.where(where, np.minimum(holds, hold), holds)


class OwnRules:
    """The rules that concern one asset alone, by asset and day, for a run of the fleet."""

    def __init__(self, services: Services, run: range) -> None:
        self._services, self._first = services, run.start
        problem, horizon = services.problem, services.problem.horizon_days
        usual = np.where(problem.open_days, Hold.NONE, Hold.CALENDAR)
        self._days = np.tile(usual.astype(np.int8), (len(run), 1))
        self._workable = np.tile(problem.open_days, (len(run), 1))
        # A last column, which -1 reaches, is for the first service.
        self._soonest = np.zeros((len(run), horizon + 1), dtype=np.int32)
        self._latest = np.full((len(run), horizon + 1), horizon, dtype=np.int32)
        for row, index in enumerate(run):
            if services.starts[index] < services.starts[index + 1]:
                self._read(row, problem, problem.assets[index])

    def _read(self, row: int, problem: Problem, asset: Asset) -> None:
        if problem.frozen_days:
            self._days[row, problem.open_days & ~freeze.unfrozen_starts(problem, asset)] = (
                Hold.FREEZE
            )
        if WINDOWS.binds(problem, asset):
            self._days[row, ~allowed_days(problem, asset, [WINDOWS])] = Hold.WINDOW
        if asset.windows or asset.duration_days > 1 or asset.age_days < 0 or asset.retired_day:
            self._days[row, ~allowed_days(problem, asset, [INSTALLED, RETIRED])] = Hold.CALENDAR
        if asset.id in problem.under_way:
            self._days[row, problem.days_left(asset.id)] = Hold.SPACING
        for crew, hours in asset.trades:
            if hours and problem.crews[crew].varies:
                self._workable[row] &= problem.crew_hours[crew] > 0
        if asset.min_interval_days or asset.duration_days > 1 or asset.thaw.openings:
            self._soonest[row, :-1] = intervals.soonest_next(problem, asset)
        if asset.max_interval_days:
            self._latest[row, :-1] = intervals.latest_next(problem, asset, ())
        if asset.min_interval_days or asset.max_interval_days:
            self._soonest[row, -1], self._latest[row, -1] = intervals.first_range(problem, asset)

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


class SharedRules:
    """The room that the plan leaves in each shared resource, by day."""

    def __init__(self, services: Services) -> None:
        self._services = services
        problem = services.problem
        numbers: dict[tuple[str, int], int] = {}
        kinds: list[Use] = []
        slots, entries = 0, []
        for index, asset in enumerate(problem.assets if problem.shares_resources else ()):
            for slot, use in enumerate(uses(problem, asset)):
                if (number := numbers.setdefault(use[:2], len(numbers))) == len(kinds):
                    kinds.append(use)
                entries.append((slot, index, number, use.amount))
                slots = max(slots, slot + 1)
        self._resources = np.zeros((slots, len(problem.assets)), dtype=np.int64)
        self._amounts = np.zeros(self._resources.shape)
        for slot, index, number, amount in entries:
            self._resources[slot, index], self._amounts[slot, index] = number, amount
        self._holds = np.array([_SHARED[use.rule] for use in kinds], dtype=np.int64)
        self._room: Floats = np.empty((len(kinds), problem.horizon_days))
        for room, use in zip(self._room, kinds, strict=True):
            room[:] = (use.limit if use.by_day is None else use.by_day) + use.tolerance
        self._pools = {n: use.pool for n, use in enumerate(kinds) if use.pool is not None}
        self._daily = np.array([use.pool is None for use in kinds], dtype=bool)
        self._book()

    def _book(self) -> None:
        services = self._services
        for resources, amounts in self._slots(services.unmoved.service):
            daily = amounts * self._daily[resources]
            for rows, days in services.days_taken(services.unmoved):
                np.subtract.at(self._room, (resources[rows], days), daily[rows])
            for number, pool in self._pools.items():
                np.subtract.at(
                    self._room[number], pool[services.day], amounts * (resources == number)
                )

    def _slots(self, service: Ints) -> Sequence[tuple[Ints, Floats]]:
        asset = self._services.asset[service]
        return list(zip(self._resources[:, asset], self._amounts[:, asset], strict=True))

    def against(self, moves: Moves) -> Ints:
        services, holds = self._services, np.full(moves.day.size, Hold.NONE, dtype=np.int64)
        slots = self._slots(moves.service)
        for rows, days in services.days_taken(moves) if slots else ():
            elsewhere = ~services.takes(moves.service[rows], days)
            for resources, amounts in slots:
                resource, amount = resources[rows], amounts[rows]
                full = (amount * elsewhere > self._room[resource, days]) & (amount > 0)
                holds[rows] = barred(
                    holds[rows], full & self._daily[resource], self._holds[resource]
                )
        for number, pool in self._pools.items():
            amount = np.sum([each * (resources == number) for resources, each in slots], axis=0)
            leaves = pool[moves.day] != pool[services.day[moves.service]]
            full = leaves & (amount > 0) & (amount > self._room[number, pool[moves.day]])
            holds = barred(holds, full, self._holds[number])
        return holds
