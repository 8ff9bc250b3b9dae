"""The sum of n independent increments of wear, and of a share of one more.

Exponential, gamma, Poisson and geometric increments have closed forms. A table is summed exactly,
on its common step or value by value. All else goes onto a lattice that keeps three moments and is
raised to the n-th power by squaring. After each squaring the lattice sheds its spent tails and is
coarsened back to `cells` points, so the work grows as log n and the error is O(cells^-4).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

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
from app.engine.numerics.atoms import added, common_step
from app.engine.numerics.quadrature import breakpoints
from app.engine.renewal.cubic_lattice import ZOOM, coarsened, cumulative, read_back, spread
from app.engine.renewal.sequences import convolve
from app.engine.stock.demand import NEGLIGIBLE, Demand
from app.engine.stock.growth import ContinuousGrowth, CountedGrowth, Growth, ListedGrowth

_MOST_VALUES = 2_000_000
_PAD = np.zeros(8)
_CERTAIN = 1 - 1e-11


def exact_sum(increment: Distribution, steps: int, share: float) -> Growth | None:
    """None where only an approximation is within reach."""
    if not share and (closed := _closed_form(increment, steps)):
        return closed
    if isinstance(increment, Continuous):
        return ContinuousGrowth(increment, steps + share) if steps + share <= 1 else None
    assert isinstance(increment, Discrete)
    values, masses = increment.atoms()
    whole = _on_common_step(values, masses, steps) or _value_by_value(values, masses, steps)
    if whole is None or not share:
        return whole
    if steps and whole.values.size * values.size > _MOST_VALUES:
        return None
    return _plus(whole, share * values, masses)


def _closed_form(increment: Distribution, steps: int) -> Growth | None:
    if isinstance(increment, Exponential):
        return ContinuousGrowth(Gamma(steps, increment.scale))
    if isinstance(increment, Gamma):
        return ContinuousGrowth(Gamma(steps * increment.shape, increment.scale))
    if isinstance(increment, Poisson):
        return CountedGrowth(0, Poisson(steps * increment.rate).sf)
    if isinstance(increment, Geometric):
        success = 1 / increment.trials
        return CountedGrowth(steps, lambda count: special.betaincc(steps, count + 1, success))
    return None


def _on_common_step(values: Floats, masses: Floats, steps: int) -> ListedGrowth | None:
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


def _value_by_value(values: Floats, masses: Floats, steps: int) -> ListedGrowth | None:
    total, work = ListedGrowth(np.zeros(1), np.ones(1)), 0
    for _ in range(steps):
        work += total.values.size * values.size + 1000
        if work > 5 * _MOST_VALUES:
            return None
        total = _plus(total, values, masses)
    return total


def _plus(total: ListedGrowth, values: Floats, masses: Floats) -> ListedGrowth:
    sums, chances = added((values, masses), (total.values, total.masses))
    return ListedGrowth(sums[chances > NEGLIGIBLE], chances[chances > NEGLIGIBLE])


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
        inside = int(min(max((cap - origin) / self.step, 0), masses.size))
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
        above = cumulative(np.concatenate([_PAD, self.masses[::-1], _PAD]))[::-1] + self.beyond

        def read(amount: Floats) -> Floats:
            positions = (amount - self.origin) / self.step + _PAD.size
            return read_back(above, np.clip(positions, 0, above.size - 1))

        return read


class LatticeSum:
    def __init__(self, increment: Distribution, steps: int, share: float, cells: int) -> None:
        self._increment, self._steps, self._share, self._cells = increment, steps, share, cells
        marks = increment.atoms()[0] if isinstance(increment, Discrete) else breakpoints(increment)
        self._first, self._last = float(marks[0]), float(marks[-1])
        time = steps + share
        self._mean, self._sd = time * increment.mean, math.sqrt(time * increment.variance)
        self._bottom = time * self._first
        self._top = min(time * self._last, self._mean + 12 * self._sd + 2 * self._last)

    def exceeds(self, amount: Floats) -> Floats:
        chances = (amount < self._top).astype(float)
        left = (amount > self._bottom) & (amount < self._top)
        while left.any():
            reach = float(amount[left].max())
            survival = self._survival_within(reach)
            served = left & (amount > reach / ZOOM)
            chances[served] = survival(amount[served]).clip(0, 1)
            left &= ~served & (survival(np.array([reach / ZOOM]))[0] < _CERTAIN)
        return chances

    def margin(self, risk: float) -> float:
        high = min(self._top, self._mean + self._sd / math.sqrt(risk))  # Chebyshev's bound
        while True:
            low, survival = high / ZOOM, self._survival_within(high)
            if low < 1e-60 * self._top or survival(np.array([low]))[0] >= risk:
                break
            high = low
        for _ in range(6):
            amounts = low + (high - low) * np.arange(129) / 128
            first_safe = 1 + np.append(survival(amounts[1:-1]) < risk, True).argmax()
            low, high = amounts[first_safe - 1], amounts[first_safe]
        return float(high)

    def _survival_within(self, reach: float) -> Callable[[Floats], Floats]:
        cap = 1.1 * reach  # the cut must stay clear of the amounts that are read
        if self._bottom >= cap:
            return np.ones_like
        step = max(min(self._last, cap) - self._first, 1e-14 * self._first) / self._cells
        total = single = self._one(1.0, step)
        for digit in f"{self._steps:b}"[1:]:
            total = total.plus(total, cap, self._cells)
            if digit == "1":
                total = total.plus(single, cap, self._cells)
        if self._share:
            total = total.plus(self._one(self._share, step), cap, self._cells)
        return total.survival()

    def _one(self, share: float, step: float) -> _Window:
        """This share of one increment."""
        count = self._cells + 3
        masses = spread(self._increment, step / share, count, origin=self._first, forward=False)
        is_cut = self._first + (count - 2) * step / share < self._last
        beyond = 1 - float(masses.sum()) if is_cut else 0.0
        return _Window(share * self._first - step, step, masses, beyond)
