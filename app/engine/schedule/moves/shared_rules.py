"""Which shared resource has no room for a move."""

from collections.abc import Sequence

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.schedule.moves.holds import Hold, barred
from app.engine.schedule.moves.services import Moves, Services
from app.engine.schedule.rules import Use, uses

_SHARED = {
    "crews": Hold.CREW,
    "exclusions": Hold.EXCLUSION,
    "max_jobs_per_day": Hold.DAILY_LIMIT,
    "budgets": Hold.BUDGET,
}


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
