"""A table of wear readings, taken at running times or on dates."""

from dataclasses import replace

from app.tables.cells import Cell, key_of, quoted, text_of
from app.tables.column import Column, Wanted
from app.tables.date_spellings import parse_date, parse_time, split_time, zone_offset
from app.tables.kinds.ids import ONE_ASSET, asset_ids, shared_by, take_as_one_asset
from app.tables.kinds.kind import (
    ASSET_HEADINGS,
    DATE_PARTS,
    TIME_HEADINGS,
    Fields,
    Kind,
    Record,
    records_of,
)
from app.tables.kinds.measures import refuse_mixed_units
from app.tables.kinds.outcomes import are_flags
from app.tables.kinds.statuses import warn_of_remarks
from app.tables.numbers import NO_VALUE, parse_number
from app.tables.refusals import choices, refusal
from app.tables.table import Table
from app.tables.words import has_stem, headings, keys, words

LEVEL_HEADINGS = tuple(map(headings, ("reading.wear", "reading.measured", "reading.value")))
_NOT_TAKEN = NO_VALUE | set(map(str.casefold, words("cell.not_measured")))
_STAND_INS = {
    spelling
    for number in (999, 9999, 99999, -99, -999, -9999, -99999)
    for spelling in (float(number), f"{number}", f"{number}.0", f"{number}.9", f"{number},0")
}


def _holds_dates(column: Column) -> bool:
    cells = [cell for cell in column.distinct[:20] if text_of(cell)]
    if cells and all(len(text_of(cell)) == len("20261231") and parse_date(cell) for cell in cells):
        return True
    return any(parse_date(cell) and not parse_number(cell) for cell in cells)


def _holds_times_of_day(column: Column) -> bool:
    if key_of(column.heading) not in keys("time.clock"):
        return False
    return all(parse_time(cell) is not None or not text_of(cell) for cell in column.distinct)


def _times(table: Table) -> list[float | None]:
    if "time" in table and _holds_dates(table["time"]):
        table.columns["date"] = table.columns.pop("time")
    clock = next(iter(table.columns.get("time", ())), None)
    if clock and not ("date" in table and _holds_times_of_day(clock)):
        table.columns.pop("date", None)
        times = table.numbers("time")
        table.require("time", times)
        return times
    if "date" not in table:
        if table.is_settled("time_column") and table.questions:
            return []
        raise table.missing("time_column", "No column has a usual heading for time or date.")
    for column in (table["date"], clock):
        if column:
            column.wanted = replace(column.wanted, holds="date" if column is not clock else "text")
    days = table.dates("date")
    table.require("date", days)
    if clock:
        fractions = clock.convert(lambda cell: parse_time(cell) or 0.0)
    else:
        fractions = table["date"].convert(lambda cell: split_time(text_of(cell))[1])
    # Clocks change in spring and autumn, and wear does not.
    offsets = table["date"].convert(zone_offset)
    if len(zones := {offset for offset in offsets if offset is not None}) > 1:
        if None in offsets:
            message = "it has no time zone, while others differ in theirs."
            raise table["date"].refusal_at(offsets.index(None), message)
        fractions = [f + max(zones) - (z or 0) for f, z in zip(fractions, offsets, strict=True)]
    start = min(filter(None, days))
    table["date"].unit = "days"
    table.warn("time_in_days", f"Time is counted in days from {start}, so rates are per day.")
    return [(day - start).days + part for day, part in zip(days, fractions, strict=True) if day]


def _refuse_shared_points(table: Table) -> None:
    """A point called "drive end" on each of several pumps is not one history."""
    owner, series = shared_by(table, "owner"), shared_by(table, "series")
    is_point = owner and key_of(table["asset_id"].heading) in keys("asset.point")
    if shared := owner if is_point else series:
        cause = (
            f"The readings of {quoted(shared[0])} differ in the column '{shared[1]}', and each "
            "history needs an id of its own."
        )
        if "asset_column" not in table.header.named:
            raise table.missing("asset_column", cause)
        table.warn("ids_merged", cause)


def _doubt_readings(table: Table) -> None:
    """Loggers write a number or set a flag where they have no reading."""
    for spare in table.spares:
        if has_stem("validity", spare.heading) and are_flags(spare):
            message = (
                f"The column '{spare.heading}' seems to mark readings that do not count. List "
                "their rows in `skip_rows`, and the column in `ignore_columns`."
            )
            offered = choices({spare.heading: "All readings count"})
            more = {"choices": offered, "sort_into": ["ignore_columns"], **spare.place()}
            table.ask(refusal(message, "ignore_columns", **more))
    column = table["level"]
    if marks := _STAND_INS.intersection(column.distinct):
        others = filter(None, map(parse_number, set(column.distinct) - marks))
        if all(abs(number.point or 0) < 200 for number in others):
            rows = [
                row for row, cell in zip(table.rows, column.cells, strict=True) if cell in marks
            ]
            table.doubt_rows(
                [row for row in rows if row not in table.kept],
                "its level may stand for no reading.",
            )


def _was_not_taken(cell: Cell) -> bool:
    return (
        isinstance(cell, str) and not cell[-1:].isdigit() and text_of(cell).casefold() in _NOT_TAKEN
    )


def _records(table: Table, _: Fields) -> list[Record]:
    with table.step():
        _refuse_shared_points(table)
    with table.step():
        _doubt_readings(table)
    with table.step():
        table.leave_out("no_reading", table["level"].convert(_was_not_taken))
    warn_of_remarks(table, "cell.not_measured", "status.cancelled")
    refuse_mixed_units(table, bool)
    if "time" in table and len(table["time"].distinct) == len(table.rows):
        take_as_one_asset(table)
    return records_of(
        **table.gather(
            time=lambda: _times(table),
            asset_id=lambda: asset_ids(table),
            level=lambda: table.numbers("level"),
        )
    )


_WANTED = (
    Wanted(
        "asset_id",
        "text",
        (headings("asset.point"), *ASSET_HEADINGS, "part id, part, specimen", "id", "unit"),
        required=True,
        stem="asset",
        ties_rows=True,
        if_none=ONE_ASSET,
    ),
    Wanted(
        "date",
        "date",
        (headings("reading.date"),),
        description="the date of the reading, used when there is no running time",
    ),
    Wanted("time", "number", (TIME_HEADINGS, "day," + headings("time.clock"))),
    Wanted("level", "number", LEVEL_HEADINGS, required=True),
    *DATE_PARTS,
)
_OWNER = Wanted("owner", "text", ASSET_HEADINGS, is_incidental=True)
_SERIES = Wanted("series", "text", (headings("reading.series"),), is_incidental=True)

READINGS = Kind(
    target="readings",
    wanted=_WANTED,
    narrow=lambda _: (*_WANTED, _OWNER, _SERIES),
    records=_records,
    file_description="A row for each reading: the asset, the time or the date, and the level.",
)
