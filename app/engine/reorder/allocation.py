"""One policy for each part, to meet a goal for the whole storeroom.

Each step along a part's hull buys issues at a price. Taking the steps of all parts in the order of
their price passes only through storerooms that no other beats in both issues and cost. The goal
lies within one step; the parts whose steps are nearest to it then choose together, from all their
efficient policies, by a dynamic programme.
"""

from collections.abc import Callable, Sequence

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.reorder.frontier import COST, ISSUED, STOCK, undominated

_CHOOSING = 24  # parts
_MOST_STATES = 2000
_MOST_CHOICES = 200
_ROUNDING = 1e-12


class Ladder:
    """`issued`, `cost` and `value` are the storeroom's totals after 0, 1, ... steps."""

    def __init__(self, hulls: Sequence[Floats], unit_costs: Floats) -> None:
        lengths = np.array([len(hull) for hull in hulls])
        self.policies, self.firsts = np.concatenate(hulls), np.cumsum(lengths) - lengths
        part = np.repeat(np.arange(len(hulls)), lengths)
        ends = np.flatnonzero(part[1:] == part[:-1]) + 1
        issued, cost = self.policies[:, ISSUED], self.policies[:, COST]
        prices = (cost[ends] - cost[ends - 1]) / (issued[ends] - issued[ends - 1])
        order = np.argsort(prices, kind="stable")
        ends, self.prices = ends[order], prices[order]
        self.part = part[ends]
        self.issued, self.cost, self.value = (
            np.cumsum(np.r_[column[self.firsts].sum(), column[ends] - column[ends - 1]])
            for column in (issued, cost, self.policies[:, STOCK] * unit_costs[part])
        )

    def after(self, steps: int) -> Floats:
        taken = np.bincount(self.part[:steps], minlength=len(self.firsts))
        return np.asarray(self.policies[self.firsts + taken])

    def cheapest(self, issued: float, choices: Callable[[int], Floats]) -> Floats:
        """The policies that issue at least so much at once, or else the most."""
        steps = int(np.searchsorted(self.issued, issued))
        if not 0 < steps < len(self.issued):
            return self.after(min(steps, len(self.prices)))
        slack = self.prices[steps - 1] * (self.issued[steps] - issued)

        def pick(gain: Floats, cost: Floats) -> Floats:
            return np.where(self.issued[steps] + gain >= issued, cost, np.inf)

        return self._refined(steps, steps - 1, slack, choices, pick)

    def fullest(self, cost: float, choices: Callable[[int], Floats]) -> Floats:
        """The policies that issue the most at once for at most this cost."""
        cost *= 1 - _ROUNDING
        steps = max(int(np.searchsorted(self.cost, cost, side="right")) - 1, 0)
        if steps == len(self.prices):
            return self.after(steps)

        def pick(gain: Floats, spent: Floats) -> Floats:
            return np.where(self.cost[steps] + spent <= cost, -gain, np.inf)

        return self._refined(steps, steps, cost - self.cost[steps], choices, pick)

    def _refined(
        self,
        steps: int,
        cut: int,
        slack: float,
        choices: Callable[[int], Floats],
        pick: Callable[[Floats, Floats], Floats],
    ) -> Floats:
        """Changes that lose more than `slack` at the price of the step `cut` cannot pay."""
        chosen, price = self.after(steps), self.prices[cut]
        nearest = self.part[np.argsort(np.abs(np.arange(len(self.part)) - cut), kind="stable")]
        parts = list(dict.fromkeys(nearest[: 2000 * _CHOOSING].tolist()))[:_CHOOSING]
        gain, cost, trail = np.zeros(1), np.zeros(1), []
        # The part at the cut comes last, with all its choices, to close what is left.
        for part in parts[::-1]:
            options = np.vstack((chosen[part], choices(part)))
            more, dearer = (options[:, column] - chosen[part, column] for column in (ISSUED, COST))
            most = _MOST_CHOICES * (5 if part == parts[0] else 1)
            kept = _promising(dearer - price * more, slack, most)
            gain, cost = (
                (gain[:, None] + more[kept]).ravel(),
                (cost[:, None] + dearer[kept]).ravel(),
            )
            states = np.flatnonzero(cost - price * gain <= slack)
            if part != parts[0]:
                states = states[undominated(gain[states], cost[states])]
                states = states[_promising((cost - price * gain)[states], slack, _MOST_STATES)]
            gain, cost = gain[states], cost[states]
            trail.append((part, options[kept], states))
        scores = pick(gain, cost)
        if scores.min(initial=np.inf) < 0:
            state = int(scores.argmin())
            for part, options, states in trail[::-1]:
                state, option = divmod(int(states[state]), len(options))
                chosen[part] = options[option]
        return chosen


def _promising(loss: Floats, slack: float, most: int) -> Ints:
    """Those within the slack; if they are too many, an even sample with the best of all."""
    within = np.flatnonzero(loss <= slack)
    if len(within) <= most:
        return within
    return np.union1d(within[:: 1 + len(within) // most], [loss.argmin()])
