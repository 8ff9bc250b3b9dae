"""From a request's dates and names to the engine's days and indices."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import get_args

import numpy as np

from app.engine.arrays import Bools
from app.engine.distributions import Distribution, Exponential
from app.engine.distributions.outlasted import Outlasted, can_outlast
from app.engine.distributions.stretched import Stretched
from app.engine.errors import InvalidInput
from app.engine.schedule.problem import (
    Asset,
    Crew,
    Exclusion,
    Group,
    Period,
    Plan,
    Practice,
    Problem,
    Trade,
)
from app.schemas.base import LARGEST, SMALLEST
from app.schemas.schedule.request import EvaluationRequest, ScheduleAsset, ScheduleRequest
from app.schemas.schedule.resources import DateRange, ScheduleCrew, ScheduleGroup, Weekday

_MOST_NAMED = 10
_MOST_MISSING = 100
_UNTIL_FITTED = Exponential(365.0)  # lets a request with a history be checked before its fit


def problem_of(request: ScheduleRequest) -> Problem:
    crews = positions([crew.id for crew in request.crews], "crews")
    groups = positions([group.id for group in request.groups], "groups")
    previous, start = _previous_days(request), request.start_date
    assets = []
    for index, asset in enumerate(request.assets):
        try:
            assets.append(_asset_of(asset, request, crews, groups, previous.pop(asset.id, ())))
        except InvalidInput as error:
            if error.path[-1:] in (("crew",), ("group",)):
                error.details = {
                    "missing_crews": _missing(
                        (c for a in request.assets for c in a.crew_ids), crews
                    ),
                    "missing_groups": _missing((a.group for a in request.assets), groups),
                }
            raise error.under("assets", index) from None
    closed, replanned = (
        closed_days(request, start, request.horizon_days),
        request.previous_plan is not None,
    )
    return Problem(
        start_date=request.start_date,
        horizon_days=request.horizon_days,
        assets=tuple(assets),
        open_days=working_days(request, start, request.horizon_days) & ~closed,
        failure_model=request.failure_model,
        max_jobs_per_day=request.max_jobs_per_day,
        crews=tuple(_crew_of(crew, start) for crew in request.crews),
        groups=tuple(_group_of(group, start) for group in request.groups),
        closure_days=closed,
        exclusions=_exclusions_of(request),
        budgets=tuple(_period(each, each.amount, start) for each in request.budgets),
        change_cost=request.change_cost if replanned else 0.0,
        frozen_days=min(request.frozen_days, request.horizon_days) if replanned else 0,
        withdrawn=tuple((name, day) for name, days in previous.items() for day in days),
    )


def _period(dates: DateRange, amount: float, start: date) -> Period:
    return Period((dates.start - start).days, (dates.end - start).days, amount)


def _crew_of(crew: ScheduleCrew, start: date) -> Crew:
    named = crew.working_weekdays
    weekdays = None if named is None else tuple(map(get_args(Weekday).index, named))
    calendar = tuple(_period(each, each.hours_per_day, start) for each in crew.calendar)
    return Crew(crew.id, crew.hours_per_day, weekdays, calendar)


def _group_of(group: ScheduleGroup, start: date) -> Group:
    stops = tuple(_period(each, each.setup_cost, start) for each in group.stops)
    return Group(group.id, group.setup_cost, stops)


def _exclusions_of(request: ScheduleRequest) -> tuple[Exclusion, ...]:
    members = {each.id: dict.fromkeys(each.asset_ids) for each in request.exclusions}
    for asset in request.assets:
        if asset.exclusion is not None:
            members.setdefault(asset.exclusion, {})[asset.id] = None
    most = {each.id: each.max_down for each in request.exclusions}
    return tuple(Exclusion(name, tuple(ids), most.get(name, 1)) for name, ids in members.items())


def _previous_days(request: ScheduleRequest) -> dict[str, tuple[int, ...]]:
    entries, found = request.previous_plan or [], {}
    positions([entry.asset_id for entry in entries], "previous_plan", "asset_id")
    for index, entry in enumerate(entries):
        try:
            days = _days_of(entry.dates, request, "dates", skip_outside=True)
        except InvalidInput as error:
            raise error.under("previous_plan", index) from None
        found[entry.asset_id] = tuple(sorted(days))
    return found


def _work_of(asset: ScheduleAsset, crews: dict[str, int]) -> tuple[Trade, ...]:
    work: dict[int, float] = {}
    for index, each in enumerate(asset.work):
        try:
            if (crew := _look_up(each.crew, crews, "crews", "crew")) in work:
                raise InvalidInput(f"Crew '{each.crew}' is listed twice.", "crew")
        except InvalidInput as error:
            raise error.under("work", index) from None
        work[crew] = each.hours
    return tuple(Trade(*each) for each in work.items())


def plan_of(request: EvaluationRequest, problem: Problem) -> Plan:
    assets = positions([asset.id for asset in problem.assets], "assets")
    positions([entry.asset_id for entry in request.plan], "plan", "asset_id")
    plan: list[tuple[int, ...]] = [()] * len(assets)
    for index, entry in enumerate(request.plan):
        try:
            asset = _look_up(entry.asset_id, assets, "assets", "asset_id")
            plan[asset] = tuple(sorted(_days_of(entry.dates, request, "dates")))
        except InvalidInput as error:
            raise error.under("plan", index) from None
    return tuple(plan)


def positions(ids: Sequence[str], listing: str, field: str = "id") -> dict[str, int]:
    found: dict[str, int] = {}
    for index, name in enumerate(ids):
        if (first := found.setdefault(name, index)) != index:
            message = f"'{name}' is already the {field} of /{listing}/{first}."
            raise InvalidInput(message, listing, index, field)
    return found


def _look_up(name: str, positions: dict[str, int], listing: str, field: str) -> int:
    if name not in positions:
        known = ", ".join(list(positions)[:_MOST_NAMED]) or "none"
        more = ", ..." if len(positions) > _MOST_NAMED else ""
        raise InvalidInput(f"'{name}' is not among the {listing} ({known}{more}).", field)
    return positions[name]


def _missing(used: Iterable[str | None], listed: dict[str, int]) -> list[str]:
    names = dict.fromkeys(name for name in used if name is not None and name not in listed)
    return list(names)[:_MOST_MISSING]


def _days_of(
    dates: Sequence[date], request: ScheduleRequest, field: str, skip_outside: bool = False
) -> tuple[int, ...]:
    days: dict[int, None] = {}
    for index, given in enumerate(dates):
        day = (given - request.start_date).days
        if not 0 <= day < request.horizon_days:
            if skip_outside:
                continue
            last = date.fromordinal(request.start_date.toordinal() + request.horizon_days - 1)
            message = f"{given} is outside the horizon, {request.start_date} to {last}."
            raise InvalidInput(message, field, index)
        if day in days:
            raise InvalidInput(f"{given} is listed twice.", field, index)
        days[day] = None
    return tuple(days)


def _asset_of(
    asset: ScheduleAsset,
    request: ScheduleRequest,
    crews: dict[str, int],
    groups: dict[str, int],
    previous_days: tuple[int, ...],
) -> Asset:
    start = request.start_date
    age, since_service = ages_of(asset, start)
    lifetime = asset.lifetime.build() if asset.lifetime else _UNTIL_FITTED
    if asset.lifetime and asset.usage_per_day:
        lifetime = Stretched(lifetime, 1 / asset.usage_per_day)
        if not (SMALLEST <= lifetime.mean <= LARGEST and lifetime.variance <= LARGEST**2):
            raise InvalidInput("This makes the life too extreme to compute with.", "usage_per_day")
    interval = asset.current_interval_days
    windows = tuple(((each.start - start).days, (each.end - start).days) for each in asset.windows)
    return Asset(
        id=asset.id,
        lifetime=lifetime,
        preventive_cost=asset.preventive_cost or 0.0,
        failure_cost=asset.failure_cost or 0.0,
        age_days=age,
        crew=None if asset.crew is None else _look_up(asset.crew, crews, "crews", "crew"),
        work_hours=asset.work_hours or 0.0,
        group=None if asset.group is None else _look_up(asset.group, groups, "groups", "group"),
        min_interval_days=asset.min_interval_days or None,
        max_interval_days=asset.max_interval_days,
        windows=windows or None,
        pinned_days=tuple(sorted(_days_of(asset.pinned_dates, request, "pinned_dates"))),
        part_number=asset.part_number,
        service_age_days=since_service,
        retired_day=(asset.retired_on - start).days if asset.retired_on else None,
        remaining_life=_remaining_life(asset, start),
        practice=Practice(interval, since_service) if interval else None,
        duration_days=asset.duration_days,
        work=_work_of(asset, crews),
        previous_days=previous_days,
    )


def _remaining_life(asset: ScheduleAsset, start: date) -> Distribution | None:
    life = asset.remaining_life.build() if asset.remaining_life else None
    if not (days := (start - (asset.remaining_life_from or start)).days):
        return life
    if life is None or days < 0:
        message = f"It needs a remaining_life, and cannot be after start_date, {start}."
        raise InvalidInput(message, "remaining_life_from")
    if not can_outlast(life, days):
        message = f"This life has ended by start_date, {start}. Give a newer one."
        raise InvalidInput(message, "remaining_life")
    return Outlasted(life, float(days))


def ages_of(asset: ScheduleAsset, start: date) -> tuple[float, float]:
    """Its age, and the days since its last planned service."""
    for field in ("last_maintained", "last_planned_service"):
        if (getattr(asset, field) or start) > start:
            raise InvalidInput(
                f"{field} is after start_date, {start}. Work that is still to come belongs in "
                "pinned_dates.",
                field,
            )
    if (asset.installed_on or start) > start and (
        asset.age_days or asset.last_maintained or asset.last_planned_service or asset.age_usage
    ):
        message = f"It is installed after start_date, {start}, so it can have no age or service."
        raise InvalidInput(message, "installed_on")
    renewed = asset.last_maintained
    if not asset.age_days and not (renewed or "age_days" in asset.model_fields_set):
        renewed = asset.last_planned_service or asset.installed_on
    if (asset.installed_on or start) > start:
        renewed = asset.installed_on
    age = since = float((start - renewed).days if renewed else asset.age_days)
    if asset.age_usage is not None:
        if not asset.usage_per_day:
            raise InvalidInput(
                "age_usage needs usage_per_day, or orders with a meter.", "age_usage"
            )
        age = min(asset.age_usage / asset.usage_per_day, LARGEST) if age >= 0 else age
        since = since if renewed or asset.age_days else age
    served = asset.last_planned_service
    return age, float((start - served).days) if served else since


def working_days(request: ScheduleRequest, start: date, days: int) -> Bools:
    week = get_args(Weekday)
    works = np.array([weekday in (request.working_weekdays or week) for weekday in week])
    return works[(start.weekday() + np.arange(days)) % len(week)]


def closed_days(request: ScheduleRequest, start: date, days: int) -> Bools:
    closed = np.zeros(days, dtype=bool)
    for closure in request.closures:
        first, last = ((day - start).days for day in (closure.start, closure.end))
        closed[max(first, 0) : max(last + 1, 0)] = True
    return closed
