"""The extensions of statutory intervals: those that may be given, and those that a plan needs.

Two kinds of service may be late: a first one that no allowed day lets be on time, and one that
falls due in a closure that outlasts the interval.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from app.engine.schedule.problem import Asset, Extension, IntervalCosts, Plan, Problem
from app.engine.schedule.rules import is_late, long_closures
from app.engine.schedule.rules.intervals import first_due


def _extended(work: Problem, given: Callable[[int, Asset], Iterable[Extension]]) -> Problem:
    assets = (
        replace(asset, extensions=extensions) if asset.extensions != extensions else asset
        for index, asset in enumerate(work.assets)
        for extensions in [tuple(given(index, asset))]
    )
    return replace(work, assets=tuple(assets))


def _first(asset: Asset, until: int) -> Extension:
    return Extension(first_due(asset), first_due(asset), until)


def starts_late(work: Problem, asset: Asset) -> bool:
    return bool(asset.extensions) and is_late(work, replace(asset, extensions=()))


def waiting_alone(work: Problem) -> Problem:
    """A late first service may take any day. A long closure is served on both its sides."""

    def given(_: int, asset: Asset) -> Iterator[Extension]:
        if is_late(work, asset):
            yield _first(asset, work.horizon_days - 1)
        for eve, reopening in long_closures(work, asset):
            due = eve + (asset.max_interval_days or 0)
            yield Extension(due, due, reopening)

    return _extended(work, given)


def extended_alone(work: Problem, plan: Plan) -> Problem:
    """`plan` has each asset's least lateness by itself."""
    patient = waiting_alone(work)
    late = (index for index, asset in enumerate(patient.assets) if starts_late(work, asset))
    return with_first_days(patient, {index: min(plan[index], default=-1) for index in late})


def with_first_days(own: Problem, days: Mapping[int, int]) -> Problem:
    """These assets start late, so their first extension is that of their first service."""
    return _extended(
        own, lambda i, a: (_first(a, days[i]), *a.extensions[1:]) if i in days else a.extensions
    )


def waiting_for_capacity(own: Problem) -> Problem:
    """Late work may take any later day, and need not have the last day before a closure."""
    last_day = own.horizon_days - 1

    def given(_: int, asset: Asset) -> Iterator[Extension]:
        if starts_late(own, asset):
            yield _first(asset, last_day)
        for eve, reopening in long_closures(own, asset):
            yield Extension(eve + 1, eve + (asset.max_interval_days or 0), max(reopening, last_day))

    return _extended(own, given)


def extended_for(own: Problem, plan: Plan) -> Problem:
    """Each late service of the plan may be as late as it is there, and no other may be late."""

    def given(index: int, asset: Asset) -> Iterator[Extension]:
        if not asset.extensions or (most := asset.max_interval_days) is None:
            return
        eves = [eve for eve, _ in long_closures(own, asset)]
        dues = (first_due(asset), *(day + most for day in plan[index]))
        for due, day in zip(dues, (*plan[index], own.horizon_days), strict=True):
            if due < min(day, own.end_of(asset)):
                last_due = max((due, *(eve + most for eve in eves if eve < due <= eve + most)))
                yield Extension(due, last_due, day)

    return _extended(own, given)


def waits(alone: Asset, among_others: Asset) -> bool:
    """Whether other assets make this one later."""
    return not set(among_others.extensions) <= set(alone.extensions)


def most_overdue_first(work: Problem) -> list[int]:
    def days_left(index: int) -> float:
        asset = work.assets[index]
        return (asset.max_interval_days or np.inf) - asset.days_since_service

    return sorted(range(len(work.assets)), key=days_left)


def lateness_costs(work: Problem) -> IntervalCosts:
    """A day of lateness costs from 1 to 2, and the most for the most overdue."""
    size, days = len(work.assets), np.arange(work.horizon_days)
    first, between, last = np.zeros((3, size, len(days)))
    never = np.zeros(size)
    for rank, index in enumerate(most_overdue_first(work)):
        asset, weight = work.assets[index], 2 - rank / size
        if asset.extensions and (most := asset.max_interval_days):
            end, due = work.end_of(asset), first_due(asset)
            first[index] = weight * np.maximum(days - due, 0)
            between[index] = weight * np.maximum(days - most, 0)
            last[index] = weight * np.maximum(end - days - most, 0)
            never[index] = weight * max(end - due, 0)
    return IntervalCosts(first, between, last, never)
