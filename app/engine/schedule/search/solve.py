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
from app.engine.schedule.search.alone import plan_alone
from app.engine.schedule.search.campaign import Campaign
from app.engine.schedule.search.evolution import Evolution
from app.engine.schedule.search.links import split
from app.engine.schedule.search.messages import late_notices
from app.engine.schedule.search.network import Queue, build_network
from app.engine.schedule.search.obligations import settle_obligations
from app.engine.schedule.search.pace import Pace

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
        with Pace(Budget(math.inf), monitor) as pace:
            pace.run([partial(load_kernels, coupled)])

    with Pace(budget, monitor) as pace:
        queue, necessary = settle_obligations(problem, rng, pace)
        starts = (*starts, necessary) if necessary else starts
        campaign = Campaign(
            problem, costs, queue, rng, pace, starts=starts, population=budget.population
        )
        pace.best = campaign.cost
        campaign.start()
        steps, reason = _evolve(campaign, budget, pace)

    plan, last = campaign.plan(), steps[-1]
    assert plan is not None
    monitor(1.0, last.best)
    notices = late_notices(problem, plan, queue)
    return Outcome(plan, last.best, last.lower_bound, tuple(steps), reason, notices)


def _evolve(campaign: Campaign, budget: Budget, pace: Pace) -> tuple[list[Step], StopReason]:
    steps = [_step(campaign, pace)]
    last_gain = steps[0]
    while campaign.unfinished:
        if pace.reason:
            return steps, pace.reason
        if campaign.generation == budget.generations:
            return steps, "generations"
        if campaign.generation - last_gain.generation == budget.patience:
            return steps, "stalled"
        campaign.advance()
        pace.generation = campaign.generation
        step = _step(campaign, pace)
        if last_gain.best - step.best > LEAST_GAIN * abs(last_gain.best):
            last_gain = step
        if len(steps) > 1 and _level(steps[-2]) == _level(steps[-1]) == _level(step):
            steps.pop()  # of a flat stretch, only the ends are kept
        if step.generation > steps[-1].generation:
            steps.append(step)
    return steps, "gap_closed"


def _step(campaign: Campaign, pace: Pace) -> Step:
    cost = campaign.cost()
    if cost is None:
        raise NoPlanFound("The search was stopped before every asset had a plan.")
    return Step(campaign.generation, pace.seconds, cost, min(campaign.bound(), cost))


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
    with Pace(Budget(math.inf), lambda *_: False) as pace:
        alone, _ = plan_alone(network, pace)
        if coupled:
            evolution = Evolution(
                split(problem, network)[0], alone, (), 2, np.random.default_rng(0)
            )
            evolution.absorb(evolution.first_plan(pace.halt))
            evolution.start(1, 1, pace.halt)
    _loaded.update({False, coupled})
