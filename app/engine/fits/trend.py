"""Whether failures come faster with age, and how they accumulate, seen without a model.

Laplace's test: at a constant rate, the failures of a cycle watched for a time T are uniform on
(0, T), so U = sum(t - T / 2) / sqrt(sum(T^2 / 12)), over all failures, is near standard normal. A
failure that ends its own observation is left out of the sums.

The mean cumulative function (Nelson) adds 1 / Y at each failure, with Y the cycles then watched.
Its fitted twin adds the failures that the model expects of the same spells, given their history.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.engine.arrays import Floats
from app.engine.distributions import Continuous
from app.engine.fits.histories import Histories

_EVEN_POINTS = 60
_CYCLE_END_POINTS = 60


@dataclass(frozen=True, slots=True)
class Trend:
    statistic: float
    p_value: float
    direction: Literal["worsening", "improving", "none"]


def laplace_test(histories: Histories, confidence: float = 0.95) -> Trend | None:
    """None when every failure ended its own observation."""
    closes = histories.closes_cycle
    watched = histories.end[closes][np.cumsum(histories.repairs == 0) - 1]
    free = histories.failed & ~closes
    if not free.any():
        return None
    unit = watched[free].max()
    times, spans = histories.end[free] / unit, watched[free] / unit
    statistic = float((times - spans / 2).sum() / math.sqrt(spans @ spans / 12))
    p_value = math.erfc(abs(statistic) / math.sqrt(2))
    if p_value >= 1 - confidence:
        return Trend(statistic, p_value, "none")
    return Trend(statistic, p_value, "worsening" if statistic > 0 else "improving")


def mean_failures(
    histories: Histories, lifetime: Continuous, virtual_age: Floats
) -> tuple[Floats, Floats, Floats]:
    """Times since new or renewed, and the failures per asset by then: observed, and fitted."""
    cycle_ends = np.sort(histories.end[histories.closes_cycle])
    picks = np.linspace(0, len(cycle_ends) - 1, _CYCLE_END_POINTS).round().astype(np.int64)
    times = np.union1d(np.linspace(0, cycle_ends[-1], _EVEN_POINTS + 1), cycle_ends[picks])

    failures = np.sort(histories.end[histories.failed])
    steps = 1 / (len(cycle_ends) - np.searchsorted(cycle_ends, failures))
    observed = np.append(0, np.cumsum(steps))[np.searchsorted(failures, times, side="right")]

    base = lifetime.cumulative_hazard(virtual_age)
    whole = lifetime.cumulative_hazard(virtual_age + histories.length) - base
    expected = np.cumsum(np.bincount(np.searchsorted(times, histories.end), whole, len(times)))
    for index, time in enumerate(times):
        running = np.flatnonzero((histories.start < time) & (time < histories.end))
        ages = virtual_age[running] + (time - histories.start[running])
        expected[index] += (lifetime.cumulative_hazard(ages) - base[running]).sum()
    # The mean number watched in each step: those that outlast it, and shares of the others.
    step = np.searchsorted(times, cycle_ends) - 1
    shares = (cycle_ends - times[step]) / np.diff(times)[step]
    outlasting = len(cycle_ends) - np.searchsorted(cycle_ends, times[1:], side="right")
    watched = outlasting + np.bincount(step, shares, len(times) - 1)
    return times, observed, np.append(0, np.cumsum(np.diff(expected) / watched))
