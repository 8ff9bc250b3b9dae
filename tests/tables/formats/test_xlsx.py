import contextlib
import io
import random
import zipfile
from datetime import date, datetime

import openpyxl
import pytest

from app.engine.errors import InvalidInput
from app.schemas.limits import LimitExceeded, Limits
from app.tables.kinds.lives import LIVES
from app.tables.kinds.orders import ORDERS
from app.tables.kinds.parts import PARTS
from tests.tables.files import ORDER_RECORDS, place, read, refused, values, warned, workbook, zipped

HEADER = list(ORDER_RECORDS[0])
ROWS = [HEADER, *(list(record.values()) for record in ORDER_RECORDS)]


def test_real_dates_and_numbers_need_no_guess():
    rows = [["Orders"], [], ["", *HEADER], ["", 10004525, datetime(2024, 3, 4, 23, 30), 1, 1.234]]
    records, table = read(ORDERS, workbook(Data=rows))
    assert records == [
        {"asset_id": "10004525", "date": date(2024, 3, 4), "type": "1", "cost": 1.234}
    ]
    reading = table.reading()
    assert (reading.format, reading.sheet, reading.header_row) == ("xlsx", "Data", 3)


def test_true_and_false_cells():
    content = workbook(Data=[["hours", "failed"], [5, True], [6, False]])
    assert values(LIVES, "failed", content) == [True, False]


def test_the_one_sheet_with_the_table_is_found():
    content = workbook(Notes=[["Date", "today"], ["By", "me"]], Empty=[], Data=ROWS)
    assert read(ORDERS, content)[0] == ORDER_RECORDS


def test_between_two_such_sheets_the_caller_chooses():
    content = workbook(North=ROWS, South=[row[:3] for row in ROWS[:2]])
    fault = refused(ORDERS, content)
    assert (fault.path, fault.details["sheets"]) == (("sheet",), ["North", "South"])
    assert len(read(ORDERS, content, sheet="south")[0]) == 1
    assert refused(ORDERS, content, sheet="West").path == ("sheet",)


def test_an_error_cell_is_not_an_empty_one():
    def breaking(cell):
        return lambda book: book.worksheets()[0].write_formula(cell, "=1/0", None, "#DIV/0!")

    fault = refused(ORDERS, workbook(breaking("D3"), Data=ROWS))
    assert place(fault) == (3, "cost")
    assert "#DIV/0!" in fault.message
    assert read(ORDERS, workbook(breaking("E3"), Data=ROWS))[0] == ORDER_RECORDS


def test_a_formula_counts_only_once_it_is_calculated():
    def adding(book):
        book.worksheets()[0].write_formula("D3", "=2*40", None, 80)

    assert read(ORDERS, workbook(adding, Data=ROWS))[0] == ORDER_RECORDS
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in ROWS:
        book.active.append(row)
    book.active["D3"] = "=2*40"
    book.save(content)
    assert place(refused(ORDERS, content.getvalue())) == (3, "cost")


def test_an_id_merged_downwards_serves_each_of_its_rows():
    content = workbook(lambda book: book.worksheets()[0].merge_range("A2:A3", "P-7"), Data=ROWS)
    assert values(ORDERS, "asset_id", content) == ["P-7", "P-7", "P-1"]


def test_dates_that_excel_has_half_converted_are_refused():
    days = [*(date(2024, month, 2) for month in range(3, 9)), "25/02/2024"]
    content = workbook(Data=[HEADER, *(["P-1", day, "PM", 1] for day in days)])
    assert "swapped" in refused(ORDERS, content).message


def test_a_long_number_as_id_has_lost_digits():
    content = workbook(Data=[HEADER, [123456789012345678, *ROWS[1][1:]]])
    assert place(refused(ORDERS, content)) == (2, "asset_id")


def test_a_far_value_is_refused_but_far_formatting_is_not():
    with pytest.raises(LimitExceeded, match="XFD"):
        read(ORDERS, workbook(lambda book: book.worksheets()[0].write("XFD1048576", 1), Data=ROWS))

    def formatting(book):
        book.worksheets()[0].write_blank("XFD1048576", None, book.add_format({"bold": True}))

    assert read(ORDERS, workbook(formatting, Data=ROWS))[0] == ORDER_RECORDS


def test_the_unpacked_size_is_limited():
    content = io.BytesIO(workbook(Data=ROWS))
    with zipfile.ZipFile(content, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2_000_000)
    with pytest.raises(LimitExceeded):
        read(ORDERS, content.getvalue(), Limits(max_unpacked_bytes=1_000_000))


def test_a_damaged_workbook_is_refused_or_read_right():
    rng, whole = random.Random(3), workbook(Data=ROWS)
    assert "damaged" in refused(ORDERS, whole[:900]).message
    for _ in range(300):
        content = bytearray(whole)
        content[rng.randrange(len(content))] = rng.randrange(256)
        with contextlib.suppress(InvalidInput):
            assert read(ORDERS, bytes(content))[0] == ORDER_RECORDS


def formatted(cells, **style):
    def change(book):
        for cell, value in cells.items():
            book.worksheets()[0].write(cell, value, book.add_format(style))

    return change


@pytest.mark.parametrize("shown", ["[$¥-411]#,##0", '#,##0 "CHF"', "[$USD] 0.00", "\\£0"])
def test_a_currency_that_only_the_format_shows(shown):
    rows = [[*HEADER[:3], "cost (EUR)"], *ROWS[1:]]
    fault = refused(ORDERS, workbook(formatted({"D3": 80}, num_format=shown), Data=rows))
    assert (fault.details["cell"], "currency" in fault.message) == ("D3", True)
    same = formatted({"D3": 80}, num_format='_-* #,##0.00\\ [$€-407]_-;\\-* #,##0.00\\ "€"')
    assert read(ORDERS, workbook(same, Data=rows))[0] == ORDER_RECORDS


def test_a_percentage_is_a_fraction_already():
    content = workbook(formatted({"B2": 0.25}, num_format="0%"), Data=[["id", "risk (%)"], ["A"]])
    assert values(PARTS, "probability", content) == [0.25]


def test_lengths_of_time_are_hours():
    change = formatted({"A2": 50, "A3": 0.5}, num_format="[h]:mm")
    assert values(LIVES, "time", workbook(change, Data=[["time"]])) == [1200, 12]


def test_a_formula_that_sums_its_column_is_a_total():
    def summing(book):
        book.worksheets()[0].write_formula("A5", "=AVERAGE(A2:A4)", None, 20)
        book.worksheets()[0].write_formula("A3", "=SUM(B3:C3)", None, 20)

    assert values(LIVES, "time", workbook(summing, Data=[["hours"], [10], [], [30]])) == [
        10,
        20,
        30,
    ]


def test_struck_and_hidden_rows_are_not_read_in_silence():
    content = workbook(formatted({"A3": "P-2"}, font_strikeout=True), Data=ROWS)
    assert refused(ORDERS, content).path == ("skip_rows",)
    assert read(ORDERS, content, keep_rows=["3"])[0] == ORDER_RECORDS
    content = workbook(lambda b: b.worksheets()[0].set_row(2, None, None, {"hidden": 1}), Data=ROWS)
    assert warned(read(ORDERS, content)[1]) == ["hidden_rows"]


def test_parts_may_lie_outside_the_usual_folder():
    with zipfile.ZipFile(io.BytesIO(workbook(Data=ROWS))) as whole:
        moved = {
            n.removeprefix("xl/"): whole.read(n).replace(b"xl/", b"") for n in whole.namelist()
        }
    assert read(ORDERS, zipped(**moved))[0] == ORDER_RECORDS


def test_a_zip_whose_headers_differ_in_time_is_sound():
    content = bytearray(workbook(Data=ROWS))
    with zipfile.ZipFile(io.BytesIO(content)) as whole:
        content[whole.getinfo("xl/workbook.xml").header_offset + 10] ^= 1
    assert read(ORDERS, bytes(content))[0] == ORDER_RECORDS
