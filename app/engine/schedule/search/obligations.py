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
from app.engine.schedule.search.alone import plan_alone, require_plans
from app.engine.schedule.search.campaign import Campaign
from app.engine.schedule.search.late_work import (
    has_late_work,
    lateness_costs,
    queue_of,
    simple_queues,
)
from app.engine.schedule.search.links import capacity_rows
from app.engine.schedule.search.network import Queue, build_network
from app.engine.schedule.search.pace import Pace

GENERATIONS_OF_QUEUEING = 2
COST_OF_A_SERVICE = 0.05  # well below that of a day of lateness


def settle_obligations(problem: Problem, rng: Generator, pace: Pace) -> tuple[Queue, Plan | None]:
    """The queue, and a plan of only the necessary work if that work competes for capacity."""
    indices = [
        index
        for index, asset in enumerate(problem.assets)
        if asset.pinned_days
        or asset.age_days + problem.horizon_days > (asset.max_interval_days or np.inf)
    ]
    if not capacity_rows(problem, np.array(indices, dtype=np.int64)):
        return Queue(), None
    assets = (
        replace(problem.assets[index], preventive_cost=COST_OF_A_SERVICE, group=None)
        for index in indices
    )
    queue, plan = _settle(replace(problem, assets=tuple(assets)), rng, pace)
    plans = dict(zip(indices, plan, strict=True))
    return queue.renumbered(indices), tuple(plans.get(i, ()) for i in range(len(problem.assets)))


def _settle(work: Problem, rng: Generator, pace: Pace) -> tuple[Queue, Plan]:
    may_wait, queues = has_late_work(work), simple_queues(work)
    free = np.zeros((len(work.assets), work.horizon_days))
    costs = IntervalCosts(free, free, free, free[:, 0])
    refusal = None
    for queue in queues:
        generations = GENERATIONS_OF_QUEUEING if queue is queues[-1] else 0
        try:
            plans = _generations(Campaign(work, costs, queue, rng, pace, any_plan=True), pace)
            for plan in islice(plans, generations + 1 if may_wait else None):
                if plan is not None:
                    return queue, plan
        except Infeasible as error:
            if not may_wait:
                raise
            refusal = error

    everyone = Queue(waiting=frozenset(range(len(work.assets))))
    # Only capacity, and none of an asset's own rules, may keep it from the eve of a closure.
    require_plans(work, plan_alone(build_network(work, costs, everyone), pace)[1])
    everyone = replace(everyone, early=everyone.waiting)
    campaign = Campaign(work, lateness_costs(work), everyone, rng, pace)
    for plan in _generations(campaign, pace):
        ripe = campaign.generation >= GENERATIONS_OF_QUEUEING or not campaign.unfinished
        if plan and (ripe or pace.halted) and (followed := queue_of(work, plan)) is not None:
            return followed, plan
    # Even the least lateness passes over a day with room: serving then leaves no way to go on.
    raise refusal or NoPlanFound("No order was found in which the late work can be done.")


def _generations(campaign: Campaign, pace: Pace) -> Iterator[Plan | None]:
    """The best plan after each generation, until the campaign has nothing left to do."""
    campaign.start()
    yield campaign.plan()
    while campaign.unfinished:
        if pace.halted:
            raise NoPlanFound(
                "The search ended before it had fitted the pinned and statutory work into the "
                "capacity, or shown that it cannot fit. Allow more time, or more capacity."
            )
        campaign.advance()
        yield campaign.plan()
