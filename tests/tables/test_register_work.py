"""Long jobs, trades and standby pairs, as planners write them in a register."""

import csv
import io

import pytest

from app.tables.kinds.register import REGISTER
from tests.tables.files import place, read, refused, warned, workbook

FORM = {
    "default_lifetime": {"family": "exponential", "mean": 9},
    "default_preventive_cost": 1,
    "default_failure_cost": 9,
    "crews": [{"id": "Fitters"}, {"id": "E&I"}],
}
BOTH = [{"crew": "Fitters", "hours": 12}, {"crew": "E&I", "hours": 1.5}]


def files(columns):
    rows = enumerate(zip(*columns.values(), strict=True), 1)
    rows = [["Asset ID", "Age", *columns], *([f"P-{n}", 5, *cells] for n, cells in rows)]
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue(), workbook(Assets=rows)


def found(field, columns, **form):
    """The field's values and the warnings, which CSV and XLSX must agree on."""
    readings = (read(REGISTER, content, **FORM | form) for content in files(columns))
    text, book = (([row.get(field) for row in rows], warned(table)) for rows, table in readings)
    assert text == book
    return text


@pytest.mark.parametrize(
    "heading", ["Duration [d]", "Job duration (days)", "Duration (working days)", "Dauer (Tage)"]
)
def test_a_duration_in_days(heading):
    assert found("duration_days", {heading: [3, ""]}) == ([3, None], [])


def test_a_part_of_a_day_takes_a_day():
    days, warnings = found("duration_days", {"Duration (days)": [0.5, 2.5, 0]})
    assert (days, warnings) == ([1, 3, None], ["durations_rounded"])


@pytest.mark.parametrize("heading", ["Duration (hours)", "Duration (weeks)"])
def test_the_calendar_gives_no_working_days(heading):
    form = FORM | {"duration_days_column": heading, "convert_times": "yes"}
    assert place(refused(REGISTER, files({heading: [48]})[0], **form)) == (2, heading)


@pytest.mark.parametrize(
    "columns",
    [
        {"Trades": ["Fitters: 12, E&I: 1.5"]},
        {"Work": ["fitter 12 hrs + e&i 1:30"]},
        {"Crafts": ["12 h fitters and 1,5 h E&I"]},
        {"Labour": ["Fitters (12h) / E&I - 1.5"]},
        {"Fitter hours": [12], "E&I (h)": [1.5]},
    ],
)
def test_trades(columns):
    assert found("work", columns) == ([BOTH], [])


def test_a_column_named_only_for_its_crew_is_read_as_hours_with_a_warning():
    work, warnings = found("work", {"Fitters": [12, 0], "E&I (h)": [1.5, ""]})
    assert (work, warnings) == ([BOTH, None], ["unit_assumed"])


@pytest.mark.parametrize("cell", ["Fitters (2)", "2 fitters", "Fitters: 2 x 6", "Fitters: 1,500"])
def test_what_may_not_be_hours_is_refused(cell):
    assert place(refused(REGISTER, files({"work": [cell]})[0], **FORM)) == (2, "work")


@pytest.mark.parametrize("columns", [{"Work": ["Change 2 seals"]}, {"Fitters (EUR)": [300]}])
def test_other_columns_give_no_trades(columns):
    assert found("work", columns) == ([None], [])


@pytest.mark.parametrize(
    ("field", "columns"),
    [
        ("duration_days", {"Duration": [3]}),
        ("duration_days", {"Outage days": [3]}),
        ("work", {"Who": ["Fitters: 3"]}),
        ("work", {"Trades": ["Riggers: 3"]}),
        ("work", {"Crew": ["Fitters"], "Work hours": [2], "E&I hours": [3]}),
        ("crew", {"Trade": ["fitter"]}),
        ("exclusion", {"Duty/standby": ["pumps"]}),
        ("exclusion", {"Redundancy group": ["Yes"]}),
    ],
)
def test_a_rule_that_is_left_out_is_warned_of(field, columns):
    assert found(field, columns) == ([None], ["column_not_used"])


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        (["CW", "CW", ""], ["CW", "CW", None]),
        (["P-2", "P-1", ""], ["P-1", "P-1", None]),
        (["", "", "p-1"], ["P-1", None, "P-1"]),
        (["", "", "P-1; P-2"], ["P-1", "P-1", "P-1"]),
        (["CW", "CW", "P-2"], ["CW", "CW", "CW"]),
        ([1, 1, 2], ["1", "1", "2"]),
    ],
)
def test_standby_pairs_by_name_or_by_partner(cells, names):
    assert found("exclusion", {"Standby pair": cells}) == (names, [])


@pytest.mark.parametrize("cells", [["Duty", "Standby"], ["no", "no"], ["A; B", "A"]])
def test_an_exclusion_that_names_no_one_group_is_refused(cells):
    assert place(refused(REGISTER, files({"exclusion": cells})[0], **FORM)) == (2, "exclusion")
