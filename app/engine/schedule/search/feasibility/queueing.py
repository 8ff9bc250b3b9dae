"""Simple orders in which late first services take the days that have room."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from app.engine.arrays import Floats
from app.engine.schedule.problem import Asset, Problem
from app.engine.schedule.rules import Use, allowed_days, uses
from app.engine.schedule.rules.intervals import first_range
from app.engine.schedule.search.feasibility.late_work import most_overdue_first, starts_late


class _Room:
    """What is booked on each day. The pins are, from the start."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._load: dict[tuple[str, int], Floats] = defaultdict(
            lambda: np.zeros(problem.horizon_days)
        )
        for asset in problem.assets:
            for day in asset.pinned_days:
                for use, cell in self._cells(asset, uses(problem, asset), day):
                    self._load[use.rule, use.resource][cell] += use.amount

    def _cells(self, asset: Asset, used: list[Use], start: int) -> Iterator[tuple[Use, int]]:
        days = self._problem.days_in_service(asset, start)
        for use in used:
            yield from ((use, day) for day in (days if use.pool is None else [use.pool[start]]))

    def _fits(self, use: Use, day: int) -> bool:
        limit = use.limit if use.by_day is None else use.by_day[day]
        return bool(self._load[use.rule, use.resource][day] + use.amount <= limit + use.tolerance)

    def book_first(self, asset: Asset, days: Iterable[int]) -> int | None:
        """Book the first of these days that has room."""
        used = [use for use in uses(self._problem, asset) if use.amount]
        for day in days:
            if day in asset.pinned_days:
                return day
            if all(self._fits(*cell) for cell in self._cells(asset, used, day)):
                for use, cell in self._cells(asset, used, day):
                    self._load[use.rule, use.resource][cell] += use.amount
                return day
        return None


def _first_days(own: Problem, span: int) -> dict[int, int]:
    """On-time work that is due within `span` days is booked first, on its last day with room."""
    room, first_days = _Room(own), {}

    def book_when_due(asset: Asset, earliest: int, latest: int) -> None:
        while latest < span:
            latest = min((latest, *(pin for pin in asset.pinned_days if pin >= earliest)))
            days = earliest + np.flatnonzero(allowed_days(own, asset)[earliest : latest + 1])
            if (day := room.book_first(asset, days[::-1].tolist())) is None:
                return
            earliest, latest = after(asset, day)

    def after(asset: Asset, day: int) -> tuple[int, int]:
        earliest = max(
            day + (asset.min_interval_days or 1), own.days_in_service(asset, day)[-1] + 1
        )
        return earliest, day + (asset.max_interval_days or own.horizon_days)

    order = [(i, own.assets[i], starts_late(own, own.assets[i])) for i in most_overdue_first(own)]
    for _, asset, late in order:
        if not late:
            book_when_due(asset, *first_range(own, asset))
    for index, asset, late in order:
        if late:
            soonest = asset.extensions[0].until
            latest = min(asset.pinned_days, default=own.horizon_days)
            days = soonest + np.flatnonzero(allowed_days(own, asset)[soonest : latest + 1])
            if (day := room.book_first(asset, days.tolist())) is not None:
                first_days[index] = day
                book_when_due(asset, *after(asset, day))
    return first_days


def simple_queues(own: Problem) -> list[dict[int, int]]:
    """Late assets' first days, most overdue first: beside the pins, then beside all due work."""
    ahead = _first_days(own, 0)
    if not ahead:
        return [ahead]
    # On-time work lengthens the queue, so it is booked well past the queue's end.
    around = _first_days(own, min(3 * max(ahead.values()) + 14, own.horizon_days))
    return [ahead] if around == ahead else [ahead, around]
