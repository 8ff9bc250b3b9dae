"""The Weibull fit to exact failures, in which the level has a closed form.

With d failures at log ages x_i, and spells at risk from log age e_j to t_j,

    S(k) = sum_j w_j (exp(k t_j) - exp(k e_j)),    level = log(d / S(k))
    profile(k) = d log k + k sum_i x_i + d log(d / S(k)) - d

The profile is concave in k, so its one maximum is global. Each step costs one exponential for each
age. Lifetimes and repairable assets share it: a repair only sets the age at which a spell starts.
"""

import math

import numpy as np

from app.engine.arrays import Floats
from app.engine.fits.families import FAMILIES
from app.engine.fits.profile_likelihood import Peak, maximise_profile


def fit_power_law(
    failures: float, failure_log_sum: float, log_ages: Floats, weights: Floats, start: float = 0.0
) -> Peak:
    """`log_ages`, at most 0, are both ends of the spells; a start has a negative weight."""
    terms = np.empty_like(log_ages)

    def peak_at(log_shape: float, _: Peak | None) -> Peak | None:
        k = math.exp(log_shape)
        np.exp(np.multiply(log_ages, k, out=terms), out=terms)
        total = float(terms @ weights)
        if total <= 0:
            return None
        mean = float(np.multiply(terms, log_ages, out=terms) @ weights) / total
        square = float(np.multiply(terms, log_ages, out=terms) @ weights) / total
        level = math.log(failures) - math.log(total)
        excess = k * (failure_log_sum - failures * mean)
        return Peak(
            level=level,
            log_shape=log_shape,
            value=failures * (log_shape + level - 1) + k * failure_log_sum,
            level_curvature=-failures,
            tilt=-k * mean,
            slope=failures + excess,
            curvature=excess - failures * k * k * (square - mean * mean),
        )

    low, high = FAMILIES["weibull"].shapes
    return maximise_profile(peak_at, start, math.log(low), math.log(high))
