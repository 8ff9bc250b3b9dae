"""Files made on the spot, and the reader called without a server."""

import io
import zipfile
from datetime import date
from html import escape

import pytest
import xlsxwriter
import xlwt

from app.engine.errors import InvalidInput
from app.schemas.limits import Limits
from app.tables.upload import read_records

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
    content = content.encode() if isinstance(content, str) else content
    return read_records(content, form, kind, limits or Limits())


def values(kind, field, content, **form):
    return [record.get(field) for record in read(kind, content, **form)[0]]


def refused(kind, content, **form):
    with pytest.raises(InvalidInput) as caught:
        read(kind, content, **form)
    return caught.value


def asked(kind, content, **form):
    """The fields that the refusal's questions point to, apart from the codes of orders."""
    if kind.target == "orders":
        form.setdefault("failure_codes", ["CM"])
    fault = refused(kind, content, **form)
    return [each.path[0] for each in getattr(fault, "faults", [fault])]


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


def old_workbook(change=None, **sheets):
    book, content = xlwt.Workbook(), io.BytesIO()
    as_date = xlwt.easyxf(num_format_str="dd/mm/yyyy")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for number, row in enumerate(rows):
            for position, cell in enumerate(row):
                sheet.write(number, position, cell, *[as_date] * isinstance(cell, date))
    if change:
        change(book)
    book.save(content)
    return content.getvalue()


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


class Raw(str):
    """A cell or a row that is already in the markup of its format."""


def _marked_up(rows, row_tag, cell_of):
    def cells_of(row):
        return "".join(cell if isinstance(cell, Raw) else cell_of(cell) for cell in row)

    return "".join(
        r if isinstance(r, Raw) else f"<{row_tag}>{cells_of(r)}</{row_tag}>" for r in rows
    )


def open_document(**sheets):
    def cell_of(cell):
        value = 'office:value-type="string"' if cell != "" else ""
        if isinstance(cell, date):
            value = f'office:value-type="date" office:date-value="{cell}"'
        elif not isinstance(cell, str):
            value = f'office:value-type="float" office:value="{cell}"'
        return f"<table:table-cell {value}><text:p>{escape(str(cell))}</text:p></table:table-cell>"

    tables = "".join(
        f'<table:table table:name="{name}">{_marked_up(rows, "table:table-row", cell_of)}'
        "</table:table>"
        for name, rows in sheets.items()
    )
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        mimetype="application/vnd.oasis.opendocument.spreadsheet",
        **{"content.xml": f"<office:document-content {names}>{body}</office:document-content>"},
    )


def web_page(**sheets):
    tables = (
        _marked_up(rows, "tr", lambda cell: f"<td>{escape(str(cell))}</td>")
        for rows in sheets.values()
    )
    return f"<html><body>{''.join(f'<table>{table}</table>' for table in tables)}</html>".encode()


def xml_workbook(**sheets):
    def cell_of(cell):
        kind = "String" if isinstance(cell, str) else "Number"
        if isinstance(cell, date):
            kind, cell = "DateTime", f"{cell}T00:00:00.000"
        return f'<Cell><Data ss:Type="{kind}">{escape(str(cell))}</Data></Cell>'

    tables = "".join(
        f'<Worksheet ss:Name="{name}"><Table>{_marked_up(rows, "Row", cell_of)}</Table></Worksheet>'
        for name, rows in sheets.items()
    )
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    start = f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
    return f"{start}{tables}</Workbook>".encode()
