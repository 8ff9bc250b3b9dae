"""The lattice of `cubic_lattice` for many mixtures at once, a row and a step for each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from app.engine.arrays import Bools, Floats, Ints
from app.engine.distributions import Distribution
from app.engine.distributions.stacked import Stack, stacks
from app.engine.numerics.quadrature import gauss_rule

_SPENT = 30.0  # a cumulative hazard
_GROWTH = 1.3
_TOWARDS_ZERO = _GROWTH ** np.r_[np.arange(-52, -20, 2), np.arange(-20, 24)]  # in means
_BULK = np.arange(-6, 6.1, 0.4)  # in standard deviations
_MEAN_ERROR = 3e-7
_PADDING = 3
_WRAPPED = 1e-11  # what is left of a term that a transform wraps around


@dataclass(frozen=True, eq=False)
class Mixtures:
    """Part i belongs to the mixture `rows[i]`. It counts `weights[:, i]` in as many sums."""

    laws: Sequence[Distribution]
    rows: Ints
    weights: Floats
    steps: Floats

    def moments(self, cells: int) -> tuple[Floats, Bools]:
        """E[t], E[t^2], E[t^3] in each cell, as [power, sum, row, cell], and which rows are sure.

        t is a value's place within the cell: 0 before it, and 1 beyond.
        """
        moments = np.zeros((3, len(self.weights), self.steps.size, cells))
        sure = np.ones(self.steps.size, dtype=np.bool_)
        nodes, rule = gauss_rule(3)
        for parts, stack, last in self._stacks():
            laws = [self.laws[part] for part in parts.tolist()]
            mean, variance = np.array([(law.mean, law.variance) for law in laws], dtype=float).T
            step = self.steps[self.rows[parts]]
            edges = _edges(mean / step, np.sqrt(variance) / step, last, stack, step, cells)
            which, panel = np.nonzero(np.diff(edges) > 0)
            low, width = edges[which, panel], edges[which, panel + 1] - edges[which, panel]
            cell = np.floor(low)
            t = low - cell + nodes[:, None] * width
            area = stack[which].sf((cell + t) * step[which]) * width
            powers = [rule @ area, 2 * rule @ (area * t), 3 * rule @ (area * t * t)]
            self._add(moments, powers, parts[which], cell.astype(np.int64))
            # Cells and panels are the same on every lattice, so two lattices cannot check them.
            found = np.bincount(which, powers[0], parts.size) * step
            for index in np.flatnonzero(last > cells):
                mean[index] = laws[index].restricted_mean(cells * step[index])
            sure[self.rows[parts[~(np.abs(found / mean - 1) <= _MEAN_ERROR)]]] = False
        return moments, sure

    def survival(self, cells: int) -> Floats:
        """At the first points of each lattice, as [sum, row, point]."""
        survival = np.zeros((1, len(self.weights), self.steps.size, cells))
        for parts, stack, last in self._stacks():
            which, point = np.nonzero(np.arange(cells) <= last[:, None])
            values = stack[which].sf(point * self.steps[self.rows[parts[which]]])
            self._add(survival, [values], parts[which], point)
        return np.asarray(survival[0])

    def _stacks(self) -> Iterator[tuple[Ints, Stack, Floats]]:
        """With the point at which each part is spent."""
        for parts, stack in stacks(dict(enumerate(self.laws))):
            last = stack.inverse_cumulative_hazard(_SPENT) / self.steps[self.rows[parts]]
            yield parts, stack, last

    def _add(self, totals: Floats, values: list[Floats], parts: Ints, cells: Ints) -> None:
        places = self.rows[parts] * totals.shape[-1] + cells
        for index, weights in enumerate(self.weights[:, parts]):
            for total, value in zip(totals[:, index], values, strict=True):
                np.add.at(total.reshape(-1), places, value * weights)


def _edges(
    mean: Floats, sd: Floats, last: Floats, stack: Stack, step: Floats, cells: int
) -> Floats:
    """The cells' edges, and further ones wherever a cell is too wide. All are in steps."""
    end = np.minimum(last, cells)[:, None]
    growing = mean[:, None] * _TOWARDS_ZERO
    growing[growing * (_GROWTH - 1) > 1] = 0
    bulk = np.where(sd[:, None] < 2.5, mean[:, None] + sd[:, None] * _BULK, 0)
    first = stack.inverse_cumulative_hazard(0.0) / step
    whole = np.tile(np.arange(np.ceil(np.nanmax(end, initial=1)) + 1), (mean.size, 1))
    return np.sort(np.clip(np.hstack([whole, growing, bulk, first[:, None]]), 0, end))


def halved(moments: Floats) -> Floats:
    """The moments on a lattice with twice the step."""
    (a1, a2, a3), (b1, b2, b3) = moments[..., ::2], moments[..., 1::2]
    return np.stack([(a1 + b1) / 2, (a2 + b2 + 2 * b1) / 4, (a3 + b3 + 3 * (b2 + b1)) / 8])


def stacked_visits(moved: Floats) -> Floats:
    """`measure.visits_of` for each row, as one division of transforms.

    The sequence never ends, so it is damped until what wraps around is negligible.
    """
    count = moved.shape[-1]
    size = fft.next_fast_len(_PADDING * count, real=True)
    damping = _WRAPPED ** (np.arange(count) / size)
    visits: Floats = fft.irfft(-1 / fft.rfft(moved * damping, size), size)[..., :count] / damping
    return visits
