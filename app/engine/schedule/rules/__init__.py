"""The plant's rules, as the search sees them. `checker` reads them again, by itself.

A rule that forbids days or shares a resource needs only its module and its place in `RULES`.
Set-up costs forbid nothing, and so are no rule (see `search.clusters`).
"""

from app.engine.arrays import Bools
from app.engine.schedule.problem import Asset, Problem
from app.engine.schedule.rules import calendar, capacity, intervals, service_life, windows
from app.engine.schedule.rules.rule import PlantRule, Use

# Errors name rules in this order.
RULES: list[PlantRule] = [
    intervals.STATUTE,
    intervals.PINS,
    intervals.SPACING,
    windows.WINDOWS,
    service_life.INSTALLED,
    service_life.RETIRED,
    calendar.WORKING_WEEKDAYS,
    calendar.CLOSURES,
    capacity.CREWS,
    capacity.JOBS_PER_DAY,
]


def uses(problem: Problem, asset: Asset) -> list[Use]:
    return [use for rule in RULES if rule.uses for use in rule.uses(problem, asset)]


def too_small(problem: Problem, asset: Asset) -> list[str]:
    """The rules of which a whole day's resource cannot hold one service."""
    return [use.rule for use in uses(problem, asset) if use.amount > use.limit + use.tolerance]


def allowed_days(problem: Problem, asset: Asset) -> Bools:
    """The open days that no rule forbids. If none does, it is the problem's own array."""
    allowed = problem.open_days
    for rule in RULES:
        if rule.days and rule.binds(problem, asset):
            allowed = allowed & rule.days(problem, asset)
    return allowed & False if too_small(problem, asset) else allowed
