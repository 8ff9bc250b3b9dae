"""The answers about an upload's files that will hold for the next ones too."""

from collections.abc import Collection, Sequence
from typing import Any

from pydantic_core import to_jsonable_python

from app.tables.kinds.codes import EMPTY_CODE
from app.tables.kinds.kind import Fields, Record
from app.tables.plant import PlantUpload
from app.tables.plant_form import HISTORY_FIELDS, OF_ORDERS, OF_REGISTER
from app.tables.table import Table

_OF_ONE_FILE = ("skip_rows", "keep_rows")
_OF_HISTORY = {
    "failure_codes",
    "preventive_codes",
    "default_failure_cost",
    "default_preventive_cost",
}


def layouts_of(upload: PlantUpload, form: Fields) -> dict[str, Record]:
    """As the fields of `FileLayouts`, for the kinds of file that were sent."""
    found, history = {}, upload.request.history
    if upload.orders and history:
        # Without a register, the names that it shares with the orders were free for them.
        shared = {} if upload.register else {OF_ORDERS[n]: form[n] for n in OF_ORDERS if n in form}
        given = shared | dict(form)
        if history.failure_codes != [EMPTY_CODE]:  # a log of failures, without types
            given |= history.model_dump(include=_OF_HISTORY, exclude_unset=True)
        found["orders"] = _layout(upload.orders, given, {*OF_ORDERS.values(), *_OF_HISTORY})
        found["orders"]["codes"] = sorted({order.type for order in history.orders})
    if upload.register:
        names = OF_REGISTER.difference(HISTORY_FIELDS if history else ())
        found["assets"] = _layout([upload.register], form, names)
    return found


def _layout(tables: Sequence[Table], form: Fields, names: Collection[str]) -> dict[str, Any]:
    headings: set[str] = set()
    for reading in (table.reading() for table in tables):
        headings.update(reading.unused_columns, (used.column for used in reading.columns))
    answers = {n: form[n] for n in sorted(names) if n in form and not n.endswith(_OF_ONE_FILE)}
    return {"headings": sorted(headings), "answers": to_jsonable_python(answers, exclude_none=True)}
