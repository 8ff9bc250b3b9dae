"""Habits of real exports that once led to a misread or to a needless refusal."""

from datetime import date

import pytest

from app.tables.date_spellings import parse_date, split_time
from app.tables.kinds.events import EVENTS
from app.tables.kinds.lives import LIVES
from app.tables.kinds.orders import ORDERS
from app.tables.kinds.readings import READINGS
from app.tables.kinds.register import REGISTER
from tests.tables.files import (
    CLEAN,
    ORDER_RECORDS,
    left_out,
    place,
    read,
    refused,
    values,
    warned,
    workbook,
)


@pytest.mark.parametrize(
    ("heading", "failure", "survivor"),
    [
        ("Suspended (1=yes)", "0", "1"),
        ("Suspended (1=no)", "1", "0"),
        ("Zensiert (ja/nein)", "nein", "ja"),
        ("打ち切り(1=あり)", "0", "1"),
        ("Status (0=failed)", "0", "1"),
        ("Status (1=failed, 0=censored)", "1", "0"),
        ("Status (1 = censored, 2 = dead)", "2", "1"),
        ("Status 1=failed 0=censored", "1", "0"),
        ("State of the unit when the records were closed in December (0=failed)", "0", "1"),
        ("Alive", "0", "1"),
        ("not_failed", "0", "1"),
        ("uncensored", "1", "0"),
        ("Failed yes/no", "yes", "no"),
        ("Défaillance", "VRAI", "FAUX"),
        ("Censuré", "non", "oui"),
    ],
)
def test_the_heading_says_which_way_round_the_flags_are(heading, failure, survivor):
    content = f"hours;{heading}\n10;{failure}\n20;{survivor}\n"
    assert values(LIVES, "failed", content, failed_column=heading) == [True, False]


@pytest.mark.parametrize("heading", ["Status (1=removed)", "Status (failed=0)", "Not OK"])
def test_flags_under_an_unclear_heading_are_refused(heading):
    content = f"hours;{heading}\n10;1\n20;0\n"
    assert refused(LIVES, content, failed_column=heading).path == ("failure_codes",)


def test_an_empty_cell_can_be_given_a_meaning():
    content, codes = "time,failed\n10,1\n20,\n", {"failure_codes": ["1"]}
    assert "(empty)" in refused(LIVES, content, **codes).message
    assert values(LIVES, "failed", content, survivor_codes=["(empty)"], **codes) == [True, False]


def test_the_heading_explains_event_codes():
    content = "asset;time;Event (0=failure, 1=end)\nA;10;0\nA;20;1\n"
    assert values(EVENTS, "kind", content) == ["failure", "end"]
    content = "asset,time,failed\nA,10,TRUE\nA,20,FALSE\n"
    assert values(EVENTS, "kind", content) == ["failure", "end"]


@pytest.mark.parametrize(
    "text",
    [
        "2020-07-19-18.00.00.000000",
        "19-JUL-20 06.00.00.000000 PM",
        "19.07.2020 18.00",
        "Sun Jul 19 18:00:00 CEST 2020",
        "19/07/2020 à 18h00",
        "dimanche 19 juil. 2020 18:00",
        "2020年7月19日 日曜日 午後 6:00:00",
    ],
)
def test_clocks_of_databases_and_other_languages(text):
    assert set(parse_date(text).values()) == {date(2020, 7, 19)}
    assert split_time(text)[1] == 0.75


@pytest.mark.parametrize("text", ["mar 19, 2020", "mardi 19 mars 2020", "Thursday 19.03.2020"])
def test_a_weekday_is_not_a_month_nor_a_date_a_clock(text):
    assert set(parse_date(text).values()) == {date(2020, 3, 19)}


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "mac_roman"])
def test_a_french_excel(encoding):
    content = (
        "Équipement;Date;Type d'intervention;Coût\n"
        "P-1;15/01/2024;PM;1\xa0234,50\nP-2;03/02/2024;CM;80\nP-1;23/11/2025;CM;-5,25\n"
    )
    assert read(ORDERS, content.encode(encoding))[0] == ORDER_RECORDS


@pytest.mark.parametrize(
    "save",
    [
        lambda lines: "\n".join(f'"{line}"' for line in lines),
        lambda lines: workbook(Data=[[line] for line in lines]),
    ],
)
def test_a_csv_that_excel_left_in_one_column(save):
    assert read(ORDERS, save(CLEAN.splitlines()))[0] == ORDER_RECORDS
    lines = ["", *CLEAN.splitlines(), "", "P-3,soon,CM,1"]
    assert place(refused(ORDERS, save(lines))) == (7, "date")


def test_a_sum_with_its_currency_is_a_total():
    header = ["Equipment", "Actual start", "Order Type", "Total act.costs", "Currency"]
    rows = [header, ["7", date(2024, 1, 15), "PM01", 80, "EUR"], ["", "", "", 80, "EUR"]]
    assert left_out(read(ORDERS, workbook(Data=rows))[1]) == {"total": [3]}


def test_a_planned_date_is_not_used_in_silence_beside_another():
    content = "Asset,Planned date,{},Type\nA,2024-01-15,2024-01-20,PM\n"
    assert values(ORDERS, "date", content.format("Date done")) == [date(2024, 1, 20)]
    assert refused(ORDERS, content.format("Signed off")).path == ("date_column",)
    assert values(ORDERS, "date", content.format("Changed on")) == [date(2024, 1, 15)]
    content = "Order,Asset,Planned date,Type\n40001,A,2024-01-15,PM\n"
    assert warned(read(ORDERS, content)[1]) == ["as_of_assumed"]
    assert warned(read(ORDERS, content, as_of=date(2024, 2, 1))[1]) == []


def test_no_part_of_the_cost_is_missed_in_silence():
    content = "Asset,Date,Type,Actual Labor Cost,{}\nA,2024-01-15,PM,10,5\n"
    assert values(ORDERS, "cost", content.format("Actual Material Cost")) == [15]
    assert warned(read(ORDERS, content.format("Contractor cost"))[1]) == ["column_not_used"]
    assert warned(read(ORDERS, content.format("Cost center"))[1]) == []


def test_orders_booked_on_locations_only_name_the_way_out():
    content = "Equipment,Functional Loc.,Date,Type\n,A-1,2024-01-15,PM\n"
    assert refused(ORDERS, content).path == ("asset_column",)
    assert values(ORDERS, "asset_id", content, asset_column="Functional Loc.") == ["A-1"]


def test_a_point_name_shared_by_assets_is_not_one_history():
    content = "Equipment,Measuring point,time,level\nA,DE,1,1\n{},2,5\n"
    assert refused(READINGS, content.format("B,DE")).path == ("asset_column",)
    assert values(READINGS, "asset_id", content.format("A,NDE")) == ["DE", "NDE"]


def test_a_register_may_list_groups_that_the_plan_ignores():
    content = "id,family,mean,pm cost,cm cost,age,Group\nA,exponential,400,1,9,0,Pumps\n"
    records, table = read(REGISTER, content)
    assert "group" not in records[0]
    assert warned(table) == ["column_not_used"]
    assert values(REGISTER, "group", content, groups=[{"id": "pumps"}]) == ["pumps"]
