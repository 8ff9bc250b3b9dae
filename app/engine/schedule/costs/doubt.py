"""The costs of assets whose parameters are in doubt, one figure for each draw.

The same draw holds for all assets, since a class's assets are wrong together. Given a draw, a count
of failures is simulated from its exact mean and variance.
"""

import math
from collections import defaultdict
from functools import lru_cache

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Floats
from app.engine.numerics.counts import draw_counts
from app.engine.schedule.problem import Asset, Doubt, Plan, Problem


@lru_cache(maxsize=4)
def _spline(horizon: int) -> tuple[Floats, Floats]:
    """Nodes that crowd near 0, and the weights that give every day from values at them."""
    from scipy.interpolate import CubicSpline

    roots = np.linspace(0, math.sqrt(horizon), 2 * math.isqrt(horizon) + 8)
    weights = CubicSpline(roots, np.eye(len(roots)))(np.sqrt(np.arange(horizon + 1)))
    return roots**2, np.ascontiguousarray(weights.T)


def mean_table(doubt: Doubt, from_now: bool, horizon: int) -> Floats:
    """The mean and variance of the failures over all draws, by length from 0 to the horizon."""
    nodes, weights = _spline(horizon)
    daily = from_now and not doubt.forecast.smooth
    mean, variance = doubt.forecast.moments(from_now, np.arange(horizon + 1.0) if daily else nodes)
    table = np.stack((mean.mean(axis=0), variance.mean(axis=0) + mean.var(axis=0)))
    table = np.maximum(table if daily else table @ weights, 0)
    table[0] = np.maximum.accumulate(table[0])
    return np.asarray(table)


def failures_by_draw(problem: Problem, asset: Asset, days: tuple[int, ...]) -> Floats:
    """The mean and variance of one asset's failures under its plan."""
    assert asset.doubt
    first, *later = problem.interval_lengths(asset, days)
    lengths, repeats = np.unique(later, return_counts=True)
    moments = asset.doubt.forecast.moments
    return np.asarray(moments(True, np.array([first]))[..., 0] + moments(False, lengths) @ repeats)


def simulate_doubted_costs(problem: Problem, plan: Plan, futures: int, rng: Generator) -> Floats:
    """The cost of these assets' failures in each future. Assets of one cost are drawn as one."""
    alike: dict[tuple[float, float, bytes], list[tuple[Doubt, Floats]]] = defaultdict(list)
    for asset, days in zip(problem.assets, plan, strict=True):
        if doubt := asset.doubt:
            key = asset.failure_cost, doubt.cost_scatter, doubt.cost_factors.tobytes()
            alike[key].append((doubt, failures_by_draw(problem, asset, days)))
    totals = np.zeros(futures)
    for (cost, scatter, _), members in alike.items():
        doubt = members[0][0]
        draw = np.arange(futures) % len(doubt.drift)
        mean, variance = (np.sum([moments for _, moments in members], axis=0) * doubt.drift)[
            :, draw
        ]
        counts = draw_counts(mean, variance, rng)
        if scatter:
            counts = rng.standard_gamma(counts / scatter) * scatter
        totals += cost * doubt.cost_factors[draw] * counts
    return totals


def cost_by_draw(problem: Problem, plan: Plan, best_intervals: Floats) -> Floats:
    """A plan's failures and the wear that it leaves, in money, but for a constant.

    The wear is valued as in `wear`, at the intervals that are best on average.
    """
    total = np.zeros(1)
    for asset, days, best in zip(problem.assets, plan, best_intervals.tolist(), strict=True):
        if not (doubt := asset.doubt):
            continue
        failures, horizon = failures_by_draw(problem, asset, days)[0], problem.horizon_days
        if problem.leaves_wear(asset):
            moments = doubt.forecast.recurring().moments
            run = horizon - days[-1] if days else horizon
            left = max(best - run - (0 if days else asset.age_days), 0)
            now, then = moments(not days, np.array([run, run + left]))[0].T
            failures = (
                failures + then - now - moments(False, np.array([best]))[0, :, 0] * left / best
            )
        total = total + asset.failure_cost * doubt.cost_factors * doubt.drift * failures
    return total
