import csv
import io
import re
import zipfile
from datetime import date, datetime, timedelta

import openpyxl
import pytest
from icalendar import Calendar
from python_calamine import CalamineWorkbook

from app.reports import workbook
from app.reports.delimited import csv_of
from app.reports.schedule import render
from app.reports.schedule.ical import write_calendar
from app.reports.schedule.services import Service
from app.reports.text import visible
from tests.reports.plans import AWKWARD_IDS, CREW, asset, awkward, empty, services
from tests.server import finished

HEADINGS = [
    *("asset_id", "date", "service_number", "preventive_cost", "crew", "work_hours", "group"),
    *("part_number", "pinned"),
]


def service(name="pump", day=date(2030, 1, 7)):
    return Service(name, day, 1, 100.0, None, None, None, None, False)


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def unguarded(cell):
    """The rule that docs/reports.md gives to importers."""
    return re.sub(r"^'(?='*(?:[\t\r\n]|[\s\x00-\x1f]*[=+\-@＝＋－＠]))", "", cell)


def test_csv_has_a_row_for_each_service_by_date_with_ids_that_can_be_restored():
    request, result = awkward()
    content = render("csv", "job", request, result).content
    rows = csv_rows(content)
    assert content.startswith(b"\xef\xbb\xbf" + ",".join(HEADINGS).encode() + b"\r\n")
    found = [(unguarded(row["asset_id"]), date.fromisoformat(row["date"])) for row in rows]
    assert sorted(found) == services(result)
    assert {name for name, _ in found} == set(AWKWARD_IDS)
    assert [day for _, day in found] == sorted(day for _, day in found)
    assert sum(float(row["preventive_cost"]) for row in rows) == result.cost_breakdown.preventive
    assert [row["date"] for row in rows if row["pinned"] == "true"] == ["2030-02-01"]
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row.values())


@pytest.mark.parametrize("name", ["=A1", "+1", "-K1", "@x", "\t1", "\r=1", " =1", "＝1", "'=1"])
def test_csv_guards_what_a_spreadsheet_would_run(name):
    (row,) = csv_rows(csv_of(HEADINGS, [service(name)]))
    assert row["asset_id"] == f"'{name}"
    assert unguarded(row["asset_id"]) == name


@pytest.mark.parametrize(
    "name", ["P-101", "000123", "A=1", "'t Hoen", "' x", "ポンプ", "a@b", "1e5"]
)
def test_csv_leaves_ordinary_ids_alone(name):
    assert (
        csv_of(HEADINGS, [service(name)]).decode().splitlines()[1].startswith(f"{name},2030-01-07,")
    )
    assert unguarded(name) == name


def test_csv_keeps_an_id_whole_where_excel_splits_at_semicolons():
    line = csv_of(HEADINGS, [service("a;=1+1")]).decode().splitlines()[1]
    assert len(next(csv.reader([line], delimiter=";"))) == 1


def test_xlsx_holds_ids_as_text_and_dates_as_dates():
    request, result = awkward()
    content = render("xlsx", "job", request, result).content
    headings, *rows = (
        CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_index(0).to_python()
    )
    assert headings == HEADINGS
    assert sorted((row[0], row[1]) for row in rows) == services(result)
    assert {(row[3], row[4], row[5]) for row in rows} == {(100.5, CREW, 2.5)}
    sheet = openpyxl.load_workbook(io.BytesIO(content)).active
    assert {(cell.data_type, cell.number_format) for cell in sheet["A"][1:]} == {("s", "@")}
    assert all(isinstance(cell.value, datetime) for cell in sheet["B"][1:])
    markup = zipfile.ZipFile(io.BytesIO(content)).read("xl/worksheets/sheet1.xml")
    assert b"<f>" not in markup
    assert b"hyperlink" not in markup


def test_xlsx_goes_on_to_another_sheet_and_spells_out_dates_that_excel_lacks(monkeypatch):
    monkeypatch.setattr(workbook, "_ROWS_PER_SHEET", 2)
    days = [date(1899, 12, 31), date(1900, 3, 1), date(9999, 12, 30)]
    book = openpyxl.load_workbook(
        io.BytesIO(
            workbook.workbook_of(Service._fields, {"Services": [service(day=d) for d in days]})
        )
    )
    assert [[cell.value for cell in sheet["B"]] for sheet in book] == [
        ["date", "1899-12-31", datetime(1900, 3, 1)],
        ["date", datetime(9999, 12, 30)],
    ]


def test_ics_has_an_all_day_event_for_each_service():
    request, result = awkward()
    content = render("ics", "job", request, result).content
    events = Calendar.from_ical(content).walk("VEVENT")
    expected = [(f"Service {visible(name)}", day) for name, day in services(result)]
    assert sorted((str(event["summary"]), event.start) for event in events) == sorted(expected)
    assert {event.end - event.start for event in events} == {timedelta(days=1)}
    assert len({str(event["uid"]) for event in events}) == len(events)
    assert b"SUMMARY:Service PLANT\\\\NORTH\r\n" in content
    for line in content.split(b"\r\n"):
        assert len(line) <= 75
        assert not re.search(r"[\x00-\x1f]", line.decode())  # nor is a character cut in two


def test_ics_uid_depends_on_asset_and_day_only():
    request, result = awkward()
    assert (
        render("ics", "a", request, result).content == render("ics", "b", request, result).content
    )

    def last_uid(*listed, start=date(2030, 1, 1)):
        return re.findall(rb"UID:(\S+)", write_calendar(listed, start))[-1]

    later = service()._replace(service_number=2, preventive_cost=5.0)
    assert last_uid(service()) == last_uid(service("fan"), later, start=date(2029, 1, 1))
    assert last_uid(service()) != last_uid(service(day=date(2030, 1, 8)))
    # Calendars out there hold this value: it must never change.
    assert last_uid(service()) == b"313f3aec-2e0a-59de-b9e9-2b4425327a58"


def test_an_empty_plan_exports_valid_empty_files():
    request, result = empty()
    csv_file, xlsx, ics = (
        render(f, "job", request, result).content for f in ("csv", "xlsx", "ics")
    )
    assert csv_file.decode("utf-8-sig").split() == [",".join(HEADINGS)]
    assert list(openpyxl.load_workbook(io.BytesIO(xlsx)).active.values) == [tuple(HEADINGS)]
    assert [part.name for part in Calendar.from_ical(ics).subcomponents] == ["VTIMEZONE"]


def test_the_result_route_serves_each_format(client):
    body = {"start_date": "2030-01-07", "horizon_days": 180, "assets": [asset("ポンプ")]}
    result = finished(client, client.post("/v1/schedule-jobs", json=body))
    replies = {
        f: client.get(result.url.path, params={"format": f}) for f in ("csv", "xlsx", "ics", "html")
    }
    kinds = [reply.headers["content-type"].split(";")[0] for reply in replies.values()]
    assert kinds == [
        "text/csv",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        "text/calendar",
        "text/html",
    ]
    for format, reply in replies.items():
        assert re.search(rf'"plan-2030-01-07-\w+\.{format}"', reply.headers["content-disposition"])
    dates = result.json()["plan"][0]["dates"]
    assert [row["date"] for row in csv_rows(replies["csv"].content)] == dates != []
    assert ", ".join(dates) in replies["html"].text
