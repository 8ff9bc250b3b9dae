"""A plan as one row for each service, which is what every export lists."""

from datetime import date
from typing import NamedTuple

from app.schemas.schedule import ScheduleRequest, ScheduleResult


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


def services_of(request: ScheduleRequest, result: ScheduleResult) -> list[Service]:
    """By date, and within a day in the request's order."""
    services = [
        Service(
            asset_id=asset.id,
            date=day,
            service_number=position,
            preventive_cost=asset.preventive_cost,
            crew=asset.crew,
            work_hours=asset.work_hours,
            group=asset.group,
            part_number=asset.part_number,
            pinned=day in (asset.pinned_dates or ()),
        )
        for asset, planned in zip(request.assets, result.plan, strict=True)
        for position, day in enumerate(planned.dates, 1)
    ]
    return sorted(services, key=lambda service: service.date)
