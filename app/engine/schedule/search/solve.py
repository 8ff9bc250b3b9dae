"""The search from start to finish."""

import math
from collections.abc import Sequence
from datetime import date
from functools import partial

import numpy as np
from numpy.random import Generator

from app.engine.distributions import Exponential
from app.engine.errors import NoPlanFound
from app.engine.schedule.problem import (
    Asset,
    Budget,
    Group,
    IntervalCosts,
    Monitor,
    Outcome,
    Plan,
    Problem,
    Step,
    StopReason,
)
from app.engine.schedule.search.breeding.evolution import Evolution
from app.engine.schedule.search.clusters import split
from app.engine.schedule.search.feasibility.late_notices import late_notices
from app.engine.schedule.search.feasibility.obligations import settle_obligations
from app.engine.schedule.search.fleet_search import FleetSearch
from app.engine.schedule.search.paths.network import Queue, build_network
from app.engine.schedule.search.paths.own_optima import own_optima
from app.engine.schedule.search.threads import Threads

LEAST_GAIN = 1e-5  # of the cost; a smaller gain does not renew the budget's patience


def solve(
    problem: Problem,
    costs: IntervalCosts,
    budget: Budget,
    rng: Generator,
    monitor: Monitor,
    starts: Sequence[Plan],
) -> Outcome:
    coupled = problem.shares_resources
    if coupled not in _loaded:
        # Compiling must not use up the budget, or a machine's first job would find no plan.
        with Threads(Budget(math.inf), monitor) as threads:
            threads.run([partial(load_kernels, coupled)])

    with Threads(budget, monitor) as threads:
        queue, necessary = settle_obligations(problem, rng, threads)
        starts = (*starts, necessary) if necessary else starts
        search = FleetSearch(
            problem, costs, queue, rng, threads, starts=starts, population=budget.population
        )
        threads.best = search.cost
        search.start()
        steps, reason = _evolve(search, budget, threads)

    plan, last = search.plan(), steps[-1]
    assert plan is not None
    monitor(1.0, last.best)
    notices = late_notices(problem, plan, queue)
    return Outcome(plan, last.best, last.lower_bound, tuple(steps), reason, notices)


def _evolve(search: FleetSearch, budget: Budget, threads: Threads) -> tuple[list[Step], StopReason]:
    steps = [_step(search, threads)]
    last_gain = steps[0]
    while search.unfinished and not _near_enough(steps[-1], budget.target_gap):
        if threads.reason:
            return steps, threads.reason
        if search.generation == budget.generations:
            return steps, "generations"
        if search.generation - last_gain.generation == budget.patience:
            return steps, "stalled"
        search.advance()
        threads.generation = search.generation
        step = _step(search, threads)
        if last_gain.best - step.best > LEAST_GAIN * abs(last_gain.best):
            last_gain = step
        if len(steps) > 1 and _level(steps[-2]) == _level(steps[-1]) == _level(step):
            steps.pop()  # of a flat stretch, only the ends are kept
        if step.generation > steps[-1].generation:
            steps.append(step)
    return steps, "gap_closed"


def _step(search: FleetSearch, threads: Threads) -> Step:
    cost = search.cost()
    if cost is None:
        raise NoPlanFound("The search was stopped before every asset had a plan.")
    return Step(search.generation, threads.seconds, cost, min(search.bound(), cost))


def _near_enough(step: Step, gap: float) -> bool:
    return bool(gap and step.lower_bound and step.best <= step.lower_bound * (1 + gap))


def _level(step: Step) -> tuple[float, float | None]:
    return step.best, step.lower_bound


_loaded: set[bool] = set()


def load_kernels(coupled: bool) -> None:
    """Run each kernel once. A fleet that shares nothing needs only the shortest path."""
    asset = Asset("a", Exponential(1.0), 1.0, 1.0, group=0, max_interval_days=2)
    problem = Problem(
        date(2000, 1, 1), 4, (asset, asset), np.ones(4, dtype=bool), groups=(Group("g", 1.0),)
    )
    free = np.zeros((2, 4))
    network = build_network(problem, IntervalCosts(free, free, free, np.zeros(2)), Queue())
    with Threads(Budget(math.inf), lambda *_: False) as threads:
        alone, _ = own_optima(network, threads)
        if coupled:
            evolution = Evolution(
                split(problem, network)[0], alone, (), 2, np.random.default_rng(0)
            )
            evolution.absorb(evolution.first_plan(threads.halt))
            evolution.start(1, 1, threads.halt)
    _loaded.update({False, coupled})
