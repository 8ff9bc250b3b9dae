"""All that can be refused, or warned of, before a schedule is searched for."""

import math
from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise

from app.engine.errors import InvalidInput
from app.engine.notice import Notice, notice_about
from app.engine.schedule import classic_ga
from app.engine.schedule.checker import HOURS_TOLERANCE, lasting_violations
from app.engine.schedule.plausibility import check_lives, doubts
from app.engine.schedule.problem import Period, Problem
from app.engine.schedule.rules import RULES
from app.schemas.limits import Limits
from app.schemas.schedule.fleet import Fleet, fleet_of
from app.schemas.schedule.from_records import with_records
from app.schemas.schedule.mapping import problem_of
from app.schemas.schedule.request import DEFAULT_SERVICE_LEVEL, ScheduleRequest
from app.schemas.schedule.under_way import under_way_notices


def check_schedule(request: ScheduleRequest, limits: Limits) -> list[Notice]:
    """Raise `InvalidInput` for a request that no job should be queued for."""
    return check_fleet(fleet_of(request, limits), limits)


def check_fleet(fleet: Fleet, limits: Limits) -> list[Notice]:
    request, problem = fleet.request, admitted_problem(fleet, limits)
    if request.time_limit_seconds:
        limits.require("max_solve_seconds", request.time_limit_seconds, "time_limit_seconds")
    if request.method == "classic_ga":
        _check_classic(request, problem)
    return request_notices(fleet, problem)


def admitted_problem(fleet: Fleet, limits: Limits) -> Problem:
    """The checks that a job and an evaluation share. Nothing is fitted yet."""
    request = fleet.request
    limits.require("max_assets", len(request.assets), "assets")
    limits.require("max_horizon_days", request.horizon_days, "horizon_days")
    limits.require("max_asset_days", len(request.assets) * request.horizon_days, "assets")
    limits.require("max_simulations", request.simulations or 0, "simulations")
    with fleet.tracing_faults():
        problem = with_records(problem_of(request), fleet)
        check_lives(problem)
        _check_job_lengths(problem)
        _check_pins(request, problem)
    return problem


def request_notices(fleet: Fleet, problem: Problem) -> list[Notice]:
    return [
        *fleet.notices,
        *doubts(problem),
        *_idle_fields(fleet.request),
        *_rule_caveats(fleet.request, problem),
    ]


def _check_job_lengths(problem: Problem) -> None:
    longest = problem.crew_hours.max(axis=1).tolist()
    for index, asset in enumerate(problem.assets):
        for place, (number, hours) in enumerate(asset.trades):
            crew, days = problem.crews[number], asset.duration_days
            most = max(longest[number], crew.hours_per_day)
            if hours / days > most + HOURS_TOLERANCE:
                spread = f" over {days} days" if days > 1 else ""
                raise InvalidInput(
                    f"The job takes {hours:g} hours{spread}, and crew '{crew.id}' has only "
                    f"{most:g} in a day. It would fit with a duration_days of "
                    f"{math.ceil(hours / (most + HOURS_TOLERANCE)):,}.",
                    "assets",
                    index,
                    *(("work", place, "hours") if asset.work else ("work_hours",)),
                )


def _check_pins(request: ScheduleRequest, problem: Problem) -> None:
    pins = tuple(asset.pinned_days for asset in problem.assets)
    if not any(pins):
        return
    for violation in lasting_violations(problem, pins):
        asset = request.assets[violation.asset]
        first_day = max(day for day in pins[violation.asset] if day <= violation.day)
        pinned = request.start_date + timedelta(first_day)
        raise InvalidInput(
            f"The pinned date {pinned} of '{asset.id}' breaks {violation.rule}. "
            f"{violation.message}",
            "assets",
            violation.asset,
            "pinned_dates",
            asset.pinned_dates.index(pinned),
        )


def _rules_beyond_classic(request: ScheduleRequest) -> Iterator[tuple[str | int, ...]]:
    names = {"groups", "history", "remaining_life", "work", "exclusion", "previous_plan"}
    names |= {"change_cost", "frozen_days", *(rule.name for rule in RULES)} - {"duration_days"}
    if len(set(request.working_weekdays or ())) == 7:
        names.remove("working_weekdays")
    yield from ((name,) for name, value in request if name in names and value)
    if request.objective != "expected_cost":
        yield ("objective",)
    if request.after_horizon != "ignore":
        yield ("after_horizon",)
    for index, asset in enumerate(request.assets):
        yield from (("assets", index, name) for name, value in asset if name in names and value)
        if asset.duration_days > 1:
            yield "assets", index, "duration_days"


def _check_classic(request: ScheduleRequest, problem: Problem) -> None:
    if paths := list(_rules_beyond_classic(request)):
        rules = ", ".join(dict.fromkeys(str(path[-1]) for path in paths))
        raise InvalidInput(
            f"classic_ga does not support {rules}. Use memetic_ga, or leave that out.", *paths[0]
        )
    classic_ga.check_size(problem, request.population)


def _overlap(periods: tuple[Period, ...]) -> bool:
    return any(b.start <= a.end and a.amount != b.amount for a, b in pairwise(sorted(periods)))


def _rule_caveats(request: ScheduleRequest, problem: Problem) -> Iterator[Notice]:
    if request.previous_plan is None and (request.change_cost or request.frozen_days):
        message = "There is no previous_plan, so change_cost and frozen_days have no effect."
        yield Notice("no_previous_plan", message)
    yield from notice_about(
        "previous_assets_unknown",
        "In previous_plan but not in the fleet, so their services count as dropped",
        list(dict.fromkeys(name for name, _ in problem.withdrawn)),
    )
    yield from under_way_notices(problem, request)
    yield from notice_about(
        "periods_overlap",
        "Periods with different values overlap, and the one listed later holds, for",
        [crew.id for crew in problem.crews if _overlap(crew.calendar)]
        + [group.id for group in problem.groups if _overlap(group.stops)],
    )
    planned = {asset.id for asset in problem.assets}
    yield from notice_about(
        "unused_exclusion",
        "These exclusions let all their assets be down at once",
        [e.id for e in problem.exclusions if len(planned.intersection(e.asset_ids)) <= e.max_down],
    )
    yield from notice_about(
        "budget_beyond_horizon",
        "Only services within the horizon draw on a budget, so the plan may use the whole of",
        [
            f"{given.start} to {given.end}"
            for given, (start, end, _) in zip(request.budgets, problem.budgets, strict=True)
            if start < 0 <= end or start < problem.horizon_days <= end
        ],
    )


def _idle_fields(request: ScheduleRequest) -> Iterator[Notice]:
    assets = request.assets
    crews, groups = {crew for a in assets for crew in a.crew_ids}, {asset.group for asset in assets}
    yield from notice_about(
        "work_hours_without_crew",
        "No crew is given, so work_hours limits nothing",
        [asset.id for asset in assets if asset.work_hours and asset.crew is None],
    )
    yield from notice_about(
        "unused_crew",
        "No asset belongs to these crews",
        [crew.id for crew in request.crews if crew.id not in crews],
    )
    yield from notice_about(
        "unused_group",
        "No asset belongs to these groups",
        [group.id for group in request.groups if group.id not in groups],
    )
    if request.service_level != DEFAULT_SERVICE_LEVEL and not any(a.part_number for a in assets):
        yield Notice("unused_service_level", "No asset has a part_number, so there are no spares.")
    if request.history is None:
        yield from notice_about(
            "factors_without_history",
            "Factors have an effect only with history, from which it is learned. They are idle for",
            [asset.id for asset in assets if asset.factors],
        )
    if request.history is None and any(asset.current_interval_days for asset in assets):
        yield from notice_about(
            "practice_assumed",
            "These have no current_interval_days, so net_saving takes them to run to failure today",
            [a.id for a in assets if not (a.current_interval_days or a.max_interval_days)],
        )
