"""The work that a plan gives each crew."""

import math
from collections import defaultdict
from typing import NamedTuple

from app.engine.schedule.problem import Plan, Problem


class DayOfWork(NamedTuple):
    day: int
    hours: float
    jobs: int


def crew_days(problem: Problem, plan: Plan) -> list[list[DayOfWork]]:
    """For each crew, its days with work, in order."""
    crews: list[dict[int, list[float]]] = [defaultdict(list) for _ in problem.crews]
    for asset, days in zip(problem.assets, plan, strict=True):
        if asset.crew is not None:
            for day in days:
                crews[asset.crew][day].append(asset.work_hours)
    return [
        [DayOfWork(day, math.fsum(jobs), len(jobs)) for day, jobs in sorted(work.items())]
        for work in crews
    ]
