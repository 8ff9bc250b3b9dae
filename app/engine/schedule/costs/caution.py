"""The charge that keeps a plan to the intervals that the records support.

It is a charge and no rule, so that a closure or a full crew can still override it. A day beyond the
limit costs twice what a day of today's practice does, which is more than it can save.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from app.engine.arrays import Floats
from app.engine.schedule.problem import Asset, Practice


def caution(
    asset: Asset, failures: Floats, from_now: bool, lengths: ArrayLike, served: bool
) -> Floats:
    """For stretches of these lengths, which end in a service or with the horizon.

    `failures` are those of a new asset by each day up to the horizon.
    """
    interval, age, least, most = asset.practice or Practice(math.inf, 0.0)
    age, horizon = age * from_now, len(failures) - 1
    ages = age + np.asarray(lengths, dtype=float)
    if math.isinf(interval):  # running to failure stays, if `least` says so
        each = asset.preventive_cost + asset.failure_cost * (1 + failures[-1])
        return np.full(ages.shape, each if served and least else 0.0)
    in_one = failures[min(round(interval), horizon)] * max(interval / horizon, 1)
    daily = 2 * (asset.preventive_cost + asset.failure_cost * in_one) / interval
    late, early = np.maximum(ages - max(most, age), 0), np.maximum(least - ages, 0)
    return np.asarray(daily * (late + early * served))
