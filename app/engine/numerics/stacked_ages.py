"""The integrals of `age_integrals` and the minimum of `minima`, for a stack of lifetimes at once.

Items lie along the last axis. The panels are fewer and the rules shorter than for a single
lifetime, so every result is found by one Gauss rule and confirmed by a longer one.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Bools, Floats, Ints, floats
from app.engine.distributions.stacked import Stack
from app.engine.numerics.quadrature import gauss_rule
from app.engine.policy import LEAST_SAVING

ORDERS = (9, 12)
# The knots' cumulative hazards.
LEVELS = np.r_[16.0 ** np.arange(-6, 0), 0.25, 1, 2.5, 6, 14, 32]

_NEGLIGIBLE = 18.0
_AGREEMENT = 5e-6  # The longer rule errs by a twentieth of the difference, or less.
_NEARLY_LEVEL = 0.02
_AGE_AGREEMENT = 3e-6


class Place(NamedTuple):
    """An age for each item, or rows of them. `panel` is None for the knots themselves."""

    ages: Floats
    levels: Floats
    panel: tuple[Ints, Ints] | None


class Knots:
    def __init__(self, life: Stack, levels: Floats) -> None:
        self.life = life
        inner = life.inverse_cumulative_hazard(levels)
        ages = np.vstack([np.zeros(inner.shape[1]), inner])
        self.all = Place(ages, life.cumulative_hazard(ages), None)

    def place(self, ages: Floats) -> Place:
        """Ages beyond the last knot give NaN."""
        knots = self.all.ages
        ages = np.where(ages <= knots[-1], ages, np.nan)
        panel = (knots[1:-1] <= ages).sum(axis=0), np.arange(ages.size)
        return Place(ages, self.life.cumulative_hazard(ages), panel)


class StackedIntegrals:
    """Two rows: the integrals of w and of share * hazard * w, with w as in `age_integrals`."""

    def __init__(self, knots: Knots, share: Floats | float, rate: Floats | float, order: int):
        self._life, self._share, self._rate = knots.life, share, rate
        self._ages, self._levels, _ = knots.all
        nodes, self._weights = gauss_rule(order)
        self._nodes = np.append(nodes, 1.0)
        ages, levels = self._ages, self._levels
        panels, carried = self._span(ages[:-1], levels[:-1], ages[1:], levels[1:])
        self._reached = self.weight(knots.all)
        self._heads, self._tails = np.zeros((2, *ages.shape)), np.zeros((2, *ages.shape))
        self._heads[:, 1:] = np.cumsum(panels * self._reached[:-1], axis=1)
        # Past the last knot, the hazard is taken to stay as it is.
        ending = share * self._life.density(ages[-1], levels[-1])
        self._tails[:, -1] = np.stack([np.ones_like(ending), ending]) / (ending + rate)
        for knot in reversed(range(len(carried))):
            self._tails[:, knot] = panels[:, knot] + carried[knot] * self._tails[:, knot + 1]

    @property
    def whole(self) -> Floats:
        """From 0 to infinity. NaN if the guess past the last knot matters."""
        whole = self._tails[:, 0]
        return np.where(self._reached[-1] * self._tails[0, -1] < 1e-8 * whole[0], whole, np.nan)

    def weight(self, place: Place) -> Floats:
        return floats(np.exp(-self._share * place.levels - self._rate * place.ages))

    def head(self, place: Place) -> Floats:
        if (at := place.panel) is None:
            return self._heads
        rows, _ = self._span(self._ages[at], self._levels[at], place.ages, place.levels)
        head: Floats = self._heads[:, *at] + self._reached[at] * rows
        return head

    def tail(self, place: Place) -> Floats:
        if place.panel is None:
            return self._tails
        at = place.panel[0] + 1, place.panel[1]
        rows, carried = self._span(place.ages, place.levels, self._ages[at], self._levels[at])
        tail: Floats = rows + carried * self._tails[:, *at]
        return tail

    def _span(
        self, start: Floats, level: Floats, end: Floats, end_level: Floats
    ) -> tuple[Floats, Floats]:
        share, rate, width = self._share, self._rate, end - start
        decay = share * (end_level - level) + rate * width
        if (decay > _NEGLIGIBLE).any():
            slope = rate + share * np.nan_to_num(self._life.density(start, level))
            width = np.fmin(width, _NEGLIGIBLE / np.fmin(slope, decay / width))
        offsets = np.multiply.outer(self._nodes, width)
        exponent = share * (level - self._life.cumulative_hazard(start + offsets))
        if not np.any(rate):
            length = width * np.tensordot(self._weights, np.exp(exponent[:-1]), 1)
            return np.stack([length, -np.expm1(exponent[-1])]), np.exp(-decay)
        fading = np.exp(-rate * offsets)
        ended = -np.expm1(exponent) * fading
        length = width * np.tensordot(self._weights, (fading - ended)[:-1], 1)
        # By parts, which needs no hazard and adds only positive terms.
        endings = ended[-1] + rate * width * np.tensordot(self._weights, ended[:-1], 1)
        return np.stack([length, endings]), np.exp(-decay)


# Cost rates, and numbers above -1 that have the sign of their slope.
RatesAndSlopes = Callable[[Place], tuple[Floats, Floats]]


def agree(rough: Floats, fine: Floats) -> Bools:
    return np.asarray(np.abs(rough - fine) <= _AGREEMENT * np.abs(fine))


def only_minimum(
    knots: Knots, rough: RatesAndSlopes, fine: RatesAndSlopes, final_rate: Floats, humped: Bools
) -> tuple[Floats, Floats, Bools]:
    """The age and rate of each item's local minimum, and whether they are sure.

    The age may be 0. Without a minimum it is infinite, at `final_rate`. With several it is unsure.
    """
    rates, slopes = fine(knots.all)
    settled = np.abs(rates / final_rate - 1) < LEAST_SAVING / 10
    turning = (slopes[:-1] < 0) & (slopes[1:] >= 0) & ~(settled[:-1] & settled[1:])
    at_once, dips = slopes[0] >= 0, np.asarray(turning.any(axis=0))
    sure = (turning.sum(axis=0) + at_once <= 1) & ~np.isnan(slopes).any(axis=0)
    # On a hump of the hazard, a slope that comes near 0 at the knots may pass it between them.
    sure &= ~humped | dips | at_once | (np.where(settled, -1, slopes).max(axis=0) < -_NEARLY_LEVEL)
    ends = turning.argmax(axis=0) + np.array([[0], [1]]), np.arange(dips.size)
    guess = _root(lambda x: rough(knots.place(x))[1], knots.all.ages[ends], slopes[ends], dips)
    (rate, below), (_, above) = (
        fine(knots.place(guess * (1 + side * _AGE_AGREEMENT))) for side in (-1, 1)
    )
    sure &= ~dips | ((below < 0) & (above > 0))
    age = guess * (1 + _AGE_AGREEMENT * (below + above) / (below - above))
    age = np.select([dips, at_once], [age, 0.0], np.inf)
    rate = np.select([dips, at_once], [rate, rates[0]], final_rate)
    check = rough(knots.place(np.where(dips, age, 0.0)))[0]
    return age, rate, sure & (np.isinf(age) | agree(check, rate))


def _root(slope: Callable[[Floats], Floats], ends: Floats, slopes: Floats, wanted: Bools) -> Floats:
    """Regula falsi after Anderson and Björck, on log(1 + slope), which is the straighter."""

    def straightened(values: Floats) -> Floats:
        return np.log1p(np.clip(values, 1e-9 - 1, 1e9))

    (old, new), (at_old, at_new), moving = ends, straightened(slopes), wanted.copy()
    for _ in range(25):
        x = np.where(moving, new - at_new * (new - old) / (at_new - at_old), new)
        at_x = straightened(slope(x))
        moving &= (np.abs(x - new) > 1e-8 * x) & (at_x != 0)
        crossed, shrink = at_x * at_new < 0, 1 - at_x / at_new
        old = np.where(crossed, new, old)
        at_old = np.where(crossed, at_new, at_old * np.where(shrink > 0, shrink, 0.5))
        new, at_new = x, at_x
        if not moving.any():
            break
    return np.asarray(new)
