"""From the three integrals to the cost of a cycle."""

from typing import Protocol

import numpy as np

from app.engine.arrays import Floats


class Profile(Protocol):
    """Shocks per cycle, failure probability and failure cost, as rows, against the level."""

    @property
    def final(self) -> Floats:
        """The column for never replacing."""

    def at(self, levels: Floats) -> Floats:
        """NaN where it is unsure, which is never at a level that it was built for."""

    def cheapest(self) -> float:
        """The level of least cost rate."""


def cycle_cost(totals: Floats, final: Floats, preventive_cost: float | Floats) -> Floats:
    """Dividing by the final failure probability, which is 1 but for error, cancels that error."""
    prevented = np.maximum(final[1] - totals[1], 0)
    cost: Floats = (preventive_cost * prevented + np.maximum(totals[2], 0)) / final[1]
    return cost


def cost_per_shock(totals: Floats, final: Floats, preventive_cost: float | Floats) -> Floats:
    cost: Floats = cycle_cost(totals, final, preventive_cost) / totals[0]
    return cost


def marginal_cost(
    exposure: Floats, preventive_cost: float | Floats, cost: float | Floats
) -> Floats:
    """What one more shock is expected to cost, beyond the `cost` per shock that it earns.

    At the least cost per shock, the integral of this is least too. So the optimum lies at 0, or
    where this rises through 0, whatever U does (Dinkelbach).
    """
    marginal: Floats = exposure[2] - preventive_cost * exposure[1] - cost * exposure[0]
    return marginal


def first_least(costs: Floats) -> int:
    """Of levels that differ only by rounding, the lowest."""
    return int((costs <= costs.min() * (1 + 1e-14)).argmax())
