"""What a route wants of a table, and a column as it was found."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeVar

from app.engine.errors import InvalidInput
from app.tables.cells import BrokenCell, Cell, quoted, text_of
from app.tables.refusals import row_refusal

Value = TypeVar("Value")


class Together(str):
    """Headings whose columns all serve: dates as stand-ins for one another, costs as a sum."""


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

    @property
    def option(self) -> str:
        return f"{self.stem or self.field}_column"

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
        return row_refusal(self.row_of(cell), self.heading, message, option, **more)

    def convert(self, read: Callable[[Cell], Value]) -> list[Value]:
        """Read each distinct cell once. `read` says what is wrong with one by a ValueError."""
        values: dict[Cell, Value] = {}
        for cell in self.distinct:
            if isinstance(cell, BrokenCell):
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
        self.rows, self.cells = rows, [self.cells[index] for index in kept]
        self.__dict__.pop("distinct", None)
