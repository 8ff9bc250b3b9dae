from datetime import date

import pytest

from app.tables.kinds.events import EVENTS
from app.tables.kinds.lives import LIVES
from app.tables.kinds.orders import ORDERS
from app.tables.kinds.parts import PARTS
from app.tables.kinds.readings import READINGS
from app.tables.kinds.register import REGISTER
from tests.tables.files import CLEAN, left_out, place, read, refused, values, warned, workbook


@pytest.mark.parametrize(
    ("heading", "failure", "survivor"),
    [
        ("event", "Failed", "Censored"),
        ("State", "F", "s"),
        ("status", "1.0", "0.0"),
        ("failed", "X", ""),
        ("failed", "T", "F"),
        ("Ausgefallen", "ja", "nein"),
        ("状態", "故障", "稼働中"),
        ("censored", "0", "1"),
        ("Censored?", "", "x"),
        ("censored", "F", "T"),
        ("censored", "failed", "censored"),
        ("suspended", "FALSE", "TRUE"),
    ],
)
def test_words_for_failures_and_survivors(heading, failure, survivor):
    content = f"hours,{heading}\n10,{failure}\n20,{survivor}\n"
    assert values(LIVES, "failed", content) == [True, False]


@pytest.mark.parametrize("content", ["time,status\n10,2\n20,1\n", "time,cens\n10,2\n20,1\n"])
def test_unclear_event_codes_are_the_callers_to_explain(content):
    assert refused(LIVES, content).path == ("failure_codes",)
    assert refused(LIVES, content, failure_codes=["2"]).path == ("failure_codes",)
    explained = values(LIVES, "failed", content, failure_codes=["2"], survivor_codes=["1"])
    assert explained == [True, False]


def test_survivors_are_not_taken_for_failures_without_a_word():
    assert place(refused(LIVES, "time,failed\n10,1\n20,\n")) == (3, "failed")
    assert refused(LIVES, "time,how\n10,F\n20,S\n").path == ("failed_column",)
    assert refused(LIVES, "time,how\n10,1\n20,0\n").path == ("failed_column",)
    assert values(LIVES, "failed", "time,how\n10,1\n20,0\n", failed_column="none") == [True, True]
    assert warned(read(LIVES, "time,how\n10,a\n20,b\n")[1]) == ["all_rows_failed"]
    assert warned(read(LIVES, "time\n10\n20\n")[1]) == []


def test_row_numbers_are_not_taken_for_counts():
    content = "N,hours\n" + "".join(f"{n},{n * 70}\n" for n in range(1, 7))
    assert refused(LIVES, content).path == ("count_column",)
    assert values(LIVES, "count", content, count_column="N") == [1, 2, 3, 4, 5, 6]


def test_inspection_intervals():
    records, _ = read(LIVES, "lower,upper,n\n,5,2\n5,9,3\n7,7,1\n9,,4\n9,Inf,1\n")
    assert [(r["time"], r.get("failed_by"), r["failed"]) for r in records] == [
        (0, 5, True),
        (5, 9, True),
        (7, None, True),
        (9, None, False),
        (9, None, False),
    ]


def test_times_of_one_table_share_a_unit():
    assert "entry" in refused(LIVES, "time (h),entry (days)\n100,2\n").message


def test_kinds_of_event():
    records, table = read(EVENTS, "unit,hours,event\n7,0,Start\n7,5,report\n7,6,PM\n7,9,End\n")
    assert [record["kind"] for record in records] == ["failure", "renewal", "end"]
    assert left_out(table) == {"start": [2]}
    assert place(refused(EVENTS, "unit,hours,event\n7,3,Start\n7,5,report\n")) == (2, "hours")


def test_codes_that_depend_on_their_neighbours_are_warned_about():
    signed = "System,Time,Type\n1,5,1\n1,8,-1\n"
    records, table = read(EVENTS, signed)
    assert [record["kind"] for record in records] == ["renewal", "failure"]
    assert warned(table) == ["codes_assumed"]
    assert values(EVENTS, "kind", signed, failure_codes=["1"], end_codes=["-1"]) == [
        "failure",
        "end",
    ]
    assert values(EVENTS, "kind", "id,t,event\n1,5,replacement\n1,8,end\n")[0] == "failure"
    assert values(EVENTS, "kind", "id,t,event\n1,5,replacement\n1,8,failure\n")[0] == "renewal"


@pytest.mark.parametrize(
    "content",
    [
        "Measuring point;Date;Time;Meas/TotCtrRdg\n"
        "7;30.01.2026;060000;1,5\n7;31.01.2026;240000;2\n",
        "asset,timestamp,wear\n7,2026-01-30 06:00,1.5\n7,2026-02-01 00:00,2\n",
        "asset,time,wear\n7,1/30/2026 6:00 AM,1.5\n7,2/1/2026 12:00 AM,2\n",
        "asset,date,hours,wear\n7,2026-01-30,0.25,1.5\n7,2026-03-01,2,2\n",
    ],
)
def test_readings_by_date_or_by_running_time(content):
    assert read(READINGS, content)[0] == [
        {"asset_id": "7", "time": 0.25, "level": 1.5},
        {"asset_id": "7", "time": 2, "level": 2},
    ]


def test_sap_orders_take_the_malfunction_or_the_actual_date():
    records, table = read(
        ORDERS,
        "Description;Equipment;Description;Order Type;Bas. start date;Malfunct. Start;"
        "Actual Finish;Total act.costs\n"
        "a;000123;b;PM02;01.01.2026;05.01.2026;07.01.2026;1.000,00\n"
        "a;000123;b;PM03;01.02.2026;00000000;09.02.2026;50,00\n"
        "a;000123;b;PM03;01.03.2026;00000000;00.00.0000;0,00\n"
        "a;;b;PM03;01.03.2026;;02.03.2026;7,00\n",
    )
    assert [(r["asset_id"], r["date"]) for r in records] == [
        ("000123", date(2026, 1, 5)),
        ("000123", date(2026, 2, 9)),
    ]
    assert left_out(table) == {"no_date": [4], "no_asset": [5]}
    assert warned(table) == ["rows_left_out"] * 2


def test_a_planned_date_stands_in_only_where_nothing_says_that_the_order_is_open():
    rows = "A,CM,2026-01-01,2026-01-05,TECO\nA,PM,2026-02-01,,TECO\n"
    for headings, count in (
        ("Malfunct. Start,x", 2),
        ("Actual start,Status", 2),
        ("Actual start,x", 1),
    ):
        content = f"Equipment,Order Type,Bas. start date,{headings}\n{rows}"
        records, table = read(ORDERS, content, as_of=date(2026, 3, 1))
        assert [record["date"] for record in records] == [date(2026, 1, 5), date(2026, 2, 1)][
            :count
        ]
        assert warned(table) == ["stand_in_dates" if count == 2 else "rows_left_out"]


MAXIMO = (
    "ASSETNUM,LOCATION,WORKTYPE,STATUS,REPORTDATE,ACTSTART,ACTFINISH,ACTLABCOST,ACTMATCOST\n"
    "11430,BR1,CM,COMP,2026-01-01,2026-01-02T08:00:00-05:00,2026-01-03,100.5,20\n"
    "11430,BR1,PM,CAN,2026-02-01,junk,,0,0\n"
    "11430,BR1,PM,CLOSE,2026-03-01,,2026-03-04,,30\n"
    "11430,BR1,PM,INPRG,2026-04-01,2026-04-02,,5,0\n"
)


def test_maximo_counts_finished_orders_with_both_costs():
    records, table = read(ORDERS, MAXIMO)
    assert [(r["date"], r["cost"]) for r in records] == [
        (date(2026, 1, 2), 120.5),
        (date(2026, 3, 4), 30),
    ]
    assert left_out(table) == {"not_done": [3, 5]}
    assert values(ORDERS, "cost", MAXIMO, cost_column="ACTLABCOST") == [100.5, None]
    assert values(ORDERS, "cost", MAXIMO, cost_column="ACTMATCOST, ACTLABCOST") == [120.5, 30]


def test_a_sites_own_status_is_asked_about():
    content = MAXIMO.replace("CLOSE", "FIELDOK")
    assert refused(ORDERS, content).path == ("done_statuses",)
    assert len(read(ORDERS, content, done_statuses=["comp", "FIELDOK"])[0]) == 2
    assert len(read(ORDERS, content.replace("junk", "2026-02-02"), status_column="none")[0]) == 4


def test_sap_system_statuses():
    statuses = ["TECO CNF PRT", "REL PRT", "CLSD NCMP"]
    content = "Equipment,date,type,System status\n" + "".join(
        f"A,2026-01-01,PM,{status}\n" for status in statuses
    )
    assert left_out(read(ORDERS, content)[1]) == {"not_done": [3, 4]}


def test_odoo_requests():
    records, table = read(
        ORDERS,
        "Equipment,Maintenance Type,Request Date,Close Date\n"
        "Lathe,Corrective,2026-01-01,2026-01-02\nLathe,Preventive,2026-02-01,\n",
        failure_codes=["corrective"],
    )
    assert records == [{"asset_id": "Lathe", "date": date(2026, 1, 2), "type": "corrective"}]
    assert left_out(table) == {"no_date": [3]}


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Ausrüstung;Datum;Auftragsart;Kosten\n12;02.05.2019;Störung;1.200,00\n", "cp1252"),
        ('設備番号,実施日,区分,費用\n１２,令和元年5月2日,故障,"1,200円"\n', "cp932"),
    ],
)
def test_german_and_japanese_headings(text, encoding):
    (record,), _ = read(ORDERS, text.encode(encoding))
    assert (record["asset_id"], record["date"], record["cost"]) == ("12", date(2019, 5, 2), 1200)
    assert record["type"] in ("Störung", "故障")


def test_spellings_of_one_id():
    records, table = read(ORDERS, CLEAN.replace("P-2", "p-1"))
    assert ({r["asset_id"] for r in records}, warned(table)) == ({"P-1"}, ["ids_merged"])
    records, table = read(ORDERS, CLEAN.replace("P-1", "007").replace("P-2", "7"))
    assert ({r["asset_id"] for r in records}, warned(table)) == ({"007", "7"}, ["similar_ids"])


def test_costs_in_two_currencies_are_not_averaged():
    content = "asset,date,type,cost,currency\nA,2026-01-01,PM,5,EUR\nA,2026-02-01,PM,900,JPY\n"
    assert refused(ORDERS, content).path == ("cost_column",)
    assert values(ORDERS, "cost", content, cost_column="none") == [None, None]


def test_the_form_decides_which_column_of_parts_counts():
    content = "id,probability (%),wear,age\nA,25,3.5,100\n"
    assert read(PARTS, content)[0] == [{"id": "A", "probability": 0.25}]
    assert read(PARTS, content, degradation={})[0] == [{"id": "A", "level": 3.5}]
    assert read(PARTS, content, lifetime={})[0] == [{"id": "A", "age": 100}]
    assert refused(PARTS, "id,wear\nA,1\n", lifetime={}).path == ("age_column",)


def test_a_workbooks_percentages_are_not_divided_twice():
    assert "fractions" in refused(PARTS, workbook(Parts=[["id", "risk (%)"], ["A", 0.25]])).message


def test_a_register_with_every_rule():
    records, _ = read(
        REGISTER,
        "Asset;Family;Shape;Scale (days);Mean;PM cost;Failure cost;Last service;Crew;Work hours;"
        "Group;Max interval;Pinned dates;Windows;Part no\n"
        "007;Weibull;2,5;400;;10;90;03/04/2026;MECH;1:30;line;365;"
        '"05/06/2027, 25/06/2027";2027-04-01..2027-06-30 | 2027-09-01 to 2027-09-30;0815\n'
        "B;exponential;;;300;;80;;;;;;;;\n",
        crews=[{"id": "mech"}],
        groups=[{"id": "line"}],
        default_preventive_cost=7,
    )
    assert records == [
        {
            "id": "007",
            "lifetime": {"family": "weibull", "shape": 2.5, "scale": 400},
            "preventive_cost": 10,
            "failure_cost": 90,
            "last_maintained": date(2026, 4, 3),
            "crew": "mech",
            "work_hours": 1.5,
            "group": "line",
            "max_interval_days": 365,
            "pinned_dates": [date(2027, 6, 5), date(2027, 6, 25)],
            "windows": [
                {"start": date(2027, 4, 1), "end": date(2027, 6, 30)},
                {"start": date(2027, 9, 1), "end": date(2027, 9, 30)},
            ],
            "part_number": "0815",
        },
        {
            "id": "B",
            "lifetime": {"family": "exponential", "mean": 300},
            "preventive_cost": 7,
            "failure_cost": 80,
        },
    ]


@pytest.mark.parametrize(
    "content",
    [
        "id,shape,scale (h),age\nA,2,400,5\n",
        "id,shape,scale (operating hours),age\nA,2,400,5\n",
        "id,shape,scale,age_years\nA,2,400,5\n",
        "id,shape,scale,age\nA,2,400,5 months\n",
        "id,shape,scale,age\n,,[years],\nA,2,4,5\n",
    ],
)
def test_a_register_in_another_unit_than_days_is_refused(content):
    assert (
        "must be in days"
        in refused(REGISTER, content, default_preventive_cost=1, default_failure_cost=9).message
    )


def test_what_a_register_leaves_unsaid_is_warned_about():
    records, table = read(
        REGISTER, "id,beta,eta\nA,2,400\n", default_preventive_cost=1, default_failure_cost=9
    )
    assert records[0]["lifetime"] == {"family": "weibull", "shape": 2, "scale": 400}
    assert warned(table) == ["family_assumed", "assets_taken_as_new"]
