"""Simulated futures of a plan.

Most intervals pass without a failure, so the simulation first draws how many of them fail, and
which, and only then the times of those failures. This has the same distribution as drawing a life
for every interval, and its work grows with the failures alone.
"""

from collections import Counter
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Bools, Floats
from app.engine.distributions import Continuous
from app.engine.renewal.lives import Life, failure_chances
from app.engine.schedule.costs.doubt import simulate_doubted_costs
from app.engine.schedule.costs.expected import PlanCost
from app.engine.schedule.problem import Asset, Plan, Problem

_FAILURES_IN_MEMORY = 250_000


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
        again = np.flatnonzero(left > 0)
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
    totals = np.zeros(futures)
    for index, (asset, days) in enumerate(zip(problem.assets, plan, strict=True)):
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
            size = max(int(_FAILURES_IN_MEMORY / max(mean, 1)), 1)
            for start in range(0, futures, size):
                chunk = totals[start : start + size]
                chunk += asset.failure_cost * _failures(problem, asset, days, chunk.size, stream)
    return totals + simulate_doubted_costs(problem, plan, futures, rng)


def _failures(
    problem: Problem, asset: Asset, days: tuple[int, ...], futures: int, rng: Generator
) -> Floats:
    aged = asset.life
    first, *later = problem.interval_lengths(asset, days)
    repeats = Counter(later)
    chances = failure_chances([aged, aged.renewed], np.array([first, *repeats], dtype=float))
    intervals = [(aged, first, 1, chances[0, 0])]
    intervals += [
        (aged.renewed, length, count, chance)
        for (length, count), chance in zip(repeats.items(), chances[1, 1:], strict=True)
    ]

    renews = problem.model_of(asset) == "renewal"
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
    counts = count_renewals(asset.lifetime, np.concatenate(left), rng) if renews else None
    return np.bincount(np.concatenate(struck), counts, futures).astype(float)
