"""The normal family, cut off at zero and rescaled to a total of 1, and the lognormal."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from app.engine.arrays import Floats, floats, quietly
from app.engine.distributions.base import Continuous, from_zero, require_positive, short_integral
from app.engine.errors import InvalidInput


@quietly
def standard_hazard(z: ArrayLike) -> Floats:
    return floats(math.sqrt(2 / math.pi) / special.erfcx(floats(z) / math.sqrt(2)))


@dataclass(frozen=True, slots=True)
class Normal(Continuous):
    """`centre` and `sd` are the mean and standard deviation before the cut."""

    family = "normal"
    centre: float
    sd: float

    def __post_init__(self) -> None:
        require_positive(sd=self.sd)
        if not 0 <= self.centre < math.inf:
            raise InvalidInput("mean must be a finite number, 0 or more.", "mean")

    @property
    def _shift(self) -> float:
        """How far the cut moves the mean."""
        z = self.centre / self.sd / math.sqrt(2)
        return self.sd * math.sqrt(2 / math.pi) * math.exp(-z * z) / math.erfc(-z)

    @property
    def _near_zero(self) -> float:
        """Below this age, differences from the value at zero lose their digits."""
        return 0.01 * self.sd / (1 + self.centre / self.sd)

    @property
    def mean(self) -> float:
        return self.centre + self._shift

    @property
    def variance(self) -> float:
        return self.sd * self.sd - self._shift * self.mean

    @quietly
    def cumulative_hazard(self, x: ArrayLike) -> Floats:
        ages = np.atleast_1d(from_zero(x))
        level = special.log_ndtr(self.centre / self.sd)
        level = level - special.log_ndtr((self.centre - ages) / self.sd)
        short = ages < self._near_zero
        if short.any():
            level[short] = short_integral(self.hazard, ages[short])
        return floats(level).reshape(np.shape(x))

    @quietly
    def inverse_cumulative_hazard(self, level: ArrayLike) -> Floats:
        target = np.atleast_1d(floats(level))
        z = special.ndtri_exp(special.log_ndtr(self.centre / self.sd) - target)
        ages = from_zero(self.centre - self.sd * z)
        short = (ages < self._near_zero) & (self._shift > 0)
        if short.any():
            near = ages[short]
            for _ in range(2):
                near = near + (target[short] - self.cumulative_hazard(near)) / self.hazard(near)
            ages[short] = np.where(target[short] > 0, near, 0.0)
        return ages.reshape(np.shape(level))

    @quietly
    def hazard(self, x: ArrayLike) -> Floats:
        return standard_hazard((from_zero(x) - self.centre) / self.sd) / self.sd

    @quietly
    def restricted_mean(self, x: ArrayLike) -> Floats:
        ages = np.atleast_1d(from_zero(x))
        survival = self.sf(ages)
        excess = self.sd * standard_hazard((ages - self.centre) / self.sd)
        # Grouped so that nothing cancels while the survival is still 1.
        area = self.centre * self.cdf(ages) + self._shift + survival * (ages - excess)
        area = np.where(survival > 0, area, self.mean)
        short = ages < self.sd
        area[short] = short_integral(self.sf, ages[short])
        return area.reshape(np.shape(x))


@dataclass(frozen=True, slots=True)
class Lognormal(Continuous):
    family = "lognormal"
    mu: float
    sigma: float

    def __post_init__(self) -> None:
        require_positive(sigma=self.sigma)
        if not math.isfinite(self.mu):
            raise InvalidInput("mu must be a finite number.", "mu")

    @property
    def mean(self) -> float:
        exponent = self.mu + self.sigma * self.sigma / 2
        return math.exp(exponent) if exponent < 709 else math.inf

    @property
    def variance(self) -> float:
        return self.mean * self.mean * float(special.expm1(self.sigma * self.sigma))

    @quietly
    def _score(self, x: ArrayLike) -> Floats:
        return (np.log(from_zero(x)) - self.mu) / self.sigma

    def cumulative_hazard(self, x: ArrayLike) -> Floats:
        return floats(0.0 - special.log_ndtr(-self._score(x)))

    @quietly
    def inverse_cumulative_hazard(self, level: ArrayLike) -> Floats:
        return floats(np.exp(self.mu - self.sigma * special.ndtri_exp(-floats(level))))

    @quietly
    def hazard(self, x: ArrayLike) -> Floats:
        ages = from_zero(x)
        rate = standard_hazard(self._score(ages)) / (self.sigma * ages)
        return np.where((ages > 0) & np.isfinite(ages), rate, 0.0)

    @quietly
    def restricted_mean(self, x: ArrayLike) -> Floats:
        z = self._score(x)
        survival = special.ndtr(-z)
        beyond = np.where(survival > 0, from_zero(x) * survival, 0.0)
        return floats(self.mean * special.ndtr(z - self.sigma) + beyond)
