"""Numbers as people write them.

The decimal mark belongs to the file, so one cell that can be read only one way (12,5) settles
those that can be read both ways (1.234).
"""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from app.tables.cells import STRUCK, Cell, quoted, text_of
from app.tables.column import Column
from app.tables.refusals import choices
from app.tables.units import different_units, is_currency, unit_named
from app.tables.words import words

NO_VALUE = frozenset(("", *map(str.casefold, words("cell.empty"))))
_MARKS = choices({"point": "1,234.5", "comma": "1.234,5"})

# The two commonest spellings, for speed. Three decimals might be thousands, and go the long way.
_PLAIN = re.compile(r" *-?[0-9]{1,15}(?:\.(?:[0-9]{1,2}|[0-9]{4,20}))? *")
_PLAIN_COMMA = re.compile(r" *-?(?:[0-9]{1,15}|[1-9][0-9]{0,2}(?:\.[0-9]{3})+),[0-9]{1,2} *")
_DRESSED = re.compile(
    r"(?P<sign>[-+▲△]?) ?(?P<before>[^\d\s.,+-]{1,4}\.?(?= )|[^\d\s.,+-]{0,4}) ?(?P<inner>-?) ?"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)(?P<exponent>[eE][-+]?[0-9]{1,4})?"
    r"(?P<trailing>-?) ?(?P<after>[^\d\s]{0,10})"
)
_GROUPED = r"[1-9]\d{{0,2}}(?P<gap>[{0}' ])\d{{3}}(?:(?P=gap)\d{{3}})*"
_INDIAN = r"[1-9]\d?(?:,\d\d)+,\d{3}"
_DIGITS = {
    "point": re.compile(rf"(?P<whole>\d*|{_GROUPED.format(',')}|{_INDIAN})(?:\.(?P<part>\d*))?"),
    "comma": re.compile(rf"(?P<whole>\d*|{_GROUPED.format('.')})(?:,(?P<part>\d*))?"),
}
_SIGNS = str.maketrans("−–‐’", "---'")
_DURATION = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d))?")
_ACCOUNTING_ZERO = re.compile(r"([^\d\s-]{1,4}) ?-|- ?([^\d\s-]{1,4})")
_ENGLISH_MONEY = {"dollars", "USD", "CAD", "AUD", "NZD", "SGD", "GBP", "¥", "JPY", "CNY"}
_ONE_UNIT = "Use one unit or currency throughout."
_LONGEST_NUMBER = 400


class Number(NamedTuple):
    """The value under each decimal mark; None where the cell cannot be read with that mark."""

    point: float | None
    comma: float | None
    unit: str | None = None


def parse_number(cell: Cell) -> Number | None:
    if isinstance(cell, float):
        return Number(cell, cell)
    if not isinstance(cell, str) or len(cell) > _LONGEST_NUMBER:
        return None
    if _PLAIN.fullmatch(cell):
        value = float(cell)
        return Number(value, None if "." in cell else value)
    if _PLAIN_COMMA.fullmatch(cell):
        return Number(None, float(cell.replace(".", "").replace(",", ".")))
    text = text_of(cell).translate(_SIGNS)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1]
    found = _DRESSED.fullmatch(text)
    if not found:
        dash = _ACCOUNTING_ZERO.fullmatch(text)
        unit = unit_named(dash[1] or dash[2]) if dash else None
        return Number(0.0, 0.0, unit) if is_currency(unit) else None
    # In "120,-" the dash stands for no cents.
    trailing = "" if found["digits"][-1] in ".," else found["trailing"]
    signs = found["sign"] + found["inner"] + trailing
    word = found["before"] or found["after"]
    unit = unit_named(word) if word else None
    if len(signs) > 1 or (word and not unit):
        return None
    if found["before"] and (found["after"] or not is_currency(unit)):
        return None
    sign, exponent = "" if signs in "+" else "-", found["exponent"] or ""
    point, comma = (_value(sign, found["digits"], exponent, mark) for mark in _DIGITS)
    return None if point is None and comma is None else Number(point, comma, unit)


def _value(sign: str, digits: str, exponent: str, mark: str) -> float | None:
    found = _DIGITS[mark].fullmatch(digits)
    if not found or (exponent and found["gap"]):
        return None
    whole = re.sub(r"\D", "", found["whole"])
    return float(f"{sign}{whole or 0}.{found['part'] or 0}{exponent}")


class ParsedNumbers(dict[Cell, Number | None]):
    """Each cell is parsed once."""

    def add(self, cells: Iterable[Cell]) -> None:
        self.update({cell: parse_number(cell) for cell in cells if cell not in self})


class NumberReader:
    """Reads the number columns of one file. `is_english` if its layout speaks for a point."""

    def __init__(
        self, columns: Sequence[Column], parsed: ParsedNumbers, mark: str | None, is_english: bool
    ) -> None:
        self._parsed = parsed
        for column in columns:
            parsed.add(column.distinct)
        self.mark = mark or self._find_mark(columns, is_english)

    def read(self, column: Column, blanks: frozenset[str] = NO_VALUE) -> list[float | None]:
        self._parsed.add(column.distinct)
        self._settle_unit(column)
        _settle_shown_unit(column)

        def value_of(cell: Cell) -> float | None:
            number = self._parsed[cell]
            if number is None:
                return _other_value(text_of(cell), column, blanks)
            value = number.comma if self.mark == "comma" else number.point
            if value is None:
                raise ValueError(f"is not a number when `decimal_mark` is {self.mark}.")
            if not math.isfinite(value):
                raise ValueError("is too large a number.")
            return value

        return column.convert(value_of)

    def _settle_unit(self, column: Column) -> None:
        """Units are never converted, so a column must keep to one."""
        first: dict[str | None, Cell] = {}
        for cell in column.distinct:
            if number := self._parsed[cell]:
                first.setdefault(number.unit, cell)
        stated = column.unit
        for unit, cell in first.items():
            if unit is None:
                continue
            if len(agreed := different_units((column.unit, unit))) > 1:
                message = f"{quoted(cell)} is in {unit}, but the column is in {column.unit}."
                raise column.refusal(cell, f"{message} {_ONE_UNIT}")
            if None in first and not stated and not is_currency(unit):
                message = f"{quoted(cell)} has a unit, but {quoted(first[None])} has none."
                raise column.refusal(cell, f"{message} Write it in every cell, or in none.")
            column.unit = agreed[0]

    def _find_mark(self, columns: Sequence[Column], is_english: bool) -> str | None:
        proofs: dict[str, tuple[Column, Cell]] = {}
        doubts: list[tuple[Column, Cell]] = []
        for column in columns:
            doubt = None
            for cell in column.distinct:
                number = self._parsed[cell]
                if number is None or number.point == number.comma:
                    continue
                if number.point is None or number.comma is None:
                    proofs.setdefault("comma" if number.point is None else "point", (column, cell))
                elif doubt is None:
                    doubt = cell
            if doubt is not None:
                doubts.append((column, doubt))
        if len(proofs) == 2:
            (mark, (column, cell)), (other_mark, (other, other_cell)) = proofs.items()
            message = (
                f"{quoted(other_cell)} has a decimal {other_mark}, but {quoted(cell)} in row "
                f"{column.row_of(cell)} has a decimal {mark}. Write all numbers in one way."
            )
            raise other.refusal(other_cell, message)
        if proofs or not doubts:
            return next(iter(proofs), None)
        for column, cell in doubts:
            if not (is_english and self._is_english(column, cell)):
                low, high = sorted(value or 0 for value in (self._parsed[cell] or ())[:2])
                message = (
                    f"{quoted(cell)} may be {low:g} or {high:g}, and no other number in the file "
                    "tells which. Set `decimal_mark` to point or comma."
                )
                raise column.refusal(cell, message, "decimal_mark", choices=_MARKS)
        return "point"

    def _is_english(self, column: Column, doubt: Cell) -> bool:
        """1.234 is a fraction, and "1,234" whole beside 950 or with a $. But 1.234 beside 950?"""
        numbers = list(filter(None, map(self._parsed.get, column.distinct)))
        plain = [number.point or 0 for number in numbers if number.point == number.comma]
        has_hundreds = any(100 <= value < 1000 for value in plain)
        if "." in text_of(doubt):
            return not has_hundreds or any(0 < value < 100 for value in plain)
        return has_hundreds or any(number.unit in _ENGLISH_MONEY for number in numbers)


def _settle_shown_unit(column: Column) -> None:
    """The units that the cells' formats show count as if they were written."""
    for unit, rows in column.formats.items():
        marked = set(rows)
        index = next((n for n, row in enumerate(column.rows) if row in marked), None)
        if index is None or unit == STRUCK:
            continue
        if len(agreed := different_units((column.unit, unit))) > 1:
            message = f"the cell's format shows {unit}, but the column is in {column.unit}."
            raise column.refusal_at(index, f"{message} {_ONE_UNIT}")
        column.unit = agreed[0]


def _other_value(text: str, column: Column, blanks: frozenset[str]) -> float | None:
    if text.casefold() in blanks:
        return None
    if (found := _DURATION.fullmatch(text)) and _holds_hours(column):
        column.unit = "hours"
        return int(found[1]) + int(found[2]) / 60 + int(found[3] or 0) / 3600
    raise ValueError("is not a number.")


def _holds_hours(column: Column) -> bool:
    """12:30 may be a time of day, or minutes and seconds. 1200:30 is neither."""
    if column.unit or column.wanted.field == "work_hours":
        return column.unit in ("hours", None)
    return any(re.fullmatch(r"\d{3,}:\d\d(?::\d\d)?", text_of(cell)) for cell in column.distinct)
