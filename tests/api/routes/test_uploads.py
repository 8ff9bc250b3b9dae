import csv
import json
from datetime import date
from pathlib import Path

import pytest

from tests.server import finished, pointers
from tests.tables.files import workbook

EXAMPLES = next(p for p in Path(__file__).parents if (p / "pyproject.toml").exists()) / "examples"
CODES = {"failure_codes": ["BREAKDOWN"], "preventive_codes": ["OVERHAUL"], "family": "weibull"}
STATELESS = {
    "fits/lifetime": ("lifetimes.csv", "observations", {"family": "weibull"}),
    "fits/repairs": ("repairs.csv", "events", {"model": "minimal_repair"}),
    "fits/degradation": ("wear.csv", "readings", {"process": "wiener"}),
    "fits/work-orders": ("orders.csv", "orders", CODES),
    "spare-stock": ("parts.csv", "parts", {"service_level": 0.9, "on_hand": 2}),
}
PLAN = {"start_date": "2027-01-04", "horizon_days": 120, "seed": 1, "simulations": 50}
REGISTER = "id,family,shape,scale,preventive_cost,failure_cost,age_days\nA,weibull,3,90,1,9,30\n"


def upload(client, route, content, headers=None, **form):
    content = content.encode() if isinstance(content, str) else content
    files = {"file": ("table.csv", content)}
    return client.post(f"/v1/{route}/upload", data=form, files=files, headers=headers)


def rows_of(name):
    return list(csv.reader((EXAMPLES / name).read_text().splitlines()))


def typed(text):
    for kind in (float, date.fromisoformat):
        try:
            return kind(text)
        except ValueError:
            continue
    return text


def as_german(rows):
    def spelt(text):
        value = typed(text)
        if isinstance(value, float):
            return f"{value:.4f}".replace(".", ",")
        return f"{value:%d.%m.%Y}" if isinstance(value, date) else text

    lines = [
        "Werk Süd",
        "",
        ";".join(rows[0]).upper(),
        *(";".join(map(spelt, r)) for r in rows[1:]),
    ]
    return "\r\n".join(lines).encode("cp1252")


@pytest.mark.parametrize("route", STATELESS)
def test_a_table_gives_the_answer_of_the_json_route(client, route):
    name, target, form = STATELESS[route]
    headings, *rows = table = rows_of(name)
    records = [{k: v for k, v in zip(headings, row, strict=True) if v} for row in rows]
    expected = client.post(f"/v1/{route}", json={target: records, **form})
    assert expected.status_code == 200, expected.text
    for content in (
        (EXAMPLES / name).read_bytes(),
        as_german(table),
        workbook(Data=[list(map(typed, row)) for row in table]),
    ):
        answer = upload(client, route, content, **form).json()
        assert answer.pop("file")["rows_read"] == len(rows)
        assert answer == expected.json()


def test_the_answer_says_how_the_file_was_read(client):
    content = "Lüfter\nStunden;Ausfall;Ort\n1.200,5;ja;a\n900;nein;b\n700;ja;c\nSumme;;\n"
    answer = upload(client, "fits/lifetime", content.encode("cp1252"), family="exponential").json()
    assert answer["lifetime"]["mean"] == pytest.approx(2800.5 / 2)
    assert answer["warnings"][0]["code"] == "rows_left_out"
    codes = [{"code": "ja", "meaning": "failed"}, {"code": "nein", "meaning": "survived"}]
    assert answer["file"] == {
        "format": "csv",
        "encoding": "cp1252",
        "separator": "semicolon",
        "sheet": None,
        "header_row": 2,
        "columns": [
            {"field": "time", "column": "Stunden", "unit": "hours"},
            {"field": "failed", "column": "Ausfall", "codes": codes},
        ],
        "unused_columns": ["Ort"],
        "date_order": None,
        "decimal_mark": "comma",
        "rows_read": 3,
        "rows_left_out": [
            {
                "reason": "above_header",
                "message": "Text above the header.",
                "count": 1,
                "rows": [1],
            },
            {"reason": "total", "message": "A total.", "count": 1, "rows": [6]},
        ],
    }


def test_what_was_said_of_a_register_reaches_its_result(client):
    content = "id,family,mean,pm cost,cm cost\nA,exponential,400,9,1\n"
    accepted = upload(client, "schedule-jobs", content, **PLAN)
    codes = [warning["code"] for warning in finished(client, accepted).json()["warnings"]]
    assert codes.count("assets_taken_as_new") == codes.count("failure_cheaper_than_service") == 1


def test_a_register_is_planned_as_its_json_is(client):
    content = (
        "Equipment,Distribution,Shape,Scale,PM cost,Failure cost,Age,Crew,Work hours,Pinned\n"
        "007,Weibull,3,90,1,9,30,Mech,5,2027-01-12\n008,,,,,9,60,mech,5,\n"
    )
    life = {"family": "weibull", "shape": 3, "scale": 90}
    crews = [{"id": "mech", "hours_per_day": 8}]
    asset = {"lifetime": life, "failure_cost": 9, "crew": "mech", "work_hours": 5}
    assets = [
        asset | {"id": "007", "preventive_cost": 1, "age_days": 30, "pinned_dates": ["2027-01-12"]},
        asset | {"id": "008", "preventive_cost": 2, "age_days": 60},
    ]
    key = {"Idempotency-Key": "register as a table"}
    accepted = upload(
        client,
        "schedule-jobs",
        content,
        key,
        **PLAN,
        crews=json.dumps(crews),
        working_weekdays="tue, thu",
        default_lifetime=json.dumps(life),
        default_preventive_cost=2,
    )
    assert accepted.json()["file"]["rows_read"] == 2
    plan = finished(client, accepted).json()["plan"]
    assert [entry["asset_id"] for entry in plan] == ["007", "008"]
    assert "2027-01-12" in plan[0]["dates"]
    # One key serves one request only, so the same job means the same request.
    body = PLAN | {"assets": assets, "crews": crews, "working_weekdays": ["tue", "thu"]}
    again = client.post("/v1/schedule-jobs", json=body, headers=key)
    assert again.json()["id"] == accepted.json()["id"]


@pytest.mark.parametrize(
    ("route", "content", "form", "column"),
    [
        ("fits/lifetime", "Fans\nHours,Qty\n\n5,1\n7,1.5\n", {}, "Qty"),
        ("fits/lifetime", "Fans\nHours,Entry\n\n5,1\n4,9\n", {}, "Entry"),
        ("fits/repairs", "id,Days,kind\na,0,start\na,5,end\n\na,7,failure\n", {}, "Days"),
        ("spare-stock", "\n\nid,Risk\na,0.1\nb,2\n", {"service_level": 0.9}, "Risk"),
        ("schedule-jobs", f"\n\n{REGISTER}B,weibull,-3,90,1,9,0\n", PLAN, "shape"),
        ("schedule-jobs", f"\n\n{REGISTER}A,weibull,3,90,1,9,0\n", PLAN, "id"),
    ],
)
def test_faults_found_later_name_the_files_row_and_column(client, route, content, form, column):
    reply = upload(client, route, content, **form)
    assert pointers(reply) == ["/file"]
    problem = reply.json()
    assert (problem["row"], problem["column"]) == (5, column)
    assert f"Row 5, column '{column}'" in problem["detail"]


def test_a_fault_in_a_default_points_to_the_form(client):
    form = {"default_lifetime": '{"family": "weibull", "shape": 2}', **PLAN}
    reply = upload(client, "schedule-jobs", "id,PM cost,CM cost\nA,1,9\nB,1,9\n", **form)
    assert pointers(reply) == ["/default_lifetime/scale"]


def test_a_problem_offers_what_there_is_to_choose_from(client):
    content = "asset,when,type\nA,3/4/2026,Z1\nA,5/6/2026,Z1\n"
    reply = upload(client, "fits/work-orders", content)
    assert pointers(reply) == ["/date_column", "/failure_codes"]
    assert reply.json()["columns"] == ["asset", "when", "type"]
    reply = upload(client, "fits/work-orders", content, date_column="when", date_order="dmy")
    assert reply.json()["codes"] == [{"code": "Z1", "count": 2}]


def test_all_questions_come_in_one_answer_and_their_choices_settle_them(client):
    content = (
        "asset;date;type;cost;status\nA;3/4/2024;Z1;1.200;OK1\nA;5/6/2024;Z1;1.400;OK1\n"
        "A;7/7/2024;Z1;950;X9\n"
    )
    reply = upload(client, "fits/work-orders", content, family="exponential")
    questions = {question["field"]: question for question in reply.json()["questions"]}
    assert ["/" + field for field in questions] == pointers(reply)
    assert {field: question.get("cell") for field, question in questions.items()} == {
        "done_statuses": "E2",
        "date_order": "B2",
        "decimal_mark": "D2",
        "failure_codes": None,
    }
    assert questions["date_order"]["choices"][0] == {"value": "dmy", "label": "2024-04-03"}
    assert questions["done_statuses"]["choices"][0] == {"value": "OK1", "count": 2}
    answers = {field: question["choices"][0]["value"] for field, question in questions.items()}
    answer = upload(client, "fits/work-orders", content, family="exponential", **answers).json()
    assert answer["classes"][0]["lifetime"]["mean"] == pytest.approx(63)


def test_a_scrapped_asset_does_not_go_on_running(client):
    content = (
        "Equipment,Type,Close Date,Stage\nSaw,CM,2023-01-01,Repaired\nSaw,CM,2023-04-11,Scrap\n"
        "Drill,CM,2024-01-01,Scrap\nDrill,CM,2024-02-20,Repaired\n"
    )
    form = {"failure_codes": "CM", "family": "exponential", "as_of": "2024-03-01"}
    answer = upload(client, "fits/work-orders", content, **form).json()
    assert answer["classes"][0]["lifetime"]["mean"] == pytest.approx((100 + 50 + 10) / 2)
    assert [(a["id"], a["reason"]) for a in answer["left_out_assets"]] == [("Saw", "scrapped")]


def test_form_fields(client):
    content = "t,how\n5,a\n9,b\n7,c\n8,d\n"
    form = {"event_column": "how", "failure_codes": ["a, b", "c"], "survivor_codes": '["d"]'}
    answer = upload(
        client, "fits/lifetime", content, **form, family="exponential", sheet=" "
    ).json()
    assert answer["lifetime"]["mean"] == pytest.approx(29 / 3)
    reply = upload(client, "fits/lifetime", content, time_colum="t")
    assert pointers(reply) == ["/time_colum"]
    assert "'time_column'" in reply.json()["detail"]
    assert pointers(upload(client, "fits/lifetime", content, confidence="nan")) == ["/confidence"]
    assert pointers(upload(client, "schedule-jobs", REGISTER, **PLAN, crews="[{")) == ["/crews"]


@pytest.mark.parametrize("route", ["fits/lifetime", "schedule-jobs"])
def test_exactly_one_file_is_needed(client, route):
    twice = [("file", b"time\n1\n2\n"), ("file", b"time\n3\n4\n")]
    for sent in ({"json": {}}, {"data": {"file": "time"}}, {"files": twice}):
        assert pointers(client.post(f"/v1/{route}/upload", **sent)) == ["/file"]


def test_what_the_docs_page_fills_in_suits_the_example_files(client):
    document = client.get("/openapi.json").json()
    files = {route: name for route, (name, _, _) in STATELESS.items()}
    for route, name in (files | {"schedule-jobs": "assets.csv"}).items():
        body = document["paths"][f"/v1/{route}/upload"]["post"]["requestBody"]["content"]
        model = body["multipart/form-data"]["schema"]["$ref"].rpartition("/")[2]
        fields = document["components"]["schemas"][model]["properties"]
        assert all(field["description"] and field["type"] for field in fields.values())
        form = {key: field["examples"][0] for key, field in fields.items() if key[-4:] != "file"}
        reply = upload(client, route, (EXAMPLES / name).read_bytes(), **form)
        assert reply.is_success, reply.text
    client.delete(f"/v1/schedule-jobs/{reply.json()['id']}")
