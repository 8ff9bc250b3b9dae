"""How often each asset fails in an interval of each length.

Services cut an asset's life into independent intervals, so a plan's mean and variance are sums of
table entries. With h the hazard gathered in an interval, the number of failures is

    minimal_repair   Poisson with mean h
    first_failure    1 with probability 1 - exp(-h), else 0
    renewal          that of a delayed renewal process (see `renewal.moments`)

For an asset whose parameters are in doubt, the entries are averages over its draws. A plan's
expected cost is linear in them, so the search and its bound need to know nothing of the doubt.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.distributions import Continuous
from app.engine.renewal.lives import Life, hazards
from app.engine.renewal.moments import Moments, renewal_moments
from app.engine.schedule.costs.doubt import mean_table
from app.engine.schedule.problem import FailureModel, Plan, Problem

_BATCH_ROWS = 128


@dataclass(frozen=True, eq=False)
class FailureTables:
    """Columns are lengths from 0 to the horizon. Assets of one lifetime and age share a row."""

    moments: Moments
    aged: Ints  # each asset's row up to its first service
    new: Ints  # and after a service
    ends: Ints  # the horizon, or the day on which it is retired

    def of_plan(self, plan: Plan) -> tuple[Floats, Floats]:
        """The mean and the variance of each asset's number of failures."""
        lengths = [
            max(min(later, end) - day, 0)
            for days, end in zip(plan, self.ends.tolist(), strict=True)
            for day, later in pairwise((0, *days, end))
        ]
        counts = np.array([len(days) + 1 for days in plan])
        starts = np.cumsum(counts) - counts
        rows = np.repeat(self.new, counts)
        rows[starts] = self.aged
        return (
            np.add.reduceat(self.moments.mean[rows, lengths], starts),
            np.add.reduceat(self.moments.variance[rows, lengths], starts),
        )


def distinct_lives(lives: Sequence[Life]) -> tuple[list[Life], Ints, Ints]:
    """Each life and each renewed life once, by lifetime; and the two rows of every given life."""
    by_lifetime: dict[Continuous, dict[Life, None]] = {}
    for life in lives:
        by_lifetime.setdefault(life.lifetime, {life.renewed: None})[life] = None
    distinct = [life for alike in by_lifetime.values() for life in alike]
    row = {life: index for index, life in enumerate(distinct)}
    return (
        distinct,
        np.array([row[life] for life in lives]),
        np.array([row[life.renewed] for life in lives]),
    )


def failure_tables(problem: Problem, pulse: Callable[[], None] = lambda: None) -> FailureTables:
    """`pulse` is called now and then, and may raise to abandon the work."""
    horizon = problem.horizon_days
    known: dict[FailureModel, list[int]] = defaultdict(list)
    aged, new = np.zeros((2, len(problem.assets)), dtype=np.int64)
    parts: list[Moments] = []
    doubted: list[int] = []
    for index, asset in enumerate(problem.assets):
        (doubted if asset.doubt else known[problem.model_of(asset)]).append(index)
    for model, indices in known.items():
        lives, own, renewed = distinct_lives([problem.assets[index].life for index in indices])
        taken = sum(len(part.rough) for part in parts)
        aged[indices], new[indices] = taken + own, taken + renewed
        parts.append(_moments(lives, model, horizon, pulse))
    if doubted:
        aged[doubted] = sum(len(part.rough) for part in parts) + 2 * np.arange(len(doubted))
        new[doubted] = aged[doubted] + 1
        table = np.empty((2, 2 * len(doubted), horizon + 1))
        for row in range(table.shape[1]):
            pulse()
            doubt = problem.assets[doubted[row // 2]].doubt
            assert doubt
            table[:, row] = mean_table(doubt, row % 2 == 0, horizon)
        parts.append(Moments(table[0], table[1], np.zeros(table.shape[1], dtype=bool)))
    if len(parts) > 1:
        columns = zip(*((part.mean, part.variance, part.rough) for part in parts), strict=True)
        parts = [Moments(*map(np.concatenate, columns))]
    return FailureTables(parts[0], aged, new, np.array([problem.end_of(a) for a in problem.assets]))


def _moments(
    lives: list[Life], model: FailureModel, horizon: int, pulse: Callable[[], None]
) -> Moments:
    if model == "renewal":
        return renewal_moments(lives, horizon, pulse=pulse)
    lengths = np.arange(horizon + 1.0)
    mean = np.empty((len(lives), lengths.size))
    for start in range(0, len(lives), _BATCH_ROWS):
        pulse()
        mean[start : start + _BATCH_ROWS] = hazards(lives[start : start + _BATCH_ROWS], lengths)
    variance = mean
    if model == "first_failure":
        variance = np.exp(-mean)
        mean = -np.expm1(-mean)
        variance *= mean
    return Moments(mean, variance, np.zeros(len(lives), dtype=bool))
