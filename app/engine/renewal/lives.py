"""The life that is left to a working unit of a known age.

With H the lifetime's cumulative hazard, a unit of age a lasts a further time t with probability
exp(-(H(a + t) - H(a))). Working with H keeps this exact where the survival itself underflows.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Floats
from app.engine.distributions import Continuous, Distribution

# Stands for "without end". Under minimal repair the hazard is a count of failures, and a search
# needs finite costs even for the intervals that it must avoid.
MAX_HAZARD = 1e9


class Life(NamedTuple):
    """`remaining`, if known, is the time to its next failure, whatever its age."""

    lifetime: Continuous
    age: float = 0.0
    remaining: Distribution | None = None

    @property
    def renewed(self) -> "Life":
        return Life(self.lifetime)

    def time_to(self, hazard: Floats) -> Floats:
        """How long the unit takes to gather a further `hazard`."""
        if self.remaining is not None:
            return self.remaining.quantile(-np.expm1(-hazard))
        if self.age == 0:
            return self.lifetime.inverse_cumulative_hazard(hazard)
        gathered = float(self.lifetime.cumulative_hazard(self.age))
        if not np.isfinite(gathered):
            return np.zeros_like(hazard)
        return np.maximum(self.lifetime.inverse_cumulative_hazard(gathered + hazard) - self.age, 0)


def hazards(lives: Sequence[Life], times: Floats) -> Floats:
    """H(age + t) - H(age), one row for each life. Neighbours of one lifetime share a call."""
    from_now = np.concatenate(([0.0], times))
    gathered = np.concatenate(
        [
            lifetime.cumulative_hazard(np.array([[life.age] for life in run]) + from_now)
            for lifetime, run in groupby(lives, key=lambda life: life.lifetime)
        ]
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        further: Floats = gathered[:, 1:] - gathered[:, :1]
        for row, (_, _, remaining) in enumerate(lives):
            if isinstance(remaining, Continuous):
                further[row] = remaining.cumulative_hazard(times)
            elif remaining is not None:
                further[row] = -np.log(remaining.sf(times))
    # An age whose hazard overflows gives inf - inf, and fmin reads that as failure at once.
    further = np.maximum(np.fmin(further, MAX_HAZARD), 0.0)
    further[:, times == 0] = 0.0
    return further


def failure_chances(lives: Sequence[Life], times: Floats) -> Floats:
    """The chance of a first failure by each time, one row for each life."""
    return -np.expm1(-hazards(lives, times))
