"""A plan as one row for each service, which is what every export lists."""

import datetime
from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple, get_args

from app.schemas.schedule import ScheduleAsset, ScheduleRequest, ScheduleResult
from app.schemas.schedule.inheritance import as_planned
from app.schemas.schedule.resources import Weekday
from app.schemas.schedule.selection import Selection
from app.store.records import Mark


class Service(NamedTuple):
    """The field names are the exports' headings, which ERP imports are written against."""

    asset_id: str
    date: datetime.date
    service_number: int
    preventive_cost: float
    crew: str | None
    work_hours: float | None
    group: str | None
    part_number: str | None
    pinned: bool
    asset_class: str | None = None
    description: str | None = None
    location: str | None = None
    end_date: datetime.date | None = None
    duration_days: int | None = None
    work: str | None = None
    change: str | None = None
    previous_date: datetime.date | None = None
    planned_date: datetime.date | None = None
    done_on: datetime.date | None = None


# Each set of later columns starts here.
_SETS = tuple(map(Service._fields.index, ("asset_class", "end_date", "planned_date")))


def headings(services: Sequence[Service]) -> tuple[str, ...]:
    """The last columns come only if they are used, since an import may count the columns."""
    unused = (start for start in _SETS if not any(any(each[start:]) for each in services))
    return Service._fields[: next(unused, None)]


def days_in_service(request: ScheduleRequest, asset: ScheduleAsset, first: date) -> list[date]:
    """A planned service passes no closure, so only the weekdays count."""
    week, days, day = get_args(Weekday), [first], first
    while len(days) < asset.duration_days:
        day += timedelta(1)
        if week[day.weekday()] in (request.working_weekdays or week):
            days.append(day)
    return days


def planned_assets(request: ScheduleRequest, result: ScheduleResult) -> list[ScheduleAsset]:
    return as_planned(request, result.assets)


def services_of(
    request: ScheduleRequest, result: ScheduleResult, marks: Sequence[Mark] = ()
) -> list[Service]:
    """As the planner has left them: by date, and within a day in the request's order."""
    assets = planned_assets(request, result)
    long_jobs = any(asset.duration_days > 1 for asset in assets)
    moved_from = {(each.asset_id, each.to_date): each.from_date for each in result.changes or ()}
    marked = {(mark.asset_id, mark.planned_date): mark for mark in marks}

    def row(asset: ScheduleAsset, position: int, mark: Mark) -> Service:
        day, change = mark.date, None
        before = moved_from.get((asset.id, mark.planned_date), mark.planned_date)
        if result.changes is not None:
            change = "added" if before is None else "kept" if before == day else "moved"
        return Service(
            asset_id=asset.id,
            date=day,
            service_number=position,
            preventive_cost=asset.preventive_cost or 0.0,
            crew=asset.work[0].crew if asset.work else asset.crew,
            work_hours=asset.work[0].hours if asset.work else asset.work_hours,
            group=asset.group,
            part_number=asset.part_number,
            pinned=day in asset.pinned_dates,
            asset_class=asset.asset_class,
            description=asset.description,
            location=asset.location,
            end_date=days_in_service(request, asset, day)[-1] if long_jobs else None,
            duration_days=asset.duration_days if long_jobs else None,
            work="; ".join(f"{each.crew}: {each.hours:.15g}" for each in asset.work) or None,
            change=change,
            previous_date=before if change == "moved" else None,
            planned_date=mark.planned_date if marks else None,
            done_on=mark.done_on,
        )

    services = []
    for asset, planned in zip(assets, result.plan, strict=True):
        own = (marked.get((asset.id, day)) or Mark(asset.id, day) for day in planned.dates)
        in_order = sorted(own, key=lambda mark: mark.date)
        services += [row(asset, position, mark) for position, mark in enumerate(in_order, 1)]
    return sorted(services, key=lambda service: service.date)


def selected(
    services: Sequence[Service], wanted: Selection, request: ScheduleRequest, result: ScheduleResult
) -> list[Service]:
    """A crew's rows have that crew's hours, whichever trade is listed first."""
    within = [service for service in services if wanted.holds(service.date)]
    if wanted.crew is None:
        return within
    hours = wanted.hours_by_asset(request, planned_assets(request, result))
    return [
        service._replace(crew=wanted.crew, work_hours=hours[service.asset_id])
        for service in within
        if service.asset_id in hours
    ]
