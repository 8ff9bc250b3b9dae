"""A table of the parts in service, for a spares order."""

from dataclasses import replace

from app.tables.column import Wanted
from app.tables.kinds.kind import (
    ASSET_HEADINGS,
    TIME_HEADINGS,
    Fields,
    Kind,
    Record,
    ids,
    records_of,
)
from app.tables.kinds.readings import LEVEL_HEADINGS, POINT_HEADINGS
from app.tables.table import Table

_ID = Wanted(
    "id",
    "text",
    (
        "part id, position, " + POINT_HEADINGS,
        *ASSET_HEADINGS,
        "part, teil, pièce, 部品",
        "unit, name",
    ),
    required=True,
    stem="asset",
)
_PROBABILITY = Wanted(
    "probability",
    "number",
    (
        "prob, p, chance, risk, failure probability, wahrscheinlichkeit, probabilité, "
        "確率, 故障確率",
    ),
)
_LEVEL = Wanted("level", "number", LEVEL_HEADINGS)
_AGE = Wanted("age", "number", (TIME_HEADINGS + ", time",))


def _narrow(fields: Fields) -> list[Wanted]:
    """The model that the form gives says which column counts; a table may hold all three."""
    for model, measure in (("degradation", _LEVEL), ("lifetime", _AGE)):
        if model in fields:
            return [_ID, replace(measure, required=True)]
    return [_ID, _PROBABILITY, _LEVEL, _AGE]


def _records(table: Table, _: Fields) -> list[Record]:
    found = [want.field for want in (_PROBABILITY, _LEVEL, _AGE) if want.field in table]
    if not found:
        raise table.missing("probability_column", "No column has a usual heading for probability.")
    measure = found[0]
    for other in found[1:]:
        del table.columns[other]
    values = table.numbers_in(table[measure])
    table.require(measure, values)
    if measure == "probability" and table[measure].unit == "%":
        if all(isinstance(cell, float) and cell <= 1 for cell in table[measure].distinct):
            # A workbook stores 25 % as 0.25, and the reader does not see a cell's format.
            message = "the heading says %, but the cells may be fractions. Take % off the heading."
            raise table[measure].refusal(table[measure].cells[0], message)
        values = [(value or 0) / 100 for value in values]
    return records_of(id=ids(table, "id"), **{measure: values})


PARTS = Kind(
    target="parts",
    wanted=(_ID, _PROBABILITY, _LEVEL, _AGE),
    records=_records,
    file_description="A row for each part in service: its id, and its probability of being "
    "needed, its wear level (with `degradation`) or its age (with `lifetime`).",
    narrow=_narrow,
    limit="max_parts",
)
