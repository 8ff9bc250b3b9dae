"""Small fleets, and a plain simulation that shares no code with the engine."""

from datetime import date
from itertools import pairwise

import numpy as np
from scipy import stats

from app.engine.distributions import Weibull
from app.engine.schedule.problem import Asset, Problem

MODELS = ("renewal", "minimal_repair", "first_failure")


def asset(name="a", lifetime=None, preventive_cost=1.0, failure_cost=6.0, **fields):
    return Asset(name, lifetime or Weibull(2.5, 60.0), preventive_cost, failure_cost, **fields)


def fleet(days, *assets, closed=(), **fields):
    shut = np.isin(np.arange(days), closed)
    return Problem(date(2030, 1, 7), days, assets, ~shut, closure_days=shut, **fields)


def failures_by_day(problem, one, days, futures, rng):
    """A Weibull asset's failures on each day of each future, life by life."""
    life = stats.weibull_min(one.lifetime.shape, scale=one.lifetime.scale)
    counts = np.zeros((futures, problem.horizon_days))
    for interval, (start, end) in enumerate(pairwise((0, *days, problem.horizon_days))):
        age = np.full(futures, one.age_days if interval == 0 else 0.0)
        now, running = np.full(futures, float(start)), np.arange(futures)
        while running.size:
            failing_age = life.isf(life.sf(age) * rng.random(running.size))
            now = now + failing_age - age
            inside = now < end
            running, now, age = running[inside], now[inside], failing_age[inside]
            counts[running, now.astype(int)] += 1
            if problem.failure_model == "first_failure":
                break
            if problem.failure_model == "renewal":
                age = np.zeros_like(age)
    return counts


def total_costs(problem, plan, futures, rng):
    return sum(
        one.preventive_cost * len(days)
        + one.failure_cost * failures_by_day(problem, one, days, futures, rng).sum(axis=1)
        for one, days in zip(problem.assets, plan, strict=True)
    )
