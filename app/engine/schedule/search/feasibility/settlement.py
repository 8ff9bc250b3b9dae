"""Works out the `concessions`: first the least lateness, then the fewest changes to the freeze.

Each asset is first given what it needs by itself. Late first services then take the first days with
room, most overdue first. If all other necessary work fits around that, no service can be earlier
unless a more overdue one is later. If it does not fit, the search looks for the plan with the
fewest days of lateness. The freeze is settled in the same way, by the count of changes.

Work is counted and the random streams are fixed, so a problem always gets the same concessions.
"""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace

import numpy as np

from app.engine.errors import Infeasible, NoPlanFound
from app.engine.schedule.concessions import Concessions
from app.engine.schedule.problem import Budget, Monitor, Plan, Problem
from app.engine.schedule.search.feasibility import late_work, thaws
from app.engine.schedule.search.feasibility.obligations import (
    among_all,
    counting_network,
    obliged,
    only,
    plan_if_easy,
    plans_of,
    previous_plans,
    require_time,
)
from app.engine.schedule.search.feasibility.queueing import simple_queues
from app.engine.schedule.search.fleet_search import FleetSearch
from app.engine.schedule.search.kernels import await_kernels
from app.engine.schedule.search.paths.network import Network, with_costs
from app.engine.schedule.search.paths.own_optima import own_optima, require_plans
from app.engine.schedule.search.threads import Threads

GENERATIONS = 2
GENERATIONS_IF_TINY = 16  # which gives branch and bound two more tries
TINY, LARGE = 300, 100_000  # asset-days; large work keeps the first plan that fits


def settle(problem: Problem, seconds: float, monitor: Monitor) -> Concessions:
    indices = obliged(problem)
    if not indices:
        return Concessions(replace(problem))
    await_kernels(problem.shares_resources, monitor)
    work, frozen = replace(only(problem, indices), frozen_days=0), problem.frozen_days
    own = work
    with Threads(Budget(seconds), monitor) as threads:
        try:
            patient = late_work.waiting_alone(work)
            plan, costs = own_optima(_lateness_network(patient), threads)
            own = late_work.extended_alone(work, plan)
            require_plans(patient, costs)
            settled, necessary = _least_late(own, threads)
            if frozen:
                settled, necessary = _least_thawed(settled, frozen, necessary, threads)
            require_time(threads)
        except (Infeasible, NoPlanFound) as failure:
            if frozen and not threads.halted:
                own = thaws.thawed(own, frozen, own_optima(thaws.network(own, frozen), threads)[0])
            return Concessions(_written(problem, indices, own), failure=copy(failure))
    pairs = zip(indices, own.assets, settled.assets, strict=True)
    queued = tuple(index for index, alone, among in pairs if late_work.waits(alone, among))
    necessary = necessary and among_all(problem, indices, necessary)
    return Concessions(_written(problem, indices, settled), necessary, queued)


def can_hold(work: Problem, threads: Threads) -> bool:
    """Whether a plan is soon found when everything gives way that may."""
    patient = late_work.waiting_alone(replace(work, frozen_days=0))
    if np.isinf(own_optima(counting_network(patient), threads)[1]).any():
        return False
    widest = late_work.waiting_for_capacity(patient)
    return plan_if_easy(widest, counting_network(widest), 1, threads) is not None


def _written(problem: Problem, indices: Sequence[int], work: Problem) -> Problem:
    assets = list(problem.assets)
    for index, asset in zip(indices, work.assets, strict=True):
        assets[index] = replace(asset, group=assets[index].group)
    return replace(problem, assets=tuple(assets))


def _lateness_network(work: Problem) -> Network:
    return with_costs(counting_network(work), late_work.lateness_costs(work))


def _least_late(own: Problem, threads: Threads) -> tuple[Problem, Plan | None]:
    if not any(asset.extensions for asset in own.assets):
        return own, None
    starts = []
    for rank, first_days in enumerate(queues := simple_queues(own)):
        queued = late_work.with_first_days(own, first_days)
        network = counting_network(queued)
        network.first_from[list(first_days)] = list(first_days.values())
        generations = GENERATIONS if first_days is queues[-1] else 0
        if plan := plan_if_easy(queued, network, generations, threads):
            if rank == 0:
                return queued, plan
            starts.append(plan)
    patient = late_work.waiting_for_capacity(own)
    plan = _cheapest(patient, _lateness_network(patient), starts, threads)
    return late_work.extended_for(own, plan), plan


def _least_thawed(
    work: Problem, frozen: int, necessary: Plan | None, threads: Threads
) -> tuple[Problem, Plan]:
    network, starts = thaws.network(work, frozen), [necessary] if necessary else []
    own = thaws.thawed(work, frozen, own_optima(network, threads)[0])
    if plan := plan_if_easy(own, counting_network(own), GENERATIONS, threads, starts):
        return own, plan
    plan = _cheapest(work, network, [*starts, *previous_plans(work)], threads)
    return thaws.thawed(work, frozen, plan), plan


def _cheapest(work: Problem, network: Network, starts: Sequence[Plan], threads: Threads) -> Plan:
    size, rng = len(work.assets) * work.horizon_days, np.random.default_rng(0)
    search = FleetSearch(work, network, rng, threads, starts=starts, any_plan=size > LARGE)
    enough = GENERATIONS_IF_TINY if size <= TINY else GENERATIONS
    plans = filter(None, plans_of(search, threads))
    return next(plan for plan in plans if search.generation >= enough or not search.unfinished)
