"""The uniform family: the only continuous one with a last possible value."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from app.engine.arrays import Floats, floats, quietly
from app.engine.distributions.base import Continuous, from_zero
from app.engine.errors import InvalidInput


@dataclass(frozen=True, slots=True)
class Uniform(Continuous):
    family = "uniform"
    low: float
    high: float

    def __post_init__(self) -> None:
        if not self.low >= 0:
            raise InvalidInput("low must be 0 or more.", "low")
        if not self.low < self.high < math.inf:
            raise InvalidInput("high must be a finite number above low.", "high")

    @property
    def _width(self) -> float:
        return self.high - self.low

    @property
    def mean(self) -> float:
        return (self.low + self.high) / 2

    @property
    def variance(self) -> float:
        return self._width * self._width / 12

    @property
    def support(self) -> tuple[float, float]:
        return self.low, self.high

    @quietly
    def cdf(self, x: ArrayLike) -> Floats:
        return np.clip((floats(x) - self.low) / self._width, 0.0, 1.0)

    @quietly
    def sf(self, x: ArrayLike) -> Floats:
        return np.clip((self.high - floats(x)) / self._width, 0.0, 1.0)

    @quietly
    def cumulative_hazard(self, x: ArrayLike) -> Floats:
        share = self.cdf(x)
        return np.where(share < 0.5, -np.log1p(-share), -np.log(self.sf(x)))

    def inverse_cumulative_hazard(self, level: ArrayLike) -> Floats:
        return np.minimum(self.low - self._width * np.expm1(-floats(level)), self.high)

    @quietly
    def hazard(self, x: ArrayLike) -> Floats:
        return np.where(floats(x) < self.low, 0.0, 1 / from_zero(self.high - floats(x)))

    def restricted_mean(self, x: ArrayLike) -> Floats:
        return floats(np.minimum(from_zero(x), self.high) - self._width * self.cdf(x) ** 2 / 2)
