"""Finds room for the work that must be done, and settles the queue of late work.

Only pins and statutory intervals can make capacity infeasible, since any other asset may go
unserved. Those assets are planned first, with the count of services as the only cost.

Late first services queue up, most overdue first, and if need be around on-time work that is done
when it is due. If all other necessary work then fits, that is the queue. If not, the search looks
for the plan with the fewest days of lateness. The jobs that late work waits for are pinned, so
that the wait stays forced. Around a closure that outlasts the interval, the fewest days of lateness
make a queue on both sides. The queue is fixed before money is looked at.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.random import Generator

from app.engine.errors import Infeasible, NoPlanFound
from app.engine.schedule.problem import IntervalCosts, Plan, Problem
from app.engine.schedule.search.clusters import capacity_rows
from app.engine.schedule.search.feasibility.late_work import (
    has_late_work,
    lateness_costs,
    queue_of,
    simple_queues,
)
from app.engine.schedule.search.fleet_search import FleetSearch
from app.engine.schedule.search.paths.network import Queue, build_network
from app.engine.schedule.search.paths.own_optima import own_optima, require_plans
from app.engine.schedule.search.threads import Threads

GENERATIONS_OF_QUEUEING = 2
COST_OF_A_SERVICE = 0.05  # well below that of a day of lateness


def settle_obligations(
    problem: Problem, rng: Generator, threads: Threads
) -> tuple[Queue, Plan | None]:
    """The queue, and a plan of only the necessary work if that work competes for capacity."""
    indices = [
        index
        for index, asset in enumerate(problem.assets)
        if asset.pinned_days
        or asset.days_since_service + problem.end_of(asset) > (asset.max_interval_days or np.inf)
    ]
    if not capacity_rows(problem, np.array(indices, dtype=np.int64)):
        return Queue(), None
    assets = (
        replace(problem.assets[index], preventive_cost=COST_OF_A_SERVICE, group=None)
        for index in indices
    )
    queue, plan = _settle(replace(problem, assets=tuple(assets)), rng, threads)
    plans = dict(zip(indices, plan, strict=True))
    return queue.renumbered(indices), tuple(plans.get(i, ()) for i in range(len(problem.assets)))


def _settle(work: Problem, rng: Generator, threads: Threads) -> tuple[Queue, Plan]:
    may_wait, queues = has_late_work(work), simple_queues(work)
    free = np.zeros((len(work.assets), work.horizon_days))
    costs = IntervalCosts(free, free, free, free[:, 0])
    refusal = None
    for queue in queues:
        generations = GENERATIONS_OF_QUEUEING if queue is queues[-1] else 0
        try:
            plans = _generations(
                FleetSearch(work, costs, queue, rng, threads, any_plan=True), threads
            )
            for plan in islice(plans, generations + 1 if may_wait else None):
                if plan is not None:
                    return queue, plan
        except Infeasible as error:
            if not may_wait:
                raise
            refusal = error

    everyone = Queue(waiting=frozenset(range(len(work.assets))))
    # Only capacity, and none of an asset's own rules, may keep it from the eve of a closure.
    require_plans(work, own_optima(build_network(work, costs, everyone), threads)[1])
    everyone = replace(everyone, early=everyone.waiting)
    search = FleetSearch(work, lateness_costs(work), everyone, rng, threads)
    for plan in _generations(search, threads):
        ripe = search.generation >= GENERATIONS_OF_QUEUEING or not search.unfinished
        if plan and (ripe or threads.halted) and (followed := queue_of(work, plan)) is not None:
            return followed, plan
    # Even the least lateness passes over a day with room: serving then leaves no way to go on.
    raise refusal or NoPlanFound("No order was found in which the late work can be done.")


def _generations(search: FleetSearch, threads: Threads) -> Iterator[Plan | None]:
    """The best plan after each generation, until the search has nothing left to do."""
    search.start()
    yield search.plan()
    while search.unfinished:
        if threads.halted:
            raise NoPlanFound(
                "The search ended before it had fitted the pinned and statutory work into the "
                "capacity, or shown that it cannot fit. Allow more time, or more capacity."
            )
        search.advance()
        yield search.plan()
