"""Every asset's exact optimum when it shares nothing with the others."""

from dataclasses import replace
from functools import partial

import numpy as np

from app.engine.arrays import Floats
from app.engine.errors import Infeasible, NoPlanFound
from app.engine.notice import listing
from app.engine.schedule.problem import Plan, Problem
from app.engine.schedule.rules import RULES, too_small
from app.engine.schedule.rules.intervals import PINS, STATUTE
from app.engine.schedule.search.paths.network import Network, rule_network
from app.engine.schedule.search.paths.shortest import Scratch, plan_each_alone
from app.engine.schedule.search.threads import Threads

ARCS_PER_TASK = 2e8  # some 20 ms of work
MAX_EXPLAINED = 50


def _plan_some(network: Network) -> tuple[Plan, Floats]:
    costs = np.empty(network.size)
    lengths = np.empty(network.size, dtype=np.int64)
    days = np.empty(network.size * network.horizon, dtype=np.int64)
    plan_each_alone(network, Scratch.of(network.horizon), costs, lengths, days)
    ends = np.cumsum(lengths).tolist()
    listed = days[: ends[-1]].tolist()
    plan = tuple(tuple(listed[start:end]) for start, end in zip([0, *ends], ends, strict=False))
    return plan, costs


def own_optima(network: Network, threads: Threads) -> tuple[Plan, Floats]:
    """The plans and their costs. A cost is infinite where the asset's own rules allow no plan."""
    size = int(np.clip(ARCS_PER_TASK / network.horizon**2, 1, 1000))
    if network.size <= size:
        return _plan_some(network)

    def plan_from(start: int) -> tuple[Plan, Floats]:
        if threads.abort[0]:
            raise NoPlanFound("The search was stopped before every asset had a plan.")
        return _plan_some(network.take(np.arange(start, min(start + size, network.size))))

    parts = threads.run([partial(plan_from, start) for start in range(0, network.size, size)])
    plan = tuple(days for part, _ in parts for days in part)
    return plan, np.concatenate([costs for _, costs in parts])


def has_plan(problem: Problem) -> bool:
    """Whether each asset has one by itself."""
    return bool(np.isfinite(_plan_some(rule_network(problem))[1]).all())


def _rules_at_fault(problem: Problem, index: int) -> list[str]:
    """Drop each of an asset's rules in turn, and keep those without which it has a plan."""
    problem = replace(problem, assets=(problem.assets[index],))
    asset = problem.assets[0]
    if exceeded := too_small(problem, asset):
        return [*(rule.name for rule in (STATUTE, PINS) if rule.binds(problem, asset)), *exceeded]
    rules = [STATUTE.name] if STATUTE.binds(problem, asset) else []
    for rule in RULES:
        if rule.lifted and has_plan(without := rule.lifted(problem)):
            rules.append(rule.name)
        elif rule.lifted:
            problem = without
    return rules


def require_plans(problem: Problem, costs: Floats) -> None:
    """Raise `Infeasible` for the assets whose own rules cannot hold."""
    stuck = np.flatnonzero(np.isinf(costs)).tolist()
    if not stuck:
        return
    found = (rule for index in stuck[:MAX_EXPLAINED] for rule in _rules_at_fault(problem, index))
    rules = tuple(dict.fromkeys(found))
    ids = tuple(problem.assets[index].id for index in stuck)
    message = f"No service dates for {listing(ids)} keep these rules together: {', '.join(rules)}."
    raise Infeasible(message, ids, rules)
