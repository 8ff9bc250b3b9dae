"""An exported plan, edited or not, comes back to be judged."""

import csv
import io
from datetime import date

import pytest

from tests.api.routes.test_based_on import JOBS, MARCH, dates, mark, plan, warnings
from tests.server import pointers

JUDGE = "/v1/schedule-evaluations"


@pytest.fixture(scope="module")
def job(client):
    return plan(client, **MARCH, frozen_days=30)


def export(client, job, format="csv", **params):
    return client.get(f"{JOBS}/{job[0]}/result", params={"format": format, **params}).content


def rows_of(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def judge(client, job, content, separator=",", **form):
    if isinstance(content, list):
        content = "".join(separator.join(row) + "\r\n" for row in content)
    files = {"plan_file": ("plan", content)}
    return client.post(f"{JUDGE}/upload", data={"based_on": job[0], **form}, files=files)


@pytest.mark.parametrize("format", ["csv", "xlsx", None])
def test_an_unedited_plan_costs_what_the_job_said(client, job, format):
    if format:
        answer = judge(client, job, export(client, job, format)).json()
    else:
        answer = client.post(JUDGE, json={"based_on": job[0]}).json()
    for field in ("expected_cost", "objective_value", "risk", "net_saving", "seed"):
        assert answer[field] == job[1][field]
    assert (answer["violations"], answer["changes"], dates(answer)) == ([], [], dates(job[1]))


@pytest.mark.parametrize(
    ("separator", "spelling"), [(";", "%d.%m.%Y"), (",", "%m/%d/%Y"), ("\t", "%d/%m/%y")]
)
def test_it_survives_a_spreadsheet(client, job, separator, spelling):
    headings, *rows = rows_of(export(client, job))
    saved = [[r[0].lstrip("0'"), f"{date.fromisoformat(r[1]):{spelling}}", *r[2:]] for r in rows]
    answer = judge(client, job, [headings, *reversed(saved)], separator).json()
    assert dates(answer) == dates(job[1])


def test_a_date_that_could_be_either_is_read_as_the_job_has_it(client, job):
    name, day = next(
        (name, day)
        for name, days in dates(job[1]).items()
        for day in map(date.fromisoformat, days)
        if day.month != day.day <= 12
    )
    answer = judge(client, job, [["asset_id", "date"], [name, f"{day:%d/%m/%Y}"]]).json()
    assert dates(answer)[name] == [str(day)]
    assert "date_order_assumed" in warnings(answer)


def test_edits_are_listed_and_costed(client, job):
    headings, first, second, *rest = rows_of(export(client, job))
    moved = [first[0], "2027-03-06", *first[2:]]  # a Saturday
    answer = judge(client, job, [headings, *rest, moved]).json()
    changes = [(each["from_date"], each["to_date"]) for each in answer["changes"]]
    assert sorted(changes) == [(first[1], "2027-03-06"), (second[1], None)]
    assert [violation["rule"] for violation in answer["violations"]] == ["working_weekdays"]
    assert "lacks 1 of" in warnings(answer)["services_dropped"]
    entries = [{"asset_id": name, "dates": days} for name, days in dates(answer).items()]
    alone = client.post(JUDGE, json=MARCH | {"plan": entries}).json()
    assert answer["expected_cost"] == alone["expected_cost"] > job[1]["expected_cost"]


@pytest.mark.parametrize(
    "part", [{"crew": "fitters", "to_date": "2027-03-31"}, {"from_date": "2027-06-28"}]
)
def test_a_part_of_the_plan_leaves_the_rest_alone(client, job, part):
    content = export(client, job, **part)
    assert judge(client, job, content, **part).json()["changes"] == []
    assert "`from_date`" in warnings(judge(client, job, content).json())["services_dropped"]


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        (["mil", "2027-03-02"], "A3", "The nearest is 'mill'"),
        (["mill", "2028-03-02"], "B3", "outside the plan"),
        (["mill", "soon"], "B3", "not a date"),
        (["new", "2027-03-03"], "B3", "in row 2"),
    ],
)
def test_a_fault_names_its_cell(client, job, row, cell, words):
    reply = judge(client, job, [["asset_id", "date"], ["new", "2027-03-03"], row])
    assert pointers(reply) == ["/plan_file"]
    assert (reply.json()["cell"], words in reply.json()["detail"]) == (cell, True)


def test_the_plan_is_judged_as_marked(client):
    pinned = [MARCH["assets"][0] | {"pinned_dates": ["2027-03-03"]}]
    own = plan(client, **MARCH | {"assets": pinned})
    mark(client, own[0], "007", "2027-03-03", done_on="2027-03-04")
    answer = client.post(JUDGE, json={"based_on": own[0]}).json()
    assert (dates(answer)["007"][0], answer["violations"]) == ("2027-03-04", [])
    assert dates(judge(client, own, export(client, own)).json()) == dates(answer)


@pytest.mark.parametrize(("name", "encoding"), [("冷却泵", "gbk"), ("送風機", "cp932")])
def test_the_jobs_ids_tell_the_code_page(client, name, encoding):
    own = plan(client, **MARCH | {"assets": [MARCH["assets"][0] | {"id": name}]})
    saved = export(client, own).decode("utf-8-sig").encode(encoding)
    assert dates(judge(client, own, saved).json()) == dates(own[1])
