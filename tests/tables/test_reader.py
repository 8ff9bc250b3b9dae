import contextlib
import csv
import io
import random

import pytest

from app.engine.errors import InvalidInput
from app.schemas.limits import LimitExceeded, Limits
from app.tables.kinds.lives import LIVES
from app.tables.kinds.orders import ORDERS
from tests.tables.files import CLEAN, ORDER_RECORDS, left_out, place, read, refused, values, warned

HEADER, *ROWS = CLEAN.splitlines()
SAP_LIST = """\
30.11.2026   Dynamic List Display   1
-----------------------------------------------------------------
|Equipment|Description|Actual Finish|Order Type|Total act.costs|
-----------------------------------------------------------------
|P-1      |"Seal      |15.01.2024   |PM        |       1.234,50|
|P-2      |in|out     |03.02.2024   |CM        |          80,00|
-----------------------------------------------------------------
\f30.11.2026   Dynamic List Display   2
|Equipment|Description|Actual Finish|Order Type|Total act.costs|
|---------------------------------------------------------------|
|P-1      |           |23.11.2025   |CM        |          5,25-|
|*        |           |             |          |       1.309,25|
"""


def lines(*rows):
    return "\n".join(rows) + "\n"


SAME = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "pipes": CLEAN.replace(",", "|"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "upper case": lines("ASSET ID,DATE,Type,Cost (EUR)", *ROWS),
    "title": "Orders by date, type and cost\nDate:,2026-01-01\n,,,\n" + CLEAN,
    "empty rows": lines(HEADER, "", ROWS[0], ",,,", "  ", *ROWS[1:], ",,,", "\x1a"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators in rows only": lines(HEADER, *(row + "," for row in ROWS)),
    "one spare separator": lines(HEADER, ROWS[0] + ",", *ROWS[1:]),
    "units row": lines(HEADER, ",yyyy-mm-dd,,[EUR]", *ROWS),
    "group names": "Order,,,Money\n" + CLEAN,
    "joined exports": lines(HEADER, ROWS[0], "\ufeff" + HEADER, *ROWS[1:]),
    "total": CLEAN + "Total,,,1309.25\n",
    "total without a label": CLEAN + ",,,1309.25\n",
    "subtotal": lines(HEADER, ROWS[0], "P-1 Ergebnis,,,1234.5", *ROWS[1:]),
    "footer": CLEAN + "\nExported by the night shift\n",
    "code fence": f"```csv\n{CLEAN}```\n",
    "markdown": lines(
        *(f"| {r.replace(',', ' | ')} |" for r in (HEADER, "---,---,---,---", *ROWS))
    ),
    "text formulas": CLEAN.replace("P-1", '="P-1"'),
    "nul": CLEAN.replace("PM", "PM\0\0"),
    "note with a line break": lines(
        HEADER + ",note", ROWS[0] + ',"a, b\nc"', ROWS[1] + ',5" pipe', ROWS[2] + ","
    ),
    "sap list": SAP_LIST,
}


@pytest.mark.parametrize("way", SAME)
def test_each_way_of_saving_gives_the_same_rows(way):
    assert read(ORDERS, SAME[way])[0] == ORDER_RECORDS


def test_the_reading_accounts_for_every_row_of_an_sap_list():
    _, table = read(ORDERS, SAP_LIST)
    reading = table.reading()
    assert (reading.format, reading.header_row, table.rows) == ("sap_list", 3, [5, 6, 11])
    assert (reading.date_order, reading.decimal_mark) == ("dmy", "comma")
    assert reading.unused_columns == ["Description"]
    assert left_out(table) == {
        "above_header": [1, 2],
        "rule": [4, 7, 10],
        "page_text": [8],
        "repeated_header": [9],
        "total": [12],
    }


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Kühler Süd", "cp1252"),
        ("Pompe à eau n°2", "cp1252"),
        ("ポンプ①", "cp932"),
        ("送風機", "cp932"),
    ],
)
def test_usual_code_pages_are_told_from_one_word(name, encoding):
    records, table = read(ORDERS, CLEAN.replace(",", "|").replace("P-2", name).encode(encoding))
    assert records[1]["asset_id"] == name
    assert table.reading().encoding == encoding


@pytest.mark.parametrize(
    ("name", "encoding"), [("Насос", "cp1251"), ("水泵", "gbk"), ("펌프", "cp949")]
)
def test_a_doubtful_code_page_matters_only_in_a_column_that_is_used(name, encoding):
    content = CLEAN.replace("P-2", name).encode(encoding)
    assert refused(ORDERS, content).path == ("encoding",)
    assert values(ORDERS, "asset_id", content, encoding=encoding)[1] == name
    noted = lines(HEADER + ",note", *(f"{row},{name}" for row in ROWS)).encode(encoding)
    assert read(ORDERS, noted)[0] == ORDER_RECORDS


def test_a_stray_byte_does_not_garble_utf8():
    content = CLEAN.replace("P-1", "Öl").encode().replace(b"P-2", "Süd".encode("cp1252"))
    assert values(ORDERS, "asset_id", content) == ["Öl", "Süd", "Öl"]


@pytest.mark.parametrize("encoding", ["rot13", "hex", "nonsense", "a\0", "undefined", "ascii"])
def test_a_wrong_encoding_is_refused(encoding):
    assert refused(ORDERS, CLEAN.replace("P-2", "Süd"), encoding=encoding).path == ("encoding",)


@pytest.mark.parametrize(
    ("content", "where"),
    [
        (CLEAN.replace("80", "80,50"), (3, None)),
        (lines(HEADER + ",note", ROWS[0] + ",", ROWS[1] + ",50,", ROWS[2] + ","), (3, None)),
        (lines(HEADER + ",note", ROWS[0] + ',"open', ROWS[1] + ",x", ROWS[2] + ",x"), (2, None)),
        (lines(HEADER + ",note", ROWS[0] + ',"open', ROWS[1] + ',5"', ROWS[2] + ",x"), (2, None)),
        (lines(HEADER, ROWS[0], "P-8", *ROWS[1:]), (3, "date")),
        (CLEAN + "P-9\n", (5, "date")),
        (CLEAN.replace("P-2", ""), (3, "asset_id")),
        (CLEAN.replace("P-2", "1.00045E+11"), (3, "asset_id")),
        ("title\n\n" + CLEAN.replace("80", "#DIV/0!"), (5, "cost")),
        (SAP_LIST.replace("|in|out     |", "|in|out|"), (6, None)),
    ],
)
def test_a_damaged_row_is_refused_by_its_number(content, where):
    assert place(refused(ORDERS, content)) == where


def test_a_short_row_is_read_with_a_warning():
    records, table = read(ORDERS, CLEAN.replace(",80", ""))
    assert "cost" not in records[1]
    assert warned(table) == ["short_rows"]


def test_an_asset_called_total_is_data():
    assert values(ORDERS, "asset_id", CLEAN.replace("P-2", "Total")) == ["P-1", "Total", "P-1"]


def test_a_total_is_left_out_even_when_it_fills_every_column():
    records, table = read(LIVES, "pump,hours\nA,10\nB,20\nTotal,30\n")
    assert [record["time"] for record in records] == [10, 20]
    assert "rows_left_out" in warned(table)


def test_a_missing_column_is_answered_with_those_found():
    content = "Plant 7\n" + CLEAN.replace("date", "when").replace("type", "what")
    fault = refused(ORDERS, content)
    assert fault.path == ("date_column",)
    assert fault.details["columns"] == ["asset_id", "when", "what", "cost"]
    assert fault.details["column_fields"] == ["date_column", "type_column"]
    assert read(ORDERS, content, date_column="WHEN", type_column="what")[0] == ORDER_RECORDS
    assert refused(ORDERS, CLEAN, cost_column="price").path == ("cost_column",)


def test_rival_columns_are_the_callers_choice():
    content = "hours,cycles,cycles\n10,1,5\n20,2,6\n"
    assert refused(LIVES, content).details["columns"] == ["hours", "cycles", "cycles (2)"]
    assert values(LIVES, "time", content, time_column="cycles (2)") == [5, 6]


def test_a_misspelt_optional_heading_is_pointed_out():
    assert warned(read(ORDERS, CLEAN.replace("cost", "cosst"))[1]) == ["column_not_used"]


def test_one_column_with_decimal_commas_is_not_split():
    assert values(LIVES, "time", "operating hours\n12,5\n13,25\n14\n") == [12.5, 13.25, 14]


@pytest.mark.parametrize(
    ("content", "word"),
    [
        (b"", "empty"),
        (HEADER, "no rows"),
        (b"%PDF-1.7", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "XLS"),
        ("<html><table>", "web page"),
        (bytes(range(256)) * 9, "not text"),
    ],
)
def test_what_is_no_table_is_called_by_its_name(content, word):
    assert word in refused(ORDERS, content).message


def test_rows_are_limited():
    assert len(read(ORDERS, CLEAN, Limits(max_rows=3))[0]) == 3
    with pytest.raises(LimitExceeded):
        read(ORDERS, CLEAN, Limits(max_rows=2))


def test_any_free_text_survives_any_dialect():
    rng = random.Random(5)
    for _ in range(150):
        text = io.StringIO()
        writer = csv.writer(text, delimiter=rng.choice(",;\t|"), quoting=rng.choice((0, 1)))
        writer.writerow([*HEADER.split(","), "note"])
        for row in ROWS:
            note = "".join(rng.choices('ab ,;|\t"\né', k=rng.randrange(9)))
            writer.writerow([*row.split(","), note])
        content = text.getvalue().encode(rng.choice(("utf-8", "utf-16", "cp1252")))
        assert read(ORDERS, content)[0] == ORDER_RECORDS, content


def test_a_corrupted_file_is_read_or_refused_and_loses_no_row_unreported():
    rng, read_count = random.Random(6), 0
    for _ in range(400):
        content = bytearray(rng.choice((CLEAN, SAP_LIST)).encode())
        for _ in range(rng.randrange(1, 4)):
            content[rng.randrange(len(content))] = rng.choice(b'\0",;|\xff-*9 \n')
        with contextlib.suppress(InvalidInput):
            _, table = read(ORDERS, bytes(content))
            reported = {table.header.number, *table.rows}.union(*left_out(table).values())
            rows = enumerate(content.split(b"\n"), 1)
            assert {n for n, row in rows if b"P-" in row} <= reported, content
            read_count += 1
    assert read_count > 50
