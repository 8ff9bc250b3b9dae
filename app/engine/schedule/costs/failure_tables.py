"""How often each asset fails in an interval of each length.

Services cut an asset's life into independent intervals, so a plan's mean and variance are sums of
table entries. With h the hazard gathered in an interval, the number of failures is

    minimal_repair   Poisson with mean h
    first_failure    1 with probability 1 - exp(-h), else 0
    renewal          that of a delayed renewal process (see `renewal.moments`)
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.distributions import Continuous
from app.engine.renewal.lives import Life, hazards
from app.engine.renewal.moments import Moments, renewal_moments
from app.engine.schedule.problem import Plan, Problem

_BATCH_ROWS = 128


@dataclass(frozen=True, eq=False)
class FailureTables:
    """Columns are lengths from 0 to the horizon. Assets of one lifetime and age share a row."""

    moments: Moments
    aged: Ints  # each asset's row up to its first service
    new: Ints  # and after a service

    def of_plan(self, plan: Plan) -> tuple[Floats, Floats]:
        """The mean and the variance of each asset's number of failures."""
        horizon = self.moments.mean.shape[1] - 1
        lengths = [length for days in plan for length in interval_lengths(days, horizon)]
        counts = np.array([len(days) + 1 for days in plan])
        starts = np.cumsum(counts) - counts
        rows = np.repeat(self.new, counts)
        rows[starts] = self.aged
        return (
            np.add.reduceat(self.moments.mean[rows, lengths], starts),
            np.add.reduceat(self.moments.variance[rows, lengths], starts),
        )


def interval_lengths(days: Sequence[int], horizon: int) -> list[int]:
    return [end - start for start, end in pairwise((0, *days, horizon))]


def distinct_lives(lives: Sequence[Life]) -> tuple[list[Life], Ints, Ints]:
    """Each life and each renewed life once, by lifetime; and the two rows of every given life."""
    ages: dict[Continuous, dict[float, None]] = {}
    for life in lives:
        ages.setdefault(life.lifetime, {0.0: None})[life.age] = None
    distinct = [Life(lifetime, age) for lifetime in ages for age in ages[lifetime]]
    row = {life: index for index, life in enumerate(distinct)}
    return (
        distinct,
        np.array([row[life] for life in lives]),
        np.array([row[life.renewed] for life in lives]),
    )


def failure_tables(problem: Problem, pulse: Callable[[], None] = lambda: None) -> FailureTables:
    """`pulse` is called now and then, and may raise to abandon the work."""
    lives, aged, new = distinct_lives([Life(a.lifetime, a.age_days) for a in problem.assets])
    if problem.failure_model == "renewal":
        return FailureTables(renewal_moments(lives, problem.horizon_days, pulse=pulse), aged, new)

    lengths = np.arange(problem.horizon_days + 1.0)
    mean = np.empty((len(lives), lengths.size))
    for start in range(0, len(lives), _BATCH_ROWS):
        pulse()
        mean[start : start + _BATCH_ROWS] = hazards(lives[start : start + _BATCH_ROWS], lengths)
    variance = mean
    if problem.failure_model == "first_failure":
        variance = np.exp(-mean)
        mean = -np.expm1(-mean)
        variance *= mean
    return FailureTables(Moments(mean, variance, np.zeros(len(lives), dtype=bool)), aged, new)
