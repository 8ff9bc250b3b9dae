"""The Weibull family, sf = exp(-(x / scale)^shape), and its memoryless member."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from app.engine.arrays import Floats, floats, quietly
from app.engine.distributions.base import Continuous, ShapeAndScale, from_zero, require_positive
from app.engine.errors import InvalidInput
from app.engine.numerics.roots import root_between

_SERIES = [(-1) ** k * float(special.zeta(k)) * (2**k - 2) / k for k in range(2, 12)]


def _log_moment_ratio(u: float) -> float:
    """log(E[X^2] / E[X]^2) at u = 1 / shape. The two log-gammas cancel for small u."""
    if u < 0.01:
        return sum(term * u ** (k + 2) for k, term in enumerate(_SERIES))
    return math.lgamma(1 + 2 * u) - 2 * math.lgamma(1 + u)


@dataclass(frozen=True, slots=True)
class Weibull(ShapeAndScale):
    family = "weibull"

    @classmethod
    def from_moments(cls, mean: float, variance: float) -> Self:
        require_positive(mean=mean, variance=variance)
        target = math.log1p(variance / mean / mean)
        # The ratio lies below its first term, (pi u)^2 / 6, which gives the bracket's low end.
        low, high = 0.99 * math.sqrt(6 * target) / math.pi, 100.0
        if not 0 < target < _log_moment_ratio(high):
            raise InvalidInput("No Weibull distribution has this mean and variance.", "variance")
        high = min(high, 2 * low + target)
        u = root_between(
            lambda u: _log_moment_ratio(u) - target, low, high, xtol=1e-300, rtol=1e-14
        )
        return cls(1 / u, mean / math.gamma(1 + u))

    @property
    def mean(self) -> float:
        return self.scale * float(special.gamma(1 + 1 / self.shape))

    @property
    def variance(self) -> float:
        return self.mean * self.mean * float(special.expm1(_log_moment_ratio(1 / self.shape)))

    @quietly
    def cumulative_hazard(self, x: ArrayLike) -> Floats:
        return (from_zero(x) / self.scale) ** self.shape

    @quietly
    def inverse_cumulative_hazard(self, level: ArrayLike) -> Floats:
        return floats(self.scale * floats(level) ** (1 / self.shape))

    @quietly
    def hazard(self, x: ArrayLike) -> Floats:
        return floats(self.shape / self.scale * (from_zero(x) / self.scale) ** (self.shape - 1))

    def restricted_mean(self, x: ArrayLike) -> Floats:
        level = self.cumulative_hazard(x)
        exact = self.mean * special.gammainc(1 / self.shape, level)
        return np.where(level < 1e-17, from_zero(x), exact)


@dataclass(frozen=True, slots=True)
class Exponential(Continuous):
    """`scale` is the mean."""

    family = "exponential"
    scale: float

    def __post_init__(self) -> None:
        require_positive(mean=self.scale)

    @property
    def mean(self) -> float:
        return self.scale

    @property
    def variance(self) -> float:
        return self.scale * self.scale

    @quietly
    def cumulative_hazard(self, x: ArrayLike) -> Floats:
        return from_zero(x) / self.scale

    def inverse_cumulative_hazard(self, level: ArrayLike) -> Floats:
        return self.scale * floats(level)

    def hazard(self, x: ArrayLike) -> Floats:
        return np.full(np.shape(x), 1 / self.scale)

    def restricted_mean(self, x: ArrayLike) -> Floats:
        return self.scale * self.cdf(x)
