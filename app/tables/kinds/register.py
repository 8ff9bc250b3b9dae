"""An asset register: a row for each asset of a schedule."""

from collections.abc import Collection, Sequence
from datetime import date
from functools import partial
from typing import Any, Literal

from app.tables.cells import listed, name_of, rows_in_words
from app.tables.date_spellings import is_never
from app.tables.kinds.codes import respelled
from app.tables.kinds.factors import FACTOR_COLUMNS, factors_of
from app.tables.kinds.ids import ids, is_no_id, known_spellings, labels, repeated_ids
from app.tables.kinds.kind import Fields, Kind, Record, ids_listed, records_of
from app.tables.kinds.measures import (
    about_units,
    doubt_remarks,
    in_unit,
    require_one_currency,
    unit_of,
    units_beside,
)
from app.tables.kinds.parts import warn_of_quantities
from app.tables.kinds.register_columns import COLUMNS, COSTS, DAY_COUNTS, DAYS, columns_for
from app.tables.kinds.register_dates import date_lists, split_date_lists, windows_of
from app.tables.kinds.register_lifetimes import (
    IN_DAYS,
    PARAMETERS,
    ask_for_lifetimes,
    lifetimes,
)
from app.tables.kinds.register_standby import exclusions_of
from app.tables.kinds.register_work import durations_of, work_of
from app.tables.kinds.statuses import are_scrapped, warn_of_idle_assets
from app.tables.table import Table
from app.tables.units import is_age_unit


def _ids(table: Table, earlier: Collection[str]) -> list[str | None]:
    names = ids(table, "id")
    unlisted = set(earlier).difference(names)
    if spelt := known_spellings({n for n in names if n and n not in earlier}, unlisted):
        message = f"{listed(spelt)} was read as the earlier plan's {listed(spelt.values())}."
        table.warn("ids_merged", message)
    return [spelt.get(name or "", name) for name in names]


def _members(table: Table, field: str, known: object) -> list[str | None]:
    meant = f"{field}_column" in table.header.named or (field == "crew" and "work_hours" in table)
    if not known and field in table and not meant:
        # A plant's register has such columns whether or not the plan is to heed them.
        heading = table.columns.pop(field)[0].heading
        table.warn("column_not_used", f"The column '{heading}' has no effect without `{field}s`.")
    spellings = ids_listed(known)
    names = respelled(table.texts(field), spellings)
    return [None if name == "-" and name not in spellings else name for name in names]


def _costs(table: Table, fields: Fields, name: str) -> list[float | None]:
    return [fields.get(f"default_{name}") if cost is None else cost for cost in table.numbers(name)]


def _days(table: Table, name: str) -> list[date | None]:
    return [None if day and is_never(day) else day for day in table.dates(name)]


def _doubt_other_units(table: Table) -> None:
    if (
        table.columns.keys() & {*IN_DAYS, *DAY_COUNTS, "mu", "variance"}
        and "usage_per_day" not in table
    ):
        for spare, units in units_beside(table, is_age_unit):
            if units != ["days"]:
                table.ask(
                    about_units(spare, "gives units", "The register's times must be in days.")
                )
        if any(name in table and not unit_of(table[name]) for name in (*IN_DAYS, "age_days")):
            doubt_remarks(table, is_age_unit, "The register's times must be in days.", "days")


def _warn_of_new_assets(table: Table, found: dict[str, Sequence[Any]]) -> None:
    fields = ("age_days", "last_maintained", "age_usage", "installed_on")
    ages = zip(table.rows, *(found[name] for name in fields), strict=True)
    if not table.columns.keys() & fields:
        table.warn(
            "assets_taken_as_new",
            "No column gives an age or a last service, so every asset starts as new. If one does, "
            "name it in `age_days_column` or `last_maintained_column`.",
        )
    elif rows := [row for row, *given in ages if given.count(None) == len(fields)]:
        message = "Assets with neither an age nor a last service start as new"
        table.warn("assets_taken_as_new", f"{message}: {rows_in_words(rows)}.")


def _last_orders(fields: Fields) -> dict[str, date]:
    history = fields.get("history")
    orders = history.get("orders") if isinstance(history, dict) else None
    last: dict[str, date] = {}
    for order in orders if isinstance(orders, list) else ():
        if isinstance(order, dict) and isinstance(order.get("date"), date):
            last[order["asset_id"]] = max(order["date"], last.get(order["asset_id"], date.min))
    return last


def _retire_scrapped(table: Table, fields: Fields) -> list[date | None]:
    """One that has orders or an earlier plan must stay, or those would bring it back."""
    scrapped = are_scrapped(table, "asset_status")
    last = _last_orders(fields) if any(scrapped) else {}
    if any(scrapped) and (earlier := fields.get("earlier_assets")):
        spelt = known_spellings(map(name_of, table["id"].cells), earlier)
        last = earlier | {name: earlier[known] for name, known in spelt.items()} | last
    ends = [
        last.get(name_of(cell)) if gone else None
        for cell, gone in zip(table["id"].cells, scrapped, strict=True)
    ]
    unwanted = [gone and not end for gone, end in zip(scrapped, ends, strict=True)]
    table.leave_out("scrapped", unwanted)
    return [end for end, out in zip(ends, unwanted, strict=True) if not out]


def _parameter(table: Table, name: str, may_convert: bool) -> list[float | None]:
    """In days; or, on a row with usage_per_day, in the unit of that."""
    if "usage_per_day" not in table or name not in table:
        return in_unit(table, name, "days", may_convert)
    values, unit = table.numbers(name), unit_of(table[name])
    for index, (value, usage) in enumerate(
        zip(values, table.numbers("usage_per_day"), strict=True)
    ):
        if unit and value is not None and (unit == "days") == (usage is not None):
            message = (
                f"it is in {unit}. A lifetime must be in days, or beside usage_per_day in its unit."
            )
            raise table[name].refusal_at(index, message)
    return values


def _records(table: Table, fields: Fields) -> list[Record]:
    ends: list[date | None] = []
    with table.step():
        ends = _retire_scrapped(table, fields)
        warn_of_idle_assets(table)
    warn_of_quantities(table, "asset")
    split_date_lists(table)
    ask_for_lifetimes(table, fields)
    _doubt_other_units(table)
    may_convert = fields.get("convert_times") == "yes"
    timed = partial(in_unit, table, may_convert=may_convert)
    found = table.gather(
        id=lambda: _ids(table, fields.get("earlier_assets", ())),
        **{name: partial(table.numbers, name) for name in PARAMETERS if name not in IN_DAYS},
        **{name: partial(timed, name, "days") for name in DAY_COUNTS},
        **{name: partial(_parameter, table, name, may_convert) for name in IN_DAYS},
        **{name: partial(table.numbers, name) for name in ("usage_per_day", "age_usage")},
        **{name: partial(_costs, table, fields, name) for name in COSTS},
        work_hours=lambda: timed("work_hours", "hours"),
        **{name: partial(_days, table, name) for name in DAYS},
        crew=lambda: _members(table, "crew", fields.get("crews")),
        work=lambda: work_of(table, ids_listed(fields.get("crews"))),
        duration_days=lambda: durations_of(table),
        exclusion=lambda: exclusions_of(table, ids_listed(fields.get("exclusions"))),
        group=lambda: _members(table, "group", fields.get("groups")),
        windows=lambda: windows_of(table),
        pinned_dates=lambda: [days or None for days in date_lists(table, "pinned_dates")],
        part_number=lambda: [
            n if n and not is_no_id(n) else None for n in ids(table, "part_number")
        ],
        asset_class=lambda: repeated_ids(table, "asset_class"),
        factors=lambda: factors_of(table),
        description=lambda: labels(table, "description", 1000),
        location=lambda: labels(table, "location", 1000),
    )
    found["retired_on"] = [own or end for own, end in zip(found["retired_on"], ends, strict=True)]
    require_one_currency(table, [table[name] for name in COSTS if name in table], "file")
    found["lifetime"] = lifetimes(table, fields, {name: found.pop(name) for name in PARAMETERS})
    if not fields.keys() & {"history", "based_on"}:
        _warn_of_new_assets(table, found)
    return records_of(**found)


REGISTER = Kind(
    target="assets",
    wanted=COLUMNS,
    code_lists=FACTOR_COLUMNS,
    records=_records,
    file_description="A row for each asset: its id, its lifetime in days (family, shape, scale "
    "and so on), its two costs, its age or last service, and any plant rules of its own.",
    narrow=columns_for,
    limit="max_assets",
    defaults=("lifetime", *COSTS),
    options={
        "convert_times": (
            Literal["yes", "no"] | None,
            "Whether columns in hours, weeks, months or years become days, by the calendar.",
        )
    },
)
