"""The rules that say when an asset's next service may be: spacing, statute and pins.

They shape the arcs of its network. A statute is never lifted: it gives way by its extensions.
"""

import math

import numpy as np

from app.engine.arrays import Ints
from app.engine.schedule.problem import Asset, Problem
from app.engine.schedule.rules.duration import last_days
from app.engine.schedule.rules.rule import PlantRule, clearing

STATUTE = PlantRule("max_interval_days", lambda _, asset: asset.max_interval_days is not None)
PINS = PlantRule("pinned_dates", lambda _, asset: bool(asset.pinned_days), clearing(pinned_days=()))
SPACING = PlantRule(
    "min_interval_days",
    lambda _, asset: bool(asset.min_interval_days),
    clearing(min_interval_days=None),
)


def first_due(asset: Asset) -> int:
    """The last day on which a statutory asset's first service is on time. -1 if it is overdue."""
    assert asset.max_interval_days is not None
    return math.floor(max(asset.max_interval_days - asset.days_since_service, -1))


def first_range(problem: Problem, asset: Asset) -> tuple[int, int]:
    """The days between which the intervals put the first service. It may be an empty range."""
    horizon = problem.horizon_days
    age = asset.days_since_service
    earliest = math.ceil(min(max((asset.min_interval_days or 0) - age, 0), horizon))
    if asset.max_interval_days is None or asset.max_interval_days - age >= problem.end_of(asset):
        return earliest, horizon
    due = first_due(asset)
    extended = (until for first, last, until in asset.extensions if first <= due <= last)
    return earliest, max((due, *extended))


def soonest_next(problem: Problem, asset: Asset) -> Ints:
    """For a service on each day, the first day for the next."""
    horizon = problem.horizon_days
    spaced = np.arange(horizon) + min(asset.min_interval_days or 1, horizon)
    soonest = np.maximum(spaced, last_days(problem, asset) + 1)
    for first, last in asset.thaw.openings:
        soonest[first : last + 1] = np.maximum(soonest[first : last + 1], last + 1)
    return np.minimum(soonest, horizon)


def latest_next(problem: Problem, asset: Asset, pins: tuple[int, ...]) -> Ints:
    """For a service on each day, the last day for the next."""
    horizon = problem.horizon_days
    days = np.arange(horizon)
    reach = np.full(horizon, horizon)
    if asset.max_interval_days is not None:
        due = days + min(asset.max_interval_days, horizon)
        reach = np.where(due >= problem.end_of(asset), horizon, due)
        for first, last, until in asset.extensions:
            reach[(first <= due) & (due <= last) & (reach < until)] = until
    if pins:
        ahead = np.array([*sorted(pins), horizon])
        reach = np.minimum(reach, ahead[ahead.searchsorted(days, "right")])
    return reach
