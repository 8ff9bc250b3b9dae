"""A table of lifetimes."""

from dataclasses import replace

from app.tables.column import Wanted
from app.tables.kinds.kind import TIME_HEADINGS, Fields, Kind, Record, records_of, require_unit
from app.tables.kinds.outcomes import FAILED, failed_rows
from app.tables.numbers import NO_VALUE
from app.tables.table import Table

_NEVER = NO_VALUE | {"inf", "+inf", "infinity", "∞", "*"}

_TIME = Wanted(
    "time",
    "number",
    (
        "lifetime, life, time to failure, ttf, failure time, duration, lebensdauer, durée de vie, "
        "standzeit, 寿命, hours to failure, days to failure, cycles to failure, survival time",
        TIME_HEADINGS + ", lower, lower bound, left, last inspected",
    ),
    required=True,
)
_WANTED = (
    _TIME,
    FAILED,
    Wanted(
        "count",
        "number",
        (
            "n, quantity, qty, frequency, freq, number of units, number in state, "
            "anzahl, nombre, quantité, 台数, 個数, 件数",
        ),
    ),
    Wanted(
        "entry",
        "number",
        (
            "entry age, entry time, age at entry, start age, age at start, truncation, "
            "left truncation, eintrittsalter",
        ),
    ),
    Wanted("failed_by", "number", ("upper, upper bound, right",)),
)


def _records(table: Table, fields: Fields) -> list[Record]:
    failed_by: list[float | None] = [None] * len(table.rows)
    if "failed_by" in table:
        failed_by = table.numbers_in(table["failed_by"], _NEVER)
        table["time"].wanted = replace(_TIME, required=False)
    # Without a lower end, the unit failed at some time before the first inspection.
    times = [
        0.0 if time is None and end is not None else time
        for time, end in zip(table.numbers("time"), failed_by, strict=True)
    ]
    table.require("time", times)
    counts, entries = table.numbers("count"), table.numbers("entry")
    _refuse_row_numbers(table, "count", counts)
    _refuse_row_numbers(table, "entry", entries)
    require_unit(table, None, "time", "failed_by", "entry")
    return records_of(
        time=times,
        failed=failed_rows(table, fields, failed_by),
        count=counts,
        entry=entries,
        # Equal ends are how interval tables write an exact time.
        failed_by=[
            None if end == time else end for time, end in zip(times, failed_by, strict=True)
        ],
    )


def _refuse_row_numbers(table: Table, field: str, values: list[float | None]) -> None:
    """A column called N or Entry may just number the rows."""
    option = f"{field}_column"
    is_numbering = len(values) > 4 and all(value == n for n, value in enumerate(values, 1))
    if is_numbering and option not in table.header.named:
        cause = f"The column '{table[field].heading}' seems to number the rows."
        raise table.missing(option, f"{cause} If no column gives {field}, set `{option}` to none.")


LIVES = Kind(
    target="observations",
    wanted=_WANTED,
    records=_records,
    file_description="A row for each unit or group of units: its time, and whether it failed.",
    code_lists={
        "failure_codes": "The codes that mark a failure, if they are not usual ones.",
        "survivor_codes": "The codes that mark a survivor, if they are not usual ones.",
    },
)
