"""What a route wants of a table, and a column as it was found."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, TypeVar

from app.engine.errors import InvalidInput
from app.tables.cells import (
    BrokenCell,
    Cell,
    SheetRow,
    letters_of,
    number_of,
    quoted,
    shortened,
    text_of,
)
from app.tables.refusals import place_of, row_refusal
from app.tables.words import words

Value = TypeVar("Value")

_ERRORS = frozenset(words("cell.error"))


class Together(str):
    """Headings whose columns all serve: dates as stand-ins for one another, costs as a sum."""


@dataclass
class Spare:
    """A column that serves no field, with its first distinct values and the first row of each."""

    heading: str
    position: int
    values: dict[Cell, int] = field(default_factory=dict)
    has_more: bool = False  # distinct values than were kept

    @cached_property
    def texts(self) -> list[str]:
        return list(dict.fromkeys(filter(None, map(text_of, self.values))))

    def place(self, is_telling: Callable[[str], object] = bool) -> dict[str, Any]:
        """The first cell that shows what the question is about."""
        cells = [cell for cell in self.values if is_telling(text_of(cell))] or list(self.values)
        row = self.values[cells[0]]
        return place_of(row, self.heading) | _cell_at(row, self.position, cells[0])


def _cell_at(row: int, position: int, cell: Cell) -> dict[str, str]:
    return {"cell": f"{letters_of(position)}{number_of(row)}", "value": shortened(text_of(cell))}


@dataclass(frozen=True)
class Wanted:
    """A field that a table can fill.

    `headings` are comma-separated lists in order of preference. Two columns that match the same
    list are an ambiguity, which the caller settles in the form field named by `option`.
    """

    field: str
    holds: Literal["text", "number", "date"]
    headings: tuple[str, ...] = ()
    required: bool = False
    stem: str = ""
    description: str = ""  # for a column that is no field of the request
    advice: str = ""  # what else the caller can do if the column is missing
    instead_of: str = ""  # sought only if this field has no column, with the others that replace it
    is_actual: bool = False  # so a heading marked "planned" serves only for want of another
    ties_rows: bool = False  # an id that stands on many rows, which may fill several sheets
    is_incidental: bool = False  # not worth a question: of several columns, the first serves
    is_literal: bool = False  # only the field's own name, as it is spelt, is a usual heading
    listed_in: str = ""  # the form field that lists it with others, under the heading `called`
    called: str = ""
    hint: str = ""  # the stem of headings that are worth a warning if no column serves
    if_none: str = ""  # what `none` means, for a required column that a table may lack

    @property
    def option(self) -> str:
        return self.listed_in or f"{self.stem or self.field}_column"

    @property
    def combines(self) -> bool:
        return any(isinstance(headings, Together) for headings in self.headings)


@dataclass
class Column:
    wanted: Wanted
    heading: str
    position: int
    unit: str | None
    full_heading: str  # `heading` is cut short for messages
    rows: list[int] = field(default_factory=list)
    cells: list[Cell] = field(default_factory=list)
    meanings: dict[str, str] = field(default_factory=dict)
    formats: dict[str, list[int]] = field(default_factory=dict)  # the rows that show each unit
    merged: set[int] = field(default_factory=set)  # the rows that share a cell with the one above
    elsewhere: dict[str, int] = field(default_factory=dict)  # its position in further sheets

    @cached_property
    def distinct(self) -> list[Cell]:
        """In order of first appearance, so that the first bad cell is the one reported."""
        return list(dict.fromkeys(self.cells))

    def row_of(self, cell: Cell) -> int:
        return self.rows[self.cells.index(cell)]

    def refusal(
        self, cell: Cell, message: str, option: str = "file", **more: object
    ) -> InvalidInput:
        others = self.cells.count(cell) - 1
        if others:
            message += f" {others} more {'row is' if others == 1 else 'rows are'} like it."
        return self.refusal_at(self.cells.index(cell), message, option, **more)

    def refusal_at(
        self, index: int, message: str, option: str = "file", **more: object
    ) -> InvalidInput:
        details = self.cell_at(index) | more
        return row_refusal(self.rows[index], self.heading, message, option, **details)

    def cell_at(self, index: int) -> dict[str, str]:
        row = self.rows[index]
        sheet = row.sheet if isinstance(row, SheetRow) else ""
        return _cell_at(row, self.elsewhere.get(sheet, self.position), self.cells[index])

    def convert(self, read: Callable[[Cell], Value]) -> list[Value]:
        """Read each distinct cell once. `read` says what is wrong with one by a ValueError."""
        values: dict[Cell, Value] = {}
        for cell in self.distinct:
            if isinstance(cell, BrokenCell) or cell in _ERRORS:
                raise self.refusal(cell, f"the cell holds the error {quoted(cell)}.")
            try:
                values[cell] = read(cell)
            except InvalidInput:
                raise
            except ValueError as error:
                raise self.refusal(cell, f"{quoted(cell)} {error}") from None
        return list(map(values.__getitem__, self.cells))

    def texts(self) -> list[str]:
        return self.convert(text_of)

    def keep(self, kept: list[int], rows: list[int]) -> None:
        self.rows = rows
        self.refill([self.cells[index] for index in kept])

    def refill(self, cells: list[Cell]) -> None:
        self.cells = cells
        self.__dict__.pop("distinct", None)
