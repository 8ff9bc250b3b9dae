"""Exact sums, for damage that takes separate values."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from app.engine.arrays import Floats, tail_sums
from app.engine.damage.model import DamageModel
from app.engine.damage.profile import cost_per_shock, first_least
from app.engine.distributions import Continuous, Discrete
from app.engine.numerics.atoms import TIE, steps_within
from app.engine.renewal.measure import visits_on_steps
from app.engine.renewal.sequences import convolve

_DIRECT_PRODUCTS = 2e8


@dataclass(frozen=True, eq=False)
class Staircase:
    """`totals[:, k]` holds for the levels from `amounts[k]` up to the next amount."""

    amounts: Floats
    totals: Floats
    preventive_cost: float

    @classmethod
    def on_steps(cls, model: DamageModel, step: float) -> Self:
        """For damage in whole steps, where the exposure at all amounts is one correlation."""
        count = steps_within(model.top, step) + 1
        level_masses = _level_masses(model, step, count)
        rows = np.zeros((3, count))
        rows[0] = np.cumsum(level_masses[::-1])[::-1]
        for share, mode in model.modes:
            assert isinstance(mode.damage, Discrete)
            values, masses = mode.damage.atoms()
            steps = np.minimum(np.rint(values / step), count).astype(np.int64)
            exceeds = tail_sums(np.bincount(steps, masses)[1:].astype(float))
            # Plain sums keep small chances exact, which matters when failures are very costly.
            direct = np.count_nonzero(level_masses) == 1 or count * steps[-1] <= _DIRECT_PRODUCTS
            fails = _correlate(level_masses, exceeds, direct)
            rows[1] += share * fails
            rows[2] += share * mode.failure_cost * fails
        totals = np.cumsum(rows * visits_on_steps(model.damage, count), axis=1)
        return cls(step * np.arange(count, dtype=np.float64), totals, model.preventive_cost)

    @property
    def final(self) -> Floats:
        return self.totals[:, -1]

    def at(self, levels: Floats) -> Floats:
        return self.totals[:, np.searchsorted(self.amounts, levels * (1 + TIE), "right") - 1]

    def cheapest(self) -> float:
        costs = cost_per_shock(self.totals, self.final, self.preventive_cost)
        return float(self.amounts[first_least(costs)])


def _level_masses(model: DamageModel, step: float, count: int) -> Floats:
    """P(k steps <= W < k + 1 steps)."""
    level = model.failure_level
    if isinstance(level, Continuous):
        hazards = np.minimum(level.cumulative_hazard(step * np.arange(count + 1)), 800)
        return np.exp(-hazards[:-1]) * -np.expm1(-np.diff(hazards))
    assert isinstance(level, Discrete)
    values, masses = level.atoms()
    steps = np.minimum(np.floor(values / step * (1 + TIE)), count - 1).astype(np.int64)
    return np.bincount(steps, masses, count).astype(float)


def _correlate(level_masses: Floats, exceeds: Floats, direct: bool) -> Floats:
    """The sum over j of level_masses[k + j] * exceeds[j], for each k."""
    backwards = np.trim_zeros(level_masses[::-1], "b")
    product = np.convolve(backwards, exceeds) if direct else convolve(backwards, exceeds)
    padded = np.append(np.maximum(product, 0), np.zeros(level_masses.size))
    return padded[: level_masses.size][::-1]
