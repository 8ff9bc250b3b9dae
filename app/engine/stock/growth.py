"""The distribution of the wear that a part gains over some time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from app.engine.arrays import Floats, floats, tail_sums
from app.engine.distributions import Continuous

_RISK_TIE = 1e-12


class Growth(Protocol):
    def exceeds(self, amount: Floats) -> Floats:
        """P(wear > amount)."""

    def margin(self, risk: float) -> float:
        """The least amount that the wear exceeds with a probability below `risk`."""


@dataclass(frozen=True)
class NormalGrowth:
    mean: float
    sd: float

    def exceeds(self, amount: Floats) -> Floats:
        return np.asarray(special.ndtr((self.mean - amount) / self.sd))

    def margin(self, risk: float) -> float:
        return self.mean - self.sd * float(special.ndtri(risk))


@dataclass(frozen=True)
class ContinuousGrowth:
    distribution: Continuous
    factor: float = 1.0

    def exceeds(self, amount: Floats) -> Floats:
        return self.distribution.sf(amount / self.factor)

    def margin(self, risk: float) -> float:
        return self.factor * float(self.distribution.inverse_cumulative_hazard(-math.log(risk)))


@dataclass(frozen=True, eq=False)
class ListedGrowth:
    """Ascending values and their probabilities."""

    values: Floats
    masses: Floats

    @property
    def _above(self) -> Floats:
        """The probability above no value, above the first, and so on."""
        tails = tail_sums(self.masses)
        return floats(tails / tails[0])

    def exceeds(self, amount: Floats) -> Floats:
        return self._above[np.searchsorted(self.values, amount, side="right")]

    def margin(self, risk: float) -> float:
        return float(self.values[(self._above[1:] < risk * (1 - _RISK_TIE)).argmax()])


@dataclass(frozen=True)
class CountedGrowth:
    """`least` plus a count, which exceeds k = 0, 1, ... with probability `count_exceeds(k)`."""

    least: int
    count_exceeds: Callable[[Floats], Floats]

    def exceeds(self, amount: Floats) -> Floats:
        count = np.floor(amount) - self.least
        return np.where(count < 0, 1.0, self.count_exceeds(np.maximum(count, 0)))

    def margin(self, risk: float) -> float:
        def is_safe(count: int) -> bool:
            return not self.count_exceeds(np.array(float(count))) >= risk * (1 - _RISK_TIE)

        unsafe, safe = -1, 0
        while not is_safe(safe):
            unsafe, safe = safe, 2 * safe + 1
        while safe - unsafe > 1:
            middle = (safe + unsafe) // 2
            unsafe, safe = (unsafe, middle) if is_safe(middle) else (middle, safe)
        return float(self.least + safe)


WithTies = ListedGrowth | CountedGrowth  # the wear can equal a given amount exactly


def certain_growth(amount: float) -> Growth:
    return ListedGrowth(np.array([amount]), np.ones(1))
