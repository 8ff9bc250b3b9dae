"""The plant's rules, as the search sees them. `checker` reads them again, by itself.

A rule that forbids days or shares a resource needs only its module and its place in `RULES`.
Set-up costs forbid nothing, and so are no rule (see `search.clusters`). Nor is the freeze, which
gives way to all of them.
"""

import numpy as np

from app.engine.arrays import Bools
from app.engine.schedule.problem import Asset, Problem
from app.engine.schedule.rules import (
    budgets,
    calendar,
    capacity,
    duration,
    intervals,
    service_life,
    under_way,
    windows,
)
from app.engine.schedule.rules.rule import PlantRule, Use

__all__ = ["RULES", "Use", "allowed_days", "is_late", "long_closures", "too_small", "uses"]

# Errors name rules in this order.
RULES: list[PlantRule] = [
    intervals.STATUTE,
    intervals.PINS,
    intervals.SPACING,
    windows.WINDOWS,
    duration.DURATION,
    service_life.INSTALLED,
    calendar.WORKING_WEEKDAYS,
    calendar.CLOSURES,
    capacity.CREWS,
    capacity.CREW_CALENDARS,
    under_way.UNDER_WAY,
    service_life.RETIRED,  # the last that is lifted, since a longer life has more statutory work
    capacity.JOBS_PER_DAY,
    capacity.EXCLUSIONS,
    budgets.BUDGETS,
]


def uses(problem: Problem, asset: Asset) -> list[Use]:
    found = [use for rule in RULES if rule.uses for use in rule.uses(problem, asset)]
    return [under_way.what_is_left(problem, use) for use in found] if problem.under_way else found


def too_small(problem: Problem, asset: Asset) -> list[str]:
    """The rules of which no day's resource can hold its part of one service."""
    return [
        use.rule
        for use in uses(problem, asset)
        if use.pool is None
        and use.amount > (use.limit if use.by_day is None else use.by_day.max()) + use.tolerance
    ]


def allowed_days(problem: Problem, asset: Asset, rules: list[PlantRule] = RULES) -> Bools:
    """The days on which a service may start. If all open days, it is the problem's own array."""
    usable = problem.open_days
    for rule in rules:
        if rule.days and rule.binds(problem, asset):
            usable = usable & rule.days(problem, asset)
    if too_small(problem, asset):
        return usable & False
    return duration.starts_within(problem, asset, usable)


def is_late(problem: Problem, asset: Asset) -> bool:
    """Whether no allowed day lets its first statutory service be on time."""
    earliest, latest = intervals.first_range(problem, asset)
    if latest == problem.horizon_days:
        return False
    return not allowed_days(problem, asset)[earliest : latest + 1].any()


def long_closures(problem: Problem, asset: Asset) -> list[tuple[int, int]]:
    """The starts around each stop of the plant or a crew that outlasts the statutory interval.

    The second may be the horizon.
    """
    end = problem.end_of(asset)
    if asset.max_interval_days is None:
        return []
    workable = allowed_days(problem, asset, [capacity.CREW_CALENDARS, service_life.RETIRED])
    days = np.append(np.flatnonzero(workable), end)
    eves = np.flatnonzero(np.diff(days) > asset.max_interval_days)
    days[-1] = problem.horizon_days
    return [(int(days[eve]), int(days[eve + 1])) for eve in eves]
