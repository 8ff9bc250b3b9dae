"""An asset register: a row for each asset of a schedule."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any, Literal

from app.tables.cells import rows_in_words
from app.tables.column import Wanted
from app.tables.date_spellings import is_never
from app.tables.kinds.codes import respelled
from app.tables.kinds.ids import ids
from app.tables.kinds.kind import ASSET_HEADINGS, Fields, Kind, Record, records_of
from app.tables.kinds.measures import about_units, in_unit, require_one_currency, units_beside
from app.tables.kinds.register_dates import date_lists, split_date_lists, windows_of
from app.tables.kinds.register_lifetimes import (
    IN_DAYS,
    LIFETIME_COLUMNS,
    PARAMETERS,
    ask_for_lifetimes,
    lifetimes,
)
from app.tables.kinds.statuses import ASSET_STATUS, are_scrapped
from app.tables.table import Table
from app.tables.units import is_age_unit
from app.tables.words import headings

_COSTS = ("preventive_cost", "failure_cost")
_DAY_COUNTS = ("age_days", "max_interval_days", "min_interval_days")


def _column(field: str, holds: Literal["text", "number", "date"], name: str = "") -> Wanted:
    return Wanted(field, holds, (headings(f"register.{name or field}"),))


_WANTED = (
    Wanted("id", "text", (*ASSET_HEADINGS, "unit, name"), required=True, stem="asset"),
    *LIFETIME_COLUMNS,
    *(_column(name, "number") for name in _COSTS),
    _column("age_days", "number", "age"),
    _column("last_maintained", "date"),
    _column("crew", "text"),
    _column("work_hours", "number"),
    _column("group", "text"),
    _column("max_interval_days", "number", "max_interval"),
    _column("min_interval_days", "number", "min_interval"),
    _column("windows", "date"),
    Wanted("window_start", "date", ("season start",), description="the first day of one window"),
    Wanted("window_end", "date", ("season end",), description="the last day of that window"),
    _column("pinned_dates", "date", "pinned"),
    _column("part_number", "text"),
    replace(ASSET_STATUS, headings=(*ASSET_STATUS.headings, headings("life.state"))),
)


def _narrow(fields: Fields) -> list[Wanted]:
    return [
        replace(want, required=True, advice=f"Or give all assets one in `default_{want.field}`.")
        if want.field in _COSTS and f"default_{want.field}" not in fields
        else want
        for want in _WANTED
    ]


def _members(table: Table, field: str, known: object) -> list[str | None]:
    meant = f"{field}_column" in table.header.named or (field == "crew" and "work_hours" in table)
    if not known and field in table and not meant:
        # A plant's register has such columns whether or not the plan is to heed them.
        heading = table.columns.pop(field)[0].heading
        table.warn("column_not_used", f"The column '{heading}' has no effect without `{field}s`.")
    items = known if isinstance(known, list) else []
    spellings = [item["id"] for item in items if isinstance(item, dict) and "id" in item]
    names = respelled(table.texts(field), spellings)
    return [None if name == "-" and name not in spellings else name for name in names]


def _costs(table: Table, fields: Fields, name: str) -> list[float | None]:
    return [fields.get(f"default_{name}") if cost is None else cost for cost in table.numbers(name)]


def _days(table: Table, name: str) -> list[date | None]:
    return [None if day and is_never(day) else day for day in table.dates(name)]


def _doubt_other_units(table: Table) -> None:
    if table.columns.keys() & {*IN_DAYS, *_DAY_COUNTS, "mu", "variance"}:
        for spare, units in units_beside(table, is_age_unit):
            if units != ["days"]:
                table.ask(
                    about_units(spare, "gives units", "The register's times must be in days.")
                )


def _warn_of_new_assets(table: Table, found: dict[str, Sequence[Any]]) -> None:
    ages = zip(table.rows, found["age_days"], found["last_maintained"], strict=True)
    if "age_days" not in table and "last_maintained" not in table:
        table.warn(
            "assets_taken_as_new",
            "No column gives an age or a last service, so every asset starts as new. If one does, "
            "name it in `age_days_column` or `last_maintained_column`.",
        )
    elif rows := [row for row, age, day in ages if age is None and day is None]:
        message = (
            f"Assets with neither an age nor a last service start as new: {rows_in_words(rows)}."
        )
        table.warn("assets_taken_as_new", message)


def _records(table: Table, fields: Fields) -> list[Record]:
    with table.step():
        table.leave_out("scrapped", are_scrapped(table, "asset_status"))
    split_date_lists(table)
    ask_for_lifetimes(table, fields)
    _doubt_other_units(table)
    timed = partial(in_unit, table, may_convert=fields.get("convert_times") == "yes")
    found = table.gather(
        id=lambda: ids(table, "id"),
        **{name: partial(table.numbers, name) for name in PARAMETERS if name not in IN_DAYS},
        **{name: partial(timed, name, "days") for name in (*IN_DAYS, *_DAY_COUNTS)},
        **{name: partial(_costs, table, fields, name) for name in _COSTS},
        work_hours=lambda: timed("work_hours", "hours"),
        last_maintained=lambda: _days(table, "last_maintained"),
        crew=lambda: _members(table, "crew", fields.get("crews")),
        group=lambda: _members(table, "group", fields.get("groups")),
        windows=lambda: windows_of(table),
        pinned_dates=lambda: [days or None for days in date_lists(table, "pinned_dates")],
        part_number=lambda: ids(table, "part_number"),
    )
    require_one_currency(table, [table[name] for name in _COSTS if name in table], "file")
    found["lifetime"] = lifetimes(table, fields, {name: found.pop(name) for name in PARAMETERS})
    _warn_of_new_assets(table, found)
    return records_of(**found)


REGISTER = Kind(
    target="assets",
    wanted=_WANTED,
    records=_records,
    file_description="A row for each asset: its id, its lifetime in days (family, shape, scale "
    "and so on), its two costs, its age or last service, and any plant rules of its own.",
    narrow=_narrow,
    limit="max_assets",
    defaults=("lifetime", *_COSTS),
    options={
        "convert_times": (
            Literal["yes", "no"] | None,
            "Whether columns in hours, weeks, months or years become days, by the calendar.",
        )
    },
)
