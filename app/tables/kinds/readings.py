"""A table of wear readings, taken at running times or on dates."""

from dataclasses import replace

from app.tables.cells import key_of, keys_of, quoted, text_of
from app.tables.column import Column, Wanted
from app.tables.date_spellings import parse_date, parse_time, split_time
from app.tables.kinds.kind import (
    ASSET_HEADINGS,
    TIME_HEADINGS,
    Fields,
    Kind,
    Record,
    records_of,
    repeated_ids,
)
from app.tables.numbers import parse_number
from app.tables.table import Table

LEVEL_HEADINGS = (
    "wear, wear level, degradation, Meas/TotCtrRdg, verschleiß, abnutzung, usure, "
    "摩耗量, 摩耗, 劣化量",
    "reading, measurement, measured value, measurementvalue, messwert, mesure, 測定値, 計測値",
    "value, increase, depth, crack length, microns, mm, wert, valeur, 値",
)
POINT_HEADINGS = "measuring point, measurement point, pointnum, messpunkt, 測定点"
_CLOCK_HEADINGS = keys_of("time, measurement time, zeit, uhrzeit, 時刻, 時間")
_DATE_HEADINGS = (
    "reading date, measurement date, measuredate, timestamp, datetime, datum, messdatum, 測定日, "
    "計測日, 点検日, 日付, 日時"
)


def _holds_dates(column: Column) -> bool:
    cells = [cell for cell in column.distinct[:20] if text_of(cell)]
    if cells and all(len(text_of(cell)) == len("20261231") and parse_date(cell) for cell in cells):
        return True
    return any(parse_date(cell) and not parse_number(cell) for cell in cells)


def _holds_times_of_day(column: Column) -> bool:
    if key_of(column.heading) not in _CLOCK_HEADINGS:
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
    start = min(filter(None, days))
    table["date"].unit = "days"
    table.warn("time_in_days", f"Time is counted in days from {start}, so rates are per day.")
    return [(day - start).days + part for day, part in zip(days, fractions, strict=True) if day]


def _refuse_shared_points(table: Table) -> None:
    """A point called "drive end" on each of several pumps is not one history."""
    point = table["asset_id"]
    if "asset_column" in table.header.named or key_of(point.heading) not in keys_of(POINT_HEADINGS):
        return
    for position, heading in enumerate(table.header.headings.texts):
        if key_of(heading) not in keys_of(",".join(ASSET_HEADINGS)):
            continue
        owners: dict[str, str] = {}
        for _, cells in table.header.first_rows:
            if max(position, point.position) >= len(cells):
                continue
            name, owner = text_of(cells[point.position]), text_of(cells[position])
            if name and owner and owners.setdefault(name, owner) != owner:
                cause = (
                    f"The point {quoted(name)} belongs to several assets in '{heading}', and each "
                    "history needs an id of its own."
                )
                raise table.missing("asset_column", cause)


def _records(table: Table, _: Fields) -> list[Record]:
    _refuse_shared_points(table)
    times = _times(table)
    return records_of(
        asset_id=repeated_ids(table, "asset_id"), time=times, level=table.numbers("level")
    )


READINGS = Kind(
    target="readings",
    wanted=(
        Wanted(
            "asset_id",
            "text",
            (POINT_HEADINGS, *ASSET_HEADINGS, "part id, part, specimen", "id", "unit"),
            required=True,
            stem="asset",
        ),
        Wanted("time", "number", (TIME_HEADINGS, "day, measurement time, uhrzeit, 時刻")),
        Wanted("level", "number", LEVEL_HEADINGS, required=True),
        Wanted(
            "date",
            "date",
            (_DATE_HEADINGS,),
            description="the date of the reading, used when there is no running time",
        ),
    ),
    records=_records,
    file_description="A row for each reading: the asset, the time or the date, and the level.",
)
