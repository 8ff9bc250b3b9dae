"""A plant's rules as sheets of a workbook, the template, and the preview of an upload."""

import json
from datetime import date

import pytest

from app.schemas.limits import Limits
from app.tables.plant import Sent
from app.tables.plant_files import read_files
from tests.api.routes.test_plant_uploads import CODES, HEADINGS, ORDERS, PLAN, text
from tests.server import finished, pointers
from tests.tables.files import workbook

JOBS = "/v1/schedule-jobs"
ASSETS = [
    ["Asset", "Class", "Weibull shape", "Weibull scale", "Service cost", "Failure cost", "Age"],
    ["A", "pump", 3, 50, 10, 90, 20],
    ["B", "pump", 3, 50, 10, 90, 30],
]
SETTINGS = [["Setting", "Value"], ["Start date", date(2027, 1, 4)], ["Horizon", 60]]
CREWS = [["Crew", "Hours per day"], ["Fitters", 8]]
PLANT = {"Assets": ASSETS, "Settings": SETTINGS, "Crews": CREWS}


def upload(client, content, url=f"{JOBS}/upload", **form):
    return client.post(url, data=form, files={"file": ("plant.xlsx", content)})


def request_of(client, accepted):
    assert accepted.status_code == 202, accepted.text
    return client.get(f"{JOBS}/{accepted.json()['id']}/request").json()


def read(sheets, **form):
    found, _ = read_files(Sent("", workbook(**sheets)), [], form, Limits())
    codes = [notice.code for notice in found.notices()]
    return found.request.model_dump(mode="json", exclude_unset=True), codes


def test_the_template_plans_as_it_is_and_its_rules_come_back_unchanged(client):
    accepted = upload(client, client.get("/v1/schedule-template").content, generations=2)
    request = request_of(client, accepted)
    assert (accepted.json()["name"], accepted.json()["warnings"]) == ("Example", [])
    assert request["crews"][0]["calendar"]
    assert request["groups"][0]["stops"]
    assert request["budgets"]
    assert request["exclusions"] == [{"id": "Feed pumps", "asset_ids": ["PUMP-A", "PUMP-B"]}]
    assert all(crew["total_hours"] > 0 for crew in finished(client, accepted).json()["crew_load"])

    job = accepted.json()["id"]
    again = upload(client, client.get(f"{JOBS}/{job}/workbook").content, based_on=job)
    copy = request_of(client, again)
    assert {name for name in request if copy.get(name) != request[name]} <= {"name"}


def test_sheets_are_read_as_people_type_them():
    year = ["01.01.2027", "31.12.2027"]
    request, warnings = read(
        {
            "SETTINGS": [*SETTINGS, ["working days", "Sat - Mon"], ["seed", 7], ["Name", ""]],
            "Assets": ASSETS,
            "crews": [["Our crews"], ["id", "hours_per_day", "Note"], ["Fitters", "7,5", "new"]],
            "Classes": [["Class", "Crew", "Hours"], ["pump", "FITTERS", "1:30"], ["fan", "-"]],
            "Budgets": [["From", "To", "Amount"], *([*year, n] for n in (100, 200, 300, 600))],
            "Closures": [["From", "To"]],
        }
    )
    assert (request["working_weekdays"], request["seed"]) == (["mon", "sat", "sun"], 7)
    assert request["crews"] == [{"id": "Fitters", "hours_per_day": 7.5}]
    assert request["class_defaults"] == [
        {"asset_class": "pump", "crew": "Fitters", "work_hours": 1.5},
        {"asset_class": "fan"},
    ]
    assert [budget["amount"] for budget in request["budgets"]] == [100, 200, 300, 600]
    assert (request["assets"][0]["asset_class"], warnings) == ("pump", [])


def test_orders_and_their_codes_may_be_in_the_workbook():
    codes = [["Failure codes", "CM"], ["Preventive codes", "PM; X"]]
    classes = [["Class", "Failure cost"], ["all", 5000]]
    sheets = {"Settings": SETTINGS + codes, "Orders": [HEADINGS, *ORDERS], "Classes": classes}
    history = read(sheets | {"Assets": ASSETS[:1]})[0]["history"]
    assert (len(history["orders"]), history["preventive_codes"]) == (len(ORDERS), ["PM", "X"])
    assert history["class_costs"] == [{"id": "all", "failure_cost": 5000}]


def test_the_form_counts_and_a_difference_is_named():
    assert read(PLANT, horizon_days=60)[1] == []
    request, warnings = read(PLANT, horizon_days=90)
    assert (request["horizon_days"], warnings) == (90, ["sheet_overridden"])
    assert "crews" not in read(PLANT, rule_sheets="skip", **PLAN)[0]


def test_a_sheet_that_only_has_our_name_is_passed_over_as_ever():
    request, warnings = read({"Assets": ASSETS, "Crews": [["Crew", "Phone"], ["A", 1]]}, **PLAN)
    assert ("crews" in request, warnings) == (False, ["sheets_not_read"])


@pytest.mark.parametrize(
    ("sheet", "rows", "cell", "words"),
    [
        ("Crews", [*CREWS, ["Night", "lots"]], "B3", "'lots'"),
        ("Crews", [*CREWS, ["Night"]], "B3", "empty"),
        ("Crews", [*CREWS, ["Fitters", 4]], "A3", "already"),
        ("Crews", [["Crew", "Phone"], ["Fitters", 8]], None, "Hours per day"),
        ("Closures", [["From", "To"], ["2027-02-02", "2027-02-01"]], "B2", "before"),
        (
            "Crew calendar",
            [["Crew", "From", "To", "Hours a day"], ["X", *[date.max] * 2, 0]],
            "A2",
            "'X'",
        ),
        ("Standby", [["Set", "Asset"], ["s", "A"], ["s", "Z"]], "B3", "not among the assets"),
        ("Classes", [["Class", "Crew", "Hours"], ["pump", "Fitters", 9]], "C2", "9 hours"),
        ("Classes", [["Class", "Statutory interval (months)"], ["pump", 9]], "B2", "months"),
        ("Settings", [*SETTINGS, ["Colour", "red"]], "A4", "no setting"),
        ("Settings", [*SETTINGS, ["Most jobs a day", 0]], "B4", "1"),
        ("Settings", [*SETTINGS[:2], ["Horizon", "12 months"]], "B3", "months"),
    ],
)
def test_a_fault_names_its_sheet_and_cell(client, sheet, rows, cell, words):
    reply = upload(client, workbook(**PLANT | {sheet: rows}))
    assert pointers(reply) == ["/file"]
    question = reply.json()["questions"][0]
    assert (question["sheet"], question.get("cell")) == (sheet, cell)
    assert question["message"].startswith(f"Sheet '{sheet}'")
    assert words in question["message"]


def test_changes_to_single_assets_are_laid_over_the_register(client):
    content, pinned = workbook(**PLANT), {"id": "B", "pinned_dates": ["2027-01-11"]}
    assets = request_of(client, upload(client, content, asset_changes=json.dumps(pinned)))["assets"]
    assert [(a["age_days"], a.get("pinned_dates")) for a in assets] == [
        (20, None),
        (30, ["2027-01-11"]),
    ]
    late = json.dumps(pinned | {"pinned_dates": ["2030-01-11"]})
    assert pointers(upload(client, content, asset_changes=late)) == [
        "/asset_changes/0/pinned_dates/0"
    ]


def test_a_preview_shows_the_plant_of_all_files_together(client):
    files = [
        ("orders_file", ("a.csv", text((row[:4] for row in ORDERS), HEADINGS[:4]))),
        ("file", ("r.csv", "id,class,failure_cost,max_interval_days\n007,fan,70,99\n")),
    ]
    jobs = len(client.get(JOBS, params={"limit": 1000}).json()["items"])
    preview = client.post("/v1/schedule-previews/upload", data=CODES, files=files).json()
    assert [(each["name"], each["is_orders"]) for each in preview["files"]] == [
        ("r.csv", False),
        ("a.csv", True),
    ]
    assert preview["assets"][0] == {
        "id": "007",
        "asset_class": "fan",
        "own_rules": {"max_interval_days": 99},
    }
    assert preview["classes"][0] == {
        "id": "fan",
        "asset_count": 1,
        "preventive_cost": None,
        "failure_cost": 70,
    }
    assert preview["as_of"] == str(ORDERS[-1][2])
    assert len(client.get(JOBS, params={"limit": 1000}).json()["items"]) == jobs


def test_a_job_keeps_how_its_files_were_read_and_hands_that_on(client):
    files = {"orders_file": ("orders.csv", text(ORDERS))}
    form = PLAN | CODES | {"encoding": "utf-8", "skip_rows": "2"}
    first = client.post(f"{JOBS}/upload", data=form, files=files)
    finished(client, first)
    orders = client.get(f"{JOBS}/{first.json()['id']}").json()["layouts"]["orders"]
    assert orders["headings"] == sorted(HEADINGS)
    assert orders["answers"].keys() == {"orders_encoding", *CODES}

    register = f"Nr,Part number\n{ORDERS[0][1]},-\nNEW,S-1\n"
    second = upload(client, register, based_on=first.json()["id"], asset_column="Nr")
    parts = {asset.get("part_number") for asset in request_of(client, second)["assets"]}
    assert parts == {None, "S-1"}
    finished(client, second)
    third = client.post(JOBS, json={"based_on": second.json()["id"]}).json()
    assets = {"headings": ["Nr", "Part number"], "answers": {"asset_column": "Nr"}}
    assert third["layouts"] == {"orders": orders, "assets": assets}
