"""An asset register: a row for each asset of a schedule."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date

from app.tables.cells import Cell, quoted, text_of
from app.tables.column import Column, Wanted
from app.tables.date_spellings import is_no_date, parse_date
from app.tables.kinds.kind import (
    ASSET_HEADINGS,
    Fields,
    Kind,
    Record,
    ids,
    records_of,
    require_unit,
    respelled,
)
from app.tables.kinds.register_lifetimes import LIFETIME_COLUMNS, lifetimes
from app.tables.refusals import refusal, row_refusal
from app.tables.table import Table
from app.tables.units import CURRENCIES

_COSTS = ("preventive_cost", "failure_cost")
_DAY_COUNTS = ("age_days", "max_interval_days", "min_interval_days")
_RANGE = re.compile(r" ?\.\.+ ?| (?:to|bis|-) | ?[–—~〜] ?|(?<=\d{4}-\d\d-\d\d)/")


def _number(field: str, headings: str) -> Wanted:
    return Wanted(field, "number", (headings,))


_WANTED = (
    Wanted("id", "text", (*ASSET_HEADINGS, "unit, name"), required=True, stem="asset"),
    *LIFETIME_COLUMNS,
    _number(
        "preventive_cost",
        "pm cost, service cost, planned cost, wartungskosten, 予防保全費用, 予防保全費, 保全費用",
    ),
    _number(
        "failure_cost",
        "cm cost, breakdown cost, corrective cost, ausfallkosten, störungskosten, 故障費用, "
        "故障損失, 事後保全費用",
    ),
    _number("age_days", "age, days since service, alter, 経過日数"),
    Wanted(
        "last_maintained",
        "date",
        (
            "last maintenance, last maintenance date, last service, last serviced, last pm, "
            "last service date, letzte wartung, 前回保全日, 最終保全日, 前回実施日",
        ),
    ),
    Wanted("crew", "text", ("crew id, team, work center, main workctr, arbeitsplatz, 作業班, 班",)),
    _number("work_hours", "labour hours, labor hours, job hours, arbeitsstunden, 作業時間, 工数"),
    Wanted("group", "text", ("group id, setup group, gruppe, グループ",)),
    _number(
        "max_interval_days",
        "max interval, maximum interval, statutory interval, prüffrist, 最大間隔, 法定周期",
    ),
    _number("min_interval_days", "min interval, minimum interval, mindestabstand, 最小間隔"),
    Wanted("windows", "date", ("window, season, seasons, zeitfenster, 実施可能期間",)),
    Wanted("window_start", "date", ("season start",), description="the first day of one window"),
    Wanted("window_end", "date", ("season end",), description="the last day of that window"),
    Wanted("pinned_dates", "date", ("pinned date, pinned, pins, fixed dates, fixtermine, 確定日",)),
    Wanted(
        "part_number",
        "text",
        ("part no, spare part, teilenummer, ersatzteil, materialnummer, 部品番号, 品番",),
    ),
)


def _narrow(fields: Fields) -> list[Wanted]:
    return [
        replace(want, required=True, advice=f"Or give all assets one in `default_{want.field}`.")
        if want.field in _COSTS and f"default_{want.field}" not in fields
        else want
        for want in _WANTED
    ]


def _several(text: str) -> list[str]:
    """The items of one cell. A comma or a space parts them unless it is inside a date."""
    items = []
    for item in re.split(r"[;|\n、]", re.sub(r'[\[\]"]', "", text)):
        for pattern in ("$^", ",", r"[,\s]+"):
            pieces = [piece.strip() for piece in re.split(pattern, item) if piece.strip()]
            if all(parse_date(end) for piece in pieces for end in _RANGE.split(piece)):
                break
        else:
            pieces = [item.strip()]
        items += pieces
    return items


def _window_ends(text: str) -> list[str]:
    windows = [_RANGE.split(item) for item in _several(text)]
    if any(len(ends) != 2 for ends in windows):
        raise ValueError("is no list of windows. Write them as 2027-04-01..2027-05-31; ...")
    return [end for ends in windows for end in ends]


def _one_date_a_cell(column: Column, split: Callable[[str], list[str]]) -> Column:
    """So that dates in lists have a say in the file's date order, and follow it."""
    lists = column.convert(lambda cell: [] if is_no_date(cell) else split(text_of(cell)))
    rows = [row for row, items in zip(column.rows, lists, strict=True) for _ in items]
    cells: list[Cell] = [item for items in lists for item in items]
    return replace(column, rows=rows, cells=cells)


def _date_lists(table: Table, field: str) -> list[list[date]]:
    by_row: dict[int, list[date]] = {row: [] for row in table.rows}
    if field in table:
        column = table[field]
        for row, cell, day in zip(column.rows, column.cells, table.dates_in(column), strict=True):
            if day is None:
                raise row_refusal(row, column.heading, f"{quoted(cell)} is not a date.")
            by_row[row].append(day)
    return list(by_row.values())


def _windows(table: Table) -> list[list[Record] | None]:
    windows = []
    for row, ends, start, end in zip(
        table.rows,
        _date_lists(table, "windows"),
        table.dates("window_start"),
        table.dates("window_end"),
        strict=True,
    ):
        if start and end:
            ends = [*ends, start, end]
        elif start or end:
            column = table["window_start" if start else "window_end"]
            raise row_refusal(row, column.heading, "a window needs both its start and its end.")
        pairs = zip(ends[::2], ends[1::2], strict=True)
        windows.append([{"start": first, "end": last} for first, last in pairs] or None)
    return windows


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


def _costs(table: Table, fields: Fields) -> dict[str, list[float | None]]:
    costs = {
        name: [
            fields.get(f"default_{name}") if cost is None else cost for cost in table.numbers(name)
        ]
        for name in _COSTS
    }
    units = {table[name].unit or "" for name in _COSTS if name in table}
    if len(currencies := units.intersection(CURRENCIES.values())) > 1:
        raise refusal(f"The costs are in {' and '.join(sorted(currencies))}. Use one currency.")
    return costs


def _records(table: Table, fields: Fields) -> list[Record]:
    for field, split in (("pinned_dates", _several), ("windows", _window_ends)):
        if field in table:
            table.columns[field] = [_one_date_a_cell(table[field], split)]
    records = records_of(
        id=ids(table, "id"),
        lifetime=lifetimes(table, fields),
        **_costs(table, fields),
        **{name: table.numbers(name) for name in (*_DAY_COUNTS, "work_hours")},
        last_maintained=table.dates("last_maintained"),
        crew=_members(table, "crew", fields.get("crews")),
        group=_members(table, "group", fields.get("groups")),
        windows=_windows(table),
        pinned_dates=[days or None for days in _date_lists(table, "pinned_dates")],
        part_number=ids(table, "part_number"),
    )
    require_unit(table, "days", *_DAY_COUNTS)
    require_unit(table, "hours", "work_hours")
    if "age_days" not in table and "last_maintained" not in table:
        table.warn(
            "assets_taken_as_new",
            "No column gives an age or a last service, so every asset starts as new. If one does, "
            "name it in `age_days_column` or `last_maintained_column`.",
        )
    return records


REGISTER = Kind(
    target="assets",
    wanted=_WANTED,
    records=_records,
    file_description="A row for each asset: its id, its lifetime in days (family, shape, scale "
    "and so on), its two costs, its age or last service, and any plant rules of its own.",
    narrow=_narrow,
    limit="max_assets",
    defaults=("lifetime", *_COSTS),
)
