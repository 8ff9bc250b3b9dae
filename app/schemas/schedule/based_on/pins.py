"""Holds the services that a planner has moved or done on their days, as far as the rules allow."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date, timedelta

from app.engine.schedule.checker import lasting_violations
from app.engine.schedule.problem import Problem
from app.store.records import Mark

# What is done is done, even on a Sunday or beyond a crew's hours. The nearest day stands for it.
_NEARBY_DAYS = (0, -1, 1, -2, 2, -3, 3)


def pinned_days(problem: Problem, marks: Sequence[Mark]) -> dict[Mark, date]:
    """The day on which each mark can be pinned, if any. Older pins come first, then done work."""
    places = {asset.id: index for index, asset in enumerate(problem.assets)}
    planned = [mark for mark in marks if mark.asset_id in places]
    rounds = [(True, offset) for offset in _NEARBY_DAYS] + [(False, 0)]
    found: dict[Mark, date] = {}
    for is_done, offset in rounds:
        taken = {(mark.asset_id, (day - problem.start_date).days) for mark, day in found.items()}
        wanted = {
            (places[mark.asset_id], day): mark
            for mark in planned
            if mark not in found and bool(mark.done_on) == is_done
            if 0 <= (day := (mark.date - problem.start_date).days + offset) < problem.horizon_days
            if (mark.asset_id, day) not in taken
        }
        if kept := _that_fit(problem, set(wanted)):
            found |= {wanted[pin]: problem.start_date + timedelta(pin[1]) for pin in kept}
            assets = zip(problem.assets, _with_pins(problem, kept), strict=True)
            problem = replace(problem, assets=tuple(replace(a, pinned_days=d) for a, d in assets))
    return found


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
