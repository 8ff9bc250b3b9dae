"""How a file was read, as the answer tells it."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import groupby
from typing import TYPE_CHECKING

from app.engine.notice import Notice
from app.schemas.uploads import MAX_ROWS_LISTED, FileReading
from app.tables.cells import key_of, number_of, rows_in_words
from app.tables.column import Column
from app.tables.words import has_stem

if TYPE_CHECKING:
    from app.tables.table import Table

_LAYOUT = {
    "above_header": "Text above the header.",
    "second_header_row": "The header's second row.",
    "rule": "A ruled line.",
    "repeated_header": "The header again.",
    "units": "Units below the header.",
    "skipped": "Listed in skip_rows.",
}
# These might be data after all, so they also get a warning.
_CONTENT = {
    "page_text": "A page's title or number.",
    "note": "A note below the table.",
    "section_title": "The title of the rows below it.",
    "total": "A total.",
    "start": "The start of observation at time 0, which is no event.",
    "no_events": "The row's count is 0.",
    "no_reading": "No reading was taken.",
    "not_done": "The order's status says that it was not carried out.",
    "cancelled": "The order is marked as cancelled.",
    "no_date": "The order has no actual date.",
    "no_asset": "The order names no equipment.",
    "scrapped": "The asset's status says that it is scrapped.",
    "no_issue": "The movement is neither an issue nor a return.",
    "in_other_file": "Another file has the same order.",
}
REASONS = _LAYOUT | _CONTENT


def notices_of(table: "Table") -> list[Notice]:
    left_out = [
        Notice("rows_left_out", f"Left out {rows_in_words(rows)}. {_CONTENT[reason]}")
        for reason, rows in table.left_out.items()
        if reason in _CONTENT
    ]
    return [*left_out, *dict.fromkeys(table.warnings), *_near_misses(table)]


def _near_misses(table: "Table") -> Iterable[Notice]:
    """An optional column with a misspelt heading would else be ignored without a word."""
    spare = {key_of(spare.heading): spare.heading for spare in table.spares}
    for want in table.wanted:
        if (
            want.field in table.header.columns
            or want.option in table.header.named
            or want.instead_of
            or want.is_incidental
        ):
            continue
        usual = sorted(set(map(key_of, ",".join((want.field, *want.headings)).split(","))))
        close = (key for each in usual for key in get_close_matches(each, spare, n=1, cutoff=0.84))
        hinted = (key for key in spare if want.hint and has_stem(want.hint, key))
        if key := next(hinted, None) or next(close, None):
            yield Notice(
                "column_not_used",
                f"The column '{spare.pop(key)}' was not used. If it holds {want.field}, name it "
                f"in `{want.option}`.",
            )


def reading_of(table: "Table") -> FileReading:
    grid = table.header.grid
    return FileReading.model_validate(
        {
            "name": table.name,
            "format": grid.format,
            "archive": table.archive,
            "encoding": grid.encoding,
            "separator": grid.separator,
            "sheet": grid.sheet,
            "sheets": table.sheets,
            "header_row": table.header.number,
            "columns": [_described(column) for column in table.all_columns],
            "unused_columns": table.unused_headings,
            "date_order": table.date_reader.order if table.date_reader else None,
            "decimal_mark": table.number_reader.mark,
            "rows_read": len(set(table.rows)),
            "rows_left_out": [
                _left_out(reason, list(of_sheet), sheet)
                for reason, rows in table.left_out.items()
                for sheet, of_sheet in groupby(rows, lambda row: getattr(row, "sheet", None))
            ],
        }
    )


def _left_out(reason: str, rows: list[int], sheet: str | None) -> dict[str, object]:
    listed = list(map(number_of, rows[:MAX_ROWS_LISTED]))
    return {
        "reason": reason,
        "message": REASONS[reason],
        "count": len(rows),
        "rows": listed,
        "sheet": sheet,
    }


def _described(column: Column) -> dict[str, object]:
    codes = [{"code": code, "meaning": meaning} for code, meaning in column.meanings.items()]
    field = column.wanted.field
    return {"field": field, "column": column.heading, "unit": column.unit, "codes": codes or None}
