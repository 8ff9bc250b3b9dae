"""The cells of a sheet of rules, read by what their column holds."""

import re
from collections.abc import Sequence
from typing import Any, Literal, get_args

from app.schemas.schedule.resources import Weekday
from app.tables.cells import Cell, text_of
from app.tables.column import Wanted
from app.tables.kinds.ids import ids
from app.tables.kinds.measures import in_unit
from app.tables.kinds.register_dates import windows_of
from app.tables.kinds.register_work import trades_in
from app.tables.table import Table
from app.tables.workbook.layout import Entry

_WEEK = get_args(Weekday)
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SORTS: dict[str, Literal["number", "date"]] = {
    **dict.fromkeys(("amount", "hours", "days"), "number"),
    **dict.fromkeys(("date", "windows"), "date"),
}


def wanted(entry: Entry) -> Wanted:
    headings = (entry.heading, entry.others)
    return Wanted(entry.field, _SORTS.get(entry.holds, "text"), headings, entry.required)


def _day_of_week(word: str) -> int:
    for index, name in enumerate(_DAY_NAMES):
        if len(word) > 1 and name.startswith(word.lower()):
            return index
    raise ValueError("is no list of weekdays. Write them as Mon-Fri, or as Mon, Wed, Sat.")


def _weekdays(cell: Cell) -> list[str] | None:
    days: set[int] = set()
    for run in re.findall(r"[^\s,;/.]+", re.sub(r"\.? ?(?:[-–]| to ) ?", "-", text_of(cell))):
        first, _, last = run.partition("-")
        start, end = _day_of_week(first), _day_of_week(last or first)
        days.update((start + step) % 7 for step in range((end - start) % 7 + 1))
    return [_WEEK[day] for day in sorted(days)] or None


def _codes(cell: Cell) -> list[str] | None:
    """A code may hold a comma, so commas part codes only where no semicolon does."""
    text = text_of(cell)
    return list(filter(None, map(str.strip, text.split(";" if ";" in text else ",")))) or None


def values_of(table: Table, entry: Entry, crews: list[str]) -> Sequence[Any]:
    if entry.field not in table:
        return [None] * len(table.rows)
    match entry.holds:
        case "amount":
            return table.numbers(entry.field)
        case "hours" | "days":
            return in_unit(table, entry.field, entry.holds, may_convert=False)
        case "date":
            return table.dates(entry.field)
        case "weekdays":
            return table[entry.field].convert(_weekdays)
        case "codes":
            return table[entry.field].convert(_codes)
        case "trades":
            return trades_in(table[entry.field], crews)
        case "windows":
            return windows_of(table)
        case _:
            return ids(table, entry.field)
