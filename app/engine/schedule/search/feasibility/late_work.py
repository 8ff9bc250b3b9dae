"""Services that cannot keep their statutory interval, and the order in which they are done."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from app.engine.arrays import Bools, Floats, Ints
from app.engine.schedule.problem import Asset, IntervalCosts, Plan, Problem
from app.engine.schedule.rules import allowed_days, uses
from app.engine.schedule.rules.intervals import first_range, long_closures
from app.engine.schedule.search.paths.network import Queue, late_days

# A day, and the rule and number of a resource that has no room on it.
FullDay = tuple[int, str, int]


class _Room:
    """What is booked on each day."""

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self._problem = problem
        self._load: dict[tuple[str, int], Floats] = defaultdict(
            lambda: np.zeros(problem.horizon_days)
        )
        for asset, days in zip(problem.assets, plan, strict=True):
            for day in days:
                self.book(asset, day)

    def book(self, asset: Asset, day: int) -> None:
        for use in uses(self._problem, asset):
            self._load[use.rule, use.resource][day] += use.amount

    def fits(self, asset: Asset, days: Ints) -> Bools:
        fits = np.ones(len(days), dtype=bool)
        for use in uses(self._problem, asset):
            if use.amount:
                load = self._load[use.rule, use.resource][days]
                fits &= load + use.amount <= use.limit + use.tolerance
        return fits


def _taken(problem: Problem, asset: Asset, days: Iterable[int]) -> set[FullDay]:
    return {(day, use.rule, use.resource) for day in days for use in uses(problem, asset)}


def _most_overdue_first(problem: Problem) -> list[int]:
    def days_left(index: int) -> float:
        asset = problem.assets[index]
        return (asset.max_interval_days or np.inf) - asset.days_since_service

    return sorted(range(len(problem.assets)), key=days_left)


def has_late_work(problem: Problem) -> bool:
    return any(
        long_closures(problem, asset) or late_days(problem, asset) is not None
        for asset in problem.assets
    )


class _Diary:
    """Books the first days of the horizon by a simple rule, to see where late work falls."""

    def __init__(self, problem: Problem, span: int) -> None:
        self.first_days: dict[int, int] = {}
        self.full_days: set[FullDay] = set()
        self.booked = [list(asset.pinned_days) for asset in problem.assets]
        self._problem, self._span = problem, span
        self._room = _Room(problem, tuple(asset.pinned_days for asset in problem.assets))
        order = [(i, late_days(problem, problem.assets[i])) for i in _most_overdue_first(problem)]
        for index in (index for index, days in order if days is None):
            self._book_when_due(index, *first_range(problem, problem.assets[index]))
        for index, days in order:
            if days is not None:
                self._book_at_once(index, days)

    def _with_room(self, index: int, days: Ints) -> Ints:
        asset = self._problem.assets[index]
        return days[self._room.fits(asset, days) | np.isin(days, asset.pinned_days)]

    def _book(self, index: int, day: int) -> tuple[int, int]:
        """Returns the days between which the next service is due."""
        asset = self._problem.assets[index]
        if day not in asset.pinned_days:
            self._room.book(asset, day)
            self.booked[index].append(day)
        longest = asset.max_interval_days or self._problem.horizon_days
        return day + (asset.min_interval_days or 1), day + longest

    def _book_at_once(self, index: int, days: Ints) -> None:
        for day in self._with_room(index, days)[:1].tolist():
            self.first_days[index] = day
            asset = self._problem.assets[index]
            self.full_days |= _taken(self._problem, asset, days[days < day].tolist())
            self._book_when_due(index, *self._book(index, day))

    def _book_when_due(self, index: int, earliest: int, latest: int) -> None:
        """Work that is on time takes the last day with room, so that it is least in the way."""
        asset = self._problem.assets[index]
        while latest < self._span:
            latest = min((latest, *(pin for pin in asset.pinned_days if pin >= earliest)))
            allowed = allowed_days(self._problem, asset)[earliest : latest + 1]
            days = self._with_room(index, earliest + np.flatnonzero(allowed))
            if not len(days):
                return
            earliest, latest = self._book(index, int(days[-1]))


def simple_queues(problem: Problem) -> list[Queue]:
    """Late first services, most overdue first: beside the pins, then beside on-time work too."""
    ahead = Queue(_Diary(problem, 0).first_days)
    if not ahead.first_days:
        return [ahead]
    # On-time work lengthens the queue, so it is booked well past the queue's end.
    diary = _Diary(problem, min(3 * max(ahead.first_days.values()) + 14, problem.horizon_days))
    if diary.first_days == ahead.first_days:
        return [ahead]
    return [ahead, Queue(diary.first_days, _jobs_on(problem, diary.booked, diary.full_days))]


def _jobs_on(
    problem: Problem, plan: Sequence[Sequence[int]], full_days: set[FullDay]
) -> tuple[tuple[int, int], ...]:
    """The asset and day of each job that helps to fill one of these days."""
    return tuple(
        (index, day)
        for index, (asset, days) in enumerate(zip(problem.assets, plan, strict=True))
        for day in days
        if not full_days.isdisjoint(_taken(problem, asset, [day]))
    )


def _late_services(problem: Problem, plan: Plan) -> Iterator[tuple[int, int | None, int, Ints]]:
    """Each interval that is too long: its asset, its ends, and the days that could shorten it."""
    for index, (asset, days) in enumerate(zip(problem.assets, plan, strict=True)):
        ends = (*days, problem.horizon_days)
        earliest, due = first_range(problem, asset)
        if (candidates := late_days(problem, asset)) is not None:
            yield index, None, days[0], candidates[candidates < days[0]]
        elif ends[0] > due:
            yield index, None, ends[0], _around_closure(problem, asset, earliest, due, ends[0])
        for before, day in zip(days, ends[1:], strict=True):
            due = before + (asset.max_interval_days or problem.horizon_days)
            if min(day, problem.end_of(asset)) > due:
                yield index, before, day, _around_closure(problem, asset, before + 1, due, day)


def _around_closure(problem: Problem, asset: Asset, start: int, due: int, end: int) -> Ints:
    """The open days that must be full. Windows excuse only days before the closure's eve."""
    passed = start + np.flatnonzero(problem.open_days[start : min(end, problem.end_of(asset))])
    eve = passed[passed <= due].max(initial=-1)
    passed = passed[(passed >= eve) | allowed_days(problem, asset)[passed]]
    for pin in asset.pinned_days:
        passed = passed[(passed > pin) | (passed <= pin - (asset.min_interval_days or 0))]
    return np.asarray(passed, dtype=np.int64)


def lateness_costs(problem: Problem) -> IntervalCosts:
    """A day of lateness costs from 1 to 2, and the most for the most overdue."""
    size, days = len(problem.assets), np.arange(problem.horizon_days)
    first, between, last = np.zeros((3, size, len(days)))
    never = np.zeros(size)
    for rank, index in enumerate(_most_overdue_first(problem)):
        asset, weight = problem.assets[index], 2 - rank / size
        if late_days(problem, asset) is not None:
            first[index] = weight * days
        longest = asset.max_interval_days or len(days)
        between[index] = weight * np.maximum(days - longest, 0)
        if long_closures(problem, asset):
            due = first_range(problem, asset)[1]
            # The half day makes even a new asset take a free day before the closure.
            unserved = weight * (np.arange(len(days) + 1) - due + 0.5)
            if late_days(problem, asset) is None:
                first[index] = np.where(days > due, unserved[:-1], 0)
            last[index] = weight * np.maximum(problem.end_of(asset) - days - longest, 0)
            never[index] = unserved[-1] if due < len(days) else 0
    return IntervalCosts(first, between, last, never)


def queue_of(problem: Problem, plan: Plan) -> Queue | None:
    """The queue that a plan follows. None if it lets work wait on a day that has room for it."""
    room = _Room(problem, plan)
    first_days: dict[int, int] = {}
    pins: list[tuple[int, int]] = []
    waiting, full_days = set(), set()
    for index, before, day, passed in _late_services(problem, plan):
        asset = problem.assets[index]
        if room.fits(asset, passed).any():
            return None
        if before is None:
            first_days[index] = day
        else:
            pins += [(index, end) for end in (before, day) if end < problem.horizon_days]
        if len(passed) and (before is not None or late_days(problem, asset) is None):
            waiting.add(index)
        full_days |= _taken(problem, asset, passed.tolist())
    pins += _jobs_on(problem, plan, full_days)
    return Queue(first_days, tuple(pins), frozenset(waiting), early=frozenset(waiting))
