"""What an asset takes from its class's defaults and from its orders, if it does not say itself."""

from collections.abc import Iterable
from datetime import date
from operator import attrgetter
from typing import Any

from app.engine.fits.order_events import NO_CLASS, ONLY_CLASS
from app.schemas.schedule.request import ScheduleAsset, ScheduleRequest
from app.schemas.schedule.resources import ClassDefaults
from app.schemas.schedule.result import RecordedAsset

_PLAIN = ("group", "min_interval_days", "max_interval_days", "part_number")


def class_names(assets: Iterable[ScheduleAsset]) -> list[str]:
    """Each asset's class, named as a history would name it."""
    own = [(asset.asset_class or "").strip() for asset in assets]
    rest = NO_CLASS if any(own) else ONLY_CLASS
    return [name or rest for name in own]


def from_class(asset: ScheduleAsset, usual: ClassDefaults) -> dict[str, Any]:
    found = {name: getattr(usual, name) for name in _PLAIN if getattr(asset, name) is None}
    if "duration_days" not in asset.model_fields_set:
        found["duration_days"] = usual.duration_days
    if not asset.windows:
        found["windows"] = usual.windows or None
    if not asset.work:
        found |= _trades(asset, usual)
    return {name: value for name, value in found.items() if value is not None}


def _trades(asset: ScheduleAsset, usual: ClassDefaults) -> dict[str, Any]:
    """A register often names the crew, and leaves the hours to the class; or the other way."""
    hours = {each.crew: each.hours for each in usual.work}
    if asset.crew is None and asset.work_hours is None:
        return {"crew": usual.crew, "work_hours": usual.work_hours, "work": usual.work or None}
    if asset.crew is None:
        return {"crew": usual.work[0].crew if len(hours) == 1 else usual.crew}
    if asset.work_hours is None:
        return {"work_hours": hours.get(asset.crew, usual.work_hours)}
    return {}


def labels_in_orders(request: ScheduleRequest) -> dict[str, dict[str, str]]:
    """By asset, the description and location in its latest order that has them."""
    orders = request.history.orders if request.history else []
    telling = (order for order in orders if order.asset_description or order.asset_location)
    found: dict[str, dict[str, str]] = {}
    for order in sorted(telling, key=attrgetter("date")):
        own = found.setdefault(order.asset_id, {})
        if order.asset_description:
            own["description"] = order.asset_description
        if order.asset_location:
            own["location"] = order.asset_location
    return found


def with_inherited(request: ScheduleRequest, assets: list[ScheduleAsset]) -> list[ScheduleAsset]:
    """With a history, the `assets` must have their classes."""
    usual = {each.asset_class: each for each in request.class_defaults}
    labels = labels_in_orders(request)
    if not (usual or labels):
        return assets
    completed = []
    for asset, name in zip(assets, class_names(assets), strict=True):
        found = {n: text for n, text in labels.get(asset.id, {}).items() if not getattr(asset, n)}
        if name in usual:
            found |= from_class(asset, usual[name])
        completed.append(asset.model_copy(update=found) if found else asset)
    return completed


def as_planned(request: ScheduleRequest, found: list[RecordedAsset] | None) -> list[ScheduleAsset]:
    """The asset of each entry of a plan. `found` is its result's, which spares reading records."""
    if found is None:
        assets = [a for a in request.assets if (a.retired_on or date.max) > request.start_date]
        return with_inherited(request, assets)
    given = {asset.id: asset for asset in request.assets}
    assets = [
        (given.get(each.id) or ScheduleAsset(id=each.id)).model_copy(
            update=each.model_dump(include={"asset_class", "preventive_cost", "usage_per_day"})
        )
        for each in found
    ]
    return with_inherited(request, assets)
