"""The three integrals over adaptive panels, and the search for the best level among their edges.

Every rise of the marginal cost through 0 that could beat the best edge is closed in, which makes
the optimum global.
"""

import numpy as np

from app.engine.arrays import Floats
from app.engine.damage.exposure import Exposure
from app.engine.damage.profile import cost_per_shock, cycle_cost, first_least, marginal_cost
from app.engine.numerics import quadrature
from app.engine.numerics.atoms import TIE
from app.engine.renewal.measure import Jumps, SmoothVisits

_TOLERANCE = 2e-7  # of the five-node rule; the nine-node rule that is used does far better
_LEAST_GAIN = 1e-10
_MOST_ROUNDS = 40
_MOST_CROSSINGS = 64
_NODES = quadrature.NODES.size


class Panels:
    def __init__(
        self, exposure: Exposure, jumps: Jumps, preventive_cost: float, most_panels: int
    ) -> None:
        self._exposure, self._preventive_cost = exposure, preventive_cost
        self._most_panels = most_panels
        self._jumps = jumps
        self._jump_totals = np.cumsum(exposure(jumps.amounts) * jumps.visits, axis=1)
        self._edges = np.zeros(1)
        self._rows = np.empty((3, 0, _NODES))  # the exposure at each panel's nodes
        self._visits = np.empty((0, _NODES))
        self.error = 0.0

    def use(self, smooth: SmoothVisits) -> None:
        """Integrate against this measure from now on."""
        self._smooth = smooth
        self._visits = smooth(self._nodes())
        self._add_up()

    def cut(self, amounts: Floats) -> bool:
        """Add these edges. False if none is new."""
        amounts = np.sort(amounts[amounts > 0])
        amounts = amounts[np.diff(amounts, prepend=0) > 2 * TIE * amounts]
        place = np.searchsorted(self._edges, amounts * (1 - 2 * TIE))
        amounts = amounts[place == np.searchsorted(self._edges, amounts * (1 + 2 * TIE))]
        if amounts.size == 0:
            return False
        old, self._edges = self._edges, np.union1d(self._edges, amounts)
        kept = np.isin(self._edges, old, assume_unique=True)
        kept = kept[:-1] & kept[1:]
        sources = np.searchsorted(old, self._edges[:-1][kept])
        rows, visits = np.empty((3, kept.size, _NODES)), np.empty((kept.size, _NODES))
        rows[:, kept], visits[kept] = self._rows[:, sources], self._visits[sources]
        nodes = self._nodes()[~kept]
        just_above = np.arange(nodes.size) % _NODES == 0
        rows[:, ~kept] = self._exposure(nodes.ravel(), just_above).reshape(3, -1, _NODES)
        visits[~kept] = self._smooth(nodes)
        self._rows, self._visits = rows, visits
        self._add_up()
        return True

    def refine(self) -> None:
        """Cut until the integrals are accurate and no crossing hides a better level."""
        for _ in range(_MOST_ROUNDS):
            cuts = np.append(self._inaccurate(), self._crossings())
            if self._edges.size + cuts.size > self._most_panels or not self.cut(cuts):
                break
        self.error = float(self._errors().sum())

    def at(self, levels: Floats) -> Floats:
        levels = np.minimum(levels, self._edges[-1])
        panel = np.searchsorted(self._edges[1:-1], levels, "right")
        low, width = self._edges[panel], np.diff(self._edges)[panel]
        basis = quadrature.interpolation(np.outer((levels - low) / width, quadrature.NODES))
        weights = quadrature.stieltjes_weights(self._smooth(quadrature.panel_nodes(low, levels)))
        part = np.einsum("ln,lnk,rlk->rl", weights, basis, self._rows[:, panel])
        totals: Floats = self._smooth_totals[:, panel] + part + self._jumps_to(levels)
        return totals

    def cheapest(self) -> float:
        return float(self._edges[first_least(self._costs)])

    def _nodes(self) -> Floats:
        return quadrature.panel_nodes(self._edges[:-1], self._edges[1:])

    def _jumps_to(self, levels: Floats) -> Floats:
        last = np.searchsorted(self._jumps.amounts, levels * (1 + TIE), "right") - 1
        return self._jump_totals[:, last]

    def _add_up(self) -> None:
        parts = (self._rows * quadrature.stieltjes_weights(self._visits)).sum(axis=2)
        self._smooth_totals = np.cumsum(np.hstack([np.zeros((3, 1)), parts]), axis=1)
        self._totals = self._smooth_totals + self._jumps_to(self._edges)
        self.final: Floats = self._smooth_totals[:, -1] + self._jump_totals[:, -1]
        self._costs = cost_per_shock(self._totals, self.final, self._preventive_cost)

    def _errors(self) -> Floats:
        """Each panel's share in the relative error of the cost rates beyond it."""
        shocks, failures, cost = np.abs(
            (self._rows * quadrature.stieltjes_check(self._visits)).sum(axis=2)
        )
        scale = np.minimum(self._preventive_cost + np.abs(self._totals[2, 1:]), self.final[2])
        errors: Floats = shocks / self._totals[0, 1:] + failures + cost / np.maximum(scale, 1e-300)
        return errors

    def _inaccurate(self) -> Floats:
        errors = self._errors()
        if errors.sum() <= _TOLERANCE:
            return np.empty(0)
        low, width = self._edges[:-1, None], np.diff(self._edges)[:, None]
        excess = errors / max(_TOLERANCE / errors.size, 1e-4 * errors.max())
        halves = (low + width / 2)[excess > 1]
        quarters = (low + width * np.array([0.25, 0.75]))[errors > 30 * _TOLERANCE]
        return np.append(halves, quarters)

    def _crossings(self) -> Floats:
        costs = self._costs
        best = first_least(costs)
        marginal = marginal_cost(self._rows, self._preventive_cost, costs[best])
        panel, node = np.nonzero((marginal[:, :-1] < 0) & (marginal[:, 1:] > 0))
        # The most by which a level inside the panel can undercut the better of its two edges.
        survival = np.maximum(self._rows[0, panel], 1e-300)
        per_shock = marginal[panel] / survival
        shocks = np.abs(np.diff(self._totals[0])[panel])
        gain = np.minimum(-per_shock.min(axis=1), per_shock.max(axis=1)) * shocks
        behind = (costs - costs[best]) * self._totals[0]
        gain -= np.minimum(behind[panel], behind[panel + 1])
        least = _LEAST_GAIN * cycle_cost(self._totals[:, best], self.final, self._preventive_cost)
        chosen = np.argsort(-gain)[: min(int((gain > least).sum()), _MOST_CROSSINGS)]
        panel, node = panel[chosen], node[chosen]
        nodes = self._nodes()
        left, width = nodes[panel, node], np.diff(nodes, axis=1)[panel, node]
        below, above = marginal[panel, node], marginal[panel, node + 1]
        share = below / (below - above) + np.array([[-1 / 16], [0], [1 / 16]])
        # A rise far from straight would make the secant creep, so it is also halved.
        middles = (left + width / 2)[np.abs(share[1] - 0.5) > 0.49]
        return np.append(left + width * share.clip(0, 1), middles)
