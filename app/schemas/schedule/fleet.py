"""The assets that a request plans: its register and those of its orders, without the retired."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from app.engine.errors import InvalidInput
from app.engine.fits.records.logs import Entry
from app.engine.fits.records.plant import Records, Unit
from app.engine.notice import Notice, notice_about
from app.schemas.fits.history import ordinal, records_of
from app.schemas.limits import Limits
from app.schemas.schedule.inheritance import class_names, from_class, with_inherited
from app.schemas.schedule.mapping import positions
from app.schemas.schedule.request import ScheduleAsset, ScheduleRequest
from app.schemas.schedule.resources import check_service

_TARGET_GAP = 0.001  # far below the doubt about any fit
_STALE_DAYS = 45


@dataclass(frozen=True, eq=False)
class Fleet:
    """`request` lists these assets, with their costs and the defaults that a history brings."""

    request: ScheduleRequest
    places: list[int]  # in the caller's own list, for those that are in it
    records: Records | None
    notices: list[Notice]
    before_defaults: list[ScheduleAsset] = field(default_factory=list)

    @contextmanager
    def tracing_faults(self) -> Iterator[None]:
        """Within this, a refusal points into the request as it was sent."""
        try:
            yield
        except InvalidInput as fault:
            match fault.path:
                case ("assets", int(index), str(name), *within) if (
                    place := self._class_behind(index, name)
                ) is not None:
                    fault.path = ("class_defaults", place, name, *within)
                    fault.message += f" This concerns '{self.request.assets[index].id}'."
                case ("assets", int(index), *within) if index < len(self.places):
                    fault.path = ("assets", self.places[index], *within)
                case ("assets", int(), *_):
                    fault.path = ("history", "orders")
            raise

    def _class_behind(self, index: int, name: str) -> int | None:
        """The place of the class's defaults, if they gave the asset this field, or should have."""
        for place, usual in enumerate(self.request.class_defaults):
            if usual.asset_class == class_names(self.before_defaults)[index]:
                given = from_class(self.before_defaults[index], usual)
                return place if name in given or index >= len(self.places) else None
        return None


def fleet_of(request: ScheduleRequest, limits: Limits) -> Fleet:
    limits.require("max_assets", len(request.assets), "assets")
    listed, start = positions([asset.id for asset in request.assets], "assets"), request.start_date
    places = [i for i, asset in enumerate(request.assets) if (asset.retired_on or date.max) > start]
    assets = [request.assets[index] for index in places]
    retired = [asset.id for asset in request.assets if (asset.retired_on or date.max) <= start]
    notices: list[Notice] = []
    changes: dict[str, Any] = {}
    records = None
    if request.history:
        try:
            register = [entry_of(asset) for asset in request.assets]
            records, found = records_of(request.history, limits, register, until=start)
        except InvalidInput as fault:
            raise (fault if fault.path[:1] == ("assets",) else fault.under("history")) from None
        assets += [
            ScheduleAsset(id=log.entry.id) for log in records.logs if log.entry.id not in listed
        ]
        ends = {log.entry.id: log.entry.retired for log in records.logs if log.entry.retired}
        scrapped = {a.id for a in assets if ends.get(a.id, math.inf) <= start.toordinal()}
        retired += sorted(scrapped)
        places = [index for index in places if request.assets[index].id not in scrapped]
        assets = [asset for asset in assets if asset.id not in scrapped]
        if request.class_defaults and 2 * len(listed) < len(records.logs):
            # Beside rules by class, a short list is one of exceptions, and lacks nothing.
            found = [notice for notice in found if notice.code != "assets_not_in_register"]
        units = {unit.log.entry.id: unit for unit in records.units}
        notices += [*found, *_caveats(assets, units, start.toordinal() - records.as_of)]
        assets = [_completed(asset, units[asset.id], records) for asset in assets]
        usual = {"after_horizon": "continue", "target_gap": _TARGET_GAP}
        changes = {name: usual[name] for name in usual.keys() - request.model_fields_set}
    _check_exclusions(request, {*retired, *(asset.id for asset in assets)})
    notices[:0] = notice_about(
        "assets_retired", "Retired by start_date, and so not planned", retired
    )
    if not assets:
        raise InvalidInput("Every asset is retired by start_date, so there is no plan.", "assets")
    planned = with_inherited(request, assets)
    notices += _unused_defaults(request, planned)
    if records:
        notices += _unknown_last_services(planned, units)
        if any(each.min_interval_days or each.max_interval_days for each in request.class_defaults):
            records = _with_intervals(records, planned)
    completed = request.model_copy(update=changes | {"assets": planned})
    fleet = Fleet(completed, places, records, notices, assets)
    with fleet.tracing_faults():
        _check_services(planned)
    return fleet


def _unused_defaults(request: ScheduleRequest, assets: list[ScheduleAsset]) -> list[Notice]:
    named = [each.asset_class for each in request.class_defaults]
    positions(named, "class_defaults", "asset_class")
    found = set(class_names(assets)) if named else ()
    text = "No asset is of these classes, so their defaults have no effect"
    return notice_about("unused_class_defaults", text, [n for n in named if n not in found])


def _with_intervals(records: Records, assets: list[ScheduleAsset]) -> Records:
    """The advice must keep a class's limits too, and only the records could tell the classes."""
    limits = {asset.id: _allowed_intervals(asset) for asset in assets}
    logs = [
        replace(log, entry=replace(log.entry, allowed_intervals=allowed))
        if (allowed := limits.get(log.entry.id))
        else log
        for log in records.logs
    ]
    return replace(records, logs=logs)


def _check_services(assets: list[ScheduleAsset]) -> None:
    """An asset and its class may each be sound, and not fit together."""
    for index, asset in enumerate(assets):
        try:
            check_service(asset)
            if asset.crew is not None and asset.work_hours is None:
                raise InvalidInput("An asset that has a crew needs work_hours.", "work_hours")
        except InvalidInput as fault:
            raise fault.under("assets", index) from None


def _check_exclusions(request: ScheduleRequest, known: set[str]) -> None:
    positions([exclusion.id for exclusion in request.exclusions], "exclusions")
    for index, exclusion in enumerate(request.exclusions):
        seen = set()
        for place, name in enumerate(exclusion.asset_ids):
            if name in seen or name not in known:
                fault = "is listed twice" if name in seen else "is not among the assets"
                raise InvalidInput(f"'{name}' {fault}.", "exclusions", index, "asset_ids", place)
            seen.add(name)


def _allowed_intervals(asset: ScheduleAsset) -> tuple[float, float]:
    return asset.min_interval_days or 1, asset.max_interval_days or math.inf


def entry_of(asset: ScheduleAsset) -> Entry:
    return Entry(
        id=asset.id,
        asset_class=asset.asset_class and asset.asset_class.strip(),
        factors=tuple((factor.name, factor.value) for factor in asset.factors),
        installed=ordinal(asset.installed_on),
        retired=ordinal(asset.retired_on),
        interval=asset.current_interval_days,
        usage_per_day=asset.usage_per_day,
        preventive_cost=asset.preventive_cost,
        failure_cost=asset.failure_cost,
        allowed_intervals=_allowed_intervals(asset),
        has_lifetime=asset.lifetime is not None,
    )


def _completed(asset: ScheduleAsset, unit: Unit, records: Records) -> ScheduleAsset:
    costs = records.costs[unit.log.asset_class]
    found: dict[str, Any] = {
        "asset_class": unit.log.asset_class,
        "usage_per_day": unit.time.usage_per_day,
        **{str(name): cost.mean for name, cost in costs.items()},
    }
    return asset.model_copy(update={n: v for n, v in found.items() if getattr(asset, n) is None})


def _caveats(assets: list[ScheduleAsset], units: dict[str, Unit], unseen: int) -> Iterator[Notice]:
    if unseen > _STALE_DAYS:
        yield Notice(
            "records_stale",
            f"The records end {unseen:,} days before start_date. Nothing is taken to have failed "
            "or been served since, so assets may look older than they are.",
        )
    yield from notice_about(
        "lifetime_in_meter_units",
        "The orders have a meter, so the given lifetime is read in its unit, and not in days, for",
        [
            a.id
            for a in assets
            if a.lifetime and not a.usage_per_day and units[a.id].time.usage_per_day
        ],
    )


def _unknown_last_services(assets: list[ScheduleAsset], units: dict[str, Unit]) -> list[Notice]:
    return notice_about(
        "last_service_unknown",
        "No planned service is on record, so the statutory clock starts with the records. Give "
        "last_planned_service for",
        [
            a.id
            for a in assets
            if a.max_interval_days
            and not (a.last_planned_service or a.installed_on or a.has_age)
            and not len(units[a.id].log.services)
        ],
    )
