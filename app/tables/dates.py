"""The dates of one file. They share one order, so 31/12/2026 settles 3/4/2026."""

import re
from collections.abc import Sequence
from datetime import date

from app.tables.cells import Cell, quoted, text_of
from app.tables.column import Column
from app.tables.date_spellings import (
    ANY_ORDER,
    DAY_FIRST,
    MONTH_FIRST,
    YEAR_FIRST,
    is_no_date,
    parse_date,
    with_year_first,
)
from app.tables.refusals import choices

_DOTTED = re.compile(r"\d{1,2}\. ?\d{1,2}\.")
_NAMED = re.compile(r"\s*\d\d\W*[^\W\d_]")
_DAYS_THAT_CONVINCE = 15
_SWAPS_THAT_CONVINCE = 5


def _belies_custom(day_first: Sequence[date | None], year_first: Sequence[date]) -> bool:
    """Days taken for years scatter over decades with gaps, where a history's years are a run."""

    def gaps(years: set[int]) -> int:
        return max(years) - min(years) + 1 - len(years)

    usual, other = ({day.year for day in days if day} for days in (day_first, year_first))
    if len(usual) < 3 or max(other) - min(other) >= max(usual) - min(usual):
        return False
    if 1 < len(other) <= len(usual) / 2:
        return True
    return gaps(usual) > gaps(other) + 2 or max(usual) > date.today().year + 1 >= max(other)


class DateReader:
    def __init__(self, columns: Sequence[Column], order: str | None) -> None:
        self._parsed = {cell: parse_date(cell) for c in columns for cell in c.distinct}
        self._open_month_names(order)
        self._open = [
            (column, cell)
            for column in columns
            for cell in column.distinct
            if self._parsed[cell] and ANY_ORDER not in self._parsed[cell]
        ]
        self.order = order or self._find_order()
        for column in columns:
            self._check_not_half_converted(column)

    def _open_month_names(self, order: str | None) -> None:
        """21-Jan-15 has the day first, unless the caller or the file's other dates say not."""
        short = (c for c in self._parsed if isinstance(c, str) and _NAMED.match(c))
        others = {cell: day for cell in short if (day := with_year_first(cell))}
        usual = [self._parsed[cell].get(ANY_ORDER) for cell in others]
        if order == YEAR_FIRST or (
            not order and (None in usual or _belies_custom(usual, list(others.values())))
        ):
            for (cell, day), by_custom in zip(others.items(), usual, strict=True):
                self._parsed[cell] = {YEAR_FIRST: day} | (
                    {DAY_FIRST: by_custom} if by_custom else {}
                )

    def read(self, column: Column) -> list[date | None]:
        return column.convert(self._date_of)

    def _date_of(self, cell: Cell) -> date | None:
        readings = self._parsed[cell]
        day = readings.get(ANY_ORDER) or readings.get(self.order or ANY_ORDER)
        if day or is_no_date(cell):
            return day
        if readings:
            raise ValueError(f"is not a date when `date_order` is {self.order}.")
        raise ValueError("is not a date. A safe spelling is 2026-12-31.")

    def _find_order(self) -> str | None:
        if not self._open:
            return YEAR_FIRST if any(self._parsed.values()) else None
        orders = self._possible_orders()
        if YEAR_FIRST in orders and len(orders) == 2:
            orders = self._by_spread_of_days(orders)
        if DAY_FIRST in orders and all(_DOTTED.match(text_of(cell)) for _, cell in self._open):
            orders = [order for order in orders if order != MONTH_FIRST]
            days_by = ([self._parsed[cell][order] for _, cell in self._open] for order in orders)
            if len(orders) == 1 or not _belies_custom(*days_by):
                return DAY_FIRST  # the custom wherever dates are written with points
        for column, cell in self._open:
            days = {order: self._parsed[cell][order] for order in orders}
            if len(set(days.values())) > 1:
                either = " or ".join(f"{day} ({order})" for order, day in days.items())
                message = (
                    f"{quoted(cell)} may be {either}, and no other date in the file tells "
                    "which. Set `date_order`."
                )
                offered = choices({order: str(day) for order, day in days.items()})
                raise column.refusal(
                    cell, message, "date_order", date_orders=orders, choices=offered
                )
        return orders[0]

    def _possible_orders(self) -> list[str]:
        orders = [DAY_FIRST, MONTH_FIRST, YEAR_FIRST]
        witness = self._open[0]
        for column, cell in self._open:
            left = [order for order in orders if order in self._parsed[cell]]
            if not left:
                message = (
                    f"{quoted(cell)} has day and month in another order than {quoted(witness[1])} "
                    f"in row {witness[0].row_of(witness[1])}. Write all dates in one way."
                )
                raise column.refusal(cell, message)
            if left != orders:
                orders, witness = left, (column, cell)
        return orders

    def _by_spread_of_days(self, orders: list[str]) -> list[str]:
        """In 27/03/24 the day may be either end. Days take many values, and years few."""
        days = {
            order: len({self._parsed[cell][order].day for _, cell in self._open})
            for order in orders
        }
        fewer, more = sorted(orders, key=days.__getitem__)
        return [more] if days[more] >= max(_DAYS_THAT_CONVINCE, 2 * days[fewer]) else orders

    def _check_not_half_converted(self, column: Column) -> None:
        """Excel, opening foreign dates, swaps day and month where it can and leaves the rest."""
        real = [cell for cell in column.distinct if isinstance(cell, date)]
        if len(real) < _SWAPS_THAT_CONVINCE or any(day.day > 12 for day in real):
            return
        texts = [cell for owner, cell in self._open if owner is column]
        if texts and all(len(self._parsed[cell].keys() - {YEAR_FIRST}) == 1 for cell in texts):
            message = (
                f"{quoted(texts[0])} is text, while every date up to the 12th is a real date. "
                "Excel has probably swapped day and month in those. Send the original export."
            )
            raise column.refusal(texts[0], message)
