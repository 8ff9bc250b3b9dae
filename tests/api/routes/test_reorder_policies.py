import csv
import io
from datetime import date, timedelta
from pathlib import Path

import openpyxl
import pytest

from tests.server import pointers

ROUTE = "/v1/reorder-policies"
EXAMPLES = Path(__file__).parents[3] / "examples"
PART = {"id": "a", "lead_time": 1, "holding_cost": 1, "demand": {"family": "poisson", "mean": 2}}


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


def stocked(**fields):
    return [
        PART | {"id": "=low", "unit_cost": 10, "on_hand": 1, "on_order": 1} | fields,
        PART | {"id": "full", "unit_cost": 30, "on_hand": 50},
        PART | {"id": "uncounted", "unit_cost": 20},
    ]


def test_it_says_what_to_order_and_what_todays_levels_achieve(client):
    ours = client.post(ROUTE, json={"fill_rate": 0.9, "parts": stocked()}).json()
    low, full, uncounted = ours["parts"]
    assert low["order_quantity"] == low["order_up_to"] - 2
    assert (full["order_quantity"], uncounted["order_quantity"]) == (0, None)
    assert 0.9 <= ours["fill_rate"] < 0.92
    assert "compared_fill_rate" not in ours
    for name in ("fill_rate", "stock_value"):
        values = [point[name] for point in ours["curve"]]
        assert values == sorted(set(values))

    today = stocked(compare_reorder_point=0, compare_order_up_to=0)
    compared = client.post(ROUTE, json={"fill_rate": 0.9, "parts": today}).json()
    assert compared["parts"][0]["compared_fill_rate"] == 0
    assert compared["compared_fill_rate"] == pytest.approx(ours["fill_rate"] - low["fill_rate"] / 3)
    saved = 10 * low["mean_stock"]
    assert compared["compared_stock_value"] == pytest.approx(ours["stock_value"] - saved)


@pytest.mark.parametrize(
    ("budget", "code"),
    [(0, "budget_buys_nothing"), (9, "budget_buys_nothing"), (1e6, "budget_not_needed")],
)
def test_an_odd_budget_gets_a_stated_answer(client, budget, code):
    answer = client.post(ROUTE, json={"budget": budget, "parts": stocked()}).json()
    assert codes(answer) == {code}
    assert answer["stock_value"] <= budget


@pytest.mark.parametrize(
    ("part", "goal", "pointer"),
    [
        ({"demand": None, "history": [1, -2]}, {}, "/parts/0/history/1"),
        ({"demand": None, "history": []}, {}, "/parts/0/history"),
        ({"history": [1]}, {}, "/parts/0/history"),
        ({"demand": {"family": "normal", "mean": 3, "sd": 1}}, {}, "/parts/0/demand/family"),
        ({"demand": {"family": "fixed", "value": 1.5}}, {}, "/parts/0/demand"),
        ({"shortage_cost": 4}, {}, "/parts/0/shortage_cost"),
        ({"holding_cost": 0}, {}, "/parts/0/holding_cost"),
        ({"compare_order_up_to": 3}, {}, "/parts/0/compare_reorder_point"),
        ({}, {"fill_rate": None}, "/fill_rate"),
        ({}, {"fill_rate": 1}, "/fill_rate"),
        ({}, {"budget": 5}, "/budget"),
        ({}, {"fill_rate": None, "budget": 5}, "/parts/0/unit_cost"),
    ],
)
def test_a_refusal_names_its_field(client, part, goal, pointer):
    reply = client.post(ROUTE, json={"fill_rate": 0.9, "parts": [PART | part]} | goal)
    assert pointers(reply) == [pointer]


def test_the_exports_and_the_chart(client):
    body = {"fill_rate": 0.9, "parts": stocked(compare_reorder_point=1, compare_order_up_to=3)}
    low, full, _ = client.post(ROUTE, json=body).json()["parts"]
    body["parts"][1] |= {f"compare_{name}": full[name] for name in ("reorder_point", "order_up_to")}

    text = client.post(f"{ROUTE}?format=csv&rows=orders", json=body).content.decode("utf-8-sig")
    (row,) = csv.DictReader(io.StringIO(text))
    assert (row["id"], float(row["order_value"])) == ("'=low", 10 * low["order_quantity"])
    book = openpyxl.load_workbook(
        io.BytesIO(client.post(f"{ROUTE}?format=xlsx", json=body).content)
    )
    assert {sheet.title: [cell.value for cell in sheet["A"][1:]] for sheet in book} == {
        "Policies": ["=low", "full", "uncounted"],
        "Changes": ["=low", "uncounted"],
        "Order now": ["=low"],
    }
    assert "Today: " in client.post(f"{ROUTE}?format=svg", json=body).text


def upload(client, issues, parts=None, **form):
    files = {"file": ("issues.csv", issues)} | ({"parts_file": ("p.csv", parts)} if parts else {})
    return client.post(f"{ROUTE}/upload", data={"fill_rate": 0.9} | form, files=files)


def test_an_sap_export_gives_the_answer_of_its_histories(client):
    issues = """Material;Bewegungsart;Buchungsdatum;Menge
000017;261;01.01.2026;2-
000017;101;02.01.2026;50
000017;261;14.01.2026;3-
000017;262;16.01.2026;1
000018;201;22.01.2026;1-
000099;201;23.01.2026;1-
000017;201;28.01.2026;4-
"""
    parts = """Material;Planlieferzeit;Preis;Preiseinheit;Bestand;Meldebestand;Höchstbestand
17;14;3652,5;100;1;2;6
18;5;365,25;1;0;1;0
19;7;730,5;1;0;;
"""
    answer = upload(client, issues, parts, holding_rate=0.2).json()
    same = [
        {"history": [2, 2, 0, 4], "lead_time": 2, "unit_cost": 36.525, "on_hand": 1}
        | {"compare_reorder_point": 2, "compare_order_up_to": 6},
        {"history": [0, 0, 0, 1], "lead_time": 1, "unit_cost": 365.25, "on_hand": 0},
        {"history": [0, 0, 0, 0], "lead_time": 1, "unit_cost": 730.5, "on_hand": 0},
    ]
    for number, part in enumerate(same, 17):
        part |= {"id": number, "holding_cost": part["unit_cost"] * 0.2 * 7 / 365.25}
    expected = client.post(ROUTE, json={"fill_rate": 0.9, "parts": same}).json()
    for ours, theirs in zip(answer["parts"], expected["parts"], strict=True):
        assert ours.pop("demand_deciles") == theirs.pop("demand_deciles")
        assert ours == pytest.approx(theirs)
    assert {"parts_not_listed", "not_compared", "rows_left_out"} <= codes(answer)


def test_sums_by_month_are_counted_by_the_calendar(client):
    issues = "part,date,qty\n" + "".join(f"a,2026-{month:02}-01,3\n" for month in range(1, 13))
    answer = upload(client, issues, default_lead_time_days=30).json()
    assert (answer["periods"], answer["parts"][0]["demand_deciles"]) == (12, [3] * 9)


ISSUES = "part,date,qty\na,2026-01-01,1\na,2026-02-13,2\n"
DAILY = "".join(f"a,{date(2026, 1, 1) + timedelta(day)},1\n" for day in range(40))


@pytest.mark.parametrize(
    ("issues", "parts", "pointer", "words"),
    [
        (ISSUES, None, "/default_lead_time_days", "'a' has no lead_time_days"),
        (ISSUES + "a,2026-02-14,-1\n", "part,lead time\na,3", "/negative_quantities", "Row 4"),
        (ISSUES + DAILY + "a,2062-01-05,1\n", "part,lead time\na,3", "/as_of", "2062"),
        ("part,date,qty,mvt\na,2026-01-01,1,Z61\n", "part,lead time\na,3", "/issue_codes", "Z61"),
        (ISSUES, "part,lead time,price\na,3,-5", "/parts_file", "Row 2, column 'price'"),
        (ISSUES, "part,lead time\na,-9", "/parts_file", "Row 2, column 'lead time'"),
        (ISSUES, "part,lead time\na,3\na,4", "/parts_file", "also that of row 2"),
        (ISSUES, "part,lead time\nb,3", "/parts_file", "none of the parts"),
        (ISSUES, "thing,lead time\na,3", "/parts_part_column", "parts_file"),
    ],
)
def test_an_upload_asks_what_it_cannot_know(client, issues, parts, pointer, words):
    reply = upload(client, issues, parts)
    assert pointers(reply) == [pointer]
    assert words in reply.json()["errors"][0]["detail"]


def test_the_example_storeroom_needs_less_than_it_holds_today(client):
    issues, parts = ((EXAMPLES / f"{name}.csv").read_bytes() for name in ("issues", "storeroom"))
    answer = upload(client, issues, parts, fill_rate=0.95).json()
    assert answer["stock_value"] < answer["compared_stock_value"]
    assert answer["fill_rate"] > answer["compared_fill_rate"]
    assert answer["parts_file"]["unused_columns"] == []
