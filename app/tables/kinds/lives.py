"""A table of lifetimes."""

from dataclasses import replace
from datetime import date

from app.schemas.base import IsoDate
from app.tables.column import Wanted
from app.tables.date_spellings import is_never, parse_date
from app.tables.kinds.counts import doubt_counts, doubt_interval_ends, doubt_survivors_beside
from app.tables.kinds.factors import FACTOR_COLUMNS, factor_columns, factors_of
from app.tables.kinds.ids import labels
from app.tables.kinds.kind import TIME_HEADINGS, Fields, Kind, Record, records_of
from app.tables.kinds.measures import doubt_vague_time, refuse_mixed_units, require_one_unit
from app.tables.kinds.outcomes import FAILED, outcomes, refuse_row_numbers
from app.tables.numbers import NO_VALUE, parse_number
from app.tables.table import Table
from app.tables.words import headings

_NEVER = NO_VALUE | {"inf", "+inf", "infinity", "∞", "*"}

_TIME = Wanted(
    "time",
    "number",
    (
        headings("time.life"),
        "duration",
        f"{TIME_HEADINGS},{headings('life.lower')}",
        headings("time.between", "time.vague"),
    ),
    required=True,
)
_WANTED = (
    _TIME,
    FAILED,
    Wanted("count", "number", (headings("life.count"),), hint="count"),
    Wanted("entry", "number", (headings("life.entry"),), hint="entry"),
    Wanted("failed_by", "number", (headings("life.upper"),)),
    Wanted(
        "start",
        "date",
        (headings("life.installed", "life.start"),),
        description="the day on which a life began, where no column gives its length",
        instead_of="time",
    ),
    Wanted(
        "end",
        "date",
        (headings("order.malfunction_date", "life.removed"),),
        description="the day on which it ended; empty while it runs",
        instead_of="time",
    ),
)
_MODE = Wanted("failure_mode", "text", description="how it failed; used only if named")


def _narrow(fields: Fields) -> list[Wanted]:
    return [*_WANTED, *([_MODE] if _MODE.option in fields else []), *factor_columns(fields)]


def _days_lived(table: Table, as_of: date | None, are_running: list[bool]) -> list[float | None]:
    column = table["end"]
    starts = table.dates_in(table["start"])
    table.require("start", starts)
    days: list[float | None] = []
    for index, (start, end) in enumerate(zip(starts, table.dates_in(column), strict=True)):
        end = as_of if are_running[index] else end
        if end is None:
            message = (
                "the life has no end, so it still runs. Set `as_of` to the day of the records."
            )
            raise column.refusal_at(index, message, "as_of")
        if start and end < start:
            raise column.refusal_at(index, f"the life ends on {end}, before its start on {start}.")
        days.append(float((end - (start or end)).days))
    table.warn("time_in_days", "Each life is the days from its start to its end.")
    return days


def _doubt_numbers_as_dates(table: Table) -> None:
    """Start and End may as well be the ages between which a unit failed."""
    if "start" in table and any(
        parse_number(cell) and not parse_date(cell) for cell in table["start"].distinct[:5]
    ):
        start, end = (table.columns.pop(field)[0].heading for field in ("start", "end"))
        cause = f"'{start}' holds numbers, not dates, and no column has a usual heading for time."
        advice = f"If units failed between the two ages, name '{end}' in `failed_by_column` too."
        raise table.missing("time_column", cause, advice=advice)


def _numbers(table: Table, field: str) -> list[float | None]:
    values = table.numbers(field)
    refuse_row_numbers(table, field, values)
    return values


def _life(table: Table, index: int, outcome: str, time: float | None, end: float | None) -> Record:
    """For the rows that have no plain time and outcome."""
    if outcome == "failed_before" and end is None and time is not None:
        time, end = 0.0, time
    elif outcome == "failed_between" and end is None:
        message = "it failed within an interval, whose other end belongs in `failed_by_column`."
        raise table["failed"].refusal_at(index, message, "failed_by_column")
    elif time is None and end is not None:
        time = 0.0  # it failed at some time before the first inspection
    has_failed = end is not None if outcome == "by failed_by" else outcome != "survived"
    # Equal ends are how interval tables write an exact time.
    return {"time": time, "failed": has_failed, "failed_by": None if end == time else end}


def _records(table: Table, fields: Fields) -> list[Record]:
    doubt_vague_time(table)
    refuse_mixed_units(table)
    doubt_counts(table, "life.group_size", *["event.count"] * ("failed" not in table))
    doubt_survivors_beside(table)
    doubt_interval_ends(table)
    _doubt_numbers_as_dates(table)
    if "failed_by" in table and "time" in table:
        table["time"].wanted = replace(_TIME, required=False)
    running = table["end"].convert(is_never) if "end" in table else []
    found = table.gather(
        time=lambda: (
            _days_lived(table, fields.get("as_of"), running) if running else table.numbers("time")
        ),
        failed_by=lambda: (
            table.numbers_in(table["failed_by"], _NEVER) if "failed_by" in table else []
        ),
        count=lambda: _numbers(table, "count"),
        entry=lambda: _numbers(table, "entry"),
        failed=lambda: outcomes(table, fields),
        failure_mode=lambda: labels(table, "failure_mode"),
        factors=lambda: factors_of(table),
    )
    require_one_unit(table, "time", "failed_by", "entry")
    said = list(found["failed"])
    for index, is_running in enumerate(running):
        if is_running and said[index] not in ("survived", "by failed_by"):
            raise table["end"].refusal_at(index, "the unit has failed, but the cell has no date.")
        if said[index] == "by failed_by":
            said[index] = "survived" if is_running else "failed"
    times, ends = list(found["time"]), list(found["failed_by"]) or [None] * len(said)
    failed = [outcome == "failed" for outcome in said]
    for index, outcome in enumerate(said):
        if ends[index] is not None or outcome not in ("failed", "survived"):
            life = _life(table, index, outcome, times[index], ends[index])
            times[index], failed[index], ends[index] = life.values()
    table.require("time", times)
    return records_of(**found | {"time": times, "failed": failed, "failed_by": ends})


LIVES = Kind(
    target="observations",
    wanted=(*_WANTED, _MODE),
    narrow=_narrow,
    records=_records,
    file_description="A row for each unit or group of units: its time, or the dates of its start "
    "and end, and whether it failed.",
    code_lists={
        "failure_codes": "The codes that mark a failure, if they are not usual ones.",
        "survivor_codes": "The codes that mark a survivor, if they are not usual ones.",
        **FACTOR_COLUMNS,
    },
    options={
        "as_of": (
            IsoDate | None,
            "With lives as two dates: the day up to which those without an end have run.",
        )
    },
)
