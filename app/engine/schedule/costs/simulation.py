"""Simulated futures of a plan.

Most intervals pass without a failure, so the simulation first draws how many of them fail, and
which, and only then the times of those failures. This has the same distribution as drawing a life
for every interval, and its work grows with the failures alone.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Bools, Floats
from app.engine.distributions import Continuous
from app.engine.renewal.lives import Life, failure_chances
from app.engine.schedule.costs.doubt import simulate_doubted_costs
from app.engine.schedule.costs.expected import PlanCost
from app.engine.schedule.problem import Plan, Problem

_FAILURES_IN_MEMORY = 250_000


class _Intervals(NamedTuple):
    """So many of one length, in each of which a unit fails with this chance."""

    life: Life
    length: int
    repeats: int
    chance: float


def time_left(life: Life, chance: Floats | float, length: Floats | float, draws: Floats) -> Floats:
    """What remains of intervals after a first failure that is known to fall within them.

    `chance` is that failure's probability, and `draws` are uniform on [0, 1).
    """
    return length - life.time_to(-np.log1p(-chance * draws))


def count_renewals(lifetime: Continuous, left: Floats, rng: Generator) -> Floats:
    """One for the first failure, plus the failures of new units within the time `left`."""
    counts = np.ones(left.size)
    running = np.arange(left.size)
    while running.size:
        left = left - lifetime.sample(rng, left.size)
        (again,) = (left > 0).nonzero()
        running, left = running[again], left[again]
        counts[running] += 1
    return counts


def simulate_failure_costs(
    problem: Problem,
    plan: Plan,
    cost: PlanCost,
    by_moments: Bools,
    futures: int,
    rng: Generator,
    pulse: Callable[[], None],
) -> Floats:
    """The cost of all failures in each future.

    An asset marked in `by_moments` gets a gamma variate with the exact mean and variance of its
    count. Each asset has its own stream, so that two plans share the luck of what they share.
    """
    totals, intervals = np.zeros(futures), _intervals(problem, plan)
    for index, asset in enumerate(problem.assets):
        pulse()
        if asset.doubt:
            continue
        (stream,) = rng.spawn(1)
        mean, variance = cost.failures[index], cost.failure_variances[index]
        if by_moments[index]:
            scale = max(variance / mean, 1e-12)
            totals += asset.failure_cost * stream.gamma(mean / scale, scale, futures)
        elif problem.model_of(asset) == "minimal_repair":
            totals += asset.failure_cost * stream.poisson(mean, futures)
        else:
            renews = problem.model_of(asset) == "renewal"
            size = max(int(_FAILURES_IN_MEMORY / max(mean, 1)), 1)
            for start in range(0, futures, size):
                chunk = totals[start : start + size]
                chunk += asset.failure_cost * _failures(
                    intervals[index], renews, chunk.size, stream
                )
    return totals + simulate_doubted_costs(problem, plan, futures, rng)


def _intervals(problem: Problem, plan: Plan) -> dict[int, list[_Intervals]]:
    """For each asset that is followed failure by failure: its first, and the others by length."""
    owners, listed = [], []
    for index, (asset, days) in enumerate(zip(problem.assets, plan, strict=True)):
        if not asset.doubt and problem.model_of(asset) != "minimal_repair":
            first, *later = problem.interval_lengths(asset, days)
            aged, repeats = asset.life, Counter(later)
            listed += [(aged, first, 1), *((aged.renewed, *each) for each in repeats.items())]
            owners += [index] * (1 + len(repeats))
    lengths = np.array([length for _, length, _ in listed], dtype=float)
    chances = failure_chances([life for life, _, _ in listed], lengths[:, None]).ravel().tolist()
    found = defaultdict(list)
    for owner, each, chance in zip(owners, listed, chances, strict=True):
        found[owner].append(_Intervals(*each, chance))
    return found


def _failures(intervals: list[_Intervals], renews: bool, futures: int, rng: Generator) -> Floats:
    struck, left = [], []
    for life, length, count, chance in intervals:
        if failed := rng.binomial(count * futures, chance):
            struck.append(
                rng.choice(count * futures, failed, replace=False, shuffle=False) // count
            )
            if renews:
                left.append(time_left(life, chance, length, rng.random(failed)))
    if not struck:
        return np.zeros(futures)
    lifetime = intervals[0].life.lifetime
    counts = count_renewals(lifetime, np.concatenate(left), rng) if renews else None
    return np.bincount(np.concatenate(struck), counts, futures).astype(float, copy=False)
