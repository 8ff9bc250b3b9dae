"""A life that ends at the first of several independent modes: their hazards add up.

Areas under the survival have no closed form. They come from a Chebyshev series on each panel
between the modes' own quantiles, and are good to about 14 digits.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from app.engine.arrays import Floats, floats, quietly
from app.engine.distributions.base import Continuous, from_zero
from app.engine.errors import InvalidInput

MAX_MODES = 50

# Cumulative hazards, on to where even a heavy tail adds nothing to the variance.
_LEVELS = np.r_[4.0 ** np.arange(-28, -1), 2.0 ** np.arange(-3, 3), np.arange(8.0, 44, 4)]
_LEVELS = np.r_[_LEVELS, 44 * 1.2 ** np.arange(16)]
_NODES = chebyshev.chebpts1(18)
# From values at the nodes to the series of their integral from -1.
_TO_AREA = chebyshev.chebint(np.linalg.inv(chebyshev.chebvander(_NODES, _NODES.size - 1)), lbnd=-1)
_WEIGHTS = _TO_AREA.sum(axis=0)
_TINY, _HUGE = 1e-300, 1e300


class _Panels(NamedTuple):
    edges: Floats
    areas: Floats  # under the survival, up to each edge
    series: Floats  # of the area within each panel, a column for each


@dataclass(frozen=True)
class Competing(Continuous):
    family = "competing"
    modes: tuple[Continuous, ...]

    def __post_init__(self) -> None:
        if not 1 <= len(self.modes) <= MAX_MODES:
            raise InvalidInput(f"A competing lifetime has 1 to {MAX_MODES} modes.", "modes")

    @property
    def parts(self) -> tuple[Continuous, ...]:
        return tuple(part for mode in self.modes for part in mode.parts)

    @property
    def support(self) -> tuple[float, float]:
        lows, highs = zip(*(mode.support for mode in self.modes), strict=True)
        return min(lows), min(highs)

    @property
    def mean(self) -> float:
        return float(self._panels.areas[-1])

    @cached_property
    @quietly
    def variance(self) -> float:
        # Taken from the mean outwards, so that nothing cancels in a narrow life.
        ages, halves = _nodes_on(np.union1d(self._panels.edges, self.mean))
        tails = np.where(ages < self.mean, self.cdf(ages), self.sf(ages))
        return float(2 * _WEIGHTS @ (np.abs(ages - self.mean) * tails) @ halves)

    @quietly
    def cumulative_hazard(self, x: ArrayLike) -> Floats:
        return floats(sum(mode.cumulative_hazard(x) for mode in self.modes))

    @quietly
    def hazard(self, x: ArrayLike) -> Floats:
        return floats(sum(mode.hazard(x) for mode in self.modes))

    @quietly
    def inverse_cumulative_hazard(self, level: ArrayLike) -> Floats:
        """Newton's steps on log H against log age, which is nearly straight, within a bracket."""
        target = floats(level).ravel()
        # No mode has gathered more than the whole, and one has gathered at least its share.
        ages = self._earliest(target)
        index = np.flatnonzero((ages > _TINY) & (ages + target < math.inf) & (target > 0))
        x = high = ages[index]
        target = target[index]
        low = np.maximum(self._earliest(target / len(self.modes)), _TINY)
        for _ in range(100):
            if not index.size:
                break
            gathered = self.cumulative_hazard(x)
            excess = np.log(gathered / target)
            low, high = np.where(excess < 0, x, low), np.where(excess < 0, high, x)
            ahead = x * np.exp(-excess * gathered / (x * self.hazard(x)))
            inside = (ahead >= low) & (ahead <= high)
            ages[index] = ahead = np.where(inside, ahead, np.sqrt(low) * np.sqrt(high))
            is_open = ~(inside & (np.abs(excess) < 1e-9)) & (np.abs(ahead - x) > 1e-15 * x)
            index, target = index[is_open], target[is_open]
            x, low, high = ahead[is_open], low[is_open], high[is_open]
        return ages.reshape(np.shape(level))

    def restricted_mean(self, x: ArrayLike) -> Floats:
        edges, areas, series = self._panels
        ages = np.minimum(from_zero(x), edges[-1])
        panel = np.clip(np.searchsorted(edges, ages) - 1, 0, len(edges) - 2)
        start = edges[panel]
        twice = 4 * (ages - start) / (edges[panel + 1] - start) - 2
        last = before = np.zeros_like(ages)
        for terms in series[:0:-1]:  # Clenshaw's recurrence
            last, before = terms[panel] + twice * last - before, last
        within = series[0][panel] + twice / 2 * last - before
        return floats(np.where(panel > 0, areas[panel] + within, ages * (areas[1] / edges[1])))

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        return floats(np.min([mode.sample(rng, size) for mode in self.modes], axis=0))

    def _earliest(self, levels: Floats) -> Floats:
        return floats(np.min([mode.inverse_cumulative_hazard(levels) for mode in self.modes], 0))

    @cached_property
    @quietly
    def _panels(self) -> _Panels:
        marks = np.array([mode.inverse_cumulative_hazard(_LEVELS) for mode in self.parts])
        last = float(np.clip(marks[:, -1].min(), 4 * _TINY, _HUGE))
        typical = float(marks[:, np.searchsorted(_LEVELS, 1.0)].min())
        first = min(max(float(marks.min()), 1e-40 * typical, _TINY), last / 2)
        doublings = np.geomspace(first, last, math.ceil(math.log2(last) - math.log2(first)) + 1)
        edges = np.r_[0.0, np.union1d(np.clip(marks, first, last), doublings)]
        ages, halves = _nodes_on(edges)
        survival = self.sf(ages) * halves
        return _Panels(edges, np.r_[0.0, np.cumsum(_WEIGHTS @ survival)], _TO_AREA @ survival)


def _nodes_on(edges: Floats) -> tuple[Floats, Floats]:
    """A column of nodes for each panel, and half of each panel's width."""
    halves = np.diff(edges) / 2
    return edges[:-1] + halves * (1 + _NODES[:, None]), halves
