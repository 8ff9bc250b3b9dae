"""What a plan costs on average, and the same cost cut into intervals for a search."""

from dataclasses import dataclass

import numpy as np

from app.engine.arrays import Floats, Ints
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
    stops = {(a.group, day) for a, days in served if a.group is not None for day in days}
    return PlanCost(
        preventive=np.array([asset.preventive_cost * len(days) for asset, days in served]),
        failure=failure_costs * failures,
        failures=failures,
        failure_variances=variances,
        setup=float(sum(problem.groups[group].setup_cost for group, _ in sorted(stops))),
        variance=float(failure_costs**2 @ variances),
    )


def interval_costs(
    problem: Problem,
    tables: FailureTables | None = None,
    wear: Floats | None = None,
    variance_weight: float = 0.0,
) -> IntervalCosts:
    """The terms of: mean + `variance_weight` * variance + the charge for the wear at the end.

    `wear` has a column for each day of the last service, and a final one for no service.
    """
    tables = tables or failure_tables(problem)
    failure_costs = np.array([[asset.failure_cost] for asset in problem.assets])
    horizon = problem.horizon_days

    def priced(rows: Ints, lengths: slice) -> Floats:
        costs: Floats = tables.moments.mean[rows, lengths]  # indexing by rows makes a copy
        costs *= failure_costs
        if variance_weight:
            costs += tables.moments.variance[rows, lengths] * (variance_weight * failure_costs**2)
        return np.ascontiguousarray(costs)

    last = priced(tables.new, slice(horizon, 0, -1))
    never = priced(tables.aged, slice(horizon, None))[:, 0]
    if wear is not None:
        last += wear[:, :-1]
        never += wear[:, -1]
    return IntervalCosts(
        first=priced(tables.aged, slice(horizon)),
        between=priced(tables.new, slice(horizon)),
        last=last,
        never=never,
    )
