"""The Gompertz family as SciPy has it: sf = exp(-shape * (exp(x / scale) - 1))."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from app.engine.arrays import Floats, floats, quietly
from app.engine.distributions.base import (
    ShapeAndScale,
    from_zero,
    short_integral,
)

# The trapezoid rule in log(cumulative hazard), which converges geometrically.
_LEVELS = np.exp(np.arange(-45.0, 4.5, 0.125))
_LEVEL_WEIGHTS = 0.125 * _LEVELS * np.exp(-_LEVELS)


@quietly
def _scaled_exp1(z: ArrayLike) -> Floats:
    """exp(z) E1(z), by its asymptotic series where the factors leave the range of a float."""
    z = floats(z)
    series = np.ones_like(z)
    for k in range(8, 0, -1):
        series = 1 - k / z * series
    return np.where(z < 600, np.exp(z) * special.exp1(z), series / z)


@lru_cache(maxsize=8192)  # Each request asks for them several times.
@quietly
def _unit_mean_and_sd(shape: float) -> tuple[float, float]:
    mean = float(np.exp(shape) * special.exp1(shape) if shape < 600 else _scaled_exp1(shape))
    shares = np.log1p(_LEVELS / shape) / mean - 1
    return mean, mean * math.sqrt(shares * shares @ _LEVEL_WEIGHTS)


@dataclass(frozen=True, slots=True)
class Gompertz(ShapeAndScale):
    family = "gompertz"

    @property
    def mean(self) -> float:
        return self.scale * _unit_mean_and_sd(self.shape)[0]

    @property
    def variance(self) -> float:
        sd = self.scale * _unit_mean_and_sd(self.shape)[1]
        return sd * sd

    @quietly
    def cumulative_hazard(self, x: ArrayLike) -> Floats:
        return self.shape * np.expm1(from_zero(x) / self.scale)

    @quietly
    def inverse_cumulative_hazard(self, level: ArrayLike) -> Floats:
        return self.scale * np.log1p(floats(level) / self.shape)

    @quietly
    def hazard(self, x: ArrayLike) -> Floats:
        return self.shape / self.scale * np.exp(from_zero(x) / self.scale)

    @quietly
    def restricted_mean(self, x: ArrayLike) -> Floats:
        ages = np.atleast_1d(from_zero(x))
        level = self.cumulative_hazard(ages)
        area = self.mean - self.scale * np.exp(-level) * _scaled_exp1(self.shape + level)
        short = (level < 0.5) & (ages < self.scale)
        area[short] = short_integral(self.sf, ages[short])
        return floats(area).reshape(np.shape(x))
