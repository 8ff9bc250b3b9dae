"""All that can be refused, or warned of, before a schedule is searched for."""

from collections.abc import Iterator
from datetime import timedelta

from app.engine.errors import InvalidInput
from app.engine.notice import Notice, notice_about
from app.engine.schedule import classic_ga
from app.engine.schedule.checker import HOURS_TOLERANCE, check_plan
from app.engine.schedule.plausibility import check_lives, doubts
from app.engine.schedule.problem import Problem
from app.engine.schedule.rules import RULES
from app.schemas.limits import Limits
from app.schemas.schedule.fleet import Fleet, fleet_of
from app.schemas.schedule.from_records import with_records
from app.schemas.schedule.mapping import problem_of
from app.schemas.schedule.request import DEFAULT_SERVICE_LEVEL, ScheduleRequest

# More services may mend a statutory interval. They can mend no other fault of the pins.
_MENDABLE = "max_interval_days"


def check_schedule(request: ScheduleRequest, limits: Limits) -> list[Notice]:
    """Raise `InvalidInput` for a request that no job should be queued for."""
    fleet = fleet_of(request, limits)
    problem = admitted_problem(fleet, limits)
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
    return [*fleet.notices, *doubts(problem), *_idle_fields(fleet.request)]


def _check_job_lengths(problem: Problem) -> None:
    for index, asset in enumerate(problem.assets):
        crew = None if asset.crew is None else problem.crews[asset.crew]
        if crew and asset.work_hours > crew.hours_per_day + HOURS_TOLERANCE:
            raise InvalidInput(
                f"The job takes {asset.work_hours:g} hours, and crew '{crew.id}' has only "
                f"{crew.hours_per_day:g} in a day. A job cannot be split over days.",
                "assets",
                index,
                "work_hours",
            )


def _check_pins(request: ScheduleRequest, problem: Problem) -> None:
    pins = tuple(asset.pinned_days for asset in problem.assets)
    if not any(pins):
        return
    for violation in check_plan(problem, pins).violations:
        if violation.rule != _MENDABLE:
            asset = request.assets[violation.asset]
            pinned = request.start_date + timedelta(violation.day)
            raise InvalidInput(
                f"The pinned date {pinned} of '{asset.id}' breaks {violation.rule}. "
                f"{violation.message}",
                "assets",
                violation.asset,
                "pinned_dates",
                asset.pinned_dates.index(pinned),
            )


def _rules_beyond_classic(request: ScheduleRequest) -> Iterator[tuple[str | int, ...]]:
    names = {"groups", "history", "remaining_life", *(rule.name for rule in RULES)}
    if len(set(request.working_weekdays or ())) == 7:
        names.remove("working_weekdays")
    yield from ((name,) for name, value in request if name in names and value)
    if request.objective != "expected_cost":
        yield ("objective",)
    if request.after_horizon != "ignore":
        yield ("after_horizon",)
    for index, asset in enumerate(request.assets):
        yield from (("assets", index, name) for name, value in asset if name in names and value)


def _check_classic(request: ScheduleRequest, problem: Problem) -> None:
    if paths := list(_rules_beyond_classic(request)):
        rules = ", ".join(dict.fromkeys(str(path[-1]) for path in paths))
        raise InvalidInput(
            f"classic_ga does not support {rules}. Use memetic_ga, or leave that out.", *paths[0]
        )
    classic_ga.check_size(problem, request.population)


def _idle_fields(request: ScheduleRequest) -> Iterator[Notice]:
    assets = request.assets
    crews, groups = {asset.crew for asset in assets}, {asset.group for asset in assets}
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
