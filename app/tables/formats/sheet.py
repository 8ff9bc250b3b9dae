"""What the readers of workbooks share: limits, merged cells, and telling damage from bugs."""

import re
import struct
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, timedelta
from xml.etree import ElementTree
from xml.parsers import expat

from app.engine.errors import InvalidInput
from app.schemas.limits import LimitExceeded, Limits
from app.tables.cells import Cell, Grid, Marks, Row, letters_of
from app.tables.refusals import refusal

Merges = dict[int, list[tuple[int, int]]]  # by first row: the column, and the last row

PIECE = 1 << 18  # bytes unpacked at a time
_BYTES_PER_CELL = 32  # what calamine allocates, for an empty cell too
_LAYOUT_ROWS = 1000
_MAX_SHEETS = 1000
_DAMAGE = (
    ArithmeticError,
    AssertionError,
    ElementTree.ParseError,
    EOFError,
    LookupError,
    NotImplementedError,
    OSError,
    RuntimeError,
    ValueError,
    expat.ExpatError,
    struct.error,
    zipfile.BadZipFile,
    zlib.error,
)
_SUM = re.compile(
    r"(?:SUM|SUBTOTAL|AGGREGATE|AVERAGE|MEDIAN|STDEV[.\w]*)\("
    r"|^\W*(?:of:=)?(?:MIN|MAX|COUNTA?)\([^,;()]*\)$",
    re.IGNORECASE,
)
_RANGE = re.compile(r"(?<![!\w$])\$?([A-Z]{1,3})\$?\d+:\.?\$?([A-Z]{1,3})\$?\d+")


@dataclass(frozen=True)
class Sheet:
    """A sheet, or a text with each way in which it might be split."""

    name: str | None
    grids: list[Grid]  # none if it was not opened
    is_hidden: bool = False


class Room:
    """What is left of the limits, which all sheets of a file share."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.bytes = limits.max_unpacked_bytes
        self.cells = limits.max_unpacked_bytes // _BYTES_PER_CELL
        self.sheets = self.rows = 0

    def unpack(self, size: int) -> None:
        self.bytes -= size
        self.limits.require(
            "max_unpacked_bytes", self.limits.max_unpacked_bytes - self.bytes, "file"
        )

    def open_sheet(self) -> None:
        self.sheets += 1
        if self.sheets > _MAX_SHEETS:
            raise refusal(f"The file has over {_MAX_SHEETS} sheets or tables. Send the one alone.")

    def check_rows(self, count: int) -> None:
        """Of the sheet that is being read. Those before it count too."""
        if self.rows + count > self.limits.max_rows + _LAYOUT_ROWS:
            self.limits.require("max_rows", self.rows + count, "file")

    def check_area(self, name: str, height: int, width: int) -> None:
        if height * width > self.cells:
            raise LimitExceeded(
                f"Sheet '{name}' has values as far as column {letters_of(width - 1)} and row "
                f"{height}, more cells than MILLWRIGHT_MAX_UNPACKED_BYTES allows. Clear stray "
                "cells far from the table, or name another sheet in `sheet`.",
                "file",
            )


@dataclass
class SheetBuilder:
    """Takes a sheet's rows from a parser, and stops it at the limits."""

    name: str
    room: Room
    is_hidden: bool = False
    rows: list[tuple[int, list[Cell], int]] = field(default_factory=list)  # and how often repeated
    marks: Marks = field(default_factory=Marks)
    merges: Merges = field(default_factory=dict)
    width: int = 0
    height: int = 0

    def __post_init__(self) -> None:
        self.room.open_sheet()

    def put(self, cells: list[Cell], position: int, cell: Cell, times: int = 1) -> None:
        """Empty cells take no room until a value follows them."""
        if cell != "":
            self.room.check_area(self.name, self.height + 1, position + times)
            cells += [""] * (position - len(cells)) + [cell] * times

    def add(self, number: int, cells: list[Cell], times: int = 1) -> None:
        if cells:
            self.width = max(self.width, len(cells))
            self.height += times
            self.room.check_rows(self.height)
            self.room.check_area(self.name, self.height, self.width)
            self.rows.append((number, cells, times))

    def sheet(self, format: str) -> Sheet:
        self.room.cells -= self.height * self.width
        self.room.rows += self.height

        def rows() -> Iterator[Row]:
            padded = (
                (number, cells + [""] * (self.width - len(cells)))
                for first, cells, times in self.rows
                for number in range(first, first + times)
            )
            return merged(padded, self.merges, self.marks)

        grid = Grid(rows, format, self.height, sheet=self.name, marks=self.marks)
        return Sheet(self.name, [grid], self.is_hidden)


def merged(rows: Iterable[tuple[int, list[Cell]]], merges: Merges, marks: Marks) -> Iterator[Row]:
    """A cell merged downwards shows its value beside each of its rows."""
    shown: dict[int, tuple[int, Cell]] = {}
    for number, cells in rows:
        if shown:
            shown = {at: span for at, span in shown.items() if number <= span[0]}
            for at, (_, cell) in shown.items():
                cells[at] = cell
                marks.merged.setdefault(at, set()).add(number)
        if number in merges:
            shown |= {at: (last, cells[at]) for at, last in merges[number] if at < len(cells)}
        yield number, cells


def sums_own_column(formula: str, position: int) -> bool:
    own = letters_of(position)
    if re.fullmatch(rf"(?:of:)?=?(?:\+?\[?\.?{own}\d+\]?){{3,}}", formula):
        return True
    if re.fullmatch(rf"=?SUM\((?:{own}\d+[,)]){{2,}}", formula):
        return True
    return bool(_SUM.search(formula)) and (own, own) in _RANGE.findall(formula)


def plain(value: object) -> Cell:
    if isinstance(value, str | float | date):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int):
        return float(value)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(abs(value.total_seconds())), 60)
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)


def xml_parser() -> expat.XMLParserType:
    """Names come as `namespace name`. No spreadsheet declares entities, which can blow up."""

    def refuse(*_: object) -> None:
        raise ValueError("an entity")

    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.EntityDeclHandler = refuse
    return parser


@contextmanager
def damage_refused(what: str, *more: type[Exception]) -> Iterator[None]:
    try:
        yield
    except InvalidInput:
        raise
    except BaseException as error:
        # A panic in calamine's Rust is no Exception, and has no class that can be imported.
        if isinstance(error, (*_DAMAGE, *more)) or type(error).__name__ == "PanicException":
            raise refusal(f"The {what} is damaged. Open it and save it again.") from None
        raise
