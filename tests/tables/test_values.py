import random
from datetime import date, timedelta

import pytest

from app.tables.kinds.orders import ORDERS
from tests.tables.files import place, read, refused, values, warned


def with_costs(*costs, separator=";", heading="cost"):
    rows = [("asset", "date", "type", heading), *(("A", "2024-01-01", "PM", c) for c in costs)]
    return "\n".join(separator.join(row) for row in rows)


def with_dates(*dates):
    return "asset;date;type\n" + "".join(f"A;{day};PM\n" for day in dates)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.234,56", 1234.56),
        ("1,234.56", 1234.56),
        ("1\u00a0234,5", 1234.5),
        ("1'234.50", 1234.5),
        ("1.234.567", 1234567),
        ("12,34,567.5", 1234567.5),
        ("0,125", 0.125),
        ("1234.567", 1234.567),
        (".5", 0.5),
        ("123.00-", -123),
        ("(12.5)", -12.5),
        ("\u22127", -7),
        ("▲500", -500),
        ("1.250E+03", 1250),
        ("1,5e-3", 0.0015),
        ("１２３４．５", 1234.5),
        ("$1,234.50", 1234.5),
        ("-$5", -5),
        ("$-5", -5),
        ("12,5 €", 12.5),
        ("EUR 12", 12),
        ("500円", 500),
        ("\\500", 500),
        ("120,-", 120),
        ("120,- €", 120),
    ],
)
def test_spellings_of_numbers(text, value):
    assert values(ORDERS, "cost", with_costs(text)) == [value]


@pytest.mark.parametrize(
    "text",
    ["about 12", "12k", "1.2.3", "12 34", "1,23,4", "1_000", "inf", "1e999", "5-7", ">5", "--5"],
)
def test_what_is_not_plainly_a_number_is_refused(text):
    assert place(refused(ORDERS, with_costs("1", text))) == (3, "cost")


def test_one_number_settles_the_decimal_mark_for_all():
    assert values(ORDERS, "cost", with_costs("1.234", "2,5")) == [1234, 2.5]
    assert values(ORDERS, "cost", with_costs("1.234", "2.5")) == [1.234, 2.5]
    assert place(refused(ORDERS, with_costs("1,5", "2.5"))) == (3, "cost")


def test_an_open_decimal_mark_is_asked_for():
    content = with_costs("1.234", "950")
    assert refused(ORDERS, content).path == ("decimal_mark",)
    assert values(ORDERS, "cost", content, decimal_mark="comma") == [1234, 950]
    assert values(ORDERS, "cost", content, decimal_mark="point") == [1.234, 950]
    assert place(refused(ORDERS, with_costs("1,5"), decimal_mark="point")) == (2, "cost")


def test_commas_as_separators_speak_for_a_decimal_point():
    assert values(ORDERS, "cost", with_costs("1.234", separator=",")) == [1.234]
    assert values(ORDERS, "cost", with_costs('"1,234"', "950", separator=",")) == [1234, 950]
    assert refused(ORDERS, with_costs('"1,234"', separator=",")).path == ("decimal_mark",)


def test_units_are_never_mixed():
    assert place(refused(ORDERS, with_costs("$5", "6 €"))) == (3, "cost")
    assert place(refused(ORDERS, with_costs("$5", heading="cost (EUR)"))) == (2, "cost (EUR)")
    assert place(refused(ORDERS, with_costs("5", "6 h"))) == (3, "cost")


def test_a_placeholder_in_an_optional_column_is_reported():
    records, table = read(ORDERS, with_costs("n/a", "", "5"))
    assert [record.get("cost") for record in records] == [None, None, 5]
    assert warned(table) == ["cells_without_value"]


@pytest.mark.parametrize(
    "text",
    [
        "2026-12-31",
        "2026/12/31",
        "2026.12.31",
        "31.12.2026",
        "31.12.26",
        "31/12/2026",
        "12/31/2026",
        "12/31/26",
        "31-12-2026",
        "20261231",
        "31122026",
        "20261231 240000",
        "20261231235959",
        "31.12.2026 24:00:00",
        "2026-12-31T23:30:00.123-05:00",
        "2026-12-31T00:00:00Z",
        "12/31/2026 11:59 PM",
        "31 Dec 2026",
        "31-DEC-26",
        "31DEC2026",
        "December 31st, 2026",
        "Thu, 31 Dec 2026 08:00:00 GMT",
        "31. Dezember 2026",
        "46387",
        "46387.75",
        "/Date(1798718400000)/",
        "2026年12月31日",
        "2026年12月31日(木) 9時30分",
        "令和8年12月31日",
        "R8.12.31",
        "Ｒ０８／１２／３１",
    ],
)
def test_spellings_of_dates(text):
    assert values(ORDERS, "date", with_dates(text)) == [date(2026, 12, 31)]


def test_first_years_of_eras():
    found = values(ORDERS, "date", with_dates("令和元年5月1日", "H31.4.30", "昭和64年1月7日"))
    assert found == [date(2019, 5, 1), date(2019, 4, 30), date(1989, 1, 7)]


@pytest.mark.parametrize(
    "text", ["2026-02-30", "31.13.2026", "Dec 2026", "2026", "soon", "12:30", ""]
)
def test_what_is_no_date_is_refused(text):
    assert place(refused(ORDERS, with_dates("2026-01-01", text))) == (3, "date")


def test_one_date_settles_the_order_for_all():
    assert values(ORDERS, "date", with_dates("3/4/2026", "13/4/2026"))[0] == date(2026, 4, 3)
    assert values(ORDERS, "date", with_dates("3/4/2026", "4/13/2026"))[0] == date(2026, 3, 4)
    assert values(ORDERS, "date", with_dates("3.4.2026", "4.4.2026"))[0] == date(2026, 4, 3)
    fault = refused(ORDERS, with_dates("13/4/2026", "4/13/2026"))
    assert place(fault) == (3, "date")
    assert "row 2" in fault.message


def test_an_open_date_order_is_asked_for():
    content = with_dates("4/4/2026", "3/4/2026")
    fault = refused(ORDERS, content)
    assert (fault.path, place(fault)) == (("date_order",), (3, "date"))
    assert values(ORDERS, "date", content, date_order="mdy")[1] == date(2026, 3, 4)
    assert refused(ORDERS, with_dates("24/03/25")).path == ("date_order",)
    assert place(refused(ORDERS, with_dates("13/4/2026"), date_order="mdy")) == (2, "date")


@pytest.mark.parametrize(
    "pattern", ["%d/%m/%y", "%m/%d/%y", "%y/%m/%d", "%d.%m.%y", "%y.%m.%d", "%y-%m-%d", "%m-%d-%Y"]
)
def test_a_history_of_short_dates_is_read_in_its_own_order(pattern):
    rng = random.Random(pattern)
    days = [date(2018, 1, 1) + timedelta(rng.randrange(3000)) for _ in range(80)]
    assert values(ORDERS, "date", with_dates(*(day.strftime(pattern) for day in days))) == days
