"""Distributions that put all their mass on separate values."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from app.engine.arrays import Floats, floats, quietly, tail_sums
from app.engine.distributions.base import Discrete, from_zero, require_positive
from app.engine.errors import InvalidInput

SUM_TOLERANCE = 1e-6
_MAX_ATOMS = 5_000_000


def _whole_numbers(first: float, last: float) -> Floats:
    if last - first > _MAX_ATOMS or last > 2**53:
        raise InvalidInput(
            "The mean of a poisson or geometric distribution is too large to count unit by unit. "
            "Use a continuous family, or a coarser unit."
        )
    return np.arange(max(0, math.floor(first)), math.ceil(last) + 1, dtype=np.float64)


class _Listed(Discrete):
    """A distribution whose values can all be listed."""

    @cached_property
    @abstractmethod
    def _merged(self) -> tuple[Floats, Floats]: ...

    def atoms(self) -> tuple[Floats, Floats]:
        values, masses = self._merged
        return values.copy(), masses.copy()

    @property
    def mean(self) -> float:
        values, masses = self._merged
        return float(values @ masses)

    @property
    def variance(self) -> float:
        values, masses = self._merged
        return float((values - self.mean) ** 2 @ masses)

    @property
    def support(self) -> tuple[float, float]:
        values, _ = self._merged
        return float(values[0]), float(values[-1])

    def _at(self, steps: Floats, x: ArrayLike) -> Floats:
        return floats(steps[np.searchsorted(self._merged[0], floats(x), side="right")])

    def sf(self, x: ArrayLike) -> Floats:
        return self._at(np.append(1.0, tail_sums(self._merged[1][1:])), x)

    def cdf(self, x: ArrayLike) -> Floats:
        return self._at(np.r_[0.0, np.cumsum(self._merged[1][:-1]), 1.0], x)

    def restricted_mean(self, x: ArrayLike) -> Floats:
        values, masses = self._merged
        x = np.minimum(from_zero(x), values[-1])
        return floats(self._at(np.r_[0.0, np.cumsum(values * masses)], x) + x * self.sf(x))


@dataclass(frozen=True)
class Fixed(_Listed):
    family = "fixed"
    value: float

    def __post_init__(self) -> None:
        if not 0 <= self.value < math.inf:
            raise InvalidInput("value must be a finite number, 0 or more.", "value")

    @cached_property
    def _merged(self) -> tuple[Floats, Floats]:
        return floats([self.value]), np.ones(1)


@dataclass(frozen=True)
class Table(_Listed):
    """Values may come in any order and may repeat."""

    family = "table"
    values: tuple[float, ...]
    probabilities: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.values) != len(self.probabilities):
            raise InvalidInput("Give one probability for each value.", "probabilities")
        for name, numbers in (("values", self.values), ("probabilities", self.probabilities)):
            for index, number in enumerate(numbers):
                if not 0 <= number < math.inf:
                    raise InvalidInput("Must be a finite number, 0 or more.", name, index)
        total = math.fsum(self.probabilities)
        if abs(total - 1) > SUM_TOLERANCE:
            raise InvalidInput(f"The probabilities sum to {total:.9g}, not 1.", "probabilities")

    @cached_property
    def _merged(self) -> tuple[Floats, Floats]:
        values, index = np.unique(floats(self.values), return_inverse=True)
        masses = np.bincount(index, weights=self.probabilities)
        return values[masses > 0], floats(masses[masses > 0] / masses.sum())


@dataclass(frozen=True, slots=True)
class Poisson(Discrete):
    """`rate` is the mean."""

    family = "poisson"
    rate: float

    def __post_init__(self) -> None:
        require_positive(mean=self.rate)

    @property
    def mean(self) -> float:
        return self.rate

    @property
    def variance(self) -> float:
        return self.rate

    def atoms(self) -> tuple[Floats, Floats]:
        reach = 9.5 * math.sqrt(self.rate)
        counts = _whole_numbers(self.rate - reach, self.rate + reach + 16)
        # Ratios of neighbours keep their digits at large means; log-factorials do not.
        logs = np.r_[0.0, np.cumsum(np.log(self.rate / counts[1:]))]
        masses = np.exp(logs - logs.max())
        return counts, masses / masses.sum()

    def sf(self, x: ArrayLike) -> Floats:
        return np.where(floats(x) < 0, 1.0, special.gammainc(np.floor(x) + 1, self.rate))

    def cdf(self, x: ArrayLike) -> Floats:
        return np.where(floats(x) < 0, 0.0, special.gammaincc(np.floor(x) + 1, self.rate))

    @quietly
    def restricted_mean(self, x: ArrayLike) -> Floats:
        x = from_zero(x)
        return np.where(np.isinf(x), self.rate, self.rate * self.cdf(x - 1) + x * self.sf(x))


@dataclass(frozen=True, slots=True)
class Geometric(Discrete):
    """On 1, 2, ...; `trials` is the mean."""

    family = "geometric"
    trials: float

    def __post_init__(self) -> None:
        if not 1 <= self.trials < math.inf:
            raise InvalidInput("A geometric count starts at 1, so its mean is 1 or more.", "mean")

    @property
    def mean(self) -> float:
        return self.trials

    @property
    def variance(self) -> float:
        return self.trials * (self.trials - 1)

    @property
    def support(self) -> tuple[float, float]:
        return 1.0, math.inf if self.trials > 1 else 1.0

    def _log_sf(self, x: ArrayLike) -> Floats:
        return floats(special.xlog1py(np.floor(from_zero(x)), -1 / self.trials))

    def atoms(self) -> tuple[Floats, Floats]:
        counts = _whole_numbers(1, 1 - 42 / float(self._log_sf(1)))
        return counts, self.sf(counts - 1) / self.trials

    def sf(self, x: ArrayLike) -> Floats:
        return np.exp(self._log_sf(x))

    def cdf(self, x: ArrayLike) -> Floats:
        return -np.expm1(self._log_sf(x))

    def restricted_mean(self, x: ArrayLike) -> Floats:
        return self.trials * self.cdf(x) + np.modf(from_zero(x))[0] * self.sf(x)
