"""Files made on the spot, and the reader called without a server."""

import io
from datetime import date

import pytest
import xlsxwriter

from app.engine.errors import InvalidInput
from app.schemas.limits import Limits
from app.schemas.uploads import ReadingOptions
from app.tables.reader import read_table

CLEAN = (
    "asset_id,date,type,cost\n"
    "P-1,2024-01-15,PM,1234.5\n"
    "P-2,2024-02-03,CM,80\n"
    "P-1,2025-11-23,CM,-5.25\n"
)
ORDER_RECORDS = [
    {"asset_id": "P-1", "date": date(2024, 1, 15), "type": "PM", "cost": 1234.5},
    {"asset_id": "P-2", "date": date(2024, 2, 3), "type": "CM", "cost": 80},
    {"asset_id": "P-1", "date": date(2025, 11, 23), "type": "CM", "cost": -5.25},
]


def read(kind, content, limits=None, **form):
    """The request's rows, and the table that they came from."""
    options = ReadingOptions(**{n: v for n, v in form.items() if n in ReadingOptions.model_fields})
    named = {name: value for name, value in form.items() if name.endswith("_column")}
    wanted = kind.narrow(form) if kind.narrow else kind.wanted
    content = content.encode() if isinstance(content, str) else content
    table = read_table(content, wanted, options, named, limits or Limits())
    return kind.records(table, form), table


def values(kind, field, content, **form):
    return [record.get(field) for record in read(kind, content, **form)[0]]


def refused(kind, content, **form):
    with pytest.raises(InvalidInput) as caught:
        read(kind, content, **form)
    return caught.value


def place(fault):
    return fault.details.get("row"), fault.details.get("column")


def left_out(table):
    return {group.reason: group.rows for group in table.reading().rows_left_out}


def warned(table):
    return [notice.code for notice in table.notices()]


def workbook(change=None, **sheets):
    """XLSX with these rows in each sheet. `change(book)` may add what rows cannot say."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if change:
            change(book)
    return content.getvalue()
