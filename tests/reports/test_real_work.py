"""Long jobs, trades, budgets and changes in the report and the exports."""

import csv
import io
from datetime import date
from functools import cache

from icalendar import Calendar

from app.reports.schedule import render
from tests.reports.plans import asset, solved


@cache
def replan():
    work = [{"crew": "fitters", "hours": 18}, {"crew": "electricians", "hours": 1.5}]
    holiday = {"start": "2030-01-21", "end": "2030-01-25", "hours_per_day": 0}
    return solved(
        horizon_days=30,
        working_weekdays=["mon", "tue", "wed", "thu", "fri"],
        assets=[
            asset("mill", duration_days=3, work=work, pinned_dates=["2030-01-11"], group="line"),
            asset("<i>fan</i>", pinned_dates=["2030-01-08", "2030-01-30"], exclusion="air"),
        ],
        crews=[
            {"id": "fitters", "hours_per_day": 8, "calendar": [holiday]},
            {"id": "electricians", "hours_per_day": 8},
        ],
        groups=[
            {"id": "line", "setup_cost": 9, "stops": [{"start": "2030-01-14", "end": "2030-01-15"}]}
        ],
        budgets=[{"start": "2030-01-07", "end": "2030-01-13", "amount": 777}],
        previous_plan=[
            {"asset_id": "mill", "dates": ["2030-01-09"]},
            {"asset_id": "<i>fan</i>", "dates": ["2030-01-08"]},
        ],
        change_cost=5,
    )


def exported(format):
    return render(format, "job", *replan()).content.decode("utf-8-sig")


def test_the_csv_has_each_end_trade_and_change():
    rows = list(csv.DictReader(io.StringIO(exported("csv"))))
    names = "date", "end_date", "crew", "work", "change", "previous_date"
    assert [[row[name] for name in names] for row in rows] == [
        ["2030-01-08", "2030-01-08", "", "", "kept", ""],
        [
            "2030-01-11",
            "2030-01-15",
            "fitters",
            "fitters: 18; electricians: 1.5",
            "moved",
            "2030-01-09",
        ],
        ["2030-01-30", "2030-01-30", "", "", "added", ""],
    ]


def test_a_calendar_event_lasts_as_long_as_its_job():
    event = Calendar.from_ical(exported("ics")).walk("VEVENT")[1]
    assert (event.start, event.end) == (date(2030, 1, 11), date(2030, 1, 16))
    assert "electricians: 1.5" in event["DESCRIPTION"]


def test_the_report_shows_changes_and_budgets():
    page = " ".join(exported("html").split())
    assert "1 of 3 services stand on their previous date" in page
    assert "2 days later" in page
    assert "<td>777</td> <td>201</td><td>576</td>" in page
    assert "<i>fan" not in page
