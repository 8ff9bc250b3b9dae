"""A file's data rows, column by column, with all that was decided or left open on the way."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import cached_property
from typing import Any, TypeVar

from app.engine.errors import InvalidInput
from app.engine.notice import Notice
from app.schemas.limits import LimitExceeded
from app.schemas.uploads import FileReading
from app.tables import reading
from app.tables.body import Body
from app.tables.cells import (
    Cell,
    key_of,
    listed,
    name_of,
    name_of_row,
    quoted,
    rows_in_words,
    text_of,
)
from app.tables.column import Column, Spare
from app.tables.dates import DateReader
from app.tables.header import Header, Search
from app.tables.headings import NO_COLUMN
from app.tables.numbers import NO_VALUE, NumberReader, ParsedNumbers
from app.tables.refusals import Questions, choices, refusal
from app.tables.words import words

Value = TypeVar("Value")

_ENGLISH = {
    key_of(word)
    for word in ("time", *words("time.running", "time.plain", "time.life", language="en"))
}


class _Unanswered(Exception):
    """A step needs a column that is still being asked about."""


class Table:
    def __init__(self, header: Header, body: Body, search: Search) -> None:
        self.header, self.wanted, self.options = header, search.wanted, search.options
        self.columns = dict(body.columns)
        self.rows = body.rows
        self.spares = [spare for spare in body.spares if spare.texts]
        self.left_out, self.kept = body.left_out, body.kept
        # Titles and notes, which may state a unit. The caller can dismiss one by `skip_rows`.
        self.remarks = body.remarks
        self.name: str | None = None  # where the upload has several files
        self.file_name = ""
        self.sheets: list[str] | None = None
        self.archive: str | None = None
        self.is_comma_separated = header.grid.separator == "comma"
        self.implied: dict[str, Any] = {}  # fields of the request that follow from the file
        # The asset, number and dates of each cancelled order: another export may have it as done.
        self.cancelled: list[tuple[Cell, ...]] = []
        self.questions: list[InvalidInput] = []
        self.parsed = ParsedNumbers()
        self.date_reader: DateReader | None = None
        self.warnings: list[Notice] = []

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    def __getitem__(self, field: str) -> Column:
        if field not in self.columns and self.questions:
            raise _Unanswered
        return self.columns[field][0]

    @property
    def all_columns(self) -> list[Column]:
        return [column for found in self.columns.values() for column in found]

    @property
    def unused_headings(self) -> list[str]:
        used = {column.heading for column in self.all_columns}
        offered = dict.fromkeys(
            (*self.header.headings.offered(), *(s.heading for s in self.spares))
        )
        return [heading for heading in offered if heading not in used]

    def is_settled(self, option: str) -> bool:
        """Whether the caller has named this column, or is being asked to."""
        return option in self.header.named or any(q.path == (option,) for q in self.questions)

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, message))

    def ask(self, question: InvalidInput) -> None:
        """Note a question and read on, so that the caller gets them all at once."""
        for fault in question.faults if isinstance(question, Questions) else [question]:
            if not any((q.path, q.message) == (fault.path, fault.message) for q in self.questions):
                self.questions.append(fault)

    def withdraw(self, option: str) -> None:
        self.questions = [question for question in self.questions if question.path != (option,)]

    @contextmanager
    def step(self) -> Iterator[None]:
        """A fault within this ends the step and becomes a question."""
        try:
            yield
        except LimitExceeded:
            raise
        except _Unanswered:
            pass
        except InvalidInput as fault:
            self.ask(fault)

    def gather(self, **steps: Callable[[], Sequence[Any]]) -> dict[str, Sequence[Any]]:
        """The values of each field; or all the questions, if any is open."""
        found = {}
        for field, read in steps.items():
            with self.step():
                found[field] = read()
        self.settle()
        return found

    def settle(self) -> None:
        if self.questions:
            # While a column is in doubt, a fault in a cell may only follow from that.
            lacks_column = str(self.questions[0].path[0]).endswith("_column")
            raise Questions(
                [q for q in self.questions if not (lacks_column and q.path == ("file",))]
            )

    def missing(
        self, option: str, cause: str, suspect: Spare | None = None, advice: str = ""
    ) -> InvalidInput:
        """The question for a column. The `suspect` comes first among the choices."""
        offered = list(
            dict.fromkeys((*self.header.headings.offered(), *(s.heading for s in self.spares)))
        )
        samples = {spare.heading: listed(spare.texts[:3]) for spare in self.spares}
        ranked = sorted(
            offered, key=lambda h: (not suspect or h != suspect.heading, h not in samples)
        )
        labels = {heading: samples.get(heading, heading) for heading in ranked}
        want = next((want for want in self.wanted if want.option == option), None)
        if want and (want.if_none or not want.required):
            labels[NO_COLUMN] = want.if_none.capitalize() or "No column"
        remedy = f"Name the right one in `{option}`. {advice}".strip()
        return refusal(
            f"{cause} {remedy} The columns are {listed(offered)}.",
            option,
            columns=offered,
            column_fields=[option],
            choices=choices(labels),
            **suspect.place() if suspect else {},
        )

    def doubt_rows(self, rows: list[int], cause: str) -> None:
        """Ask whether these rows are data. Until that is known, they are not."""
        if rows:
            message = f"{cause} List it in `skip_rows`, or in `keep_rows` if it is data."
            if len(rows) > 1:
                message += f" The same holds for {rows_in_words(rows[1:])}."
            first, at = self.all_columns[0], {row: index for index, row in enumerate(self.rows)}
            offered = {
                name_of_row(row): listed(column.cells[at[row]] for column in self.all_columns)
                for row in rows[:1000]
            }
            more = {"choices": choices(offered), "sort_into": ["skip_rows", "keep_rows"]}
            self.ask(first.refusal_at(at[rows[0]], message, "skip_rows", **more))
            self.leave_out_rows("skipped", rows)

    def leave_out_rows(self, reason: str, rows: Iterable[int]) -> None:
        if unwanted := set(rows):
            self.leave_out(reason, (row in unwanted for row in self.rows))

    def leave_out(self, reason: str, unwanted: Iterable[bool]) -> None:
        """Call this before numbers and dates are read: rows left out need not make sense."""
        flags = list(unwanted)
        if not any(flags):
            return
        if all(flags):
            self.settle()
            raise refusal(f"No row is left to read. {reading.REASONS[reason]}")
        rows = [row for row, out in zip(self.rows, flags, strict=True) if out]
        self.left_out[reason] = sorted(self.left_out.get(reason, []) + rows)
        self.select([index for index, out in enumerate(flags) if not out])

    def select(self, indices: list[int]) -> None:
        """Go on with these rows. One that stands for several records comes several times."""
        self.rows = [self.rows[index] for index in indices]
        for column in self.all_columns:
            column.keep(indices, self.rows)

    @cached_property
    def number_reader(self) -> NumberReader:
        columns = [column for column in self.all_columns if column.wanted.holds == "number"]
        headings = self.header.headings
        # A file of one column shows no separator, so only its heading can tell its language.
        is_english = self.is_comma_separated and (
            len(headings.texts) > 1
            or not self.header.number
            or any(
                key_of(word) in _ENGLISH for word in (headings.texts[0], *headings.texts[0].split())
            )
        )
        return NumberReader(columns, self.parsed, self.options.decimal_mark, is_english)

    def numbers_in(self, column: Column, blanks: frozenset[str] = NO_VALUE) -> list[float | None]:
        values = self.number_reader.read(column, blanks)
        if None in values and not column.wanted.required and blanks is NO_VALUE:
            found = {c for c in column.distinct if (t := text_of(c)) and t.casefold() in blanks}
            if rows := [r for r, c in zip(column.rows, column.cells, strict=True) if c in found]:
                self.warn(
                    "cells_without_value",
                    f"In column '{column.heading}', {listed(sorted(map(text_of, found)))} was "
                    f"read as an empty cell: {rows_in_words(rows)}.",
                )
        return values

    def dates_in(self, column: Column) -> list[date | None]:
        if self.date_reader is None:
            columns = [c for c in self.all_columns if c.wanted.holds == "date" or c is column]
            self.date_reader = DateReader(columns, self.options.date_order)
        return self.date_reader.read(column)

    def numbers(self, field: str) -> list[float | None]:
        return self._read(field, self.numbers_in)

    def dates(self, field: str) -> list[date | None]:
        return self._read(field, self.dates_in)

    def texts(self, field: str) -> list[str | None]:
        return self._read(field, lambda column: column.convert(lambda cell: name_of(cell) or None))

    def _read(self, field: str, read: Callable[[Column], list[Value | None]]) -> list[Value | None]:
        if field not in self:
            return [None] * len(self.rows)
        values = read(self[field])
        if self[field].wanted.required:
            self.require(field, values)
        return values

    def require(self, field: str, values: Sequence[object]) -> None:
        if None in values:
            column, index = self[field], values.index(None)
            cell = column.cells[index]
            found = f"{quoted(cell)} is no value" if text_of(cell) else "the cell is empty"
            raise column.refusal_at(index, f"{found}, but every row needs its {field}.")

    def notices(self) -> list[Notice]:
        return reading.notices_of(self)

    def reading(self) -> FileReading:
        return reading.reading_of(self)
