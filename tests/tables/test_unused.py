"""What stands beside, above and below the columns that are used, and may change the answer."""

from datetime import date, timedelta

import pytest

from app.tables.exports import merged
from app.tables.kinds.events import EVENTS
from app.tables.kinds.lives import LIVES
from app.tables.kinds.orders import ORDERS
from app.tables.kinds.parts import PARTS
from app.tables.kinds.readings import READINGS
from app.tables.kinds.register import REGISTER
from tests.tables.files import (
    CLEAN,
    ORDER_RECORDS,
    asked,
    left_out,
    place,
    read,
    refused,
    values,
    warned,
    workbook,
    zipped,
)

COSTS = {"default_preventive_cost": 1, "default_failure_cost": 9}
ROWS = [list(ORDER_RECORDS[0]), *(list(record.values()) for record in ORDER_RECORDS)]
LIVES_TEXT = "hours,event\n100,F\n250,S\n300,F\n"
WEAR = "asset,hours,wear\nA,0,0.1\nA,10,0.2\nA,20,0.4\n"
ASSETS = "id,shape,scale,age\nA,2,400,3\nB,2,500,4\nC,2,600,9\n"


def beside(content, *column):
    pairs = zip(content.splitlines(), column, strict=True)
    return "".join(f"{line},{cell}\n" for line, cell in pairs)


@pytest.mark.parametrize(
    "column",
    [
        ("Cancelled", "", "X", ""),
        ("Löschvormerkung", "nein", "ja", "nein"),
        ("Cancel date", "", "2024-02-05", "00.00.0000"),
    ],
)
def test_orders_marked_as_cancelled_are_left_out(column):
    content = beside(beside(CLEAN, "Status", *["Closed"] * 3), *column)
    assert left_out(read(ORDERS, content)[1]) == {"cancelled": [3]}
    assert len(read(ORDERS, content, cancelled_column="none")[0]) == 3


def test_a_second_status_may_overrule_the_first():
    content = beside(beside(CLEAN, "Status", *["TECO"] * 3), "User status", "INIT", "CANC", "INIT")
    assert place(refused(ORDERS, content)) == (3, "User status")
    assert values(ORDERS, "cost", content, cancelled_column="User status") == [1234.5, -5.25]
    assert asked(ORDERS, beside(CLEAN, "Deleted", "", "L", "")) == ["cancelled_column"]


@pytest.mark.parametrize(
    ("column", "code"),
    [
        (("Remark", "", "cancelled by the planner", ""), "column_not_used"),
        (("Site", "North", "North", "South"), "ids_merged"),
        (("Order", "7", "8", "7"), "split_orders"),
        (("Work performed", "2024-01-16", "2024-02-04", "2025-11-24"), "column_not_used"),
    ],
)
def test_doubts_about_orders_are_named(column, code):
    assert warned(read(ORDERS, beside(CLEAN, *column))[1]) == [code]


@pytest.mark.parametrize(
    "column",
    [
        ("Condition", "Worn", "New", "Worn"),
        ("Technician", "Max", "Can", "Eve"),
        ("Notes", "completed as planned", "scheduled service", "done"),
        ("Site", "North", "South", "North"),
        ("unit", "a", "b", "c"),
    ],
)
def test_harmless_columns_go_straight_through(column):
    records, table = read(ORDERS, beside(CLEAN, *column))
    assert (records, warned(table)) == (ORDER_RECORDS, [])


def test_an_order_in_the_future_is_named():
    content = f"{CLEAN}P-2,{date.today() + timedelta(90)},PM,5\n"
    assert warned(read(ORDERS, content)[1]) == ["future_dates"]


def test_a_number_that_is_used_again_a_year_later_is_another_order():
    years = (f"Ticket,asset,date,type\n1,A,{year}-01-10,CM\n" for year in (2024, 2025, 2025))
    orders = merged([read(ORDERS, content) for content in years])
    assert [order["date"].year for order in orders] == [2024, 2025]


@pytest.mark.parametrize("error", ["#N/A", "#BEZUG!", "#¡VALOR!"])
def test_an_error_saved_as_text_is_no_id(error):
    assert place(refused(ORDERS, CLEAN.replace("P-2", error))) == (3, "asset_id")


@pytest.mark.parametrize("names", [("Done", "Planned"), ("Ist", "Plan"), ("Data", "Cancelled")])
def test_a_sheet_of_other_orders_is_no_later_period(names):
    sheets = {names[0]: ROWS[:3], names[1]: [ROWS[0], ROWS[3]]}
    assert asked(ORDERS, workbook(**sheets)) == ["sheet"]


def test_a_sheet_of_survivors_holds_no_failures():
    content = workbook(Failures=[["hours"], [5]], Suspensions=[["hours"], [7]])
    assert asked(LIVES, content, sheet="*") == ["failed_column"]


@pytest.mark.parametrize("row", ["Median,250", "Max,410", "Ø,268", "Srednia,267.5"])
def test_a_statistic_is_no_life(row):
    content = f"unit,hours\nU1,100\nU2,250\nU3,310\nU4,410\n{row}\n"
    assert asked(LIVES, content) == ["skip_rows"]
    assert len(read(LIVES, content, skip_rows=["6"])[0]) == 4


def test_a_total_with_a_date_or_a_flag_of_its_own():
    assert asked(ORDERS, f"{CLEAN}All total,2025-11-23,CM,1309.25\n") == ["skip_rows"]
    assert asked(LIVES, "id,hours,failed\nP1,100,1\nP2,250,0\nRazem,350,1\n") == ["skip_rows"]


@pytest.mark.parametrize(
    ("kind", "content", "column", "field"),
    [
        (LIVES, LIVES_TEXT, ("Units", 2, 10, 1), "count_column"),
        (LIVES, LIVES_TEXT, ("Suspension time", 120, 400, ""), "ignore_columns"),
        (LIVES, LIVES_TEXT, ("State end time", 200, 250, 400), "failed_by_column"),
        (LIVES, LIVES_TEXT, ("Basis", "run hours", "calendar days", "run hours"), "ignore_columns"),
        (LIVES, "hours\n5\n6\n7\n", ("Reason", "Failure", "Scheduled", "Leak"), "failed_column"),
        (LIVES, "hours\n5\n6\n7\n", ("Failure cause", "Wear", "", "Leak"), "failed_column"),
        (LIVES, "hours\n5\n6\n7\n", ("Machine down", "yes", "no", "yes"), "failed_column"),
        (LIVES, "time,upper\n5,\n6,\n7,9\n", ("type", "L", "R", "I"), "failed_column"),
        (LIVES, "Start\n*\n100\n200\n", ("End", 100, 200, "*"), "time_column"),
        (EVENTS, "asset,hours\nA,5\nA,6\nA,7\n", ("Stück", 2, 1, 1), "count_column"),
        (READINGS, WEAR, ("Side", "L", "R", "L"), "asset_column"),
        (READINGS, WEAR, ("Valid", "Y", "N", "Y"), "ignore_columns"),
        (READINGS, WEAR, ("UoM", "mm", "mm", "thou"), "ignore_columns"),
        (ORDERS, CLEAN, ("Unit", "kEUR", "EUR", "EUR"), "ignore_columns"),
        (ORDERS, CLEAN, ("Ccy", "Euro", "US Dollar", "Euro"), "cost_column"),
    ],
)
def test_a_column_that_would_change_the_answer_is_asked_about(kind, content, column, field):
    assert asked(kind, beside(content, *column)) == [field]


@pytest.mark.parametrize(
    ("kind", "content", "cells", "telling", "others"),
    [
        (
            ORDERS,
            CLEAN,
            (10, 20, 10),
            ["Work order stage", "JobState", "WOSTATE", "Repair progress", "Lube status"],
            ["Compressor stage", "Pump_Stage", "Charging state", "Zustand Öl"],
        ),
        (ORDERS, CLEAN, ("Done", "Open", "Done"), ["Compressor stage"], []),
        (
            LIVES,
            LIVES_TEXT,
            (400, 450, 500),
            ["Upper time (h)", "Upper limit", "Obere Grenze", "Suspension age", "Censored spells"],
            ["Upper temp", "Upper bearing temp limit", "Suspension travel", "Presión superior"],
        ),
    ],
)
def test_a_word_of_several_meanings_is_asked_about_only_in_company(
    kind, content, cells, telling, others
):
    for heading in telling:
        assert len(asked(kind, beside(content, heading, *cells))) == 1
    for heading in others:
        records, table = read(kind, beside(content, heading, *cells))
        assert (records, warned(table)) == (read(kind, content)[0], ["column_not_used"])


def test_a_stem_that_a_word_holds_by_chance_means_nothing():
    assert warned(read(ORDERS, beside(CLEAN, "Wastage", 1, 2, 1))[1]) == []
    assert warned(read(ORDERS, CLEAN.replace("cost", "cost (Plant 2)"))[1]) == []
    lives = beside("hours\n5\n6\n7\n", "Default oil", "VG 46", "", "VG 68")
    assert values(LIVES, "time", lives) == [5, 6, 7]


def test_a_sheet_may_be_named_after_a_vehicles_suspension():
    content = workbook(
        **{f"{end} suspension": [["hours"], [len(end)]] for end in ("Front", "Rear")}
    )
    assert "all_rows_failed" in warned(read(LIVES, content, sheet="*")[1])


def test_letters_and_dates_as_outcomes():
    content = "time,upper,status\n5,,L\n6,,R\n7,9,I\n8,,F\n"
    assert values(LIVES, "failed_by", content) == [5, None, 9, None]
    content = "hours,Failure date\n5,2024-01-01\n6,\n"
    assert values(LIVES, "failed", content, failed_column="Failure date") == [True, False]


def test_a_note_may_explain_the_codes():
    content = "Time,Status\n100,1\n250,0\nStatus: 0 = failed; 1 = running\n"
    assert values(LIVES, "failed", content) == [False, True]


def test_a_loggers_stand_in_is_no_reading():
    content = WEAR.replace("0.2", "-999")
    assert asked(READINGS, content) == ["skip_rows"]
    assert values(READINGS, "level", content, keep_rows=["3"]) == [0.1, -999, 0.4]


@pytest.mark.parametrize(
    ("content", "row"),
    [
        (f"All times in hours\n{ASSETS}", 1),
        (f"単位:時間\n{ASSETS}", 1),
        (f"{ASSETS}Note: scale and age are in operating hours\n", 5),
        ("<p>Lives in km</p><table><tr><td>id<td>mean<tr><td>A<td>400</table>", 0),
    ],
)
def test_a_title_or_a_note_may_state_the_unit(content, row):
    fault = refused(REGISTER, content, **COSTS)
    assert (fault.path, fault.details["row"]) == (("skip_rows",), row)
    assert values(REGISTER, "id", content, skip_rows=[str(row)], **COSTS)[0] == "A"


@pytest.mark.parametrize("title", ["Plan (year 2027)", "Costs in EUR (per year)", "In week 12"])
def test_a_period_is_no_unit(title):
    assert len(read(REGISTER, f"{title}\n{ASSETS}", **COSTS)[0]) == 3


@pytest.mark.parametrize("heading", ["ScaleHours", "寿命時間", "Laufleistung", "scale (tonnes)"])
def test_a_unit_within_a_heading(heading):
    content = ASSETS.replace("scale", heading)
    assert "must be in days" in refused(REGISTER, content, scale_column=heading, **COSTS).message


def test_a_unit_that_is_not_known_is_named():
    assert "unit_assumed" in warned(read(REGISTER, ASSETS.replace("age", "age (тыс)"), **COSTS)[1])


def test_sections_in_two_currencies():
    header, *lines = CLEAN.splitlines(keepends=True)
    content = "".join([header, "Costs in EUR\n", *lines[:2], "Costs in USD\n", lines[2]])
    assert place(refused(ORDERS, content)) == (5, None)


def test_the_dollars_of_two_countries():
    def change(book):
        for row, code in ((1, "[$$-409]0"), (2, "[$$-C09]0")):
            book.worksheets()[0].write(row, 3, 5, book.add_format({"num_format": code}))

    assert "AUD" in refused(ORDERS, workbook(change, Data=ROWS)).message


def test_one_cost_merged_over_two_orders():
    content = workbook(lambda book: book.worksheets()[0].merge_range(1, 3, 2, 3, 90), Data=ROWS)
    assert warned(read(ORDERS, content)[1]) == ["merged_costs"]


@pytest.mark.parametrize(
    "column", [("Status", "INST", "INAK DLFL", "INST"), ("Scrapped", "", "x", "")]
)
def test_more_ways_to_be_scrapped(column):
    assert values(REGISTER, "id", beside(ASSETS, *column), **COSTS) == ["A", "C"]
    assert values(PARTS, "id", beside("id,p\nA,0.1\nB,0.3\nC,0.2\n", *column)) == ["A", "C"]


@pytest.mark.parametrize(
    "column",
    [
        ("Status", "Active", "Mothballed", "Active"),
        ("Active", "yes", "no", "yes"),
        ("Installed qty", 1, 4, 1),
        ("Statutory check (months)", 12, 12, 24),
    ],
)
def test_doubts_about_assets_name_their_column(column):
    notices = read(REGISTER, beside(ASSETS, *column), **COSTS)[1].notices()
    assert any(f"'{column[0]}'" in notice.message for notice in notices)


def test_a_file_without_headings_loses_no_row_to_them():
    assert refused(LIVES, "100,F\n250,S\n").details["columns"] == ["column 1", "column 2"]
    assert values(LIVES, "time", "100,5\n250,25\n300,1\n", time_column="1") == [100, 250, 300]
    assert asked(LIVES, "100,1\n250,0\n") == ["separator"]
    assert values(LIVES, "time", "100,1\n250,0\n", separator="semicolon") == [100.1, 250]


def test_the_planned_and_the_actual_half_of_a_header():
    content = ",Plan,,Ist,,\nAnlage,Datum,Kosten,Datum,Kosten,Art\nA,2024-01-01,5,2024-01-15,7,CM\n"
    (order,), _ = read(ORDERS, content)
    assert (order["date"], order["cost"]) == (date(2024, 1, 15), 7)


def test_what_a_web_page_shows_beyond_its_text():
    page = "Export<br><table><tr><td>hours<tr><td>{}</table>"
    assert values(LIVES, "time", page.replace("<td>{}", '<td x:num="1234.56">1,235')) == [1234.56]
    assert asked(LIVES, page.format("100<br>200")) == ["file"]
    assert asked(LIVES, page.format("5<tr><td><s>7</s>")) == ["skip_rows"]


def test_other_files_in_an_archive_are_named():
    records, table = read(ORDERS, zipped(**{"a.csv": CLEAN, "about.json": '{"rows": 3}'}))
    assert (records, warned(table)) == (ORDER_RECORDS, ["sheets_not_read"])


def test_a_row_that_has_lost_its_time_is_no_title():
    assert place(refused(LIVES, "time,failed\n,false\n28,false\n63,true\n")) == (2, "time")


LOG = "asset_id,time,kind\nF,5,failure\nF,8,failure\nF,9,end\n"
FLEET = "id,mean,preventive_cost,failure_cost,age_days\nA,90,1,9,3\nB,90,1,9,3\nC,90,1,9,3\n"


@pytest.mark.parametrize(
    ("kind", "content", "column"),
    [
        (ORDERS, CLEAN, ("State", "Texas", "Ohio", "Ohio")),
        (ORDERS, CLEAN, ("Invoice", "Open", "Closed", "Closed")),
        (ORDERS, CLEAN, ("Machine state", "Running", "Stopped", "Running")),
        (ORDERS, CLEAN, ("Result", "Done", "Later", "Done")),
        (ORDERS, CLEAN, ("Contractor", 120, 0, 80)),
        (ORDERS, CLEAN, ("Country", "CAN", "USA", "USA")),
        (ORDERS, CLEAN, ("Action", "Repaired", "Scrapped", "Replaced")),
        (ORDERS, CLEAN, ("Origin", "Requested", "Scheduled", "Requested")),
        (ORDERS, CLEAN, ("Priority", "Urgent", "Deferred", "Urgent")),
        (ORDERS, CLEAN.replace("date", "REPORTDATE"), ("Invoice date", *["2025-12-01"] * 3)),
        (EVENTS, LOG, ("Repairs", "seal", "belt", "")),
        (EVENTS, LOG, ("Quantity", "2 l", "1 kg", "")),
        (LIVES, "hours\n5\n6\n7\n", ("Cause", "Wear", "", "Leak")),
        (LIVES, "hours\n5\n6\n7\n", ("Warranty", "X", "", "X")),
        (LIVES, "hours,failed\n5,1\n6,0\n7,1\n", ("Weight", 2, 1, 4)),
        (EVENTS, LOG, ("Qty", 2, 1, 4)),
        (EVENTS, LOG, ("Qty", 2, "", "")),
        (EVENTS, LOG, ("Remark", "", "Cancelled as booked twice", "")),
        (READINGS, "id,time,level\nA,0,1\nA,5,0\nA,9,3\n", ("Note", "", "not measured", "")),
        (REGISTER, FLEET, ("Remark", "", "sold in May", "")),
        (REGISTER, FLEET, ("Außer Betrieb", "", "x", "")),
    ],
)
def test_a_column_that_is_most_likely_harmless_is_named_and_changes_nothing(kind, content, column):
    records, table = read(kind, beside(content, *column))
    assert records == read(kind, content)[0]
    assert any(f"'{column[0]}'" in notice.message for notice in table.notices())


def test_a_quantity_that_counts_failures_is_named():
    records, table = read(EVENTS, beside(LOG, "Qty", 2, 1, ""))
    assert ([record["time"] for record in records], warned(table)) == (
        [5, 5, 8, 9],
        ["count_assumed"],
    )


def test_the_unit_of_an_unused_column_is_not_the_registers():
    units = beside(FLEET, "FREQUNIT", "MONTHS", "WEEKS", "MONTHS")
    assert asked(REGISTER, units) == ["ignore_columns"]
    assert read(REGISTER, beside(units, "FREQUENCY", 6, 2, 12))[0] == read(REGISTER, FLEET)[0]


def test_equipment_that_sap_has_marked_for_deletion_is_left_out():
    content = beside(FLEET, "System status", "INST", "AVLB DLFL", "INST")
    assert [asset["id"] for asset in read(REGISTER, content)[0]] == ["A", "C"]
