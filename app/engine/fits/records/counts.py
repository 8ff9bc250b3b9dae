"""The mean and variance of the failures in a stretch without service, for given parameters.

Wear that a repair takes away needs a renewal equation, which is solved once for each law at a scale
of 1. The first failure has a closed form, so only the count given that there is one is looked up.
"""

import math
from functools import cache

import numpy as np

from app.engine.arrays import Floats
from app.engine.distributions import Lognormal, Weibull
from app.engine.fits.records.laws import KEPT, LOGNORMAL_OFFSET, MINIMAL, PARTIAL, SHAPES, wear
from app.engine.numerics.compiled import inlined, kernel
from app.engine.renewal.lives import Life, failure_chances
from app.engine.renewal.moments import renewal_moments
from app.engine.renewal.partial_repair import partial_repair_moments

# The columns of an asset's parameters, in days. Under minimal repair the hazard stops rising at
# `OLDEST`: a power law that no record bears out would otherwise outweigh all other draws.
LAW, SHAPE_INDEX, LOG_SCALE, WEAR_AGE, CHANCE_RATE, EARLY, SERVICE_AGE, REPEATS, OLDEST = range(9)
_AGES, _LENGTHS, _STEP = 32, 128, 1 / 16


@cache
def _renewal_table() -> Floats:
    """By law, shape, age and length: the mean and variance, given at least one failure."""
    shares = np.arange(_AGES) / _AGES
    ages, lengths = shares / (1 - shares), np.linspace(0, _LENGTHS * _STEP, _LENGTHS + 1)
    weibulls = [Weibull(k, 1.0) for k in SHAPES.tolist()]
    lognormals = [Lognormal(-LOGNORMAL_OFFSET / k, 1 / k) for k in SHAPES.tolist()]
    lives = [Life(lifetime, age) for lifetime in weibulls + lognormals for age in ages.tolist()]
    renewing, first = renewal_moments(lives, _LENGTHS, _STEP), failure_chances(lives, lengths)
    partial = partial_repair_moments(SHAPES, KEPT[PARTIAL], ages, _LENGTHS, _STEP)
    mean, variance, first = (
        np.concatenate((renewed, repaired.reshape(-1, _LENGTHS + 1)))
        for renewed, repaired in zip(
            (renewing.mean, renewing.variance, first), partial, strict=True
        )
    )
    likely = first > 1e-6
    first = np.where(likely, first, 1)
    mean = np.where(likely, mean / first, 1)
    variance = likely * np.maximum(variance / first - (1 - first) * mean**2, 0)
    return np.stack((mean, variance), axis=-1).reshape(3, len(SHAPES), _AGES, _LENGTHS + 1, 2)


@inlined
def _look_up(table: Floats, age: float, length: float, moment: int) -> float:
    """Bilinear. Beyond the last length it goes on in a straight line, as renewal counts do."""
    down, across = min(_AGES * age / (1 + age), _AGES - 1.0), length / _STEP
    row, column = min(int(down), _AGES - 2), int(min(across, _LENGTHS - 1.0))
    column, width = (column, 1) if across < _LENGTHS else (_LENGTHS // 2, _LENGTHS // 2)
    down, across = down - row, (across - column) / width
    near = table[row, column, moment] * (1 - down) + table[row + 1, column, moment] * down
    column += width
    far = table[row, column, moment] * (1 - down) + table[row + 1, column, moment] * down
    return float(max(near + (far - near) * across, 0.0))


@kernel
def _add_up(
    parameters: Floats, from_now: bool, once: bool, lengths: Floats, table: Floats, out: Floats
) -> None:
    for process in range(parameters.shape[0]):
        for draw in range(parameters.shape[1]):
            own = parameters[process, draw]
            law, shape, log_scale = int(own[LAW]), SHAPES[int(own[SHAPE_INDEX])], own[LOG_SCALE]
            age, since = own[WEAR_AGE] * from_now, own[SERVICE_AGE] * from_now
            before, scale = wear(law, shape, log_scale, age)[0], math.exp(log_scale)
            oldest, repeats = max(own[OLDEST], age) if law == MINIMAL else np.inf, own[REPEATS]
            for index, length in enumerate(lengths):
                mean = variance = 0.0
                if log_scale < np.inf:
                    gathered, rate = wear(law, shape, log_scale, min(age + length, oldest))
                    mean = variance = gathered - before + rate * max(age + length - oldest, 0.0)
                if log_scale < np.inf and law != MINIMAL and not once:
                    first, own_table = -math.expm1(-mean), table[law, int(own[SHAPE_INDEX])]
                    count = _look_up(own_table, age / scale, length / scale, 0)
                    spread = _look_up(own_table, age / scale, length / scale, 1)
                    mean, variance = first * count, first * (spread + (1 - first) * count * count)
                others = own[CHANCE_RATE] * length
                others += own[EARLY] * (math.sqrt(since + length) - math.sqrt(since))
                # Each failure starts a cluster of repeats, of mean size 1 / (1 - repeats).
                size = 1.0 if once else 1 / (1 - repeats)
                out[0, draw, index] += (mean + others) * size
                out[1, draw, index] += (
                    variance + others + (mean + others) * repeats * size
                ) * size**2


def load_kernel() -> None:
    """Without the table, which takes a second and which most jobs never need."""
    nothing = np.zeros((0, 0, 0))
    _add_up(nothing, True, False, np.zeros(0), np.zeros((0,) * 5), nothing)


def failure_counts(
    parameters: Floats, from_now: bool, lengths: Floats, once: bool = False
) -> Floats:
    """The means and the variances, by draw and length. `parameters` are by process and draw.

    The stretches start now, or with a service. With `once`, only a first failure counts.
    """
    out = np.zeros((2, parameters.shape[1], len(lengths)))
    _add_up(parameters, from_now, once, np.array(lengths, dtype=float), _renewal_table(), out)
    if once:
        out[0] = -np.expm1(-out[0])
        out[1] = out[0] * (1 - out[0])
    return out
