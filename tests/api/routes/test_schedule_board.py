import csv
import io
from datetime import date, timedelta

import openpyxl
import pytest
from icalendar import Calendar

from tests.reports.plans import asset
from tests.server import finished, pointers

JOBS = "/v1/schedule-jobs"
NEVER_AGES = {"family": "exponential", "mean": 5000}


def pinned(name, *dates, **fields):
    """Served on these dates and no others."""
    return asset(name, lifetime=NEVER_AGES, pinned_dates=dates, **fields)


PLANT = {
    "start_date": "2030-01-07",
    "horizon_days": 28,
    "working_weekdays": ["mon", "tue", "wed", "thu", "fri"],
    "closures": [{"start": "2030-01-28", "end": "2030-02-10"}],
    "crews": [
        {"id": "fitters", "hours_per_day": 8},
        {
            "id": "電気 & co",
            "hours_per_day": 6,
            "working_weekdays": ["mon", "fri"],
            "calendar": [{"start": "2030-01-21", "end": "2030-01-22", "hours_per_day": 9}],
        },
    ],
    "assets": [
        pinned("fan", "2030-01-08", "2030-01-22", crew="fitters", work_hours=2, location="Roof"),
        pinned(
            "mill",
            "2030-01-11",
            duration_days=2,
            work=[{"crew": "fitters", "hours": 12}, {"crew": "電気 & co", "hours": 3}],
        ),
        pinned("gate", "2030-01-15"),
    ],
}


@pytest.fixture
def job(client):
    accepted = client.post(JOBS, json=PLANT)
    assert finished(client, accepted).status_code == 200
    return f"{JOBS}/{accepted.json()['id']}"


def rows(client, job, **query):
    reply = client.get(f"{job}/result", params={"format": "csv", **query})
    assert reply.status_code == 200, reply.text
    return list(csv.DictReader(io.StringIO(reply.content.decode("utf-8-sig"))))


def cells(found, *names):
    return [tuple(row[name] for name in names) for row in found]


def mark(client, job, *items):
    return client.post(f"{job}/marks", json={"items": items})


def fan(planned="2030-01-08", **fields):
    return {"asset_id": "fan", "planned_date": planned, **fields}


def test_the_board_has_each_assets_work_and_each_crews_hours(client, job):
    board = client.get(f"{job}/board").json()
    days = [date(2030, 1, 7) + timedelta(7 * week + day) for week in range(3) for day in range(5)]
    assert board["open_dates"] == [str(day) for day in days]
    assert [crew["hours"] for crew in board["crews"]] == [
        [8] * 15,
        [6, 0, 0, 0, 6] * 2 + [9, 0, 0, 0, 6],
    ]
    first, mill, gate = board["assets"]
    assert (first["location"], first["work"]) == ("Roof", [{"crew": "fitters", "hours": 2}])
    assert (mill["duration_days"], mill["work"]) == (2, PLANT["assets"][1]["work"])
    assert gate["work"] == []


def test_exports_take_a_crew_and_dates(client, job):
    whole = rows(client, job)
    theirs = rows(client, job, crew="電気 & co")
    assert cells(theirs, "asset_id", "crew", "work_hours") == [("mill", "電気 & co", "3")]
    first = rows(client, job, to_date="2030-01-11")
    rest = rows(client, job, from_date="2030-01-12")
    assert (len(first), first + rest) == (2, whole)
    query = {"crew": "fitters", "from_date": "2030-01-11", "to_date": "2030-01-22"}
    assert cells(rows(client, job, **query), "asset_id", "service_number") == [
        ("mill", "1"),
        ("fan", "2"),
    ]
    calendar = client.get(f"{job}/result", params={"format": "ics", **query})
    assert len(Calendar.from_ical(calendar.content).walk("VEVENT")) == 2
    book = client.get(f"{job}/result", params={"format": "xlsx", "from_date": "2031-01-01"})
    assert list(openpyxl.load_workbook(io.BytesIO(book.content)).active.values) == [(*whole[0],)]

    for field, query in {
        "crew": {"format": "csv", "crew": "nobody"},
        "to_date": {"format": "csv", "from_date": "2030-01-09", "to_date": "2030-01-08"},
        "from_date": {"from_date": "2030-01-09"},
    }.items():
        assert pointers(client.get(f"{job}/result", params=query)) == [f"/{field}"]


def test_exports_follow_the_marks_and_the_result_does_not(client, job):
    result, before = client.get(f"{job}/result").content, rows(client, job)
    mark(client, job, fan(moved_to="2030-01-24"))
    done = {"asset_id": "mill", "planned_date": "2030-01-11", "done_on": "2030-01-14"}
    assert mark(client, job, done).json()["items"] == [fan(moved_to="2030-01-24"), done]
    assert client.get(f"{job}/marks").json()["items"] == [fan(moved_to="2030-01-24"), done]
    assert cells(rows(client, job), "date", "end_date", "planned_date", "done_on") == [
        ("2030-01-14", "2030-01-15", "2030-01-11", "2030-01-14"),
        ("2030-01-15", "2030-01-15", "2030-01-15", ""),
        ("2030-01-22", "2030-01-22", "2030-01-22", ""),
        ("2030-01-24", "2030-01-24", "2030-01-08", ""),
    ]
    assert cells(rows(client, job, from_date="2030-01-23"), "service_number") == [("2",)]
    assert "has since moved 2 of" in client.get(f"{job}/result?format=html").text
    assert client.get(f"{job}/result").content == result

    assert mark(client, job, fan(), done | {"done_on": None}).json()["items"] == []
    assert rows(client, job) == before


def test_a_wrong_mark_is_named_and_none_is_stored(client, job):
    good = {"asset_id": "gate", "planned_date": "2030-01-15", "done_on": "2030-01-15"}
    for field, item in [
        ("asset_id", fan() | {"asset_id": "none"}),
        ("planned_date", fan("2030-01-09")),
        ("planned_date", good),
        ("moved_to", fan(moved_to="2030-02-04")),
        ("done_on", fan(done_on="2030-01-06")),
        ("moved_to", fan(moved_to="2030-01-22")),
    ]:
        assert pointers(mark(client, job, good, item)) == [f"/items/1/{field}"]
    assert client.get(f"{job}/marks").json()["items"] == []
    swapped = fan(moved_to="2030-01-22"), fan("2030-01-22", moved_to="2030-01-08")
    assert mark(client, job, *swapped).status_code == 200

    client.delete(job)
    assert client.get(f"{job}/marks").status_code == mark(client, job, good).status_code == 404


def test_a_job_without_a_plan_has_no_board(client):
    due = [asset(name, max_interval_days=1) for name in "ab"]
    body = {"start_date": "2030-01-07", "horizon_days": 9, "assets": due, "max_jobs_per_day": 1}
    accepted = client.post(JOBS, json=body)
    assert finished(client, accepted).status_code == 422
    reply = client.get(f"{JOBS}/{accepted.json()['id']}/board")
    assert (reply.status_code, reply.json()["type"]) == (409, "urn:millwright:problem:no-plan")
