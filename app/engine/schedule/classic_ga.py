"""Yamazaki and Tezuka's genetic algorithm, as they published it.

A plan is one bit for each asset and day. First plans put services at intervals drawn from each
asset's lifetime. Fitness is the mean cost over 1,000 simulated futures. Parents are chosen by rank
and crossed uniformly by asset; each child undergoes a bit flip, a bit copy or a bit shift, with
chance 1/3 each; the fittest plans live on unchanged.

The paper leaves three things open. Here the elite is a tenth of the plans, a flip changes one bit
of a plan on average, and the weight of a rank falls geometrically, by 15 % a place among 50.
(Linear weights cannot hold what the mutations destroy, and end above the B10 plan.) Exact costs
play no part in breeding: they only say which generation's leader is returned.

Source: N. Yamazaki and M. Tezuka, "Failure Simulation and Genetic Algorithm Approach to Optimize
Maintenance Schedule", section 3.2.
"""

import math
import time
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Bools, Floats, Ints
from app.engine.errors import InvalidInput
from app.engine.renewal.lives import Life, hazards
from app.engine.schedule.costs.expected import plan_cost
from app.engine.schedule.costs.failure_tables import FailureTables
from app.engine.schedule.costs.simulation import count_renewals, time_left
from app.engine.schedule.problem import (
    Asset,
    Budget,
    Monitor,
    Outcome,
    Plan,
    Problem,
    Step,
    StopReason,
)

POPULATION = 50
GENERATIONS = 50
SIMULATIONS = 1000

_RANK_WEIGHT = 0.85
_MOST_BITS = 500_000_000
_MOST_LIVES = 1000  # of one asset within the horizon
_FAILURES_IN_MEMORY = 250_000
_REPORT_SECONDS = 0.1


def check_size(problem: Problem, population: int | None) -> None:
    horizon = problem.horizon_days
    if (population or POPULATION) * len(problem.assets) * horizon > _MOST_BITS:
        raise InvalidInput(
            f"For classic_ga, population times assets times days must not pass {_MOST_BITS:,}. "
            "Use memetic_ga.",
            "method",
        )
    for index, asset in enumerate(problem.assets):
        if horizon > _MOST_LIVES * asset.lifetime.restricted_mean(horizon):
            raise InvalidInput(
                f"classic_ga simulates every failure, and cannot follow over {_MOST_LIVES:,} lives "
                "of one asset. Use memetic_ga.",
                "assets",
                index,
                "lifetime",
            )


def classic_search(
    problem: Problem, tables: FailureTables, budget: Budget, rng: Generator, monitor: Monitor
) -> Outcome:
    started = time.monotonic()
    generations = GENERATIONS if budget.generations is None else budget.generations
    steps: list[Step] = []
    reason: StopReason = "generations"
    best: Plan = ()
    least, next_report = math.inf, 0.0

    def stopped() -> bool:
        nonlocal reason, next_report
        seconds = time.monotonic() - started
        if seconds >= budget.seconds:
            reason = "time_limit"
        elif seconds >= next_report:
            next_report = seconds + _REPORT_SECONDS
            progress = max(len(steps) / (generations + 1), seconds / budget.seconds)
            if monitor(progress, least if steps else None):
                reason = "cancelled"
        return reason != "generations"

    plans = first_plans(problem, budget.population or POPULATION, rng)
    for generation in range(generations + 1):
        fitness = simulated_costs(problem, plans, rng, stopped)
        if fitness is None and steps:
            break
        leader = plans[0 if fitness is None else fitness.argmin()]
        plan = tuple(tuple(np.flatnonzero(bits).tolist()) for bits in leader)
        if (cost := plan_cost(problem, tables, plan).expected) < least:
            best, least = plan, cost
        steps.append(Step(generation, time.monotonic() - started, least, None))
        if fitness is None or generation == generations:
            break
        plans = next_generation(plans, fitness, rng)
    return Outcome(best, least, None, tuple(steps), reason)


def first_plans(problem: Problem, size: int, rng: Generator) -> Bools:
    """Bits by plan, asset and day. Intervals count from the last service before the start."""
    plans = np.zeros((size, len(problem.assets), problem.horizon_days), dtype=bool)
    for index, asset in enumerate(problem.assets):
        running = np.arange(size)
        # A service that falls before the start can only be done at the start.
        days = np.maximum(asset.lifetime.sample(rng, size) - asset.age_days, 0)
        while (inside := days < problem.horizon_days).any():
            running, days = running[inside], days[inside]
            plans[running, index, days.astype(np.int64)] = True
            days += asset.lifetime.sample(rng, days.size)
    return plans


def simulated_costs(
    problem: Problem, plans: Bools, rng: Generator, stopped: Callable[[], bool] = lambda: False
) -> Floats | None:
    """Each plan's mean cost over the simulations, or None if stopped."""
    costs = np.zeros(len(plans))
    for index, asset in enumerate(problem.assets):
        lives = 1 + problem.horizon_days / float(
            asset.lifetime.restricted_mean(problem.horizon_days)
        )
        size = max(int(_FAILURES_IN_MEMORY / (SIMULATIONS * lives)), 1)
        for start in range(0, len(plans), size):
            if stopped():
                return None
            bits = plans[start : start + size, index]
            failures = _failures(problem, asset, bits, rng) / SIMULATIONS
            services = np.count_nonzero(bits, axis=1)
            costs[start : start + size] += (
                asset.preventive_cost * services + asset.failure_cost * failures
            )
    return costs


def _failures(problem: Problem, asset: Asset, bits: Bools, rng: Generator) -> Floats:
    """One asset's failures under each plan, summed over all simulations."""
    owners, ends = np.nonzero(np.column_stack((bits, np.ones(len(bits), dtype=bool))))
    is_first = np.diff(owners, prepend=-1) > 0
    lengths = np.where(is_first, ends, np.diff(ends, prepend=0)).astype(float)
    aged = Life(asset.lifetime, asset.age_days)
    failures = np.zeros(len(bits))
    for life, chosen in ((aged, is_first), (aged.renewed, ~is_first)):
        owner, length = owners[chosen], lengths[chosen]
        hazard = hazards([life], length)[0]
        if problem.failure_model == "minimal_repair":
            failures += np.bincount(owner, rng.poisson(SIMULATIONS * hazard), len(bits))
            continue
        chance = -np.expm1(-hazard)
        failed = rng.binomial(SIMULATIONS, chance)
        if problem.failure_model == "first_failure":
            failures += np.bincount(owner, failed, len(bits))
            continue
        draws = rng.random(failed.sum())
        left = time_left(life, chance.repeat(failed), length.repeat(failed), draws)
        counts = count_renewals(asset.lifetime, left, rng)
        failures += np.bincount(owner.repeat(failed), counts, len(bits))
    return failures


def next_generation(plans: Bools, fitness: Floats, rng: Generator) -> Bools:
    size, assets, _ = plans.shape
    ranked = np.argsort(fitness)
    weights = _RANK_WEIGHT ** (np.arange(size) * POPULATION / size)
    elite = max(size // 10, 1)
    couples: Ints = rng.choice(ranked, (2, size, 1), p=weights / weights.sum())
    parents = np.where(rng.random((size, assets)) < 0.5, couples[0], couples[1])
    parents[:elite] = ranked[:elite, None]
    children: Bools = plans[parents, np.arange(assets)]
    for child, mutation in zip(children[elite:], rng.integers(3, size=size - elite), strict=True):
        if mutation == 0:
            flips = rng.choice(child.size, rng.binomial(child.size, 1 / child.size), replace=False)
            child.flat[flips] = ~child.flat[flips]
        elif child.shape[1] > 1:
            child[:] = copy_bits(child, *_cut_points(child.shape, rng), clear_rest=mutation == 2)
    return children


def _cut_points(shape: tuple[int, ...], rng: Generator) -> tuple[Ints, Ints, Ints]:
    """For each asset, two different days r and s, and a day u between them."""
    assets, days = shape
    r = rng.integers(days, size=assets)
    s = (r + rng.integers(1, days, size=assets)) % days
    return r, s, rng.integers(np.minimum(r, s), np.maximum(r, s), endpoint=True)


def copy_bits(plan: Bools, r: Ints, s: Ints, u: Ints, *, clear_rest: bool) -> Bools:
    """Copy each asset's bits between u and r so that bit u lands on s.

    The bits at r's end that the copy leaves untouched stay (bit copy) or are cleared (bit shift).
    """
    assets, days = np.nonzero(plan)
    r, s, u = r[assets], s[assets], u[assets]

    def between(one: Ints, other: Ints) -> Bools:
        return (np.minimum(one, other) <= days) & (days <= np.maximum(one, other))

    kept = ~between(s, r if clear_rest else r + s - u)
    moved = between(u, r)
    result = np.zeros_like(plan)
    result[assets[kept], days[kept]] = True
    result[assets[moved], (days + s - u)[moved]] = True
    return result
