"""A long service that began before the start keeps its asset and its capacity until it ends."""

from dataclasses import replace

import numpy as np

from app.engine.arrays import Bools, Floats
from app.engine.schedule.problem import Asset, Problem
from app.engine.schedule.rules import capacity
from app.engine.schedule.rules.rule import PlantRule, Use


def what_is_left(problem: Problem, use: Use) -> Use:
    """The use, with each day's limit lowered by what the work under way takes."""
    held = problem.held.get((use.rule, use.resource))
    if held is None:
        return use
    limits = use.limit if use.by_day is None else use.by_day
    return use._replace(by_day=np.maximum(limits - held, 0))


def _contested(problem: Problem, asset: Asset) -> list[tuple[float, Floats]]:
    """What it needs a day of each resource that is partly taken, and what is left of that."""
    rules = capacity.CREWS, capacity.JOBS_PER_DAY, capacity.EXCLUSIONS
    uses = (use for rule in rules if rule.uses for use in rule.uses(problem, asset))
    return [
        (use.amount - use.tolerance, left.by_day)
        for use in uses
        if (left := what_is_left(problem, use)) is not use and left.by_day is not None
    ]


def _hinders(problem: Problem, asset: Asset) -> bool:
    return bool(problem.under_way and (asset.id in problem.under_way or _contested(problem, asset)))


def _free_days(problem: Problem, asset: Asset) -> Bools:
    free = np.ones(problem.horizon_days, dtype=bool)
    if asset.id in problem.under_way:
        free[problem.days_left(asset.id)] = False
    for needed, left in _contested(problem, asset):
        free &= needed <= left
    return free


UNDER_WAY = PlantRule(
    "previous_plan", _hinders, lambda problem: replace(problem, under_way={}), days=_free_days
)
