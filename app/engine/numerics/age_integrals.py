"""Integrals over age under a decaying weight.

With H the cumulative hazard, the weight from age a to age x is

    w(a, x) = exp(-share * (H(x) - H(a)) - rate * (x - a))

`share` is the chance that a failure ends what is being measured; `rate` is a discount rate, or
that plus the rate of opportunities. Each result has the rows

    integral w,   integral (x - a) w,   and with an intensity k:   integral k w,   (x - a) k w

A weight is always taken from its own start, so a tail keeps its digits where the survival has
underflowed. Gauss-Legendre on the panels of `age_knots` gives about 12 digits.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from app.engine.arrays import Floats, quietly
from app.engine.distributions import Continuous
from app.engine.numerics.quadrature import gauss_rule

_NEGLIGIBLE = 36.0  # an exponent past which the weight is below rounding
_HUGE_LEVEL = 1e5  # from here a small rise of H is lost in a difference


@dataclass(frozen=True)
class DecayIntegrals:
    lifetime: Continuous
    knots: Floats
    share: float
    rate: float = 0.0
    intensity: Callable[[Floats], Floats] | None = None

    def weight(self, ages: Floats) -> Floats:
        """w(0, age)."""
        wear = self.share * self.lifetime.cumulative_hazard(ages) if self.share else 0.0
        return np.exp(-wear - self.rate * ages)

    def head(self, ages: Floats) -> Floats:
        """From 0 to each age, which is at most the last knot."""
        if ages is self.knots:
            return self._heads
        index = np.searchsorted(self.knots, ages, side="right") - 1
        start = self.knots[index]
        rows, _ = self.span(start, ages)
        rows[1::2] += start * rows[::2]
        return self._heads[:, index] + self._weights[index] * rows

    @quietly
    def tail(self, ages: Floats) -> Floats:
        """From each age, which is at most the last knot, to infinity."""
        if ages is self.knots:
            return self._tails
        index = np.searchsorted(self.knots, ages)
        end = self.knots[index]
        rows, carried = self.span(ages, end)
        beyond = self._tails[:, index]
        beyond[1::2] += (end - ages) * beyond[::2]
        return rows + carried * beyond

    @quietly
    def span(self, start: Floats, end: Floats, order: int = 24) -> tuple[Floats, Floats]:
        """The rows over ranges that each lie within one panel, and w(start, end)."""
        nodes, weights = gauss_rule(order)
        width = end - start
        decay = self.rate * width
        if self.share:
            level, end_level = self.lifetime.cumulative_hazard(np.stack([start, end]))
            decay = decay + self.share * (end_level - level)
        if decay.max() > _NEGLIGIBLE:
            slope = self.rate + (self.share * self.lifetime.hazard(start) if self.share else 0)
            width = np.fmin(width, _NEGLIGIBLE / np.fmin(slope, decay / width))
        offsets = width[:, None] * nodes
        exponent = self.rate * offsets
        if self.share:
            exponent += self.share * self._rise(start, level, offsets)
        terms = [np.exp(-exponent) * width[:, None]]
        terms.append(terms[0] * offsets)
        if self.intensity is not None:
            intensity = self._intensity_at(start, end, offsets)
            terms += [terms[0] * intensity, terms[1] * intensity]
        return np.stack(terms) @ weights, np.exp(-decay)

    def _rise(self, start: Floats, level: Floats, offsets: Floats) -> Floats:
        rise = self.lifetime.cumulative_hazard(start[:, None] + offsets) - level[:, None]
        if level.max() > _HUGE_LEVEL:
            midway = offsets * self.lifetime.hazard(start[:, None] + offsets / 2)
            slight = (level[:, None] > _HUGE_LEVEL) & (midway < 1e-4 * level[:, None])
            rise = np.where(slight, midway, rise)
        return rise

    def _intensity_at(self, start: Floats, end: Floats, offsets: Floats) -> Floats:
        assert self.intensity is not None
        intensity = self.intensity(start[:, None] + offsets)
        if self._unbounded_at_zero:
            first = end <= self.knots[1]
            low, high = self.lifetime.cumulative_hazard(np.stack([start[first], end[first]]))
            intensity[first] = np.nan_to_num((high - low) / (end - start)[first])[:, None]
        return intensity

    @cached_property
    def _unbounded_at_zero(self) -> bool:
        return math.isinf(self.lifetime.hazard(0.0))

    @cached_property
    def _weights(self) -> Floats:
        return self.weight(self.knots)

    @cached_property
    def _panels(self) -> tuple[Floats, Floats]:
        return self.span(self.knots[:-1], self.knots[1:])

    @cached_property
    def _heads(self) -> Floats:
        rows = self._panels[0] * self._weights[:-1]
        rows[1::2] += self.knots[:-1] * rows[::2]
        return np.concatenate([np.zeros((len(rows), 1)), np.cumsum(rows, axis=1)], axis=1)

    @cached_property
    def _tails(self) -> Floats:
        rows, carried = self._panels
        tails = np.empty((len(rows), len(self.knots)))
        for row, (value, length) in enumerate(self._past_last_knot()):
            if math.isinf(value):
                tails[2 * row : 2 * row + 2] = math.inf
                continue
            totals = _carry_back(rows[2 * row], carried, value)
            moments = rows[2 * row + 1] + carried * np.diff(self.knots) * totals[1:]
            tails[2 * row : 2 * row + 2] = totals, _carry_back(moments, carried, value * length)
        return tails

    def _past_last_knot(self) -> list[tuple[float, float]]:
        """Each integrand's total and mean length out there, taking it to be exponential."""
        ends = self.knots[-2:]
        decay = self.rate
        if self.share:
            hazards = self.lifetime.hazard(ends)
            decay += self.share * float(hazards[1]) + max(_growth(ends, hazards), 0.0)
        rests = [(1 / decay, 1 / decay)]
        if self.intensity is not None:
            intensities = self.intensity(ends)
            net = decay - _growth(ends, intensities)
            converges = net > 1e-9 * decay
            rests.append((float(intensities[1]) / net, 1 / net) if converges else (math.inf, 0))
        return rests


def _growth(ages: Floats, values: Floats) -> float:
    if not values.min() > 0:
        return 0.0
    return math.log(values[1] / values[0]) / float(ages[1] - ages[0])


def _carry_back(panels: Floats, carried: Floats, last: float) -> Floats:
    totals = [last]
    for panel, share in zip(panels[::-1].tolist(), carried[::-1].tolist(), strict=True):
        totals.append(panel + share * totals[-1])
    return np.array(totals[::-1])
