"""The customary plan: serve each asset at the age by which one unit in ten has failed."""

import math

from app.engine.schedule.problem import Plan, Problem


def b10_plan(problem: Problem) -> Plan:
    """Every b days, first on day max(0, b - age), whatever the plant's rules say."""
    lifetimes = {asset.lifetime for asset in problem.assets}
    periods = {life: max(round(float(life.quantile(0.1))), 1) for life in lifetimes}
    plan = []
    for asset in problem.assets:
        period = periods[asset.lifetime]
        first = max(math.floor(period - asset.age_days), 0)
        plan.append(tuple(range(first, problem.horizon_days, period)))
    return tuple(plan)
