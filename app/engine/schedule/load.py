"""The work that a plan gives each crew, and what it draws on each budget."""

import math
from collections import defaultdict
from itertools import product
from typing import NamedTuple

import numpy as np

from app.engine.schedule.problem import Plan, Problem


class DayOfWork(NamedTuple):
    day: int
    hours: float
    jobs: int


def crew_days(problem: Problem, plan: Plan) -> list[list[DayOfWork]]:
    """For each crew, its days with work, in order. What is under way at the start counts too."""
    crews: list[dict[int, list[float]]] = [defaultdict(list) for _ in problem.crews]
    for asset, days in zip(problem.assets, plan, strict=True):
        for (crew, hours), start in product(asset.trades, days):
            for day in problem.days_in_service(asset, start):
                crews[crew][day].append(hours / asset.duration_days)
    for name, remainder in problem.under_way.items():
        for (crew, hours), day in product(remainder.daily, problem.days_left(name)):
            crews[crew][day].append(hours)
    return [
        [DayOfWork(day, math.fsum(jobs), len(jobs)) for day, jobs in sorted(work.items())]
        for work in crews
    ]


def budget_use(problem: Problem, plan: Plan) -> list[float]:
    daily = np.zeros(problem.horizon_days)
    for asset, days in zip(problem.assets, plan, strict=True) if problem.budgets else ():
        daily[list(days)] += asset.preventive_cost
    return [math.fsum(daily[budget.days]) for budget in problem.budgets]
