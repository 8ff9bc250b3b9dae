"""The cell of a register that holds several trades, as in "fitters: 12; electricians: 1.5"."""

import re

from app.tables.cells import Cell, text_of
from app.tables.kinds.codes import respelled
from app.tables.kinds.ids import is_no_id
from app.tables.kinds.kind import Record
from app.tables.table import Table

# Three digits after a comma may be thousands, so they are not read.
_TRADE = re.compile(r"(.+?) ?(?:[:=] ?| )(\d+(?:\.\d+|,\d\d?)?|\d+:[0-5]\d) ?(?:h|hours?)?")
_ADVICE = "is no list of trades. Write it as fitters: 12; electricians: 1.5"


def _trades(cell: Cell) -> list[tuple[str, float]]:
    trades = []
    for item in (item.strip() for item in re.split(r"[;|\n、]", text_of(cell))):
        if is_no_id(item):
            continue
        if not (found := _TRADE.fullmatch(item)) or re.search(r"[:=,] ?\d", found[1]):
            raise ValueError(_ADVICE)
        hours, _, minutes = found[2].replace(",", ".").partition(":")
        trades.append((found[1], float(hours) + float(minutes or 0) / 60))
    return trades


def work_of(table: Table, crews: list[str]) -> list[list[Record] | None]:
    if "work" not in table:
        return [None] * len(table.rows)
    rows = table["work"].convert(_trades)
    names = iter(respelled([name for row in rows for name, _ in row or ()], crews))
    return [
        [{"crew": next(names), "hours": hours} for _, hours in row or ()] or None for row in rows
    ]
