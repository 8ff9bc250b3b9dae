"""The cells of a register that hold several dates: windows and pins."""

import re
from collections.abc import Callable
from dataclasses import replace
from datetime import date

from app.tables.cells import Cell, quoted, text_of
from app.tables.column import Column
from app.tables.date_spellings import is_no_date, parse_date
from app.tables.kinds.kind import Record
from app.tables.refusals import row_refusal
from app.tables.table import Table

_RANGE = re.compile(r" ?\.\.+ ?| (?:to|bis|-) | ?[–—~〜] ?|(?<=\d{4}-\d\d-\d\d)/")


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


def date_lists(table: Table, field: str) -> list[list[date]]:
    by_row: dict[int, list[date]] = {row: [] for row in table.rows}
    if field in table:
        column = table[field]
        for row, cell, day in zip(column.rows, column.cells, table.dates_in(column), strict=True):
            if day is None:
                raise row_refusal(row, column.heading, f"{quoted(cell)} is not a date.")
            by_row[row].append(day)
    return list(by_row.values())


def windows_of(table: Table) -> list[list[Record] | None]:
    windows = []
    for row, ends, start, end in zip(
        table.rows,
        date_lists(table, "windows"),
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


def split_date_lists(table: Table) -> None:
    """Call this once no more rows are left out, and before any date is read."""
    for field, split in (("pinned_dates", _several), ("windows", _window_ends)):
        if field in table:
            column = table.columns.pop(field)[0]
            with table.step():
                table.columns[field] = [_one_date_a_cell(column, split)]
