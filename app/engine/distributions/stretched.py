"""A lifetime in another unit, such as hours run turned into days."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from app.engine.arrays import Floats, floats
from app.engine.distributions.base import Continuous


@dataclass(frozen=True, slots=True)
class Stretched(Continuous):
    """`factor` times a value of `base`."""

    family = "stretched"
    base: Continuous
    factor: float

    @property
    def mean(self) -> float:
        return self.base.mean * self.factor

    @property
    def variance(self) -> float:
        return self.base.variance * self.factor * self.factor

    @property
    def parts(self) -> tuple[Continuous, ...]:
        return tuple(Stretched(part, self.factor) for part in self.base.parts)

    @property
    def support(self) -> tuple[float, float]:
        return self.base.support[0] * self.factor, self.base.support[1] * self.factor

    def cumulative_hazard(self, x: ArrayLike) -> Floats:
        return self.base.cumulative_hazard(floats(x) / self.factor)

    def inverse_cumulative_hazard(self, level: ArrayLike) -> Floats:
        return self.base.inverse_cumulative_hazard(level) * self.factor

    def hazard(self, x: ArrayLike) -> Floats:
        return self.base.hazard(floats(x) / self.factor) / self.factor

    def restricted_mean(self, x: ArrayLike) -> Floats:
        return self.base.restricted_mean(floats(x) / self.factor) * self.factor
