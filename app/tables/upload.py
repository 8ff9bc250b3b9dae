"""A file and a form, made into a request; and later faults in it, traced back to their cells."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ValidationError

from app.engine.errors import InvalidInput
from app.schemas.limits import LimitExceeded, Limits
from app.schemas.problem import faults_in
from app.schemas.uploads import ReadingOptions
from app.tables.cells import text_of
from app.tables.kinds.kind import Kind, Record
from app.tables.kinds.register_lifetimes import LIFETIME_COLUMNS
from app.tables.reader import read_table
from app.tables.refusals import Questions, place_of, question_of
from app.tables.table import Table

Asked = TypeVar("Asked", bound=BaseModel)


class FaultyUpload(Exception):
    """A file that leaves questions open, or makes no valid request."""

    def __init__(self, faults: list[InvalidInput]) -> None:
        super().__init__(faults)
        self.faults = list({(fault.path, fault.message): fault for fault in faults}.values())
        first = self.faults[0] = copy(self.faults[0])
        first.details = first.details | {"questions": list(map(question_of, self.faults))}


@dataclass(frozen=True)
class Upload(Generic[Asked]):
    request: Asked
    table: Table
    kind: Kind

    @contextmanager
    def tracing_faults(self) -> Iterator[None]:
        """Within this, a refusal of the request names the file's own row and column."""
        try:
            yield
        except InvalidInput as fault:
            raise FaultyUpload([_traced(fault, self.table, self.kind, {})]).faults[0] from None


def read_records(
    content: bytes, form: Mapping[str, Any], kind: Kind, limits: Limits
) -> tuple[list[Record], Table]:
    """The rows of the kind's list. Raises all the `Questions` that the file leaves open."""
    options = ReadingOptions(**{n: form[n] for n in ReadingOptions.model_fields if n in form})
    named = {want.option: form[want.option] for want in kind.wanted if want.option in form}
    codes = [str(code) for value in form.values() if isinstance(value, list) for code in value]
    wanted = kind.narrow(form) if kind.narrow else kind.wanted
    table = read_table(content, wanted, options, named, limits, codes, kind.limit)
    for idle in named.keys() - {want.option for want in wanted}:
        table.warn("option_not_used", f"`{idle}` has no meaning beside the other fields.")
    records = []
    with table.step():
        records = kind.records(table, form)
    table.settle()
    return records, table


@contextmanager
def all_faults() -> Iterator[None]:
    """Within this, whatever is wrong with an upload is raised as a `FaultyUpload`."""
    try:
        yield
    except LimitExceeded:
        raise
    except InvalidInput as fault:
        raise FaultyUpload(fault.faults if isinstance(fault, Questions) else [fault]) from None
    except ValidationError as error:
        raise FaultyUpload(faults_in(error.errors())) from None


def read_upload(
    content: bytes, form: Mapping[str, Any], model: type[Asked], kind: Kind, limits: Limits
) -> Upload[Asked]:
    """`form` holds the fields that were sent."""
    with all_faults():
        records, table = read_records(content, form, kind, limits)
    fields = {name: value for name, value in form.items() if name in model.model_fields}
    try:
        request = model.model_validate(table.implied | fields | {kind.target: records})
    except ValidationError as error:
        raise FaultyUpload(
            [_traced(f, table, kind, form) for f in faults_in(error.errors())]
        ) from None
    return Upload(request, table, kind)


def _traced(fault: InvalidInput, table: Table, kind: Kind, form: Mapping[str, Any]) -> InvalidInput:
    traced = copy(fault)
    traced.message = re.sub(
        rf"/?\b{kind.target}[/\[](\d+)\]?",
        lambda found: (
            f"row {table.rows[int(found[1])]}" if int(found[1]) < len(table.rows) else found[0]
        ),
        fault.message,
    )
    match fault.path:
        case (kind.target, int(index), *within) if index < len(table.rows):
            names = [step for step in within if isinstance(step, str)]
            if names and f"default_{names[0]}" in form and _came_from_form(table, index, names):
                traced.path = (f"default_{names[0]}", *within[1:])
                return traced
            row = table.rows[index]
            field = next((name for name in reversed(names) if name in table), None)
            if field is None and names[:1] == ["windows"] and "window_start" in table:
                field = "window_start"
            place = place_of(row)
            where = f"Row {row}, {'.'.join(names)}" if names else f"Row {row}"
            if field:
                place["column"] = table[field].heading
                if table[field].rows is table.rows:
                    place |= table[field].cell_at(index)
                where = f"Row {row}, column '{table[field].heading}'"
            traced.message = f"{where}: {traced.message}"
            traced.path, traced.details = ("file",), fault.details | place
        case (kind.target, *_):
            traced.path = ("file",)
    return traced


def _came_from_form(table: Table, index: int, names: list[str]) -> bool:
    """Whether the value at fault is one that the form gave for all rows."""
    sources = [want.field for want in table.wanted if want.field == names[0]]
    if names[0] == "lifetime":
        sources += [want.field for want in LIFETIME_COLUMNS]
    return not any(text_of(table[field].cells[index]) for field in sources if field in table)
