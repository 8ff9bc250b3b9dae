"""Sheets, headers and rows that are not one plain table."""

from datetime import date

import pytest

from app.tables.kinds.lives import LIVES
from app.tables.kinds.orders import ORDERS
from app.tables.kinds.parts import PARTS
from app.tables.kinds.register import REGISTER
from tests.tables.files import (
    CLEAN,
    ORDER_RECORDS,
    asked,
    left_out,
    read,
    refused,
    values,
    warned,
    workbook,
)

HEADER, *ROWS = [list(ORDER_RECORDS[0]), *(list(record.values()) for record in ORDER_RECORDS)]
LINES = CLEAN.splitlines(keepends=True)
BODY = "".join(LINES[1:])
LIFE = {"default_lifetime": {"family": "exponential", "mean": 9}}
COSTS = LIFE | {"default_preventive_cost": 1, "default_failure_cost": 9}


@pytest.mark.parametrize("names", [("2024", "2025"), ("Old", "New"), ("Enero", "Febrero")])
def test_sheets_that_follow_one_another_are_one_table(names):
    later = [row[::-1] for row in (HEADER, ROWS[2])]
    records, table = read(ORDERS, workbook(**{names[0]: [HEADER, *ROWS[:2]], names[1]: later}))
    assert (records, table.reading().sheets) == (ORDER_RECORDS, list(names))


def test_a_fault_in_a_later_sheet_names_it():
    later = [row[::-1] for row in (HEADER, [*ROWS[2][:3], "much"])]
    fault = refused(ORDERS, workbook(**{"2024": [HEADER, *ROWS[:2]], "2025": later}))
    assert [fault.details[name] for name in ("sheet", "row", "cell")] == ["2025", 2, "A2"]
    assert "Row 2 of sheet '2025'" in fault.message


@pytest.mark.parametrize(
    "second", [[HEADER, ROWS[1]], [["asset_id", "when", "type", "cost"], ROWS[1]], [ROWS[1]] * 2]
)
def test_other_sheets_of_the_same_shape_are_asked_about(second):
    content = workbook(Pumps=[HEADER, ROWS[0], ROWS[2]], Fans=second)
    assert asked(ORDERS, content) == ["sheet"]
    for sheet in ("*", "Pumps, Fans"):
        assert read(ORDERS, content, sheet=sheet)[0][:3] == [ORDER_RECORDS[n] for n in (0, 2, 1)]


def test_lives_of_several_sheets_may_be_of_several_populations():
    content = workbook(**{"2024": [["hours"], [5]], "2025": [["hours"], [7]]})
    assert asked(LIVES, content) == ["sheet"]


def test_a_sheet_that_is_not_read_is_named():
    content = workbook(Data=[HEADER, *ROWS], Staff=[["Name", "Phone"], ["Ann", 1]])
    assert "'Staff'" in read(ORDERS, content)[1].notices()[0].message


@pytest.mark.parametrize(
    "header",
    [
        "Equipment,Date,Type,Cost\n设备,日期,类型,费用\n",
        "Equipment,Actual,Order,Actual\n,finish,type,cost\n",
        "Equipment,Order,,\n,Date,Type,Cost\n",
        "Equipo,Fecha,Tipo de orden,Costo real\n",
        "Equipamento,Data de conclusão,Tipo de manutenção,Custo\n",
        "Macchina,Data,Tipo intervento,Costo\n",
        "设备编号,完成日期,工单类型,费用（元）\n",
    ],
)
def test_headers_of_two_rows_and_of_other_languages(header):
    assert read(ORDERS, header + BODY)[0] == ORDER_RECORDS


def test_chinese_headings_tell_their_code_page():
    content = ("设备编号,完成日期,工单类型,费用\n" + BODY.replace("P-2", "水泵")).encode("gbk")
    assert values(ORDERS, "asset_id", content)[1] == "水泵"


@pytest.mark.parametrize(
    "header",
    [
        "Asset,Type,Date,,Cost,\n,,Planned,Actual,Labour,Material\n",
        ",,Planned,Actual,Cost,\nAsset,Type,Date,Date,Labour,Material\n",
        "Asset,Type,Date (planned),Date (actual),Cost (labour),Cost (material)\n",
        "Anlage,Art,Datum (Soll),Datum,Lohnkosten,Materialkosten\n",
    ],
)
def test_a_groups_name_tells_its_columns_apart(header):
    records, _ = read(ORDERS, header + "A,PM,2024-01-01,2024-01-09,3,4\n" * 2)
    assert (records[0]["date"], records[0]["cost"]) == (date(2024, 1, 9), 7)


def test_a_table_without_a_header_loses_no_row():
    assert values(LIVES, "time", "10\n25\n31\n") == [10, 25, 31]
    assert asked(ORDERS, BODY) == ["asset_column", "date_column", "type_column"]
    named = {"asset_column": "column 1", "date_column": "B", "type_column": "3", "cost_column": "D"}
    assert read(ORDERS, BODY, **named)[0] == ORDER_RECORDS


def test_a_cell_that_could_be_a_heading_does_not_oust_unusual_headings():
    text = "strokes,remark\n41,Cracked\n90,Suspended\n65,Cracked\n"
    fault = refused(LIVES, text)
    assert (fault.path[0], fault.details["columns"]) == ("time_column", ["strokes", "remark"])


def test_data_above_the_header_is_not_dropped():
    assert asked(ORDERS, LINES[1] + LINES[0] + LINES[2]) == ["header_row"]


@pytest.mark.parametrize("heads", ["Year,Month,Day", "年,月,日", "Año,Mes,Día", "Jahr,Monat,Tag"])
def test_a_date_in_three_columns(heads):
    rows = "P-1,2024,1,15,PM,1234.5\nP-2,24,Feb,3,CM,80\nP-1,2025,11,23,CM,-5.25\n"
    assert read(ORDERS, f"asset,{heads},type,cost\n{rows}")[0] == ORDER_RECORDS


def grouped(*ids):
    rows = (f"{name},2024-01-{day + 13},PM\n" for day, name in enumerate(ids))
    return "Equipment,Date,Type\n" + "".join(rows)


@pytest.mark.parametrize("mark", ["", "〃", "同上", "dito", '""""'])
def test_an_id_written_once_for_its_group(mark):
    content = grouped("A", mark, mark, "B", mark)
    assert values(ORDERS, "asset_id", content) == list("AAABB")


def test_empty_ids_that_may_be_orders_on_locations():
    content = grouped("A", "", "B", "", "A")
    assert asked(ORDERS, content) == ["fill_down"]
    assert values(ORDERS, "asset_id", content, fill_down="yes") == list("AABBA")
    assert values(ORDERS, "asset_id", content, fill_down="no") == list("ABA")
    assert values(ORDERS, "asset_id", grouped("A", "A", "NULL", "n/a", "#", "B")) == list("AAB")


def test_an_id_on_a_row_of_its_own():
    content = "Asset,Date,Type\nA\n,2024-01-13,PM\n,2024-01-14,PM\nB,,\n,2024-01-15,PM\n"
    assert values(ORDERS, "asset_id", content) == list("AAB")


def test_section_titles():
    records, table = read(
        ORDERS, f"{LINES[0]}Hall 1\n{LINES[1]}East pumps,,,\n{LINES[2]}{LINES[3]}"
    )
    assert (records, left_out(table)) == (ORDER_RECORDS, {"section_title": [2, 4]})


@pytest.mark.parametrize("title", ["Suspensions", "Still running:", "稼働中の機器"])
def test_a_title_that_tells_an_outcome_is_not_just_dropped(title):
    assert asked(LIVES, f"hours,site\n10,a\n{title},\n25,b\n") == ["skip_rows"]


@pytest.mark.parametrize("names", [("P-1", "P-2"), ("Alpha", "Beta")])
def test_a_title_in_a_register_is_no_asset(names):
    content = "Asset,Age\nPumps,\n{},5\nFans,\n{},6\n".format(*names)
    assert [c["value"] for c in refused(REGISTER, content, **COSTS).details["choices"]] == [
        "2",
        "4",
    ]
    assert values(REGISTER, "id", content, skip_rows=["2", "4"], **COSTS) == list(names)


@pytest.mark.parametrize(
    "label", ["Pumps Total", "Total pompes", "Totale pompe", "ポンプ 計", "泵小计", "Summe Pumpen"]
)
def test_a_labelled_subtotal_that_adds_up(label):
    content = f"Asset,PM cost,CM cost\nP-1,6,48\nP-2,7,52\n{label},13,100\nK-1,2,9\n{label} 2,2,9\n"
    assert values(REGISTER, "id", content.replace(f"{label} 2", "Total"), **LIFE) == [
        "P-1",
        "P-2",
        "K-1",
    ]


@pytest.mark.parametrize(
    "content",
    [
        "Asset,PM cost,CM cost\nP-1,6,48\nP-2,7,52\nRazem,13,100\n",
        "Asset,PM cost,CM cost\nPumps,13,100\nP-1,6,48\nP-2,7,52\n",
        "Asset,PM cost,CM cost\nP-1,6,48\nP-2,7,52\nPumps average,6.5,50\n",
        "Asset,PM cost,CM cost\nA,6,48\nB,7,52\nC,1,1\nD,1,2\nPlant,15,103\n",
    ],
)
def test_what_may_be_a_total_is_asked_about(content):
    (choice,) = refused(REGISTER, content, **LIFE).details["choices"]
    count = content.count("\n") - 1
    assert len(read(REGISTER, content, keep_rows=[choice["value"]], **LIFE)[0]) == count
    assert len(read(REGISTER, content, skip_rows=[choice["value"]], **LIFE)[0]) == count - 1


def test_numbers_that_add_up_by_chance_are_data():
    assert values(LIVES, "time", "hours\n100\n200\n300\n600\n") == [100, 200, 300, 600]
    assert len(read(PARTS, "id,risk\npump,0.1\nfan,0.2\nvalve,0.3\n")[0]) == 3
    assert warned(read(LIVES, "unit,hours,event\nA1,1,F\nA2,2,F\nspare,3,S\n")[1]) == []


def test_subtotals_that_repeat_their_id():
    content = "".join(
        [*LINES[:2], "P-1,,,1234.5\n", LINES[2], "P-2,,,80\n", LINES[3], ",,,1309.25\n"]
    )
    records, table = read(ORDERS, content)
    assert (records, left_out(table)) == (ORDER_RECORDS, {"total": [3, 5, 7]})
