"""A schedule from exports of work orders, with or without a register."""

import random
from datetime import date, timedelta

import pytest

from tests.server import finished, pointers
from tests.tables.files import workbook

PLAN = {"start_date": "2027-01-04", "horizon_days": 60, "seed": 1, "simulations": 50}
CODES = {"failure_codes": ["CM"], "preventive_codes": ["PM"]}
HEADINGS = ("order_id", "asset_id", "date", "type", "cost")


def history():
    rng, rows = random.Random(1), []
    for asset in ("007", "008", "009"):
        day = date(2023, 1, 2)
        while (day := day + timedelta(rng.randint(60, 170))) < date(2027, 1, 1):
            rows.append((asset, day, *rng.choice((("CM", 900.5), ("PM", 100.0)))))
    return [(str(n), *row) for n, row in enumerate(sorted(rows, key=lambda row: row[1]), 400)]


ORDERS = history()


def text(rows, headings=HEADINGS):
    return "".join(",".join(map(str, row)) + "\n" for row in (headings, *rows))


def send(client, *exports, register=None, headers=None, **form):
    files = [("orders_file", (f"part {n}", export)) for n, export in enumerate(exports, 1)]
    files += [("file", ("register.csv", register))] * bool(register)
    url = "/v1/schedule-jobs/upload"
    return client.post(url, data=PLAN | CODES | form, files=files, headers=headers)


def stored_alike(client, accepted, key, rows=ORDERS, history=(), **fields):
    """One key serves one request only, so the same job means the same request."""
    assert accepted.status_code == 202, accepted.text
    orders = [dict(zip(HEADINGS, map(str, row), strict=True)) for row in rows]
    body = PLAN | fields | {"history": CODES | dict(history) | {"orders": orders}}
    again = client.post("/v1/schedule-jobs", json=body, headers=key)
    client.delete(f"/v1/schedule-jobs/{accepted.json()['id']}")
    return again.json().get("id") == accepted.json()["id"]


def test_overlapping_exports_count_each_order_once(client):
    key = {"Idempotency-Key": "overlap"}
    # The older export has an order whose cost was not final. The newer has been through Excel.
    older = [*ORDERS[:19], (*ORDERS[19][:4], 1.0)]
    newer = [[int(number), int(asset), *rest] for number, asset, *rest in ORDERS[12:]]
    accepted = send(client, text(older), workbook(Data=[HEADINGS, *newer]), headers=key)
    first, second = accepted.json()["orders_files"]
    assert (first["rows_read"], second["format"]) == (12, "xlsx")
    assert [(g["reason"], g["count"]) for g in first["rows_left_out"]] == [("in_other_file", 8)]
    assert stored_alike(client, accepted, key)


@pytest.mark.parametrize(
    ("heading", "usual", "void"),
    [("status", "COMP", "CAN"), ("System status", "TECO", "TECO NCMP"), ("Deleted", "", "X")],
)
def test_an_order_that_another_export_has_as_cancelled_is_left_out(client, heading, usual, void):
    key = {"Idempotency-Key": f"cancelled by {heading}"}
    newer = [(*row, void if row is ORDERS[15] else usual) for row in ORDERS[12:]]
    # Years later, the first order's number was used again.
    newer.append((*ORDERS[0][:2], date(2026, 6, 1), "CM", 0, void))
    accepted = send(client, text(ORDERS[:20]), text(newer, (*HEADINGS, heading)), headers=key)
    gone = accepted.json()["orders_files"][0]["rows_left_out"]
    assert [group["rows"] for group in gone if group["reason"] == "cancelled"] == [[17]]
    assert stored_alike(client, accepted, key, ORDERS[:15] + ORDERS[16:])


def test_exports_without_order_numbers_and_the_same_file_twice(client):
    export = text([row[1:] for row in ORDERS], HEADINGS[1:])
    job = send(client, export, export, text(ORDERS[:5])).json()
    assert [file["rows_read"] for file in job["orders_files"]] == [0, len(ORDERS), 0]
    client.delete(f"/v1/schedule-jobs/{job['id']}")


def test_a_register_needs_only_ids_and_brings_what_it_has(client):
    key = {"Idempotency-Key": "with a register"}
    register = (
        "Tag;Class;Install date;PM interval;Load;Description;Status\n"
        "007;pump;14.02.2020;120;1,5;Feed pump;Active\n008;pump;;;2;;Active\n"
        "009;;;;;;Scrapped\n010;;;;;;Scrapped\n"
    )
    own = {"default_failure_cost": 700, "as_of": "2027-01-01", "records_from": "2023-01-02"}
    accepted = send(
        client,
        text(ORDERS, ("Order", "Which", "When", "type", "cost")),
        register=register,
        headers=key,
        orders_asset_column="Which",
        orders_date_column="When",
        factor_columns="Load",
        **own,
    )
    assert accepted.json()["file"]["name"] == "file 'register.csv'"
    pump = {"installed_on": "2020-02-14", "current_interval_days": 120, "description": "Feed pump"}
    assets = [
        {"id": "007", "asset_class": "pump", "factors": [{"name": "Load", "value": "1.5"}], **pump},
        {"id": "008", "asset_class": "pump", "factors": [{"name": "Load", "value": "2"}]},
        {"id": "009", "retired_on": str(max(row[2] for row in ORDERS if row[1] == "009"))},
    ]
    assert stored_alike(client, accepted, key, history=own, assets=assets)


def test_an_asset_that_an_order_scraps_is_not_planned(client):
    last = max(row for row in ORDERS if row[1] == "008")
    rows = [(*row, "Scrap" if row == last else "Repaired") for row in ORDERS]
    result = finished(client, send(client, text(rows, (*HEADINGS, "Stage")))).json()
    assert [entry["asset_id"] for entry in result["plan"]] == ["007", "009"]
    assert "assets_retired" in [warning["code"] for warning in result["warnings"]]


def test_the_questions_about_all_files_come_together(client):
    doubtful = "asset,date,type\n007,3/4/2026,CM\n"
    register = "id,last service\n007,3/4/2026\n"
    reply = send(client, text(ORDERS), doubtful, register=register)
    assert [(q["field"], q["file"], q["cell"]) for q in reply.json()["questions"]] == [
        ("orders_date_order", "orders_file 2 'part 2'", "B2"),
        ("date_order", "file 'register.csv'", "B2"),
    ]
    job = send(client, text(ORDERS), doubtful, register=register, date_order="mdy").json()
    assert job["orders_files"][1]["date_order"] == "mdy"
    client.delete(f"/v1/schedule-jobs/{job['id']}")


def test_codes_are_asked_for_once_for_all_files(client):
    other = text([("1", "007", "2026-12-31", "Z9", 5)])
    (question,) = send(client, text(ORDERS), other, failure_codes="").json()["questions"]
    assert question["field"] == "failure_codes"
    assert {choice["value"] for choice in question["choices"]} == {"CM", "PM", "Z9"}


@pytest.mark.parametrize(
    ("exports", "register", "place"),
    [
        ([text([("1", "007", "2026-12-31", "CM", 1e200)])], None, ("orders_file", "part 2", "E2")),
        ([text([("1", "007", "soon", "CM", 5)])], None, ("orders_file", "part 2", "C2")),
        ([], "id,note\n008,a\n7,b\n", ("file", "register.csv", "A3")),
        ([], "id,PM cost\n007,-1\n", ("file", "register.csv", "B2")),
    ],
)
def test_a_fault_is_traced_to_its_file_and_cell(client, exports, register, place):
    (question,) = send(client, text(ORDERS), *exports, register=register).json()["questions"]
    assert (question["field"], question["file"].split("'")[1], question["cell"]) == place


def test_faults_of_the_history_point_to_the_form(client):
    costs = '[{"id": "fans", "failure_cost": 5}]'
    assert pointers(send(client, text(ORDERS), class_costs=costs)) == ["/class_costs/0/id"]
    assert pointers(send(client, text(ORDERS), history="{}")) == ["/history"]
    euros, yen = (text(ORDERS, (*HEADINGS[:4], f"cost ({unit})")) for unit in ("EUR", "JPY"))
    assert pointers(send(client, euros, yen)) == ["/orders_file"]


def test_the_empty_parts_of_a_browsers_form_count_as_absent(client):
    parts = {name: (None, str(value)) for name, value in PLAN.items()} | {
        "failure_codes": (None, "CM"),
        "preventive_codes": (None, "PM"),
        "file": ("", b""),
        "orders_file": ("orders.csv", text(ORDERS)),
    }
    job = client.post("/v1/schedule-jobs/upload", files=parts).json()
    assert job["file"] == job["orders_files"][0]
    client.delete(f"/v1/schedule-jobs/{job['id']}")


def rows_read(client, accepted):
    assert accepted.status_code == 202, accepted.text
    client.delete(f"/v1/schedule-jobs/{accepted.json()['id']}")
    return [file["rows_read"] for file in accepted.json()["orders_files"]]


def test_the_register_keeps_to_the_currency_of_the_orders(client):
    euros = text(ORDERS, (*HEADINGS[:4], "cost (EUR)"))
    assert pointers(send(client, euros, register="id,PM cost (USD)\n007,5\n")) == ["/orders_file"]


def test_numbers_of_rows_are_no_numbers_of_orders(client):
    parts = (ORDERS[:20], ORDERS[15:])
    exports = [text([(n, *row[1:]) for n, row in enumerate(rows, 1)]) for rows in parts]
    assert rows_read(client, send(client, *exports)) == [15, len(ORDERS) - 15]


def test_a_column_may_be_named_for_one_export_of_several(client):
    other = text(ORDERS[20:], ("order_id", "Thing", *HEADINGS[2:]))
    accepted = send(client, text(ORDERS[:20]), other, asset_column="Thing")
    assert rows_read(client, accepted) == [20, len(ORDERS) - 20]
    assert pointers(send(client, other, other, asset_column="Think"))[0] == "/orders_asset_column"


def test_a_log_of_failures_makes_no_failures_of_another_exports_orders(client):
    log = text([row[1:3] for row in ORDERS if row[3] == "CM"], ("asset", "date"))
    services = text([row for row in ORDERS if row[3] == "PM"])
    accepted = send(client, log, services, type_column="none", default_failure_cost=900)
    rows_read(client, accepted)
    used = [[c["field"] for c in file["columns"]] for file in accepted.json()["orders_files"]]
    assert ["type" in fields for fields in used] == [False, True]
