"""What every distribution offers. Methods take numbers or arrays and return arrays."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from app.engine.arrays import Floats, floats, quietly
from app.engine.errors import InvalidInput

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


def from_zero(x: ArrayLike) -> Floats:
    """Values below the support behave as zero does."""
    return floats(np.maximum(floats(x), 0.0))


def short_integral(function: Callable[[Floats], Floats], x: Floats) -> Floats:
    """The integral over [0, x], for ranges so short that a closed form would cancel."""
    return floats(function(x[..., None] * (_NODES + 1) / 2) @ _WEIGHTS * x / 2)


def require_positive(**parameters: float) -> None:
    for name, value in parameters.items():
        if not 0 < value < math.inf:
            raise InvalidInput(f"{name} must be a finite number above 0.", name)


class Distribution(ABC):
    family: ClassVar[str]

    @property
    @abstractmethod
    def mean(self) -> float: ...

    @property
    @abstractmethod
    def variance(self) -> float: ...

    @property
    def support(self) -> tuple[float, float]:
        return 0.0, math.inf

    @abstractmethod
    def sf(self, x: ArrayLike) -> Floats:
        """P(X > x)."""

    @abstractmethod
    def cdf(self, x: ArrayLike) -> Floats:
        """P(X <= x)."""

    @abstractmethod
    def quantile(self, probability: ArrayLike) -> Floats:
        """The least x with P(X <= x) >= probability."""

    @abstractmethod
    def restricted_mean(self, x: ArrayLike) -> Floats:
        """E[min(X, x)]: the integral of `sf` over [0, x]."""

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        return self.quantile(rng.random(size))


class Continuous(Distribution):
    """Defined by the cumulative hazard, which stays exact where the survival underflows."""

    @abstractmethod
    def cumulative_hazard(self, x: ArrayLike) -> Floats: ...

    @abstractmethod
    def inverse_cumulative_hazard(self, level: ArrayLike) -> Floats: ...

    @abstractmethod
    def hazard(self, x: ArrayLike) -> Floats:
        """For x >= 0. At `inf` it is the limit."""

    @property
    def parts(self) -> tuple["Continuous", ...]:
        """The single families whose hazards add up to this one. Each has a scale of its own."""
        return (self,)

    def log_sf(self, x: ArrayLike) -> Floats:
        return -self.cumulative_hazard(x)

    def sf(self, x: ArrayLike) -> Floats:
        return np.exp(-self.cumulative_hazard(x))

    def cdf(self, x: ArrayLike) -> Floats:
        return -np.expm1(-self.cumulative_hazard(x))

    @quietly
    def pdf(self, x: ArrayLike) -> Floats:
        survival = self.sf(x)
        return np.where((survival > 0) & (floats(x) >= 0), self.hazard(x) * survival, 0.0)

    @quietly
    def quantile(self, probability: ArrayLike) -> Floats:
        return self.inverse_cumulative_hazard(-np.log1p(-floats(probability)))

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        return self.inverse_cumulative_hazard(rng.standard_exponential(size))


@dataclass(frozen=True, slots=True)
class ShapeAndScale(Continuous):
    shape: float
    scale: float

    def __post_init__(self) -> None:
        require_positive(shape=self.shape, scale=self.scale)


class Discrete(Distribution):
    @abstractmethod
    def atoms(self) -> tuple[Floats, Floats]:
        """Ascending values and their probabilities, without tails below about 1e-18."""

    def quantile(self, probability: ArrayLike) -> Floats:
        values, masses = self.atoms()
        index = np.searchsorted(np.cumsum(masses), floats(probability))
        return floats(values[np.minimum(index, len(values) - 1)])
