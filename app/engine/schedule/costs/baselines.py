"""The plans that ours is compared with. They follow their habit, whatever the plant's rules say."""

import math

from app.engine.schedule.problem import Asset, Plan, Problem


def _every(problem: Problem, asset: Asset, interval: float, age: float) -> tuple[int, ...]:
    if math.isinf(interval):
        return ()
    period = max(round(interval), 1)
    return tuple(range(max(math.floor(period - age), 0), problem.end_of(asset), period))


def b10_plan(problem: Problem) -> Plan:
    """Each asset is served at the age by which one unit in ten has failed."""
    lifetimes = {asset.lifetime for asset in problem.assets}
    b10 = {life: float(life.quantile(0.1)) for life in lifetimes}
    return tuple(_every(problem, a, b10[a.lifetime], a.age_days) for a in problem.assets)


def current_plan(problem: Problem) -> Plan | None:
    """Going on as today, if that is known. No plant goes on breaking a statute."""
    if not any(asset.practice for asset in problem.assets):
        return None
    plan = []
    for asset in problem.assets:
        interval, age = asset.practice[:2] if asset.practice else (math.inf, 0.0)
        if asset.max_interval_days and asset.max_interval_days < interval:
            interval, age = asset.max_interval_days, asset.days_since_service
        plan.append(_every(problem, asset, interval, age))
    return tuple(plan)
