"""Tables as an Excel workbook, in which every cell has its proper type."""

import io
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from xlsxwriter import Workbook

from app.reports.text import width_of

_ROWS_PER_SHEET = 1_048_575  # Excel's limit, less the headings
_FIRST_EXCEL_DATE = date(1900, 3, 1)  # it has none before 1900, and takes 1900 for a leap year


Rows = Sequence[Sequence[object]]


def workbook_of(names: Sequence[str], tables: Mapping[str, Rows]) -> bytes:
    """A sheet for each table, by its title. All have the same columns."""
    output = io.BytesIO()
    with Workbook(output, {"in_memory": True}) as book:
        styles = cell_styles(book)
        for title, rows in tables.items():
            for index, first in enumerate(range(0, len(rows) or 1, _ROWS_PER_SHEET), 1):
                sheet = book.add_worksheet(title if index == 1 else f"{title} {index}")
                _fill(sheet, rows[first : first + _ROWS_PER_SHEET], names, styles)
    return output.getvalue()


def cell_styles(book: Any) -> dict[str, Any]:
    return {
        "heading": book.add_format({"bold": True, "bottom": 1}),
        "text": book.add_format({"num_format": "@"}),  # still text after an edit
        "date": book.add_format({"num_format": "yyyy-mm-dd", "align": "left"}),
    }


def _fill(sheet: Any, rows: Rows, names: Sequence[str], styles: dict[str, Any]) -> None:
    for column, name in enumerate(names):
        texts = {cell for cells in rows if isinstance(cell := cells[column], str)}
        width = max(12, len(name) + 3, *map(width_of, texts)) + 2  # the filter's button needs room
        sheet.set_column(column, column, min(width, 50))
        sheet.write_string(0, column, name, styles["heading"])
    for row, cells in enumerate(rows, 1):
        for column, value in enumerate(cells):
            if value is not None:
                write_cell(sheet, row, column, value, styles)
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(rows), len(names) - 1)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    sheet.set_landscape()
    sheet.repeat_rows(0)
    sheet.fit_to_pages(1, 0)


def write_cell(sheet: Any, row: int, column: int, value: object, styles: dict[str, Any]) -> None:
    match value:
        case str() if value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would take this for its own markup, and copy it into the XML unescaped.
            sheet.write_rich_string(row, column, value[0], value[1], value[2:], styles["text"])
        case str():
            sheet.write_string(row, column, value, styles["text"])
        case date() if value >= _FIRST_EXCEL_DATE:
            sheet.write_datetime(row, column, value, styles["date"])
        case date():
            sheet.write_string(row, column, value.isoformat(), styles["text"])
        case bool():
            sheet.write_boolean(row, column, value)
        case _:
            sheet.write_number(row, column, value)
