"""A file and a form, made into a request; and later faults in it, traced back to their cells."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import BaseModel, ValidationError

from app.engine.errors import InvalidInput
from app.schemas.limits import Limits
from app.schemas.problem import faults_in
from app.schemas.uploads import ReadingOptions
from app.tables.cells import text_of
from app.tables.kinds.kind import Kind
from app.tables.kinds.register_lifetimes import LIFETIME_COLUMNS
from app.tables.reader import read_table
from app.tables.table import Table

Asked = TypeVar("Asked", bound=BaseModel)


class FaultyUpload(Exception):
    """A table that was read, but makes no valid request."""

    def __init__(self, faults: list[InvalidInput]) -> None:
        super().__init__(faults)
        self.faults = faults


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
            raise _traced(fault, self.table, self.kind, {}) from None


def read_upload(
    content: bytes, form: Mapping[str, Any], model: type[Asked], kind: Kind, limits: Limits
) -> Upload[Asked]:
    """`form` holds the fields that were sent."""
    options = ReadingOptions(**{n: form[n] for n in ReadingOptions.model_fields if n in form})
    named = {want.option: form[want.option] for want in kind.wanted if want.option in form}
    codes = [str(code) for value in form.values() if isinstance(value, list) for code in value]
    wanted = kind.narrow(form) if kind.narrow else kind.wanted
    table = read_table(content, wanted, options, named, limits, codes)
    limits.require(kind.limit, len(table.rows), "file")
    for idle in named.keys() - {want.option for want in wanted}:
        table.warn("option_not_used", f"`{idle}` has no meaning beside the other fields.")
    fields = {name: value for name, value in form.items() if name in model.model_fields}
    try:
        request = model.model_validate(fields | {kind.target: kind.records(table, form)})
    except ValidationError as error:
        faults = [_traced(fault, table, kind, form) for fault in faults_in(error.errors())]
        distinct = {(fault.path, fault.message): fault for fault in faults}
        raise FaultyUpload(list(distinct.values())) from None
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
            place: dict[str, Any] = {"row": row}
            where = f"Row {row}, {'.'.join(names)}" if names else f"Row {row}"
            if field:
                place["column"] = table[field].heading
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
