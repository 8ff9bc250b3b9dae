"""From a fleet to a checked plan with all its figures, within one time limit."""

import math
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from app.engine.errors import Infeasible, NoPlanFound
from app.engine.notice import Notice
from app.engine.schedule.appraisal import Appraisal, Appraiser, CostedPlan, endless, share
from app.engine.schedule.checker import check_plan
from app.engine.schedule.classic_ga import classic_search
from app.engine.schedule.clock import Clock
from app.engine.schedule.concessions import concessions_of
from app.engine.schedule.costs.expected import interval_costs
from app.engine.schedule.costs.wear import wear_charges
from app.engine.schedule.options import Options, Stream
from app.engine.schedule.pacing import Pace, reserve_after_search
from app.engine.schedule.problem import (
    Asset,
    IntervalCosts,
    Monitor,
    Outcome,
    Problem,
    Step,
    StopReason,
)
from app.engine.schedule.rules import RULES
from app.engine.schedule.stability import (
    prefers_stability,
    search_afresh,
    stability_notices,
    stability_of,
    without_idle_moves,
)
from app.engine.schedule.upper_limit import least_upper_limit

Ending: TypeAlias = Literal[StopReason, "candidates_tried"]

_ROUNDING = 1e-12  # the search sums the same terms in another order
_MOST_STEPS = 500
_REMEDY_SECONDS = 20.0
_SHARE_FOR_STABILITY = 0.15  # of a replan's search time, at least


@dataclass(frozen=True)
class Solution:
    appraisal: Appraisal
    cheapest: CostedPlan | None  # where the upper limit was minimised
    lower_bound: float | None
    gap: float | None
    cost_without_rules: float
    cost_of_rules: float
    convergence: tuple[Step, ...]
    ending: Ending
    seconds: float
    notices: tuple[Notice, ...]
    cost_of_stability: float | None = 0.0
    cost_of_stability_at_most: float | None = 0.0


def solve(problem: Problem, options: Options, report: Monitor) -> Solution:
    clock = Clock(options.seconds, report)
    try:
        return _solve(problem, options, clock)
    except Infeasible as refusal:
        from app.engine.schedule.search.feasibility.remedies import with_remedies

        seconds = min(max(clock.left, 1.0), _REMEDY_SECONDS)
        raise with_remedies(problem, refusal, seconds, clock.monitor(0.0, 0.0)) from None


def _solve(problem: Problem, options: Options, clock: Clock) -> Solution:
    appraiser = Appraiser(problem, options, clock.pulse)
    if concessions := concessions_of(problem, clock.left, clock.monitor(0.0, 0.0)):
        concessions.require_settled()
    # The baseline comes first: its time tells how much to keep back for judging the plan.
    started = clock.elapsed
    baseline = appraiser.baseline()
    reserve = reserve_after_search(problem, options, clock.elapsed - started)

    cheapest, afresh, unruled_cost = _searches(appraiser, Pace(options, clock, reserve))
    chosen = cheapest
    ending: Ending = cheapest.stop_reason
    if options.cautious:
        chosen, complete = least_upper_limit(appraiser, cheapest, clock, reserve)
        timed_out = not complete or ending == "time_limit"
        ending = (
            "cancelled" if clock.cancelled else "time_limit" if timed_out else "candidates_tried"
        )

    costed = cheapest_costed = appraiser.cost(cheapest.plan, Stream.REPORT)
    if chosen.plan != cheapest.plan:
        costed = appraiser.cost(chosen.plan, Stream.REPORT)
        if (
            costed.risk.upper_limit > cheapest_costed.risk.upper_limit
            or costed.upper_objective > cheapest_costed.upper_objective
        ):
            chosen, costed = cheapest, cheapest_costed
    _require_sound(problem, costed)
    appraisal = appraiser.appraise(costed, *baseline)

    objective = cheapest_costed.mean_objective
    uncharged = objective - cheapest_costed.cost.change
    unruled_cost = uncharged if unruled_cost is None else unruled_cost
    stability = stability_of(uncharged, afresh) if afresh else None
    bound = gap = None
    if not options.cautious and cheapest.lower_bound is not None:
        bound = max(cheapest.lower_bound, 0.0)
        if bound >= objective * (1 - _ROUNDING):
            bound = objective
        gap = share(objective - bound, bound) if objective > bound else 0.0
    clock.best = costed.upper_objective if options.cautious else objective
    clock.tell(1.0)
    return Solution(
        appraisal=appraisal,
        cheapest=cheapest_costed if options.cautious else None,
        lower_bound=bound,
        gap=gap,
        cost_without_rules=unruled_cost,
        cost_of_rules=0.0 if options.classic else max(uncharged - unruled_cost, 0.0),
        convergence=_thinned(cheapest.convergence),
        ending=ending,
        seconds=clock.elapsed,
        notices=(
            *chosen.notices,
            *stability_notices(uncharged, stability),
            *_overrun(options, clock),
        ),
        cost_of_stability=stability.found if stability else None,
        cost_of_stability_at_most=stability.at_most if stability else None,
    )


def _searches(appraiser: Appraiser, pace: Pace) -> tuple[Outcome, Outcome | None, float | None]:
    """The cheapest plan; that without stability; and the optimum without rules, if it differs."""
    problem, options, clock = appraiser.problem, appraiser.options, pace.clock
    costs = appraiser.interval_costs()
    unruled_cost = None
    if options.classic or _has_rules(problem):
        unruled_cost = _optimum_without_rules(appraiser, costs, pace)

    replans = prefers_stability(problem) or any(asset.previous_days for asset in problem.assets)
    share, end = 1 - _SHARE_FOR_STABILITY * replans, 0.5 if options.cautious else 0.95
    seconds = pace.spare * share / (2 if options.cautious else 1)
    monitor = clock.monitor(0.05, end * share)
    if options.classic:
        budget = pace.budget(max(seconds, 0.25 * options.seconds))
        rng = options.rng(Stream.SEARCH)
        found = classic_search(problem, appraiser.tables, budget, rng, monitor)
        steps = tuple(replace(step, lower_bound=unruled_cost) for step in found.convergence)
        found = replace(found, lower_bound=unruled_cost, convergence=steps)
    else:
        found = pace.search(problem, costs, seconds, monitor)
    clock.best = found.objective
    monitor = clock.monitor(end * share, end, sets_best=False)
    kept = without_idle_moves(problem, costs, found, pace, monitor)
    return kept, search_afresh(problem, costs, found, pace, monitor), unruled_cost


def _without_rules(asset: Asset) -> Asset:
    """Its life and its costs stay."""
    return Asset(
        asset.id,
        asset.lifetime,
        asset.preventive_cost,
        asset.failure_cost,
        asset.age_days,
        retired_day=asset.retired_day,
        remaining_life=asset.remaining_life,
        failure_model=asset.failure_model,
        doubt=asset.doubt,
        practice=asset.practice,
    )


def _has_rules(problem: Problem) -> bool:
    return (
        problem.shares_resources
        or prefers_stability(problem)
        or any(rule.binds(problem, asset) for asset in problem.assets for rule in RULES)
    )


def _optimum_without_rules(appraiser: Appraiser, costs: IntervalCosts, pace: Pace) -> float:
    problem, clock = appraiser.problem, pace.clock
    unruled = Problem(
        problem.start_date,
        problem.horizon_days,
        tuple(map(_without_rules, problem.assets)),
        np.ones(problem.horizon_days, dtype=bool),
        problem.failure_model,
    )
    if appraiser.wear is not None and any(
        a.min_interval_days or a.max_interval_days or a.group is not None for a in problem.assets
    ):
        wear = wear_charges(unruled, appraiser.tables, clock.pulse)
        costs = interval_costs(unruled, appraiser.tables, wear.charges)
    monitor = clock.monitor(0.0, 0.05, sets_best=False)
    return pace.search(unruled, costs, pace.spare, monitor).objective


def _require_sound(problem: Problem, costed: CostedPlan) -> None:
    for violation in check_plan(problem, costed.plan).violations:
        raise NoPlanFound(
            f"The best plan found was withheld, because it breaks {violation.rule} for "
            f"'{problem.assets[violation.asset].id}' on day {violation.day}. {violation.message}"
        )
    if ids := tuple(problem.assets[index].id for index in endless(costed.cost)):
        raise NoPlanFound(
            f"No plan was found that keeps '{ids[0]}' from an age at which minimal repair gives "
            "over a billion failures. Check its lifetime, its age and its rules."
        )


def _thinned(steps: tuple[Step, ...]) -> tuple[Step, ...]:
    return (*steps[: -1 : math.ceil(len(steps) / _MOST_STEPS) or 1], *steps[-1:])


def _overrun(options: Options, clock: Clock) -> list[Notice]:
    if clock.elapsed <= 1.1 * options.seconds + 0.5:
        return []
    message = (
        f"The solve took {clock.elapsed:.1f} s, as its tables, a first plan and the risk figures "
        f"do not fit into {options.seconds:g} s."
    )
    return [Notice("time_limit_exceeded", message)]
