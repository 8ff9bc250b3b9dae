"""The charge that keeps a plan to the intervals that the records support.

It is a charge and no rule, so that a closure or a full crew can still override it. A day beyond the
limit costs twice what a day of today's practice does, which is more than it can save.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from app.engine.arrays import Floats
from app.engine.schedule.problem import Asset, Practice, Problem


def caution(
    asset: Asset, failures: Floats, from_now: bool, lengths: ArrayLike, served: bool
) -> Floats:
    """For stretches of these lengths, which end in a service or with the horizon.

    `failures` are those of a new asset by each day up to the horizon.
    """
    interval, age, least, most = asset.practice or Practice(math.inf, 0.0)
    age, horizon = age * from_now, len(failures) - 1
    if math.isinf(interval):  # running to failure stays, if `least` says so
        each = asset.preventive_cost + asset.failure_cost * (1 + failures[-1])
        return np.full(np.shape(lengths), each if served and least else 0.0)
    in_one = failures[min(round(interval), horizon)] * max(interval / horizon, 1)
    daily = 2 * (asset.preventive_cost + asset.failure_cost * in_one) / interval
    return np.asarray(daily * days_unsupported(age, least, most, lengths, served))


def days_unsupported(
    age: ArrayLike, least: ArrayLike, most: ArrayLike, lengths: ArrayLike, served: ArrayLike
) -> Floats:
    """By how much stretches that begin at this age pass the limits."""
    ages = np.add(age, lengths, dtype=float)
    late, early = np.maximum(ages - np.maximum(most, age), 0), np.maximum(least - ages, 0)
    return np.asarray(late + early * served)


def plan_caution(problem: Problem, asset: Asset, failures: Floats, days: tuple[int, ...]) -> float:
    lengths = problem.interval_lengths(asset, days)
    total = caution(asset, failures, not days, lengths[-1], False)
    if days:
        total += caution(asset, failures, True, lengths[0], True)
        total += caution(asset, failures, False, lengths[1:-1], True).sum()
    return float(total)
