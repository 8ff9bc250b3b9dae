"""One move of a planner's: what it costs, and what the checker has against it."""

from collections import Counter
from dataclasses import dataclass
from datetime import timedelta

import numpy as np

from app.engine.arrays import Floats
from app.engine.notice import Notice
from app.engine.renewal.lives import MAX_HAZARD
from app.engine.schedule.checker import Violation, violations_of_service
from app.engine.schedule.costs.caution import plan_caution
from app.engine.schedule.problem import Plan, Problem
from app.engine.schedule.rules.duration import last_days


@dataclass(frozen=True, eq=False)
class AssetTables:
    """One asset's rows of the tables: its failures from now and from a service, and its wear."""

    aged: Floats
    new: Floats
    wear: Floats | None


@dataclass(frozen=True)
class MoveVerdict:
    extra_cost: float
    extra_failures: float
    violations: list[Violation]
    notices: list[Notice]


def check_move(
    problem: Problem, plan: Plan, index: int, tables: AssetTables, day: int, to_day: int
) -> MoveVerdict:
    """`problem` has its concessions written in, and the asset has no other service on `to_day`."""
    asset, days = problem.assets[index], plan[index]
    moved = tuple(sorted(to_day if each == day else each for each in days))

    def failures(own: tuple[int, ...]) -> float:
        first, *later = problem.interval_lengths(asset, own)
        return float(tables.aged[first] + tables.new[later].sum())

    def setup(own: tuple[int, ...]) -> float:
        if asset.group is None:
            return 0.0
        plans = _with(plan, index, own)
        stops = {
            each
            for member, starts in zip(problem.assets, plans, strict=True)
            if member.group == asset.group
            for start in starts
            for each in problem.days_in_service(member, start)
        }
        return float(problem.setup_costs[asset.group, sorted(stops)].sum())

    added = failures(moved) - failures(days)
    cost = asset.failure_cost * added + (setup(moved) - setup(days))
    if tables.wear is not None:
        cost += float(tables.wear[moved[-1]] - tables.wear[days[-1]])

    notices = []
    if max(failures(moved), failures(days)) >= MAX_HAZARD:
        message = "The asset would outlive its lifetime and fail without end, so no cost is right."
        notices.append(Notice("cost_without_limit", message))
    before, after = (plan_caution(problem, asset, tables.new, own) for own in (days, moved))
    if after > before * (1 + 1e-9):
        message = (
            "This takes the time between services beyond what the asset's records support, so the "
            "cost is less sure."
        )
        notices.append(Notice("beyond_records", message))
    if moved.index(to_day) != days.index(day):
        message = "This takes the service past another one of the same asset."
        notices.append(Notice("passes_service", message))
    return MoveVerdict(cost, added, _added(problem, plan, index, moved, day, to_day), notices)


def _with(plan: Plan, index: int, days: tuple[int, ...]) -> Plan:
    return (*plan[:index], days, *plan[index + 1 :])


def _added(
    problem: Problem, plan: Plan, index: int, moved: tuple[int, ...], day: int, to_day: int
) -> list[Violation]:
    def key(violation: Violation) -> Violation:
        """An overspent budget is the same breach on each of its days."""
        return violation._replace(day=0) if violation.rule == "budgets" else violation

    near = _near(problem, plan, index, day, to_day)
    known = Counter(map(key, violations_of_service(problem, near, index, day)))
    added = []
    for violation in violations_of_service(problem, _with(near, index, moved), index, to_day):
        known[key(violation)] -= 1
        if known[key(violation)] < 0:
            added.append(
                violation._replace(message=_reworded(problem, violation, moved, day, to_day))
            )
    return added


def _near(problem: Problem, plan: Plan, index: int, day: int, to_day: int) -> Plan:
    """The asset's own services, and those that may share a day or a new budget with the moved."""
    asset, every_day = problem.assets[index], np.arange(problem.horizon_days)
    budgeted = np.zeros(problem.horizon_days, dtype=bool)
    for budget in problem.budgets:
        if budget.start <= to_day <= budget.end and not budget.start <= day <= budget.end:
            budgeted[budget.days] = True
    firsts = np.array([[day], [to_day]])
    lasts, matters = last_days(problem, asset)[firsts], {}
    for duration, other in {each.duration_days: each for each in problem.assets}.items():
        meets = (every_day <= lasts) & (firsts <= last_days(problem, other))
        matters[duration] = (budgeted | meets.any(axis=0)).tolist()
    near = tuple(
        tuple(start for start in days if matters[other.duration_days][start])
        for other, days in zip(problem.assets, plan, strict=True)
    )
    return _with(near, index, plan[index])


def _reworded(
    problem: Problem, violation: Violation, moved: tuple[int, ...], day: int, to_day: int
) -> str:
    """The checker speaks of a plan, and of whichever of two services comes later."""
    match violation.rule:
        case "pinned_dates":
            return "This service is pinned to its date. If you move it, the pin goes with it."
        case "frozen_days":
            last = problem.start_date + timedelta(problem.frozen_days - 1)
            way = "out of its frozen date" if violation.day == day else "onto a frozen day"
            return f"This moves the service {way}. The plan is frozen up to {last}."
        case "min_interval_days" if violation.day > to_day:
            least = problem.assets[violation.asset].min_interval_days
            gap = violation.day - to_day
            return f"The next service follows {gap} days later; the least is {least}."
        case "max_interval_days":
            message, later = violation.message, [each for each in moved if each > violation.day]
            if later[:1] == [to_day]:
                message = message.replace("The next service", "This service")
            elif to_day == max(set(moved).difference(later), default=None):
                message = message.replace("the last service", "this one")
            return f"The statutory interval is not kept. {message}"
        case "duration_days" if violation.day > to_day:
            return "This service would not end before the asset's next one starts."
    return violation.message
