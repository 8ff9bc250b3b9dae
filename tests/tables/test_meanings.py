"""Files whose cells are plain to parse, but easy to misunderstand."""

from datetime import date

import pytest

from app.tables.kinds.events import EVENTS
from app.tables.kinds.lives import LIVES
from app.tables.kinds.orders import ORDERS
from app.tables.kinds.readings import READINGS
from app.tables.kinds.register import REGISTER
from app.tables.words import _FILES
from tests.tables.files import asked, left_out, read, refused, values, warned

COSTS = {"default_preventive_cost": 1, "default_failure_cost": 9}


def test_every_language_keeps_to_the_keys_of_english():
    for language, sections in _FILES.items():
        for section, lists in sections.items():
            assert lists.keys() <= _FILES["en"][section].keys(), (language, section)


@pytest.mark.parametrize(
    ("heading", "failure", "survivor"),
    [
        ("In Betrieb", "nein", "ja"),
        ("En service", "N", "O"),
        ("Activo", "no", "sí"),
        ("Falla", "S", "N"),
        ("Falhou", "sim", "não"),
        ("是否失效", "是", "否"),
        ("Esito", "guasto", "in servizio"),
    ],
)
def test_flags_in_other_languages(heading, failure, survivor):
    content = f"hours;{heading}\n10;{failure}\n20;{survivor}\n"
    assert values(LIVES, "failed", content, failed_column=heading) == [True, False]


@pytest.mark.parametrize(
    ("heading", "codes"),
    [("I drift", "1 0"), ("状態", "X ○"), ("故障", "x 〇"), ("Inactive", "1 0")],
)
def test_flags_that_could_go_either_way_are_asked_about(heading, codes):
    content = "hours;{};\n10;{};\n20;{};\n".format(heading, *codes.split())
    assert asked(LIVES, content, failed_column=heading) == ["failure_codes"]


@pytest.mark.parametrize(
    ("usual", "rare"), [("", "x"), ("", "failed"), ("0", "1"), ("Wear", "Suspended"), ("F", "S")]
)
def test_an_outcome_is_noticed_in_any_row(usual, rare):
    content = "hours,remark\n" + "".join(f"{n},{usual}\n" for n in range(9, 3000)) + f"5,{rare}\n"
    assert asked(LIVES, content) == ["failed_column"]


def test_the_length_of_a_repair_is_no_life():
    assert asked(LIVES, "Operating hours,Duration\n900,2\n700,3\n") == ["time_column"]
    assert asked(EVENTS, "asset,Laufzeit,time\nA,900,2\nA,990,3\n") == ["time_column"]


def test_left_right_and_interval():
    content = "hours,upper,status\n5,,Left\n6,,Right\n7,9,Interval\n8,,Exact\n"
    for codes in ({}, {"failure_codes": ["Left"]}):
        lives = [tuple(record.values()) for record in read(LIVES, content, **codes)[0]]
        assert lives == [(0, 5, True), (6, False), (7, 9, True), (8, True)]
    assert asked(LIVES, "hours,status\n7,Interval\n") == ["failed_by_column"]
    codes = {"failure_codes": ["L"], "survivor_codes": ["R"]}
    assert values(LIVES, "failed_by", "hours,status\n5,L\n6,R\n", **codes) == [5, None]


def test_lives_as_two_dates():
    content = "Installed,Failure date\n2024-01-01,2024-01-31\n2024-02-01,\n2024-02-11,9999-12-31\n"
    assert asked(LIVES, content) == ["as_of"]
    records, _ = read(LIVES, content, as_of=date(2024, 3, 1))
    assert [(r["time"], r["failed"]) for r in records] == [(30, True), (29, False), (19, False)]
    content = "Einbau;Ausbau;Ausfall\n01.01.2024;31.01.2024;nein\n01.01.2024;21.01.2024;ja\n"
    assert values(LIVES, "failed", content) == [False, True]
    assert values(LIVES, "time", "start,end,hours\nx,y,5\n") == [5]


@pytest.mark.parametrize("units", ["h d", "Stunden Tage", "km mi", "小时 天"])
def test_a_column_of_several_units(units):
    content = "time,Unit,failed\n10,{},1\n20,{},1\n".format(*units.split())
    assert asked(LIVES, content) == ["ignore_columns"]
    assert values(LIVES, "time", content, ignore_columns=["Unit"]) == [10, 20]
    assert values(LIVES, "time", "time,Unit\n10,A\n20,D\n35,H\n") == [10, 20, 35]


@pytest.mark.parametrize(
    "content",
    [
        "id,shape,Scale (km)\nA,2,400\n",
        "id,shape,Scale [cycles]\nA,2,400\n",
        "id,shape,Scale (1000 h)\nA,2,400\n",
        "id,shape,scale,Edad (en años)\nA,2,400,1\n",
        "id,shape,scale,Età (mesi)\nA,2,400,1\n",
        "id,shape,尺度母数(運転時間)\nA,2,400\n",
        ",,hours\nid,shape,scale\nA,2,400\n",
        "id,shape,scale,UoM\nA,2,400,operating hours\n",
        "id,shape,scale,Einheit\nA,2,400,h\n",
    ],
)
def test_a_register_is_in_days_wherever_its_unit_stands(content):
    assert "must be in days" in refused(REGISTER, content, **COSTS).message


def test_calendar_times_are_converted_at_the_callers_word():
    content = "id,shape,scale (weeks),age (years)\nA,2,10,2\n"
    assert asked(REGISTER, content, **COSTS) == ["convert_times"] * 2
    (record,), _ = read(REGISTER, content, convert_times="yes", **COSTS)
    assert (record["lifetime"]["scale"], record["age_days"]) == (70, 730.5)


def test_a_registers_blanks_and_scrap_are_told():
    content = "id,family,mean,age,Status\nA,exponential,9,,Active\nB,exponential,9,1,Scrapped\n"
    records, table = read(REGISTER, content, **COSTS)
    assert (len(records), warned(table)) == (1, ["rows_left_out", "assets_taken_as_new"])


def test_costs_in_thousands_beside_plain_ones():
    content = "id,mean,PM cost (EUR),CM cost (kEUR)\nA,9,500,5\n"
    assert "thousands of EUR" in refused(REGISTER, content).message


def test_one_machines_log():
    assert warned(read(EVENTS, "hours\n5\n9\n")[1]) == ["one_asset"]
    assert asked(EVENTS, "hours,which\n5,a\n9,b\n") == ["asset_column"]
    assert len(set(values(EVENTS, "asset_id", "hours,by\n5,a\n9,b\n", asset_column="none"))) == 1


def test_times_between_failures():
    for heading in ("TBF", "Hours (since last repair)", "故障間隔", "Tiempo entre fallas"):
        assert values(EVENTS, "time", f"id,{heading}\nA,5\nB,1\nA,7\n") == [5, 1, 12]
    content = "id,hours\nA,5\nA,2\nA,7\n"
    assert asked(EVENTS, content) == ["times"]
    assert values(EVENTS, "time", content, times="between") == [5, 7, 14]
    assert values(EVENTS, "time", content, times="since_new") == [5, 2, 7]
    assert values(EVENTS, "time", "id,t,event\nA,5,F\nA,9,end\nA,2,F\n") == [5, 9, 2]


def test_counts_of_failures():
    records, table = read(EVENTS, "id,days,Anzahl\nA,5,2\nA,6,0\nA,9,0\n")
    assert [(r["time"], r["kind"]) for r in records] == [(5, "failure")] * 2 + [(9, "end")]
    assert (table.reading().rows_read, left_out(table)) == (2, {"no_events": [3]})
    assert asked(EVENTS, "id,days,n\nA,5,1\nA,6,2\nA,7,3\nB,4,1\n") == ["count_column"]


def test_a_reading_that_was_not_taken():
    content = "unit,time,wear\nA,0,0\nA,1,\nA,2,n/a\nA,3,nicht gemessen\nA,4,0.5\n"
    assert left_out(read(READINGS, content)[1]) == {"no_reading": [3, 4, 5]}


@pytest.mark.parametrize("zones", [("+01:00", "+02:00"), (" CET", " CEST"), ("Z", "+0100")])
def test_readings_across_a_change_of_the_clocks(zones):
    content = "id,timestamp,wear\nA,2026-03-28 12:00{},0\nA,2026-03-29 13:00{},1\n".format(*zones)
    first, second = values(READINGS, "time", content)
    assert second - first == pytest.approx(1)


def orders(heading, *cells):
    rows = (f"A;2024-01-{day + 13};PM;{cell}\n" for day, cell in enumerate(cells))
    return f"asset;date;type;{heading}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("heading", "done", "not_done"),
    [
        ("Estado", "Cerrada", "Cancelada"),
        ("Situação", "Concluida", "Em andamento"),
        ("Stato", "Chiuso", "Annullato"),
        ("工单状态", "已完成", "已取消"),
        ("System status", "TECO CNF  GMPS MSPT*", "CLSD NCMP NMAT PRC*"),
    ],
)
def test_statuses(heading, done, not_done):
    assert left_out(read(ORDERS, orders(heading, done, not_done))[1]) == {"not_done": [3]}


def test_listing_a_status_does_not_bring_back_what_sap_withdrew():
    content = orders("status", "CLSD", "CLSD NCMP", "TECO*")
    assert len(read(ORDERS, content, done_statuses=["CLSD", "TECO"])[0]) == 2
    assert len(read(ORDERS, content, done_statuses=["CLSD NCMP"])[0]) == 1


@pytest.mark.parametrize(
    "column",
    [
        ("Phase", "Done", "Open"),
        ("Note", "", "cancelled"),
        ("Is completed", "TRUE", "FALSE"),
        ("% complete", "100", "40"),
        ("Result", "Completed", "Aborted"),
        ("Plan/Ist", "Ist", "Plan"),
        ("WO state", "7", "9"),
    ],
)
def test_a_status_under_another_heading_is_asked_about(column):
    assert asked(ORDERS, orders(*column)) == ["status_column"]
    assert len(read(ORDERS, orders(*column), status_column="none")[0]) == 2


def test_planned_and_unplanned_work_is_no_status():
    assert len(read(ORDERS, orders("Category", "Planned", "Unplanned"))[0]) == 2


def test_scrapped_equipment():
    for column in (("Stage", "Repaired", "Scrap"), ("Equipment status", "", "Decommissioned")):
        assert values(ORDERS, "retires_asset", orders(*column)) == [None, True]


@pytest.mark.parametrize(
    "column",
    [
        ("cost", "USD 5", "AUD 5"),
        ("cost", "5 zł", "5 Kč"),
        ("cost", "R$ 5", "5 €"),
        ("cost;in", "5;SEK", "5;NOK"),
    ],
)
def test_two_currencies(column):
    assert "currenc" in refused(ORDERS, orders(*column)).message


def test_spellings_of_money():
    assert values(ORDERS, "cost", orders("cost", "$5", "USD 6", " $-   ")) == [5, 6, 0]
    assert values(ORDERS, "cost", orders("cost", "¥5", "6元", "- ¥")) == [5, 6, 0]


def test_a_number_beside_parts_of_the_cost_is_named():
    assert warned(read(ORDERS, orders("Material cost;Arbete", "5;7"))[1]) == ["column_not_used"]
    assert asked(ORDERS, orders("Cost (planned);Ist-Kosten alt", "5;7"))[0] == "cost_column"


def test_a_failure_log_needs_no_type():
    records, table = read(ORDERS, "Asset,Failure date\nA,2024-01-13\n")
    assert [records[0]["type"]] == table.implied["failure_codes"]
    assert asked(ORDERS, "Asset,Date\nA,2024-01-13\n") == ["type_column"]


def test_the_records_do_not_end_on_a_planned_date():
    rows = "A,CM,2023-03-01,2023-03-01\n" * 4 + "A,PM,2023-12-01,2023-04-20\n"
    content = "Equipment,Order Type,Basic start date,Created on\n" + rows
    assert read(ORDERS, content)[1].implied == {"as_of": date(2023, 4, 20)}
    assert asked(ORDERS, content + rows[-27:] * 3) == ["as_of"]


@pytest.mark.parametrize("never", ["9999-12-31", "31.12.9999", "1900-01-01", "1753-01-01"])
def test_a_date_that_stands_for_none(never):
    content = f"asset,date,type\nA,2024-01-13,PM\nA,{never},PM\n"
    assert left_out(read(ORDERS, content)[1]) == {"no_date": [3]}


@pytest.mark.parametrize(
    "text",
    [
        "19-dic-23",
        "martes, 19 de diciembre de 2023",
        "mar, 19 dic 2023",
        "terça-feira, 19 de dezembro de 2023",
        "19 dicembre 2023",
        "19/12/2023 8:30:00 p. m.",
        "2023年12月19日 星期二 下午3:00",
    ],
)
def test_dates_in_other_languages(text):
    assert values(ORDERS, "date", f"asset;date;type\nA;{text};PM\n") == [date(2023, 12, 19)]


@pytest.mark.parametrize("pattern", ["%y-%b-%d", "%y.%m.%d"])
def test_a_year_that_stands_where_custom_has_the_day(pattern):
    days = [date(2021, 1, 15), date(2021, 11, 3), date(2022, 2, 20), date(2023, 5, 9)]
    content = "asset,date,type\n" + "".join(f"A,{day:{pattern}},PM\n" for day in days)
    assert asked(ORDERS, content) == ["date_order"]
    assert values(ORDERS, "date", content, date_order="ymd") == days


@pytest.mark.parametrize("content", ["Stunden\n1.200\n1.500\n", "hours,id\n1.200,a\n900,b\n"])
def test_a_point_that_may_group_thousands(content):
    assert asked(LIVES, content) == ["decimal_mark"]


def test_modes_and_meters_serve_pooled_fits_only():
    content = orders("Problem code;Hour meter", "LEAK;1200", ";")
    assert "meter" not in read(ORDERS, content)[0][0]
    first, second = read(ORDERS, content, method="pooled")[0]
    assert (first["failure_mode"], first["meter"], len(second)) == ("LEAK", 1200, 3)


def test_without_a_history_a_register_uses_the_later_columns_only_where_that_is_meant():
    content = "id,mean,age,Class,Installed,{}\nA,9,1,pump,long ago,2026-01-31\n"
    (record,), table = read(REGISTER, content.format("Retired on"), **COSTS)
    assert not record.keys() & {"asset_class", "installed_on", "retired_on"}
    assert "`retired_on_column`" in table.notices()[-1].message
    found = values(REGISTER, "retired_on", content.format("retired_on"), **COSTS)
    assert found == [date(2026, 1, 31)]


def test_a_lifetime_in_the_unit_of_its_usage():
    content = "id,Mean (km),usage_per_day\nA,9000,40\n"
    assert values(REGISTER, "lifetime", content, **COSTS)[0]["mean"] == 9000
    assert refused(REGISTER, content + "B,9000,\n", **COSTS).details["cell"] == "B3"
