"""A table of the parts in service, for a spares order."""

from dataclasses import replace

from app.tables.cells import key_of
from app.tables.column import Wanted
from app.tables.kinds.ids import ids
from app.tables.kinds.kind import ASSET_HEADINGS, TIME_HEADINGS, Fields, Kind, Record, records_of
from app.tables.kinds.measures import refuse_mixed_units
from app.tables.kinds.readings import LEVEL_HEADINGS
from app.tables.kinds.statuses import ASSET_STATUS, are_scrapped, warn_of_idle_assets
from app.tables.table import Table
from app.tables.words import has_stem, headings, keys

_ID = Wanted(
    "id",
    "text",
    (
        "part id, position, " + headings("asset.point"),
        *ASSET_HEADINGS,
        headings("asset.part"),
        "unit, name",
    ),
    required=True,
    stem="asset",
)
_PROBABILITY = Wanted("probability", "number", (headings("reading.probability"),))
_LEVEL = Wanted("level", "number", LEVEL_HEADINGS)
_AGE = Wanted("age", "number", (TIME_HEADINGS + ", time",))
_STATUS = replace(ASSET_STATUS, headings=(*ASSET_STATUS.headings, headings("life.state")))


def _narrow(fields: Fields) -> list[Wanted]:
    """The model that the form gives says which column counts; a table may hold all three."""
    for model, measure in (("degradation", _LEVEL), ("lifetime", _AGE)):
        if model in fields:
            return [_ID, replace(measure, required=True), _STATUS]
    return [_ID, _PROBABILITY, _LEVEL, _AGE, _STATUS]


def _values(table: Table, measure: str) -> list[float | None]:
    column = table[measure]
    values = table.numbers_in(column)
    table.require(measure, values)
    if measure != "probability" or column.unit != "%":
        return values
    # A workbook stores 25 % as 0.25, under a format that says so.
    fractions = set(column.formats.get("%", ()))
    plain = [
        cell for row, cell in zip(column.rows, column.cells, strict=True) if row not in fractions
    ]
    numbers = [cell for cell in plain if isinstance(cell, float)]
    if numbers and (fractions or (len(numbers) == len(plain) and max(numbers) <= 1)):
        message = "the column is in %, but the cells may be fractions. Format them all as %."
        raise column.refusal(numbers[0], message)
    return [
        value if row in fractions and isinstance(cell, float) else (value or 0) / 100
        for row, cell, value in zip(column.rows, column.cells, values, strict=True)
    ]


def warn_of_quantities(table: Table, thing: str) -> None:
    for spare in table.spares:
        is_count = key_of(spare.heading) in keys("life.count") | {"count"}
        has_more = any(text.isdecimal() and text != "1" for text in spare.texts)
        if has_more and (is_count or has_stem("count", spare.heading)):
            message = f"Each row counts as one {thing}, whatever the column '{spare.heading}' says."
            table.warn("column_not_used", f"{message} Give each {thing} in service a row.")


def _records(table: Table, _: Fields) -> list[Record]:
    found = [want.field for want in (_PROBABILITY, _LEVEL, _AGE) if want.field in table]
    if not found and not any(want.field != "id" for want, _ in table.header.match.doubts):
        table.ask(
            table.missing("probability_column", "No column has a usual heading for probability.")
        )
    measure = found[0] if found else "probability"
    for other in found[1:]:
        del table.columns[other]
    if measure != "probability":
        refuse_mixed_units(table, bool)
    warn_of_quantities(table, "part")
    with table.step():
        table.leave_out("scrapped", are_scrapped(table, "asset_status"))
        warn_of_idle_assets(table)
    read = table.gather(id=lambda: ids(table, "id"), **{measure: lambda: _values(table, measure)})
    return records_of(**read)


PARTS = Kind(
    target="parts",
    wanted=(_ID, _PROBABILITY, _LEVEL, _AGE, _STATUS),
    records=_records,
    file_description="A row for each part in service: its id, and its probability of being "
    "needed, its wear level (with `degradation`) or its age (with `lifetime`).",
    narrow=_narrow,
    limit="max_parts",
)
