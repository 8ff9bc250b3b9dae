"""A table of lifetimes."""

from dataclasses import replace

from app.tables.cells import code_of, key_of, keys_of, listed, text_of
from app.tables.column import Column, Wanted
from app.tables.kinds.kind import (
    TIME_HEADINGS,
    Fields,
    Kind,
    Record,
    meanings,
    records_of,
    require_unit,
    vocabulary,
)
from app.tables.numbers import NO_VALUE
from app.tables.table import Table

_SURVIVAL_HEADINGS = (
    "censored, is censored, right censored, suspended, suspension, survived, running, zensiert, "
    "打ち切り, 打切り"
)
# Some programs write 1 for a failure under these, and others 1 for a survivor.
_UNCLEAR_HEADINGS = "censor, censoring, cens, censoring indicator"

_WORDS = vocabulary(
    failed="f, fail, failed, failure, fails, broken, breakdown, dead, died, event, exact, "
    "uncensored, ausfall, ausgefallen, defekt, störung, 故障, 破損",
    survived="s, c, susp, suspended, suspension, censored, right censored, right-censored, "
    "survived, survivor, running, working, alive, in service, operating, ok, not failed, "
    "no failure, unfailed, zensiert, intakt, in betrieb, läuft, 打ち切り, 打切り, 打切, 稼働中, "
    "正常, 未故障",
)
_FLAGS = vocabulary(
    yes="1, true, t, yes, y, x, ja, j, wahr, はい, 有, あり, ○, 〇, ✓",
    no="0, false, no, n, nein, falsch, いいえ, 無, なし",
)
_TICKS = {"x", "○", "〇", "✓"}
_CODE_LISTS = {"failure_codes": "failed", "survivor_codes": "survived"}
_NEVER = NO_VALUE | {"inf", "+inf", "infinity", "∞", "*"}

_TIME = Wanted(
    "time",
    "number",
    (
        "lifetime, life, time to failure, ttf, failure time, duration, lebensdauer, "
        "standzeit, 寿命, hours to failure, days to failure, cycles to failure, survival time",
        TIME_HEADINGS + ", lower, lower bound, left, last inspected",
    ),
    required=True,
)
_WANTED = (
    _TIME,
    Wanted(
        "failed",
        "text",
        (
            "event, failure, is failed, has failed, event observed, observed, f/s, f or s, "
            "state f or s, ausfall, ausgefallen, ereignis, 故障, 故障有無, 事象, "
            f"{_SURVIVAL_HEADINGS}, {_UNCLEAR_HEADINGS}",
            "status, state, outcome, event type, zustand, 状態",
        ),
    ),
    Wanted(
        "count",
        "number",
        (
            "n, quantity, qty, frequency, freq, number of units, number in state, "
            "anzahl, 台数, 個数, 件数",
        ),
    ),
    Wanted(
        "entry", "number", ("entry age, entry time, age at entry, truncation, left truncation",)
    ),
    Wanted("failed_by", "number", ("upper, upper bound, right",)),
)


def _usual_meanings(column: Column) -> dict[str, str]:
    heading = key_of(column.heading)
    if heading in keys_of(_UNCLEAR_HEADINGS):
        return _WORDS
    sense = {"yes": "failed", "no": "survived"}
    if heading in keys_of(_SURVIVAL_HEADINGS) or "censored" in heading.replace("uncensored", ""):
        sense = {"yes": "survived", "no": "failed"}
    flags = dict(_FLAGS)
    found = {code_of(text_of(cell)) for cell in column.distinct}
    if "t" in found:
        flags["f"] = "no"
    if found & _TICKS and found <= _TICKS | {""}:
        flags[""] = "no"
    return _WORDS | {code: sense[flag] for code, flag in flags.items()}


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
        failed=_failed(table, fields, failed_by),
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


def _failed(table: Table, fields: Fields, failed_by: list[float | None]) -> list[bool]:
    if "failed" in table:
        usual = _usual_meanings(table["failed"])
        if "failed_by" in table:
            usual = {"": "by failed_by"} | usual
        found = meanings(table["failed"], usual, fields, _CODE_LISTS)
        return [
            end is not None if meaning == "by failed_by" else meaning == "failed"
            for meaning, end in zip(found, failed_by, strict=True)
        ]
    if fields.keys() & _CODE_LISTS:
        raise table.missing("failed_column", "No column has a usual heading for those codes.")
    if "failed_by" in table:
        return [end is not None for end in failed_by]
    if table.unused_headings and "failed_column" not in table.header.named:
        for heading, cells in table.header.unused_samples().items():
            codes = {code_of(text_of(cell)) for cell in cells}
            if {_WORDS.get(code) for code in codes} == {"failed", "survived"}:
                cause = f"The column '{heading}' seems to tell failures from survivors."
                raise table.missing("failed_column", cause)
        table.warn(
            "all_rows_failed",
            "No column tells failures from survivors, so every row counts as a failure. If one "
            f"of {listed(table.unused_headings)} does, name it in `failed_column`.",
        )
    return [True] * len(table.rows)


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
