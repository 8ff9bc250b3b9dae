"""A plan as one row for each service, which is what every export lists."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from app.schemas.schedule import ScheduleAsset, ScheduleRequest, ScheduleResult


class Service(NamedTuple):
    """The field names are the exports' headings, which ERP imports are written against."""

    asset_id: str
    date: date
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


_ALWAYS = Service._fields.index("asset_class")


def headings(services: Sequence[Service]) -> tuple[str, ...]:
    """The last columns come only if they are used, since an import may count the columns."""
    return Service._fields[: None if any(any(each[_ALWAYS:]) for each in services) else _ALWAYS]


def planned_assets(request: ScheduleRequest, result: ScheduleResult) -> list[ScheduleAsset]:
    """The asset of each entry of the plan, with what a history has filled in."""
    if result.assets is None:
        return [a for a in request.assets if (a.retired_on or date.max) > request.start_date]
    given = {asset.id: asset for asset in request.assets}
    return [
        (given.get(found.id) or ScheduleAsset(id=found.id)).model_copy(
            update=found.model_dump(include={"asset_class", "preventive_cost"})
        )
        for found in result.assets
    ]


def services_of(request: ScheduleRequest, result: ScheduleResult) -> list[Service]:
    """By date, and within a day in the request's order."""
    services = [
        Service(
            asset_id=asset.id,
            date=day,
            service_number=position,
            preventive_cost=asset.preventive_cost or 0.0,
            crew=asset.crew,
            work_hours=asset.work_hours,
            group=asset.group,
            part_number=asset.part_number,
            pinned=day in (asset.pinned_dates or ()),
            asset_class=asset.asset_class,
            description=asset.description,
            location=asset.location,
        )
        for asset, planned in zip(planned_assets(request, result), result.plan, strict=True)
        for position, day in enumerate(planned.dates, 1)
    ]
    return sorted(services, key=lambda service: service.date)
