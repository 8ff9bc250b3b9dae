"""A file's data rows, column by column, with a record of all that was decided on the way."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date
from difflib import get_close_matches
from functools import cached_property
from typing import TypeVar

from app.engine.notice import Notice
from app.schemas.uploads import MAX_ROWS_LISTED, FileReading, ReadingOptions
from app.tables.body import Body
from app.tables.cells import key_of, keys_of, listed, name_of, quoted, text_of
from app.tables.column import Column, Wanted
from app.tables.dates import DateReader
from app.tables.decoding import Decoded
from app.tables.header import Header
from app.tables.numbers import NO_VALUE, NumberReader
from app.tables.refusals import refusal, row_refusal

Value = TypeVar("Value")

_LAYOUT = {
    "above_header": "Text above the header.",
    "rule": "A ruled line.",
    "repeated_header": "The header again.",
    "units": "Units below the header.",
}
# These might be data after all, so they also get a warning.
_CONTENT = {
    "page_text": "A page's title or number.",
    "note": "A note below the table.",
    "total": "A total.",
    "start": "The start of observation at time 0, which is no event.",
    "not_done": "The order's status says that it was not carried out.",
    "no_date": "The order has no actual date.",
    "no_asset": "The order names no equipment.",
}
_ROWS_IN_A_MESSAGE = 5


class Table:
    def __init__(
        self,
        header: Header,
        body: Body,
        wanted: Sequence[Wanted],
        options: ReadingOptions,
        decoded: Decoded | None,
    ) -> None:
        self.header, self.wanted, self.options = header, wanted, options
        self.encoding = decoded.encoding if decoded else None
        self.columns = dict(header.columns)
        self.rows = body.rows
        self._left_out = body.left_out
        self._notices: list[Notice] = []
        self._date_reader: DateReader | None = None
        if body.short_rows:
            message = "Rows with fewer cells than the header were read as ending in empty cells"
            self.warn("short_rows", f"{message}: {_rows_in_words(body.short_rows)}.")

    def __contains__(self, field: str) -> bool:
        return field in self.columns

    def __getitem__(self, field: str) -> Column:
        return self.columns[field][0]

    @property
    def all_columns(self) -> list[Column]:
        return [column for found in self.columns.values() for column in found]

    @property
    def unused_headings(self) -> list[str]:
        used = {column.heading for column in self.all_columns}
        return [heading for heading in self.header.headings.offered() if heading not in used]

    def warn(self, code: str, message: str) -> None:
        self._notices.append(Notice(code, message))

    def missing(self, option: str, cause: str) -> Exception:
        """For a column that only some tables need."""
        offered = self.header.headings.offered()
        message = f"{cause} Name the right one in `{option}`. The columns are {listed(offered)}."
        return refusal(message, option, columns=offered, column_fields=[option])

    def leave_out(self, reason: str, unwanted: Iterable[bool]) -> None:
        """Call this before numbers and dates are read: rows left out need not make sense."""
        flags = list(unwanted)
        if not any(flags):
            return
        self._left_out[reason] = [row for row, out in zip(self.rows, flags, strict=True) if out]
        kept = [index for index, out in enumerate(flags) if not out]
        self.rows = [self.rows[index] for index in kept]
        for column in self.all_columns:
            column.keep(kept, self.rows)
        if not kept:
            raise refusal(f"No row is left to read. {_CONTENT[reason]}")

    @cached_property
    def _number_reader(self) -> NumberReader:
        columns = [column for column in self.all_columns if column.wanted.holds == "number"]
        return NumberReader(columns, self.options.decimal_mark, self.header.grid.separator)

    def numbers_in(self, column: Column, blanks: frozenset[str] = NO_VALUE) -> list[float | None]:
        values = self._number_reader.read(column, blanks)
        if None in values and not column.wanted.required and blanks is NO_VALUE:
            words = {c for c in column.distinct if (t := text_of(c)) and t.casefold() in blanks}
            if rows := [r for r, c in zip(column.rows, column.cells, strict=True) if c in words]:
                self.warn(
                    "cells_without_value",
                    f"In column '{column.heading}', {listed(sorted(map(text_of, words)))} was "
                    f"read as an empty cell: {_rows_in_words(rows)}.",
                )
        return values

    def dates_in(self, column: Column) -> list[date | None]:
        if self._date_reader is None:
            columns = [c for c in self.all_columns if c.wanted.holds == "date" or c is column]
            self._date_reader = DateReader(columns, self.options.date_order)
        return self._date_reader.read(column)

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
            message = f"{found}, but every row needs its {field}."
            raise row_refusal(self.rows[index], column.heading, message)

    def notices(self) -> list[Notice]:
        left_out = [
            Notice("rows_left_out", f"Left out {_rows_in_words(rows)}. {_CONTENT[reason]}")
            for reason, rows in self._left_out.items()
            if reason in _CONTENT
        ]
        return [*left_out, *self._notices, *self._near_misses()]

    def _near_misses(self) -> Iterable[Notice]:
        """An optional column with a misspelt heading would else be ignored without a word."""
        spare = {key_of(heading): heading for heading in self.unused_headings}
        for want in self.wanted:
            if want.field in self.header.columns or want.option in self.header.named:
                continue
            for usual in sorted(keys_of(",".join((want.field, *want.headings)))):
                if close := get_close_matches(usual, spare, n=1, cutoff=0.84):
                    yield Notice(
                        "column_not_used",
                        f"The column '{spare.pop(close[0])}' was not used. If it holds "
                        f"{want.field}, name it in `{want.option}`.",
                    )
                    break

    def reading(self) -> FileReading:
        grid = self.header.grid
        reasons = _LAYOUT | _CONTENT
        return FileReading.model_validate(
            {
                "format": grid.format,
                "encoding": self.encoding,
                "separator": grid.separator,
                "sheet": grid.sheet,
                "header_row": self.header.number,
                "columns": [_described(column) for column in self.all_columns],
                "unused_columns": self.unused_headings,
                "date_order": self._date_reader.order if self._date_reader else None,
                "decimal_mark": self._number_reader.mark,
                "rows_read": len(self.rows),
                "rows_left_out": [
                    {
                        "reason": reason,
                        "message": reasons[reason],
                        "count": len(rows),
                        "rows": rows[:MAX_ROWS_LISTED],
                    }
                    for reason, rows in self._left_out.items()
                ],
            }
        )


def _described(column: Column) -> dict[str, object]:
    codes = [{"code": code, "meaning": meaning} for code, meaning in column.meanings.items()]
    field = column.wanted.field
    return {"field": field, "column": column.heading, "unit": column.unit, "codes": codes or None}


def _rows_in_words(rows: list[int]) -> str:
    shown = ", ".join(map(str, rows[:_ROWS_IN_A_MESSAGE]))
    if len(rows) > _ROWS_IN_A_MESSAGE:
        return f"{len(rows):,} rows ({shown}, ...)"
    return f"row {shown}" if len(rows) == 1 else f"rows {shown}"
