"""The rules that say when an asset's next service may be: spacing, statute and pins.

They shape the arcs of its network. A statute is never lifted: it gives way by itself.
"""

import math

import numpy as np

from app.engine.arrays import Bools, Ints
from app.engine.schedule.problem import Asset, Problem
from app.engine.schedule.rules.rule import PlantRule, clearing

STATUTE = PlantRule("max_interval_days", lambda _, asset: asset.max_interval_days is not None)
PINS = PlantRule("pinned_dates", lambda _, asset: bool(asset.pinned_days), clearing(pinned_days=()))
SPACING = PlantRule(
    "min_interval_days",
    lambda _, asset: bool(asset.min_interval_days),
    clearing(min_interval_days=None),
)


def next_marked(marked: Bools) -> Ints:
    """For each day, the first marked day after it, or the horizon."""
    days = np.append(np.flatnonzero(marked), len(marked))
    return days[np.cumsum(marked)]


def long_closures(problem: Problem, asset: Asset) -> list[tuple[int, int]]:
    """The open days around each stop that outlasts the interval. The second may be the horizon."""
    end = problem.end_of(asset)
    days = np.append(np.flatnonzero(problem.open_days[:end]), end)
    eves = np.flatnonzero(np.diff(days) > (asset.max_interval_days or np.inf))
    days[-1] = problem.horizon_days
    return [(int(days[eve]), int(days[eve + 1])) for eve in eves]


def first_range(problem: Problem, asset: Asset) -> tuple[int, int]:
    """The days between which the intervals put the first service. It may be an empty range."""
    horizon = problem.horizon_days
    age = asset.days_since_service
    earliest = math.ceil(min(max((asset.min_interval_days or 0) - age, 0), horizon))
    if asset.max_interval_days is None or asset.max_interval_days - age >= problem.end_of(asset):
        return earliest, horizon
    return earliest, math.floor(max(asset.max_interval_days - age, -1))


def latest_next(problem: Problem, asset: Asset, next_open: Ints, waits: bool, early: bool) -> Ints:
    """For a service on each day, the last day for the next. See `Queue` for the two flags."""
    horizon = problem.horizon_days
    reach = np.full(horizon, horizon)
    if asset.max_interval_days is not None:
        due = np.minimum(np.arange(horizon) + min(asset.max_interval_days, horizon), horizon)
        due[due >= problem.end_of(asset)] = horizon
        next_open = np.where(next_open >= problem.end_of(asset), horizon, next_open)
        after_closure = np.maximum(next_open, horizon - 1) if waits else next_open
        reach = np.where(next_open > due, after_closure, due)
        for eve, reopening in long_closures(problem, asset) if early else ():
            reach[(eve < due) & (due < reopening)] = after_closure[eve]
    if asset.pinned_days:
        pinned = np.zeros(horizon, dtype=bool)
        pinned[list(asset.pinned_days)] = True
        reach = np.minimum(reach, next_marked(pinned))
    return reach
