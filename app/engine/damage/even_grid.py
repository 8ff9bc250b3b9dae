"""The three integrals on one even grid: the quick way for smooth models, which most are.

The damage is moved onto the grid as in `renewal.cubic_lattice`. U is then its renewal sequence,
and the exposure one correlation with the failure level's survival. The error is O(step^4) where
the integrands are smooth. Elsewhere two grids disagree, and the model is left to `panels`.
"""

import math

import numpy as np

from app.engine.arrays import Floats
from app.engine.damage.model import DamageModel
from app.engine.damage.profile import cost_per_shock, marginal_cost
from app.engine.damage.ripples import ripples
from app.engine.distributions import Continuous, Discrete
from app.engine.distributions.traits import finest_deviation
from app.engine.numerics.atoms import common_step
from app.engine.renewal.cubic_lattice import cumulative, movement, read_back
from app.engine.renewal.measure import visits_of
from app.engine.renewal.sequences import convolve

_CELLS_PER_SD = 20
_FEWEST_CELLS = 256
_MOST_LEVELS = 8
BLIND = 8  # cells on each side of a kink, in which the grid cannot follow the integrals


def cells_for(model: DamageModel, levels: Floats, error: float) -> int | None:
    """How many cells are likely to reach this error. None if the model is not smooth."""
    level, multiple = model.failure_level, 1
    if model.damage_atoms[0].size:
        return None
    if isinstance(level, Discrete):
        values, _ = level.atoms()
        if values.size > _MOST_LEVELS or values[0] == 0 or not (step := common_step(values)):
            return None
        multiple = round(model.top / step)  # which puts every failure level on the grid
    shapes = [level] if isinstance(level, Continuous) else [d for _, d in model.continuous_damage]
    if any(math.isfinite(shape.support[1]) or shape.variance <= 0 for shape in shapes):
        return None
    smooth = _CELLS_PER_SD * model.top / min(map(finest_deviation, shapes))
    cells = max(_FEWEST_CELLS, smooth, *ripples(model, levels, error)[0])
    return multiple * math.ceil(min(cells, 1e18) / multiple)


class EvenGrid:
    def __init__(self, model: DamageModel, cells: int) -> None:
        self._preventive_cost, self._cells = model.preventive_cost, cells
        self._step, count = model.top / cells, cells + 1
        level, amounts = model.failure_level, self._step * np.arange(count)
        weights = np.array([(share, share * m.failure_cost) for share, m in model.modes]).T
        moves = weights @ [movement(m.damage, self._step, count) for _, m in model.modes]
        visits = visits_of(moves[0])
        self._kinks = [0]
        if isinstance(level, Discrete):
            exceeds = weights @ [mode.damage.sf(amounts) for _, mode in model.modes]
            exposure = np.vstack([np.ones(count), exceeds])
            # The exposure may be infinitely steep at a failure level; the flow across it is not.
            ended = cumulative(np.vstack([visits, -convolve(moves, visits, count)]))
            self._rows, self._totals = np.zeros((2, 3, count))
            for value, mass in zip(*level.atoms(), strict=True):
                end = min(round(value / self._step), cells)
                rows = mass * exposure[:, end::-1]
                self._rows[:, : end + 1] += rows
                self._totals[:, :end] += cumulative(rows[:, :end] * visits[:end])
                self._totals[:, end:] += mass * ended[:, end, None]
                self._kinks.append(end)
        else:
            survival = level.sf(amounts)
            self._rows = np.vstack([survival, -convolve(moves, survival[::-1], count)[:, ::-1]])
            self._totals = cumulative(self._rows * visits)
        self.final: Floats = self._totals[:, -1]

    def at(self, levels: Floats) -> Floats:
        """NaN where the grid is blind."""
        positions = np.minimum(levels / self._step, self._cells)
        totals = read_back(self._totals, positions)
        blind = np.abs(positions[:, None] - self._kinks).min(axis=1) < BLIND
        totals[:, blind & (positions < self._cells - 1e-11)] = math.nan
        return totals

    def cheapest(self) -> float:
        """The best of the levels at which the marginal cost rises through 0; 0 if it is unsure."""
        cost = cost_per_shock(self._totals[:, BLIND:], self.final, self._preventive_cost).min()
        for _ in range(2):
            marginal = marginal_cost(self._rows, self._preventive_cost, cost)
            if not (marginal[: BLIND + 1] < 0).all():
                return 0.0
            # Where hardly a unit survives, no level can save anything.
            rises = (marginal[:-1] < 0) & (marginal[1:] >= 0) & (self._rows[0, :-1] > 1e-9)
            cell = np.flatnonzero(rises)
            slope = marginal[cell + 1] - marginal[cell]
            roots = cell - marginal[cell] / slope
            roots = np.clip(roots - read_back(marginal, roots) / slope, cell, cell + 1)
            levels = self._step * np.append(roots, self._cells)
            costs = cost_per_shock(self.at(levels), self.final, self._preventive_cost)
            cost = costs.min()
        return float(levels[costs.argmin()])
