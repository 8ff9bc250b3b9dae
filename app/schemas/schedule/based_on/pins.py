"""Holds the services that a planner has moved or done on their days, as far as the rules allow."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

from app.engine.schedule.checker import lasting_violations
from app.engine.schedule.problem import Problem
from app.store.records import Mark

# What is done is done, even on a Sunday or beyond a crew's hours. The nearest day stands for it,
# or else the one that was planned.
_NEARBY_DAYS = (0, -1, 1, -2, 2, -3, 3)


def pinned_days(
    problem: Problem, marks: Sequence[Mark], dates: Mapping[str, Sequence[date]]
) -> dict[Mark, date]:
    """The day on which each mark can be pinned, if any. Older pins come first, then done work.

    `dates` are the earlier plan's, as marked.
    """
    start, places = problem.start_date, {a.id: index for index, a in enumerate(problem.assets)}
    last_days = {
        mark: _last_lawful_day(problem, places[mark.asset_id], mark, dates.get(mark.asset_id, ()))
        for mark in marks
        if mark.asset_id in places
    }
    done = [mark for mark in last_days if mark.done_on]
    rounds = [{mark: mark.date + timedelta(days) for mark in done} for days in _NEARBY_DAYS]
    rounds.append({mark: mark.planned_date for mark in done})
    rounds.append({mark: mark.date for mark in last_days if not mark.done_on})
    found: dict[Mark, date] = {}
    for tried in rounds:
        taken = {(mark.asset_id, day) for mark, day in found.items()}
        wanted = {
            (places[mark.asset_id], (day - start).days): mark
            for mark, day in tried.items()
            if mark not in found and (mark.asset_id, day) not in taken
            if 0 <= (day - start).days <= last_days[mark]
        }
        if kept := _that_fit(problem, set(wanted)):
            found |= {wanted[pin]: tried[wanted[pin]] for pin in kept}
            assets = zip(problem.assets, _with_pins(problem, kept), strict=True)
            problem = replace(problem, assets=tuple(replace(a, pinned_days=d) for a, d in assets))
    return found


def _last_lawful_day(problem: Problem, index: int, mark: Mark, dates: Sequence[date]) -> float:
    """A pin beyond the statutory interval would make the plan add a second service before it."""
    asset, start, last = problem.assets[index], problem.start_date, problem.horizon_days - 1
    if asset.max_interval_days is None:
        return last
    before = ((day - start).days for day in dates if start <= day < mark.date)
    due = max(before, default=-asset.days_since_service) + asset.max_interval_days
    # Late work is on time on the day that it was given, or on the first open one.
    return min(max(due, (mark.planned_date - start).days, int(problem.open_days.argmax())), last)


def _with_pins(problem: Problem, pins: Iterable[tuple[int, int]]) -> tuple[tuple[int, ...], ...]:
    days = [set(asset.pinned_days) for asset in problem.assets]
    for index, day in pins:
        days[index].add(day)
    return tuple(tuple(sorted(own)) for own in days)


def _that_fit(problem: Problem, pins: set[tuple[int, int]]) -> set[tuple[int, int]]:
    while pins:
        plan, blamed = _with_pins(problem, pins), set()
        for fault in lasting_violations(problem, plan):
            own = ((fault.asset, day) for day in plan[fault.asset] if day <= fault.day)
            blamed.update([pin for pin in own if pin in pins][-1:])
        if not blamed:
            break
        pins = pins - blamed
    return pins
