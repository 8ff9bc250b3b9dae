"""A replan's previous dates: keeping them where a move gains nothing, and what keeping costs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from app.engine.errors import NoPlanFound
from app.engine.notice import Notice
from app.engine.schedule.concessions import with_change_cost, without_previous_plan
from app.engine.schedule.pacing import Pace
from app.engine.schedule.problem import IntervalCosts, Monitor, Outcome, Problem

_MOST_TIME_AFRESH = 0.3  # of the limit
# Shares of the plan's cost.
_ROUNDING = 1e-9
_TIE = 1e-7  # the tables' own error makes equal days differ by less
_NOT_WORTH_MOVING = 1e-3


class Stability(NamedTuple):
    """What a plan costs above the cheapest without stability: above one found, and at most."""

    found: float
    at_most: float


def prefers_stability(problem: Problem) -> bool:
    return bool(problem.change_cost or problem.frozen_days)


def without_idle_moves(
    problem: Problem, costs: IntervalCosts, found: Outcome, pace: Pace, monitor: Monitor
) -> Outcome:
    """With no change cost, a search moves every date for any gain. This takes back the idle moves.

    Each change gets a price, and the plan is polished once. The highest price holds that gives up
    little and keeps the target gap, so a plan that is proven cheapest gives up nothing but ties.
    """
    if problem.change_cost or not _dropped(problem, found) or pace.clock.cancelled:
        return found
    cost, bound = found.objective, found.lower_bound or 0.0
    limit = cost * (1 + _NOT_WORTH_MOVING)
    if found.stop_reason == "gap_closed":
        limit = max(min(limit, bound * (1 + pace.options.target_gap)), cost * (1 + _TIE))
    services = sum(len(asset.previous_days) for asset in problem.assets)
    # The first sum keeps all that can be kept. The last cannot pass the limit, whatever it keeps.
    for total in (cost, min(limit - bound, _NOT_WORTH_MOVING * cost), limit - cost):
        priced = with_change_cost(problem, token := total / services)
        try:
            kept = pace.search(
                priced, costs, pace.spare, monitor, starts=[found.plan], first_plan_only=True
            )
        except NoPlanFound:
            break
        objective = kept.objective - token * (_dropped(problem, kept) + len(problem.withdrawn))
        if objective <= limit:
            *earlier, last = (replace(s, best=max(s.best, objective)) for s in found.convergence)
            steps = (*earlier, replace(last, best=objective))
            return replace(
                found, plan=kept.plan, objective=objective, convergence=steps, notices=kept.notices
            )
    return found


def _dropped(problem: Problem, outcome: Outcome) -> int:
    pairs = zip(problem.assets, outcome.plan, strict=True)
    return sum(len(set(asset.previous_days).difference(days)) for asset, days in pairs)


def search_afresh(
    problem: Problem, costs: IntervalCosts, found: Outcome, pace: Pace, monitor: Monitor
) -> Outcome | None:
    """The search with no change cost or freeze, which goes on from the plan `found`."""
    if not prefers_stability(problem):
        return replace(found, lower_bound=found.objective)
    if pace.clock.cancelled:
        return None
    seconds = min(pace.spare, _MOST_TIME_AFRESH * pace.options.seconds)
    seconds /= 2 if pace.options.cautious else 1
    fresh = without_previous_plan(problem)
    try:
        return pace.search(fresh, costs, seconds, monitor, starts=[found.plan])
    except NoPlanFound:
        return None


def stability_of(cost: float, afresh: Outcome) -> Stability:
    """`cost` is the plan's objective, without the charge for its changes."""
    found, at_most = (
        cost - other if cost > other * (1 + _ROUNDING) else 0.0
        for other in (afresh.objective, max(afresh.lower_bound or 0.0, 0.0))
    )
    return Stability(found, max(found, at_most))


def stability_notices(cost: float, stability: Stability | None) -> Iterator[Notice]:
    if stability and stability.at_most > 1.1 * stability.found + _NOT_WORTH_MOVING * cost:
        yield Notice(
            "stability_cost_unsettled",
            f"Keeping to the previous plan costs between {stability.found:,.2f} and "
            f"{stability.at_most:,.2f}. The search without it ended before it could tell more.",
        )
