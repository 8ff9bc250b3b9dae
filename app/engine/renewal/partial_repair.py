"""Counts of Weibull failures whose repair leaves a share of the age (Kijima's type II).

The age after a repair depends on the age before it, so no transform applies. The first two moments
of the count N(a, t) from age a are stepped forward in t on a grid of ages. With p the chance to
fail in a step d, and the failure put in its middle,

    N(a, t + d) = N(a + d, t), or with chance p:  1 + N(kept * (a + d / 2) + d / 2, t)

The error is of first order in d: about 1 % of the mean, at a step of 1 / 64 of the scale.
"""

import numpy as np

from app.engine.arrays import Floats

_FINER = 4
_OLDEST = 5.0  # scales; an older part fails at once, and is soon younger


def partial_repair_moments(
    shapes: Floats, kept: float, ages: Floats, steps: int, step: float
) -> Floats:
    """The mean, the variance and the chance of any failure, by shape, age and length from 0 to
    `steps` steps. The scale is 1."""
    fine = step / _FINER
    grid: Floats = np.arange(int(_OLDEST / fine) + 1, dtype=np.float64) * fine
    last, repaired = len(grid) - 1, kept * (grid + fine / 2)

    def at(values: Floats, wanted: Floats) -> Floats:
        place = np.minimum(wanted / fine, last - 1e-9)
        low = place.astype(np.int64)
        return np.asarray(values[..., low] + np.diff(values)[..., low] * (place - low))

    def chance(start: Floats, length: float) -> Floats:
        return np.asarray(-np.expm1(start ** shapes[:, None] - (start + length) ** shapes[:, None]))

    fails, again = chance(grid, fine), chance(repaired, fine / 2)
    older = np.minimum(np.arange(last + 1) + 1, last)
    moments = np.zeros((3, *fails.shape))  # of N, of its square, and of N > 0
    kept_moments = [at(moments, ages)]
    for number in range(1, steps * _FINER + 1):
        mean, square = at(moments[:2], repaired + fine / 2)
        failed = (1 + again + mean, 1 + 3 * again + 2 * (1 + again) * mean + square, 1)
        moments = moments[..., older] * (1 - fails)
        for moment, after in zip(moments, failed, strict=True):
            moment += fails * after
        if number % _FINER == 0:
            kept_moments.append(at(moments, ages))
    mean, square, first = np.stack(kept_moments, axis=-1)
    return np.stack((mean, square - mean**2, first))
