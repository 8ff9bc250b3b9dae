"""What is left of a life that is known to have lasted some time: X - t, given X > t."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from app.engine.arrays import Floats, floats
from app.engine.distributions.base import Distribution, from_zero

_LEAST_CHANCE = 1e-6
_LEVELS = (np.arange(4096) + 0.5) / 4096


def can_outlast(life: Distribution, time: float) -> bool:
    """If not, it is likelier that the life was misjudged, or has ended without a record."""
    return time <= 0 or float(life.sf(time)) >= _LEAST_CHANCE


@dataclass(frozen=True, slots=True)
class Outlasted(Distribution):
    family = "outlasted"
    base: Distribution
    time: float

    @property
    def _chance(self) -> float:
        return float(self.base.sf(self.time))

    @property
    def mean(self) -> float:
        return (self.base.mean - float(self.base.restricted_mean(self.time))) / self._chance

    @property
    def variance(self) -> float:
        """From its quantiles, and so to about two digits."""
        return float(np.var(self.quantile(_LEVELS)))

    @property
    def support(self) -> tuple[float, float]:
        return max(self.base.support[0] - self.time, 0.0), self.base.support[1] - self.time

    def sf(self, x: ArrayLike) -> Floats:
        return floats(self.base.sf(self.time + from_zero(x)) / self._chance)

    def cdf(self, x: ArrayLike) -> Floats:
        return 1 - self.sf(x)

    def quantile(self, probability: ArrayLike) -> Floats:
        # Kept off both ends: at the lower a separate value may lie, and the upper may be infinite.
        left = self._chance * np.minimum(1 - floats(probability), 1 - 1e-9)
        return from_zero(self.base.quantile(1 - np.maximum(left, 1e-15)) - self.time)

    def restricted_mean(self, x: ArrayLike) -> Floats:
        gone = self.base.restricted_mean(self.time)
        return floats((self.base.restricted_mean(self.time + from_zero(x)) - gone) / self._chance)
