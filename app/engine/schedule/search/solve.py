"""The search from start to finish."""

from collections.abc import Sequence

from numpy.random import Generator

from app.engine.errors import NoPlanFound
from app.engine.schedule.concessions import concessions_of
from app.engine.schedule.problem import (
    Budget,
    IntervalCosts,
    Monitor,
    Outcome,
    Plan,
    Problem,
    Step,
    StopReason,
)
from app.engine.schedule.search.feasibility.notices import concession_notices
from app.engine.schedule.search.feasibility.obligations import necessary_work, previous_plans
from app.engine.schedule.search.fleet_search import FleetSearch
from app.engine.schedule.search.kernels import await_kernels
from app.engine.schedule.search.paths.network import build_network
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
    await_kernels(problem.shares_resources, monitor)
    if concessions := concessions_of(problem, budget.seconds, monitor):
        concessions.require_settled()
        problem = concessions.problem

    with Threads(budget, monitor) as threads:
        necessary = concessions.necessary if concessions else necessary_work(problem, rng, threads)
        previous = previous_plans(problem)
        starts = (*starts, *previous, *([necessary] if necessary else []))
        network = build_network(problem, costs)
        search = FleetSearch(
            problem, network, rng, threads, starts=starts, population=budget.population
        )
        threads.best = search.cost
        search.start(budget.target_gap, replans=bool(previous and problem.change_cost))
        steps, reason = _evolve(search, budget, threads)

    plan, last = search.plan(), steps[-1]
    assert plan is not None
    monitor(1.0, last.best)
    notices = concession_notices(concessions, plan) if concessions else ()
    return Outcome(plan, last.best, last.lower_bound, tuple(steps), reason, notices)


def _evolve(search: FleetSearch, budget: Budget, threads: Threads) -> tuple[list[Step], StopReason]:
    steps = [_step(search, threads)]
    last_gain = steps[0]
    while search.unfinished and not search.is_within(budget.target_gap):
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
        if step.generation == steps[-1].generation:  # cut short, but what it proved still holds
            steps[-1] = steps[-1] if _level(step) == _level(steps[-1]) else step
            continue
        if len(steps) > 1 and _level(steps[-2]) == _level(steps[-1]) == _level(step):
            steps.pop()  # of a flat stretch, only the ends are kept
        steps.append(step)
    return steps, "gap_closed"


def _step(search: FleetSearch, threads: Threads) -> Step:
    cost = search.cost()
    if cost is None:
        raise NoPlanFound("The search was stopped before every asset had a plan.")
    return Step(search.generation, threads.seconds, cost, min(search.bound(), cost))


def _level(step: Step) -> tuple[float, float | None]:
    return step.best, step.lower_bound
