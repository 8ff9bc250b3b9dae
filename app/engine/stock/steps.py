"""The sum of n independent increments of wear.

Exponential, gamma, Poisson and geometric increments have closed forms. A table is summed exactly,
on its common step or value by value. All else goes onto a lattice that keeps three moments and is
raised to the n-th power by squaring. After each squaring the lattice sheds its spent tails and is
coarsened back to `cells` points, so the work grows as log n and the error is O(cells^-4).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from app.engine.arrays import Floats
from app.engine.distributions import (
    Continuous,
    Discrete,
    Distribution,
    Exponential,
    Gamma,
    Geometric,
    Poisson,
)
from app.engine.renewal import convolve
from app.engine.stock.demand import NEGLIGIBLE, Demand
from app.engine.stock.growth import ContinuousGrowth, CountedGrowth, Growth, ListedGrowth
from app.engine.sums.atoms import common_step, merged
from app.engine.sums.lattice import Zoom, coarsened, cumulative, read_back, spread
from app.engine.sums.quadrature import breakpoints

_MOST_VALUES = 2_000_000
_PADDING = 8


def exact_sum(increment: Distribution, steps: int) -> Growth | None:
    """None where only an approximation is within reach."""
    if isinstance(increment, Exponential):
        return ContinuousGrowth(Gamma(steps, increment.scale))
    if isinstance(increment, Gamma):
        return ContinuousGrowth(Gamma(steps * increment.shape, increment.scale))
    if isinstance(increment, Poisson):
        return CountedGrowth(0, Poisson(steps * increment.rate).sf)
    if isinstance(increment, Geometric):
        success = 1 / increment.trials
        return CountedGrowth(steps, lambda count: special.betaincc(steps, count + 1, success))
    if isinstance(increment, Discrete):
        values, masses = increment.atoms()
        return _on_common_step(values, masses, steps) or _value_by_value(values, masses, steps)
    assert isinstance(increment, Continuous)
    return ContinuousGrowth(increment) if steps == 1 else None


def _on_common_step(values: Floats, masses: Floats, steps: int) -> Growth | None:
    if (step := common_step(values)) is None:
        return None
    counts = np.rint(values / float(step)).astype(np.int64)
    stride = max(int(np.gcd.reduce(counts - counts[0])), 1)
    offsets = (counts - counts[0]) // stride
    sd = math.sqrt(steps * float(masses @ (offsets - masses @ offsets) ** 2))
    if min(steps, 12) * int(offsets[-1]) + 24 * sd > _MOST_VALUES:
        return None
    summed = Demand(0, np.bincount(offsets, masses).astype(float)).times(steps)
    totals = steps * float(counts[0]) + stride * (summed.first + np.arange(summed.masses.size))
    return ListedGrowth(totals * float(step), summed.masses)


def _value_by_value(values: Floats, masses: Floats, steps: int) -> Growth | None:
    totals, chances, work = values, masses, 0
    for _ in range(steps - 1):
        work += totals.size * values.size + 1000
        if work > 5 * _MOST_VALUES:
            return None
        totals, chances = merged(
            np.add.outer(values, totals).ravel(), np.outer(masses, chances).ravel()
        )
        totals, chances = totals[chances > NEGLIGIBLE], chances[chances > NEGLIGIBLE]
    return ListedGrowth(totals, chances)


@dataclass(frozen=True, eq=False)
class _Window:
    """Masses at origin, origin + step, ..., and the mass `beyond` the range of interest."""

    origin: float
    step: float
    masses: Floats
    beyond: float

    def plus(self, other: "_Window", cap: float, cells: int) -> "_Window":
        other = other.with_step(self.step)
        origin, masses = self.origin + other.origin, convolve(self.masses, other.masses)
        inside = int(np.clip((cap - origin) / self.step, 0, masses.size))
        beyond = self.beyond + other.beyond * (1 - self.beyond) + float(masses[inside:].sum())
        used = np.flatnonzero(np.abs(masses[:inside]) > 1e-15 * np.abs(masses).max())
        if used.size == 0 or beyond > 1 - 1e-14:
            return _Window(cap, self.step, np.zeros(1), 1.0)
        masses = masses[used[0] : used[-1] + 1]
        # Rounding in the total would otherwise grow n-fold.
        masses *= (1 - beyond) / masses.sum()
        window = _Window(origin + used[0] * self.step, self.step, masses, beyond)
        return window.with_step(2 * self.step) if masses.size > 1.5 * cells else window

    def with_step(self, step: float) -> "_Window":
        if step == self.step:
            return self
        masses = coarsened(self.masses, step / self.step)
        return _Window(self.origin - step, step, masses, self.beyond)

    def survival(self) -> Callable[[Floats], Floats]:
        above = cumulative(np.pad(self.masses, _PADDING)[::-1])[::-1] + self.beyond

        def read(amount: Floats) -> Floats:
            positions = (amount - self.origin) / self.step + _PADDING
            return read_back(above, np.clip(positions, 0, above.size - 1))

        return read


class LatticeSum:
    has_ties: ClassVar[bool] = False

    def __init__(self, increment: Distribution, steps: int, cells: int) -> None:
        self._increment, self._steps, self._cells = increment, steps, cells
        self._first, self._last = increment.support
        if isinstance(increment, Continuous):
            self._first, self._last = map(float, breakpoints(increment)[[0, -1]])
        far = steps * increment.mean + 12 * math.sqrt(steps * increment.variance) + 2 * self._last
        self._top = min(steps * self._last, far)
        self._survival = Zoom(self._top, self._survival_within)

    def exceeds(self, amount: Floats) -> Floats:
        chances = (amount < self._top).astype(float)
        uncertain = (amount > self._steps * self._increment.support[0]) & (amount < self._top)
        chances[uncertain] = self._survival(amount[uncertain]).clip(0, 1)
        return chances

    def margin(self, risk: float) -> float:
        high = self._top
        while high > 1e-60 * self._top and self.exceeds(np.array([high / 16]))[0] < risk:
            high /= 16
        low = high / 16
        for _ in range(7):
            amounts = np.linspace(low, high, 257)
            first_safe = 1 + np.append(self.exceeds(amounts[1:-1]) < risk, True).argmax()
            low, high = amounts[first_safe - 1], amounts[first_safe]
        return float(high)

    def _survival_within(self, reach: float) -> Callable[[Floats], Floats]:
        cap = 1.1 * reach  # the cut must stay clear of the amounts that are read
        if self._steps * self._first >= cap:
            return np.ones_like
        total = single = self._single(cap)
        for digit in f"{self._steps:b}"[1:]:
            total = total.plus(total, cap, self._cells)
            if digit == "1":
                total = total.plus(single, cap, self._cells)
        return total.survival()

    def _single(self, cap: float) -> _Window:
        step = max(min(self._last, cap) - self._first, 1e-14 * self._first) / self._cells
        masses = spread(self._increment, step, self._cells + 3, origin=self._first, forward=False)
        beyond = 1 - float(masses.sum()) if cap < self._last else 0.0
        return _Window(self._first - step, step, masses, beyond)
