"""The life that is left to a working unit of a known age.

With H the lifetime's cumulative hazard, a unit of age a lasts a further time t with probability
exp(-(H(a + t) - H(a))). Working with H keeps this exact where the survival itself underflows.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from app.engine.arrays import Floats, quietly
from app.engine.distributions import Continuous, Distribution, Weibull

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


@quietly
def hazards(lives: Sequence[Life], times: Floats) -> Floats:
    """H(age + t) - H(age), one row for each life. `times` are shared, or have a row for each."""
    ages = np.empty((len(lives), times.shape[-1] + 1))
    ages[:, 0] = [life.age for life in lives]
    np.add(ages[:, :1], times, out=ages[:, 1:])
    gathered = _cumulative_hazards([life.lifetime for life in lives], ages)
    further: Floats = gathered[:, 1:] - gathered[:, :1]
    for row, (_, _, remaining) in enumerate(lives):
        if remaining is not None:
            own = times[row] if times.ndim > 1 else times
            if isinstance(remaining, Continuous):
                further[row] = remaining.cumulative_hazard(own)
            else:
                further[row] = -np.log(remaining.sf(own))
    # An age whose hazard overflows gives inf - inf, and fmin reads that as failure at once.
    np.maximum(np.fmin(further, MAX_HAZARD, out=further), 0.0, out=further)
    further[..., times == 0] = 0.0
    return further


def _cumulative_hazards(lifetimes: Sequence[Continuous], ages: Floats) -> Floats:
    """In place. Neighbours of one lifetime share a call, and so do Weibull ones, the usual kind."""
    end = 0
    for shared, run in groupby(lifetimes, key=lambda x: None if type(x) is Weibull else x):
        members: list[Any] = list(run)
        rows, end = ages[end : end + len(members)], end + len(members)
        if shared is None:
            shapes, scales = np.array([(x.shape, x.scale) for x in members]).T[..., None]
            np.maximum(rows, 0.0, out=rows)
            rows /= scales
            rows **= shapes
        else:
            rows[:] = shared.cumulative_hazard(rows)
    return ages


def failure_chances(lives: Sequence[Life], times: Floats) -> Floats:
    """The chance of a first failure by each time, one row for each life."""
    chances = hazards(lives, times)
    np.expm1(np.negative(chances, out=chances), out=chances)
    return np.negative(chances, out=chances)
