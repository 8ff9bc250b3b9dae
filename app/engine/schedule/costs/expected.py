"""What a plan costs on average, and the same cost cut into intervals for a search."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.schedule.costs.caution import caution, plan_caution
from app.engine.schedule.costs.failure_tables import FailureTables, failure_tables
from app.engine.schedule.problem import IntervalCosts, Plan, Problem


@dataclass(frozen=True, eq=False)
class PlanCost:
    """The arrays have one entry for each asset. Set-up costs belong to no single asset."""

    preventive: Floats
    failure: Floats
    failures: Floats
    failure_variances: Floats
    setup: float
    variance: float
    caution: float = 0.0
    change: float = 0.0  # the charge for departing from the previous plan

    @property
    def planned(self) -> float:
        """The part that does not depend on chance."""
        return float(self.preventive.sum()) + self.setup

    @property
    def expected(self) -> float:
        return self.planned + float(self.failure.sum())


def plan_cost(problem: Problem, tables: FailureTables, plan: Plan) -> PlanCost:
    failures, variances = tables.of_plan(plan)
    failure_costs = np.array([asset.failure_cost for asset in problem.assets])
    served = list(zip(problem.assets, plan, strict=True))
    stops = {
        (asset.group, day)
        for asset, days in served
        if asset.group is not None
        for start in days
        for day in problem.days_in_service(asset, start)
    }
    dropped = sum(len(set(asset.previous_days).difference(days)) for asset, days in served)
    return PlanCost(
        preventive=np.array([asset.preventive_cost * len(days) for asset, days in served]),
        failure=failure_costs * failures,
        failures=failures,
        failure_variances=variances,
        setup=float(sum(problem.setup_costs[stop] for stop in sorted(stops))),
        variance=float(failure_costs**2 @ variances),
        caution=sum(_caution(problem, tables, index, plan[index]) for index in _limited(problem)),
        change=problem.change_cost * (dropped + len(problem.withdrawn)),
    )


def _limited(problem: Problem) -> list[int]:
    """The assets whose records limit their intervals."""
    limits = ((a.practice.least, a.practice.most) if a.practice else None for a in problem.assets)
    return [index for index, pair in enumerate(limits) if pair not in (None, (0, math.inf))]


def _caution(problem: Problem, tables: FailureTables, index: int, days: tuple[int, ...]) -> float:
    failures = tables.moments.mean[tables.new[index]]
    return plan_caution(problem, problem.assets[index], failures, days)


def interval_costs(
    problem: Problem,
    tables: FailureTables | None = None,
    wear: Floats | None = None,
    variance_weight: float = 0.0,
    failure_weight: float = 1.0,
) -> IntervalCosts:
    """The terms of: mean + `variance_weight` * variance + the charges for wear and caution.

    `wear` has a column for each day of the last service, and a final one for no service.
    `failure_weight` multiplies the mean cost of failures.
    """
    tables = tables or failure_tables(problem)
    failure_costs = np.array([[asset.failure_cost] for asset in problem.assets])
    horizon = problem.horizon_days

    def priced(rows: Ints, lengths: slice) -> Floats:
        costs: Floats = tables.moments.mean[rows, lengths]  # indexing by rows makes a copy
        costs *= failure_costs * failure_weight
        if variance_weight:
            costs += tables.moments.variance[rows, lengths] * (variance_weight * failure_costs**2)
        return np.ascontiguousarray(costs)

    first, between = priced(tables.aged, slice(horizon + 1)), priced(tables.new, slice(horizon + 1))
    last, never = between[:, :0:-1].copy(), first[np.arange(len(first)), tables.ends]
    days = np.arange(horizon)
    for index in np.flatnonzero(tables.ends < horizon).tolist():
        last[index] = between[index, np.maximum(tables.ends[index] - days, 0)]
    first = np.ascontiguousarray(first[:, :-1])
    between = np.ascontiguousarray(between[:, :-1])
    for index in _limited(problem):
        charge = partial(caution, problem.assets[index], tables.moments.mean[tables.new[index]])
        first[index] += charge(True, days, True)
        between[index] += charge(False, days, True)
        last[index] += charge(False, np.maximum(tables.ends[index] - days, 0), False)
        never[index] += charge(True, tables.ends[index], False)
    if wear is not None:
        last += wear[:, :-1]
        never += wear[:, -1]
    return IntervalCosts(first, between, last, never)
