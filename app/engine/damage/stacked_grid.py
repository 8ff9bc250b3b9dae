"""The grid of `even_grid` for many models at once, a row for each.

The failure levels are all fixed, at the grid's last point, or all continuous.
"""

import numpy as np

from app.engine.arrays import Bools, Floats
from app.engine.damage.even_grid import BLIND
from app.engine.damage.profile import cost_per_shock, marginal_cost
from app.engine.renewal.cubic_lattice import cumulative, masses_of, read_back_rows
from app.engine.renewal.sequences import convolve
from app.engine.renewal.stacked_lattice import stacked_visits

_MOST_GAIN = 8  # from a relative error in the cost rate to one in the level


class StackedGrid:
    """`survival` is the failure level's, or if that is fixed, the two sums of the damage's."""

    def __init__(self, moments: Floats, survival: Floats, preventive_cost: Floats) -> None:
        count = survival.shape[-1]
        self._cells, self._is_fixed = count - 1, survival.ndim == 3
        self._preventive_cost = preventive_cost
        moves = masses_of(moments[..., : count + 1])[..., 1:]
        visits = stacked_visits(moves[0])
        if self._is_fixed:
            self._rows = np.concatenate([np.ones_like(visits)[None], survival[..., ::-1]])
            self._totals = cumulative(self._rows * visits)
            # The exposure may be infinitely steep at the failure level; the flow across it is not.
            self._totals[1:, :, -1] = -_flow_to_end(moves, visits)
        else:
            ends = -convolve(moves, survival[:, ::-1], count)[..., ::-1]
            self._rows = np.concatenate([survival[None], ends])
            self._totals = cumulative(self._rows * visits)
        self.final: Floats = self._totals[..., -1]

    def at(self, shares: Floats) -> Floats:
        """At a share of each grid's reach. NaN where the grid is blind."""
        positions = np.minimum(shares, 1.0) * self._cells
        blind = ~(positions >= BLIND)
        if self._is_fixed:
            blind |= (positions > self._cells - BLIND) & (shares < 1)
        return np.where(blind, np.nan, read_back_rows(self._totals, np.nan_to_num(positions)))

    def costs(self, totals: Floats) -> Floats:
        return cost_per_shock(totals, self.final, self._preventive_cost)

    def cheapest(self) -> tuple[Floats, Bools]:
        """The share at which the marginal cost best rises through 0, or 1; and if it is flat."""
        preventive_cost, rows = self._preventive_cost[:, None], np.arange(len(self.final[0]))
        costs = cost_per_shock(self._totals, self.final[..., None], preventive_cost)
        cost = costs[:, BLIND:].min(axis=1)
        for _ in range(2):
            marginal = marginal_cost(self._rows, preventive_cost, cost[:, None])
            rises = (marginal[:, :-1] < 0) & (marginal[:, 1:] >= 0) & (self._rows[0, :, :-1] > 1e-9)
            cell = np.where(rises, costs[:, 1:], np.inf).argmin(axis=1)
            slope = marginal[rows, cell + 1] - marginal[rows, cell]
            root = cell - marginal[rows, cell] / slope
            for _ in range(3):
                root = np.fmax(np.fmin(root, cell + 1), cell)
                root -= read_back_rows(marginal, root) / slope
            shares = np.where(rises.any(axis=1), root / self._cells, 1.0)
            shares[~(marginal[:, : BLIND + 1] < 0).all(axis=1)] = np.nan
            cost = np.minimum(self.costs(self.at(shares)), self.costs(self.final))
        # All grids share the damage's small error, which a flat optimum magnifies.
        is_flat = (shares < 1) & (cost * self._rows[0, rows, cell] > _MOST_GAIN * slope * root)
        return np.where(np.isnan(cost), np.nan, shares), is_flat


def _flow_to_end(moves: Floats, visits: Floats) -> Floats:
    """The last term of `cumulative(convolve(moves, visits))`, which is linear in `visits`."""
    return np.asarray(np.einsum("srk,rk->sr", moves, cumulative(visits)[:, ::-1]))
