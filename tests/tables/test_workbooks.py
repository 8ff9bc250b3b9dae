"""What a workbook says outside its cells' values: in its sheets' names, and in its formulas."""

import pytest

from app.tables.kinds.events import EVENTS
from app.tables.kinds.lives import LIVES
from app.tables.kinds.readings import READINGS
from app.tables.kinds.register import REGISTER
from tests.tables.files import asked, place, refused, values, workbook

ASSETS = [["id", "mean", "preventive_cost", "failure_cost", "age_days"], ["P-1", 900, 5, 50, 10]]


@pytest.mark.parametrize(
    ("kind", "heading", "cell"), [(EVENTS, "Event", "F"), (READINGS, "Wear", 1)]
)
def test_a_sheet_for_each_machine_is_asked_about_and_then_read(kind, heading, cell):
    book = workbook(
        Press=[["Hours", heading], [10, cell], [30, cell]], Lathe=[[heading, "Hours"], [cell, 20]]
    )
    assert asked(kind, book) == ["sheet", "asset_column"]
    question = refused(kind, book, sheet="*")
    assert "(sheet)" in [choice["value"] for choice in question.details["choices"]]
    assert values(kind, "asset_id", book, asset_column="(sheet)") == ["Press", "Press", "Lathe"]
    assert values(kind, "time", book, asset_column="(sheet)") == [10, 30, 20]
    assert values(kind, "asset_id", book, asset_column="(sheet)", sheet="Lathe") == ["Lathe"]


def test_a_text_has_no_sheet_to_name_its_asset():
    assert asked(EVENTS, "Hours,Event\n10,F\n", asset_column="(sheet)") == ["asset_column"]


@pytest.mark.parametrize("name", ["Lives in hours", "Anlagen (Std.)", "Running hours", "fleet_km"])
def test_a_unit_in_the_name_of_a_sheet_is_asked_about(name):
    book = workbook(**{name: ASSETS})
    assert asked(REGISTER, book) == ["skip_rows"]
    assert values(REGISTER, "id", book, skip_rows=["0"]) == ["P-1"]


@pytest.mark.parametrize("name", ["Next 12 months", "Year", "Line (A)", "Ages in days", "H"])
def test_other_names_state_no_unit(name):
    assert values(REGISTER, "id", workbook(**{name: ASSETS})) == ["P-1"]


def test_a_title_of_several_cells_gives_no_column_a_unit():
    book = workbook(Plan=[["North works", "Budget year 2027"], *ASSETS])
    assert values(REGISTER, "age_days", book) == [10]


def test_formulas_whose_results_are_all_zero_were_never_calculated():
    rows = [["hours", "failed"], [5, "=1"], [6, "=0"]]
    assert place(refused(LIVES, workbook(Lives=rows))) == (2, "failed")

    def calculate(book):
        book.worksheets()[0].write_formula("B2", "=1", None, 1)

    assert values(LIVES, "failed", workbook(calculate, Lives=rows)) == [True, False]


def test_an_uncalculated_total_stops_nothing():
    rows = [["tag", "hours"], ["a", 5], ["b", 6], ["Total", "=SUM(B2:B3)"]]
    assert values(LIVES, "time", workbook(Lives=rows)) == [5, 6]
