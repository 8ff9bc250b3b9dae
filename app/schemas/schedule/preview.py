"""A plant as its files show it, before anything is planned: what a form needs to offer choices."""

from collections import Counter
from dataclasses import asdict
from datetime import date
from statistics import fmean
from typing import Any

from pydantic import Field

from app.engine.errors import InvalidInput
from app.engine.notice import Notice
from app.schemas.base import Answer, Model, extra, warnings_of
from app.schemas.fits.history import orders_of
from app.schemas.fits.pooled import answer_pooled_fit, records_despite_costs
from app.schemas.fits.work_orders import OrderCode, WorkOrdersFitAnswer
from app.schemas.limits import Limits
from app.schemas.schedule.fleet import entry_of
from app.schemas.schedule.inheritance import class_names, labels_in_orders
from app.schemas.schedule.mapping import positions
from app.schemas.schedule.request import ScheduleAsset, ScheduleRequest
from app.schemas.schedule.resources import ClassDefaults
from app.schemas.uploads import FileReading

_OWN_RULES = {*ClassDefaults.model_fields, "pinned_dates"} - {"asset_class"}
_COSTS = ("preventive_cost", "failure_cost")


class ColumnField(Model):
    field: str = Field(description="The form field that names the column.")
    columns: list[str] = Field(description="The headings that serve now.")


class PreviewedFile(Model):
    name: str = Field(description="The file's own name.")
    is_orders: bool = Field(description="Whether it gave orders, and not the register.")
    reading: FileReading = Field(description="How it was read.")
    column_fields: list[ColumnField] = Field(description="Each column that such a file can have.")


class PreviewedAsset(Model):
    id: str = Field(description="Its id.")
    asset_class: str = Field(description="Its class. Without classes, it is 'all'.")
    description: str | None = extra("What it is.")
    location: str | None = extra("Where it is.")
    own_rules: dict[str, Any] | None = extra(
        "Those of its own fields that class_defaults has too, and its pinned_dates."
    )


class PreviewedClass(Model):
    id: str = Field(description="The class.")
    asset_count: int = Field(description="Its assets that are in use; a count.")
    preventive_cost: float | None = Field(description="A service's mean cost, in money, if known.")
    failure_cost: float | None = Field(description="A failure's mean cost, in money, if known.")


class SchedulePreview(Answer):
    files: list[PreviewedFile] = Field(description="The register first, if there is one.")
    from_sheets: dict[str, Any] = Field(
        description="The form fields that a workbook's sheets gave."
    )
    assets: list[PreviewedAsset] = Field(description="The assets in use, in order of id.")
    classes: list[PreviewedClass] = Field(description="Their classes, in order of id.")
    as_of: date | None = Field(description="The day on which the orders end; null without orders.")
    codes: list[OrderCode] = Field(description="The orders' codes, and what each was taken for.")
    fit: WorkOrdersFitAnswer | None = extra("If asked for: the pooled fit, with its advice.")


def preview_of(
    request: ScheduleRequest, limits: Limits, with_fit: bool, notices: list[Notice], **of_files: Any
) -> SchedulePreview:
    """The plant's rules are not checked, since they may be yet to come."""
    limits.require("max_assets", len(request.assets), "assets")
    positions([asset.id for asset in request.assets], "assets")
    given = {asset.id: asset for asset in request.assets}
    found: dict[str, Any] = {"as_of": None, "codes": [], "warnings": warnings_of(notices)}
    if history := request.history:
        register = list(map(entry_of, request.assets))
        try:
            records, doubts, unknown = records_despite_costs(history, limits, register)
            fit = answer_pooled_fit(history, limits, register) if with_fit else None
        except InvalidInput as fault:
            raise (fault if fault.path[:1] == ("assets",) else fault.under("history")) from None
        last = max(records.as_of, request.start_date.toordinal())
        in_use = (log for log in records.logs if not log.entry.retired or log.entry.retired > last)
        classes = {log.entry.id: log.asset_class for log in in_use}
        costs = {
            name: {str(field): None if field in unknown else c.mean for field, c in own.items()}
            for name, own in records.costs.items()
        }
        found["as_of"], found["fit"] = date.fromordinal(records.as_of), fit
        found["codes"] = [asdict(use) for use in orders_of(history, limits)[1].codes]
        found["warnings"] += fit.warnings if fit else warnings_of(doubts)
    else:
        assets = [a for a in request.assets if (a.retired_on or date.max) > request.start_date]
        classes = dict(zip((asset.id for asset in assets), class_names(assets), strict=True))
        costs = _mean_costs(assets, classes)
    labels = labels_in_orders(request)
    return SchedulePreview(
        assets=[
            _previewed(given.get(name), {"id": name, "asset_class": of, **labels.get(name, {})})
            for name, of in sorted(classes.items())
        ],
        classes=[
            PreviewedClass(id=name, asset_count=count, **costs[name])
            for name, count in sorted(Counter(classes.values()).items())
        ],
        **found,
        **of_files,
    )


def _mean_costs(
    assets: list[ScheduleAsset], classes: dict[str, str]
) -> dict[str, dict[str, float | None]]:
    members: dict[str, list[ScheduleAsset]] = {}
    for asset in assets:
        members.setdefault(classes[asset.id], []).append(asset)
    return {
        name: {field: fmean(getattr(asset, field) for asset in own) for field in _COSTS}
        for name, own in members.items()
    }


def _previewed(given: ScheduleAsset | None, known: dict[str, Any]) -> PreviewedAsset:
    if given:
        known |= given.model_dump(include={"description", "location"})
        known["own_rules"] = given.model_dump(include=_OWN_RULES, exclude_unset=True) or None
    return PreviewedAsset(**known)
