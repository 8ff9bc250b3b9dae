"""How far a plan's total cost may stray: Yamazaki and Tezuka's equations 1 to 3.

Over M simulated totals: their mean, their variance (divided by M), and as the upper limit the
total of rank M (1 + confidence) / 2. The work is capped by a count of draws, never by the clock,
so that a seed gives the same figures on any machine.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Bools, Floats
from app.engine.notice import Notice, notice_about
from app.engine.schedule.costs.expected import PlanCost
from app.engine.schedule.costs.simulation import simulate_failure_costs
from app.engine.schedule.options import Options
from app.engine.schedule.problem import Plan, Problem

_DRAWS_PER_SECOND_OF_LIMIT = 1e6  # about a tenth of the time
_FEWEST_DRAWS, _MOST_DRAWS = 1e6, 1e8
_ROUND_IN_DRAWS = 300  # what one round of array calls costs, however few futures it serves
_DRAWS_PER_QUANTILE = {"gamma": 5, "lognormal": 2, "normal": 2, "competing": 10}  # no closed form
_MANY_FAILURES = 30
_FEWEST_FUTURES = 200
_FUTURES_BEYOND_LIMIT = 10
_RANK_ERRORS = 3  # the standard errors by which a rank may stray
_BINS = 40


@dataclass(frozen=True)
class Risk:
    mean: float
    variance: float
    upper_limit: float
    smoothed_limit: float  # the mean of the totals that further simulations might put at its rank
    simulations: int
    histogram: list[tuple[float, float, int]]  # low, high, count
    notices: tuple[Notice, ...]


def assess_risk(
    problem: Problem,
    plan: Plan,
    cost: PlanCost,
    options: Options,
    rng: Generator,
    pulse: Callable[[], None] = lambda: None,
) -> Risk:
    usual = min(max(10_000_000 // len(plan), 1000), 10_000, options.most_simulations)
    futures, by_moments = _affordable(problem, cost, options.simulations or usual, options.seconds)
    totals = simulate_failure_costs(problem, plan, cost, by_moments, futures, rng, pulse)
    level = (1 + options.confidence) / 2
    rank = max(math.ceil(futures * level - 1e-9), 1)
    reach = math.ceil(_RANK_ERRORS * math.sqrt(futures * level * (1 - level)))
    ranked = cost.planned + np.sort(totals)

    notices = notice_about(
        "risk_approximated",
        "Too many failures to simulate singly, so their number is drawn from its exact mean and "
        "variance for",
        [problem.assets[index].id for index in np.flatnonzero(by_moments)],
    )
    if futures < (options.simulations or 0):
        message = f"To bound the work, a risk figure rests on only {futures:,} simulations."
        notices.append(Notice("simulations_reduced", message))
    if futures - rank < _FUTURES_BEYOND_LIMIT:
        message = (
            f"Fewer than {_FUTURES_BEYOND_LIMIT} simulations lie beyond upper_limit, so it is "
            "rough. Raise simulations or time_limit_seconds, or lower confidence."
        )
        notices.append(Notice("few_simulations", message))
    return Risk(
        mean=cost.planned + float(totals.mean()),
        variance=float(totals.var()),
        upper_limit=float(ranked[rank - 1]),
        smoothed_limit=float(ranked[max(rank - 1 - reach, 0) : rank + reach].mean()),
        simulations=futures,
        histogram=_histogram(ranked),
        notices=tuple(notices),
    )


def _affordable(problem: Problem, cost: PlanCost, wanted: int, seconds: float) -> tuple[int, Bools]:
    """The number of futures, and the assets whose failures are too many to follow singly."""
    allowance = min(max(_DRAWS_PER_SECOND_OF_LIMIT * seconds, _FEWEST_DRAWS), _MOST_DRAWS)
    # Even an asset that never fails costs a pass over the totals.
    draws = cost.failures + 0.05
    for index, asset in enumerate(problem.assets):
        if asset.doubt or problem.model_of(asset) == "minimal_repair":
            draws[index] = 0.05 if asset.doubt else 0.3
        elif problem.model_of(asset) == "renewal":
            draws[index] *= _DRAWS_PER_QUANTILE.get(asset.lifetime.family, 1)
    by_moments = np.zeros(draws.size, dtype=bool)
    if draws.sum() * (wanted + _ROUND_IN_DRAWS) > allowance:
        by_moments = (draws > _MANY_FAILURES) & (cost.failures > _MANY_FAILURES)
        draws[by_moments] = 0.5
    return min(wanted, max(int(allowance / draws.sum()), _FEWEST_FUTURES)), by_moments


def _histogram(totals: Floats) -> list[tuple[float, float, int]]:
    low, high = float(totals.min()), float(totals.max())
    if high - low <= max(1e-9 * high, 1e-300):
        return [(low, high, totals.size)]
    counts, edges = np.histogram(totals, _BINS)
    return list(zip(edges[:-1].tolist(), edges[1:].tolist(), counts.tolist(), strict=True))
