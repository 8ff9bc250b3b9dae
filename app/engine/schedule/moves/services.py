"""A plan's services as arrays, and the days that moved ones would take."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Bools, Ints
from app.engine.schedule.problem import Plan, Problem


class Moves(NamedTuple):
    """Alternatives, each judged alone: a service, by its number, and its new first day."""

    service: Ints
    day: Ints

    def only(self, chosen: Bools | Ints) -> "Moves":
        return Moves(self.service[chosen], self.day[chosen])


class Services:
    """Numbered by asset and day. `before` and `after` are neighbours, else -1 and the horizon."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem = problem
        counts = [len(days) for days in plan]
        self.starts = np.cumsum([0, *counts])  # each asset's first number
        self.asset = np.repeat(np.arange(len(plan)), counts)
        self.day = np.fromiter(chain.from_iterable(plan), np.int64)
        self.unmoved = Moves(np.arange(self.day.size), self.day)
        self.before = self._day_of(self.unmoved.service - 1, self.asset, -1)
        self.after = self._day_of(self.unmoved.service + 1, self.asset, problem.horizon_days)
        self.duration = np.array([asset.duration_days for asset in problem.assets])[self.asset]
        self.last_day = self.day.copy()
        for rows, days in self.days_taken(self.unmoved):
            self.last_day[rows] = days

    def _day_of(self, service: Ints, asset: Ints, otherwise: int) -> Ints:
        exists = (self.starts[asset] <= service) & (service < self.starts[asset + 1])
        return np.where(exists, self.day.take(service, mode="clip"), otherwise)

    def around(self, moves: Moves) -> tuple[Ints, Ints]:
        """The asset's last service before each new day, and its first on or after it."""
        horizon, asset = self.problem.horizon_days, self.asset[moves.service]
        following = np.searchsorted(self.asset * horizon + self.day, asset * horizon + moves.day)
        return self._day_of(following - 1, asset, -1), self._day_of(following, asset, horizon)

    def days_taken(self, moves: Moves) -> Iterator[tuple[Ints, Ints]]:
        """The first day of each move, then the second, and so on, with the moves that have one."""
        rows, days, left = np.arange(moves.day.size), moves.day, self.duration[moves.service]
        while rows.size:
            yield rows, days
            going_on = np.flatnonzero(left > 1)
            going_on = going_on[self.problem.next_open[days[going_on]] < self.problem.horizon_days]
            rows, left = rows[going_on], left[going_on] - 1
            days = self.problem.next_open[days[going_on]]

    def takes(self, service: Ints, day: Ints) -> Bools:
        """Whether each is under way on that day as it stands."""
        first = self.day[service]
        later = (first < day) & (day <= self.last_day[service]) & self.problem.open_days[day]
        return np.asarray((day == first) | later)
