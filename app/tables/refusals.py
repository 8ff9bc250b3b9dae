"""Why a file cannot be read yet. Each question points to the form field that settles it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import takewhile
from typing import Any

from app.engine.errors import InvalidInput
from app.schemas.uploads import Question
from app.tables.cells import SheetRow, number_of

Choice = dict[str, Any]

_MAX_CHOICES = 500
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")


class Questions(InvalidInput):
    """All that is open about a file. Taken as one fault, it is the first of them."""

    def __init__(self, faults: Sequence[InvalidInput]) -> None:
        super().__init__(faults[0].message, *faults[0].path, details=faults[0].details)
        self.faults = list(faults)


def choices(values: Iterable[str] | Mapping[str, str | int]) -> list[Choice]:
    """A mapping gives each value its label, or the number of rows that have it."""
    if not isinstance(values, Mapping):
        return [{"value": value} for value in values][:_MAX_CHOICES]
    return [
        {"value": value[:200], "label" if isinstance(more, str) else "count": more}
        for value, more in values.items()
    ][:_MAX_CHOICES]


def refusal(message: str, field: str = "file", **details: Any) -> InvalidInput:
    """Of the `details`, those that a `Question` has go into it."""
    return InvalidInput(message, field, details=details)


def place_of(row: int, column: str | None = None) -> dict[str, Any]:
    place: dict[str, Any] = {"row": number_of(row)}
    if isinstance(row, SheetRow):
        place["sheet"] = row.sheet
    return place if column is None else place | {"column": column}


def row_refusal(
    row: int, column: str | None, message: str, field: str = "file", **details: Any
) -> InvalidInput:
    where = f"Row {row}" if column is None else f"Row {row}, column '{column}'"
    return refusal(f"{where}: {message}", field, **place_of(row, column) | details)


def question_of(fault: InvalidInput) -> dict[str, Any]:
    known = {name: fault.details[name] for name in Question.model_fields if name in fault.details}
    if "codes" in fault.details and "choices" not in known:  # as a fit asks for them
        known["choices"] = choices({use["code"]: use["count"] for use in fault.details["codes"]})
        known["sort_into"] = ["failure_codes", "preventive_codes"]
    field = str(fault.path[0]) if fault.path else "file"
    worded = {"field": field, "message": fault.message, "cause": cause_in(fault.message)}
    return Question(**known | worded).model_dump()


def cause_in(message: str) -> str:
    """Our messages give the cause, and then what to send. Only that advice has a `field`."""
    sentences = _SENTENCE_END.split(message)
    return " ".join(takewhile(lambda sentence: "`" not in sentence, sentences))
