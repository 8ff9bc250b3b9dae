"""The report's long tables, cut into blocks. A browser lays out no block that is folded."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Generic, TypeVar

from app.reports.schedule.days import month_name
from app.schemas.schedule.result import MonthlySpares

Row = TypeVar("Row")

_ALL_OPEN = 200  # rows; about six printed pages
_FIRST_BLOCK = 40
_LATER_BLOCKS = 250
_SPARES_ROWS_OPEN = 60  # beyond the first year


@dataclass(frozen=True, slots=True)
class Block(Generic[Row]):
    first: int  # its first row's number, from 1
    rows: Sequence[Row]
    folded: bool


def in_blocks(rows: Sequence[Row], folded: bool = False) -> Iterator[Block[Row]]:
    shown = 0 if folded else len(rows) if len(rows) <= _ALL_OPEN else _FIRST_BLOCK
    if shown:
        yield Block(1, rows[:shown], False)
    for first in range(shown, len(rows), _LATER_BLOCKS):
        yield Block(first + 1, rows[first : first + _LATER_BLOCKS], True)


@dataclass(frozen=True, slots=True)
class SparesYear:
    """Each row is one part's months."""

    year: str
    months: list[str]
    blocks: list[Block[list[MonthlySpares]]]


def _natural_order(name: str) -> str:
    """PN-9 comes before PN-10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def next_orders(spares: Iterable[MonthlySpares]) -> list[MonthlySpares]:
    """Each part's first order, soonest first. Orders that fall on that same day are one."""
    orders: dict[str, MonthlySpares] = {}
    for entry in sorted((e for e in spares if e.order_by), key=lambda e: e.order_by or date.max):
        first = orders.setdefault(entry.part_number, entry.model_copy(update={"order_quantity": 0}))
        if entry.order_by == first.order_by:
            first.order_quantity += entry.order_quantity
    return list(orders.values())[:_ALL_OPEN]


def spares_by_year(spares: Iterable[MonthlySpares]) -> list[SparesYear]:
    years: dict[str, dict[str, list[MonthlySpares]]] = {}
    for entry in sorted(spares, key=lambda entry: entry.month):
        years.setdefault(entry.month[:-3], {}).setdefault(entry.part_number, []).append(entry)
    tables = []
    for index, (year, parts) in enumerate(years.items()):
        rows = [parts[name] for name in sorted(parts, key=_natural_order)]
        folded = index * len(rows) > _SPARES_ROWS_OPEN
        months = [month_name(int(entry.month[-2:])) for entry in rows[0]]
        tables.append(SparesYear(year, months, list(in_blocks(rows, folded))))
    return tables
