"""Services that cannot keep their statutory interval, and the order in which they are done."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from app.engine.arrays import Bools, Ints
from app.engine.schedule.problem import Asset, IntervalCosts, Plan, Problem
from app.engine.schedule.search.network import HOURS_TOLERANCE, Queue, late_days


class _Room:
    """What is booked on each day."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem = problem
        self._jobs = np.zeros(problem.horizon_days)
        self._hours = np.zeros((len(problem.crews), problem.horizon_days))
        for asset, days in zip(problem.assets, plan, strict=True):
            for day in days:
                self.book(asset, day)

    def book(self, asset: Asset, day: int) -> None:
        self._jobs[day] += 1
        if asset.crew is not None:
            self._hours[asset.crew, day] += asset.work_hours

    def fits(self, asset: Asset, days: Ints) -> Bools:
        fits: Bools = self._jobs[days] < (self._problem.max_jobs_per_day or np.inf)
        if asset.crew is not None and asset.work_hours:
            most = self._problem.crews[asset.crew].hours_per_day + HOURS_TOLERANCE
            fits &= self._hours[asset.crew, days] + asset.work_hours <= most
        return fits


def _most_overdue_first(problem: Problem) -> list[int]:
    def days_left(index: int) -> float:
        asset = problem.assets[index]
        return (asset.max_interval_days or np.inf) - asset.age_days

    return sorted(range(len(problem.assets)), key=days_left)


def has_late_work(problem: Problem) -> bool:
    shortest = min(asset.max_interval_days or np.inf for asset in problem.assets)
    long_closure = (np.diff(np.flatnonzero(problem.open_days)) > shortest).any()
    return bool(long_closure) or any(late_days(problem, a) is not None for a in problem.assets)


def queue_beside_pins(problem: Problem) -> Queue:
    """Each late first service takes the first day with room, as if only pins came before it."""
    room = _Room(problem, tuple(asset.pinned_days for asset in problem.assets))
    first_days = {}
    for index in _most_overdue_first(problem):
        asset = problem.assets[index]
        days = late_days(problem, asset)
        if days is None:
            continue
        for day in days[room.fits(asset, days) | np.isin(days, asset.pinned_days)][:1].tolist():
            first_days[index] = day
            if day not in asset.pinned_days:
                room.book(asset, day)
    return Queue(first_days)


def _late_services(problem: Problem, plan: Plan) -> Iterator[tuple[int, int, Ints]]:
    """The asset and day of each late service, with the earlier days that it could have had."""
    for index, (asset, days) in enumerate(zip(problem.assets, plan, strict=True)):
        if (candidates := late_days(problem, asset)) is not None:
            yield index, days[0], candidates[candidates < days[0]]
        for before, day in pairwise(days):
            if day - before > (asset.max_interval_days or np.inf):
                passed = before + 1 + np.flatnonzero(problem.open_days[before + 1 : day])
                for pin in asset.pinned_days:
                    passed = passed[
                        (passed > pin) | (passed <= pin - (asset.min_interval_days or 0))
                    ]
                yield index, day, passed


def lateness_costs(problem: Problem) -> IntervalCosts:
    """A day of lateness costs from 1 to 2, and the most for the most overdue."""
    size, days = len(problem.assets), np.arange(problem.horizon_days)
    first, between = np.zeros((2, size, len(days)))
    for rank, index in enumerate(_most_overdue_first(problem)):
        asset, weight = problem.assets[index], 2 - rank / size
        if late_days(problem, asset) is not None:
            first[index] = weight * days
        between[index] = weight * np.maximum(days - (asset.max_interval_days or len(days)), 0)
    return IntervalCosts(first, between, np.zeros_like(first), np.zeros(size))


def queue_of(problem: Problem, plan: Plan) -> Queue | None:
    """The queue that a plan follows. None if it lets work wait on a day that has room for it."""
    room = _Room(problem, plan)
    first_days: dict[int, int] = {}
    pins: list[tuple[int, int]] = []
    waiting, full_days = set(), set()
    for index, day, passed in _late_services(problem, plan):
        asset = problem.assets[index]
        if room.fits(asset, passed).any():
            return None
        if day == plan[index][0]:
            first_days[index] = day
        else:
            pins.append((index, day))
            if len(passed):
                waiting.add(index)
        full_days |= {(earlier, asset.crew) for earlier in passed.tolist()}
    for_everyone = {day for day, _ in full_days} if problem.max_jobs_per_day else set()
    for index, (asset, days) in enumerate(zip(problem.assets, plan, strict=True)):
        pins += [(index, d) for d in days if d in for_everyone or (d, asset.crew) in full_days]
    return Queue(first_days, tuple(pins), frozenset(waiting))
