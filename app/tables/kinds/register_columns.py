"""The columns of an asset register."""

from dataclasses import replace
from typing import Literal

from app.tables.column import Wanted
from app.tables.kinds.factors import factor_columns
from app.tables.kinds.kind import ASSET_HEADINGS, Fields, ids_listed
from app.tables.kinds.register_lifetimes import (
    LIFETIME_COLUMNS,
)
from app.tables.kinds.register_work import crew_columns
from app.tables.kinds.statuses import ASSET_STATUS
from app.tables.words import headings

COSTS = ("preventive_cost", "failure_cost")
DAY_COUNTS = ("age_days", "max_interval_days", "min_interval_days", "current_interval_days")
DAYS = ("last_maintained", "installed_on", "retired_on", "last_planned_service")


def _column(field: str, holds: Literal["text", "number", "date"], name: str = "") -> Wanted:
    return Wanted(field, holds, (headings(f"register.{name or field}"),))


_WANTED = (
    Wanted("id", "text", (*ASSET_HEADINGS, "unit, name"), required=True, stem="asset"),
    *LIFETIME_COLUMNS,
    *(_column(name, "number") for name in COSTS),
    _column("age_days", "number", "age"),
    _column("last_maintained", "date"),
    _column("crew", "text"),
    _column("work_hours", "number"),
    # A bare "Duration" may be in hours, so it gets only a warning.
    replace(_column("duration_days", "number", "duration"), hint="duration"),
    replace(_column("work", "text"), is_incidental=True),
    replace(_column("exclusion", "text"), hint="standby"),
    _column("group", "text"),
    replace(_column("max_interval_days", "number", "max_interval"), hint="statutory"),
    _column("min_interval_days", "number", "min_interval"),
    _column("windows", "date"),
    Wanted("window_start", "date", ("season start",), description="the first day of one window"),
    Wanted("window_end", "date", ("season end",), description="the last day of that window"),
    _column("pinned_dates", "date", "pinned"),
    _column("part_number", "text"),
    replace(
        ASSET_STATUS,
        headings=(*ASSET_STATUS.headings, headings("life.state", "asset.system_status")),
    ),
)
# Many registers have such columns, and without a history they are used only where that is meant.
_WITH_HISTORY = (
    Wanted("asset_class", "text", (headings("asset.class"),)),
    Wanted("installed_on", "date", (headings("life.installed"),)),
    _column("retired_on", "date", "retired"),
    _column("current_interval_days", "number", "interval"),
    _column("last_planned_service", "date"),
    _column("usage_per_day", "number"),
    Wanted("age_usage", "number"),
)
_LABELS = (
    replace(_column("description", "text"), is_incidental=True),
    Wanted("location", "text", (headings("asset.location"),), is_incidental=True),
)
COLUMNS = (*_WANTED, *_WITH_HISTORY, *_LABELS)


def columns_for(fields: Fields) -> list[Wanted]:
    wanted = [*_WANTED, *_WITH_HISTORY]
    if "history" not in fields:
        wanted = [
            replace(
                want, required=True, advice=f"Or give all assets one in `default_{want.field}`."
            )
            if want.field in COSTS and not fields.keys() & {f"default_{want.field}", "based_on"}
            else want
            for want in _WANTED
        ]
        wanted += [
            replace(want, is_literal=True, headings=want.headings * (want.field == "retired_on"))
            if not (want.field == "asset_class" and "class_defaults" in fields)
            else want
            for want in _WITH_HISTORY
        ]
    crews = crew_columns(ids_listed(fields.get("crews")))
    return [*wanted, *_LABELS, *factor_columns(fields), *crews]
