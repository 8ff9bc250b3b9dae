"""The Gompertz family as SciPy has it: sf = exp(-shape * (exp(x / scale) - 1))."""

from dataclasses import dataclass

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


@dataclass(frozen=True, slots=True)
class Gompertz(ShapeAndScale):
    family = "gompertz"

    @property
    def mean(self) -> float:
        return self.scale * float(_scaled_exp1(self.shape))

    @property
    @quietly
    def variance(self) -> float:
        return float((self.inverse_cumulative_hazard(_LEVELS) - self.mean) ** 2 @ _LEVEL_WEIGHTS)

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
