import gzip
import quopri
import tracemalloc

import pytest
import xlwt

from app.schemas.limits import LimitExceeded, Limits
from app.schemas.uploads import ReadingOptions
from app.tables.formats.containers import open_file
from app.tables.kinds.lives import LIVES
from app.tables.kinds.orders import ORDERS
from tests.tables.files import (
    CLEAN,
    ORDER_RECORDS,
    Raw,
    old_workbook,
    open_document,
    place,
    read,
    refused,
    values,
    warned,
    web_page,
    workbook,
    xml_workbook,
    zipped,
)

ROWS = [list(ORDER_RECORDS[0]), *(list(record.values()) for record in ORDER_RECORDS)]
PAGE = web_page(Data=ROWS)
WEB_ARCHIVE = (
    b'MIME-Version: 1.0\nContent-Type: multipart/related; boundary="P"\n\n--P\n'
    b"Content-Type: text/html\nContent-Transfer-Encoding: quoted-printable\n\n%b\n--P--\n"
)
SAVED = {
    "xls": (old_workbook(Data=ROWS), "xls", None),
    "ods": (open_document(Data=ROWS), "ods", None),
    "xml": (xml_workbook(Data=ROWS), "xml", None),
    "html": (PAGE, "html", None),
    "a style, then a table": (b"<style>td{color:red}</style>\n" + PAGE[12:], "html", None),
    "no end tags": (PAGE.replace(b"</td>", b"").replace(b"</tr>", b""), "html", None),
    "a table in a table": (b"<table><tr><td>Menu<td>" + PAGE[12:] + b"</table>", "html", None),
    "html in utf-16": (PAGE.decode().encode("utf-16"), "html", None),
    "web archive": (WEB_ARCHIVE % quopri.encodestring(PAGE), "html", None),
    "gzip": (gzip.compress(CLEAN.encode()), "csv", "gzip"),
    "zip": (zipped(**{"a/o.csv": CLEAN, "__MACOSX/a/._o.csv": b"\0\5"}), "csv", "zip"),
    "zipped workbook": (zipped(**{"o.xlsx": workbook(Data=ROWS)}), "xlsx", "zip"),
    "zip with a note": (zipped(**{"read me": "Hello\nthere", "o.csv": CLEAN}), "csv", "zip"),
}


@pytest.mark.parametrize("way", SAVED)
def test_each_container_gives_the_same_rows(way):
    content, *told = SAVED[way]
    records, table = read(ORDERS, content)
    assert records == ORDER_RECORDS
    assert [table.reading().format, table.reading().archive] == told


def with_cost(cell):
    return [*ROWS[:2], [*ROWS[2][:3], cell], ROWS[3]]


@pytest.mark.parametrize(
    "content",
    [
        old_workbook(lambda book: book.get_sheet(0).row(2).set_cell_error(3, 0x2A), Data=ROWS),
        open_document(
            Data=with_cost(
                Raw(
                    '<table:table-cell table:formula="of:=NA()" office:value-type="float" '
                    'office:value="0"><text:p>#N/A</text:p></table:table-cell>'
                )
            )
        ),
        open_document(Data=with_cost(Raw('<table:table-cell table:formula="of:=1+1"/>'))),
        xml_workbook(Data=with_cost(Raw('<Cell><Data ss:Type="Error">#N/A</Data></Cell>'))),
        web_page(Data=with_cost("#N/A")),
    ],
    ids=["xls", "ods", "ods, not calculated", "xml", "html"],
)
def test_an_error_cell_is_never_an_empty_one(content):
    assert place(refused(ORDERS, content)) == (3, "cost")


def test_formats_of_other_workbooks_show_their_currency():
    def in_yen(book):
        book.get_sheet(0).write(1, 3, 5, xlwt.easyxf(num_format_str="[$€-407]0"))
        book.get_sheet(0).write(2, 3, 5, xlwt.easyxf(num_format_str="[$¥-411]0"))

    assert place(refused(ORDERS, old_workbook(in_yen, Data=ROWS))) == (3, "cost")
    money = '<table:table-cell office:value-type="currency" office:currency="{}" office:value="5"/>'
    rows = [ROWS[0], *([*ROWS[1][:3], Raw(money.format(code))] for code in ("USD", "AUD"))]
    assert place(refused(ORDERS, open_document(Data=rows))) == (3, "cost")


def test_spans_and_repeats_keep_cells_in_their_columns():
    rows = [ROWS[0], [Raw("<td rowspan=2>P-7"), *ROWS[1][1:]], ROWS[2][1:], ROWS[3]]
    assert values(ORDERS, "asset_id", web_page(Data=rows)) == ["P-7", "P-7", "P-1"]
    thrice = Raw(
        '<table:table-row table:number-rows-repeated="3"><table:table-cell/>'
        '<table:table-cell office:value-type="float" office:value="5"/>'
        '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
        '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/>'
        "</table:table-row>"
    )
    assert values(LIVES, "time", open_document(Data=[["", "hours"], thrice])) == [5, 5, 5]


def test_a_page_is_read_in_the_charset_that_it_declares():
    page = PAGE.decode().replace("<body>", "<meta charset=windows-1251>").replace("P-2", "Насос")
    assert values(ORDERS, "asset_id", page.encode("cp1251"))[1] == "Насос"


def test_the_files_of_an_archive_are_like_sheets():
    header, *rows = CLEAN.splitlines(keepends=True)
    years = {"orders 2024.csv": header + rows[0] + rows[1], "orders 2025.csv": header + rows[2]}
    records, table = read(ORDERS, zipped(**years, **{"scan.pdf": "%PDF"}))
    assert (records, warned(table)) == (ORDER_RECORDS, ["sheets_not_read"])


def repeated(rows, columns):
    return Raw(
        f'<table:table-row table:number-rows-repeated="{rows}"><table:table-cell '
        f'table:number-columns-repeated="{columns}" office:value-type="float" office:value="1"/>'
        "</table:table-row>"
    )


MANY = [["hours", "unit"], *([n, f"U{n}"] for n in range(3000))]
TOO_LARGE = {
    "ods rows": lambda: open_document(Data=[repeated(10**9, 1)]),
    "ods columns": lambda: open_document(Data=[repeated(1, 10**9)]),
    "ods area": lambda: open_document(Data=[repeated(1000, 1000)]),
    "html spans": lambda: b"<table><tr>" + b"<td colspan=1000 rowspan=9>1" * 2000,
    "xml index": lambda: xml_workbook(
        Data=[[Raw('<Cell ss:Index="999999999"><Data ss:Type="Number">1</Data></Cell>')]]
    ),
    "gzip": lambda: gzip.compress(b"1" * 20_000_000, 1),
    "zip": lambda: zipped(table=b"1" * 20_000_000),
    "xlsx rows": lambda: workbook(Data=MANY),
    "html rows": lambda: web_page(Data=MANY),
    "csv rows": lambda: "\n".join(f"{a},{b}" for a, b in MANY),
}


@pytest.mark.parametrize("way", TOO_LARGE)
def test_what_is_too_large_is_refused_before_it_takes_the_memory(way):
    content = TOO_LARGE[way]()
    limits = Limits(max_rows=1000, max_body_bytes=10**6, max_unpacked_bytes=4 * 10**6)
    read(LIVES, "hours (EUR)\n1\n")  # the word lists are loaded once
    tracemalloc.start()
    try:
        with pytest.raises(LimitExceeded):
            read(LIVES, content, limits)
        assert tracemalloc.get_traced_memory()[1] < 12_000_000
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("content", "word"),
    [
        (gzip.compress(gzip.compress(b"a")), "within an archive"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged"),
        (zipped(**{"xl/workbook.bin": ""}), "XLSB"),
        (zipped(), "empty"),
        (xml_workbook(Data=ROWS).replace(b"?>", b'?><!DOCTYPE a [<!ENTITY a "b">]>'), "damaged"),
    ],
    # An archive holds the time of day, and pytest's workers must agree on the ids.
    ids=lambda value: "file" if isinstance(value, bytes) else value,
)
def test_what_cannot_be_opened_says_why(content, word):
    assert word in refused(ORDERS, content).message


@pytest.mark.parametrize("save", [workbook, old_workbook, open_document])
def test_the_rows_of_all_sheets_count_before_any_is_read(save):
    rows = [["hours"], *[[5]] * 600]
    with pytest.raises(LimitExceeded):
        open_file(save(a=rows, b=rows), ReadingOptions(), [], Limits(max_rows=50))
    assert len(open_file(save(a=rows), ReadingOptions(), [], Limits(max_rows=50)).sheets) == 1
