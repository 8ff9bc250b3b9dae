"""Finds room for the work that must be done.

Only pins, statutory intervals and frozen services can make capacity infeasible, since any other
asset may go unserved. Those assets are planned first, with the count of services as the only cost.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np
from numpy.random import Generator

from app.engine.errors import Infeasible, NoPlanFound
from app.engine.schedule.problem import Plan, Problem
from app.engine.schedule.rules.freeze import frozen_services
from app.engine.schedule.search.clusters import capacity_rows
from app.engine.schedule.search.fleet_search import FleetSearch
from app.engine.schedule.search.paths.network import Network, rule_network
from app.engine.schedule.search.threads import Threads

COST_OF_A_SERVICE = 0.05  # well below that of a day of lateness


def obliged(problem: Problem) -> list[int]:
    return [
        index
        for index, asset in enumerate(problem.assets)
        if asset.pinned_days
        or frozen_services(problem, asset)
        or asset.days_since_service + problem.end_of(asset) > (asset.max_interval_days or np.inf)
    ]


def only(problem: Problem, indices: Sequence[int]) -> Problem:
    """These assets, without their set-up costs."""
    return replace(problem, assets=tuple(replace(problem.assets[i], group=None) for i in indices))


def among_all(problem: Problem, indices: Sequence[int], plan: Plan) -> Plan:
    plans = dict(zip(indices, plan, strict=True))
    return tuple(plans.get(index, ()) for index in range(len(problem.assets)))


def counting_network(work: Problem) -> Network:
    return rule_network(work).costless(COST_OF_A_SERVICE)


def previous_plans(problem: Problem) -> tuple[Plan, ...]:
    plan = tuple(asset.previous_days for asset in problem.assets)
    return (plan,) if any(plan) else ()


def necessary_work(problem: Problem, rng: Generator, threads: Threads) -> Plan | None:
    """A plan of only that work, if it competes for capacity."""
    indices = obliged(problem)
    if not capacity_rows(problem, np.array(indices, dtype=np.int64)):
        return None
    work = only(problem, indices)
    search = FleetSearch(
        work, counting_network(work), rng, threads, starts=previous_plans(work), any_plan=True
    )
    return among_all(problem, indices, next(filter(None, plans_of(search, threads))))


def plan_if_easy(
    work: Problem, network: Network, generations: int, threads: Threads, starts: Sequence[Plan] = ()
) -> Plan | None:
    """Any plan that so many generations find. The same problem always gives the same one."""
    starts = (*starts, *previous_plans(work))
    try:
        search = FleetSearch(
            work, network, np.random.default_rng(0), threads, starts=starts, any_plan=True
        )
        return next(filter(None, islice(plans_of(search, threads), generations + 1)), None)
    except Infeasible:
        return None


def plans_of(search: FleetSearch, threads: Threads) -> Iterator[Plan | None]:
    """The best plan after each generation, until the search has nothing left to do."""
    search.start()
    yield search.plan()
    while search.unfinished:
        require_time(threads)
        search.advance()
        yield search.plan()


def require_time(threads: Threads) -> None:
    if threads.halted:
        raise NoPlanFound(
            "The search ended before it had fitted the pinned and statutory work into the "
            "capacity, or shown that it cannot fit. Allow more time, or more capacity."
        )
