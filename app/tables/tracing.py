"""Faults that a request or a fit finds later, traced back to the file and cell behind them."""

import re
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any

from app.engine.errors import InvalidInput
from app.tables.cells import text_of
from app.tables.kinds.register_lifetimes import LIFETIME_COLUMNS
from app.tables.refusals import place_of
from app.tables.table import Table


@dataclass(frozen=True)
class Origin:
    """The tables whose rows, one after another, made the request's list `target`."""

    target: str
    tables: Sequence[Table]
    field: str = "file"  # the form field that brought them

    def _find(self, index: int) -> tuple[Table, int] | None:
        for table in self.tables:
            if index < len(table.rows):
                return table, index
            index -= len(table.rows)
        return None

    def _row_named(self, mention: re.Match[str]) -> str:
        found = self._find(int(mention[1]))
        return f"row {found[0].rows[found[1]]}" if found else mention[0]

    def traced(self, fault: InvalidInput, form: Mapping[str, Any]) -> InvalidInput:
        traced = copy(fault)
        traced.message = re.sub(rf"/?\b{self.target}[/\[](\d+)\]?", self._row_named, fault.message)
        if fault.path[:1] != (self.target,):
            return traced
        traced.path = (self.field,)
        _, index, *within = (*fault.path, "")
        found = self._find(index) if isinstance(index, int) else None
        if found is None:
            return traced
        (table, index), names = found, [step for step in within if isinstance(step, str) and step]
        if names and f"default_{names[0]}" in form and _came_from_form(table, index, names[0]):
            traced.path = (f"default_{names[0]}", *within[1:-1])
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
        traced.message, traced.details = f"{where}: {traced.message}", fault.details | place
        return of_file(traced, table.name)


def of_file(fault: InvalidInput, name: str | None) -> InvalidInput:
    """Where an upload has several files, each fault says which."""
    if name is not None:
        fault.message, fault.details = f"{name}: {fault.message}", fault.details | {"file": name}
    return fault


def renamed(message: str, names: Mapping[str, str]) -> str:
    return re.sub(r"`(\w+)`", lambda name: f"`{names.get(name[1], name[1])}`", message)


def under_names(fault: InvalidInput, names: Mapping[str, str]) -> InvalidInput:
    """A question about a form's second file, whose fields have other names there."""
    field, *rest = fault.path or ("file",)
    details = dict(fault.details)
    for lists in {"sort_into", "column_fields"} & details.keys():
        details[lists] = [names.get(name, name) for name in details[lists]]
    field = names.get(str(field), field)
    return InvalidInput(renamed(fault.message, names), field, *rest, details=details)


def _came_from_form(table: Table, index: int, name: str) -> bool:
    """Whether the value at fault is one that the form gave for all rows."""
    sources = [name, *(want.field for want in LIFETIME_COLUMNS if name == "lifetime")]
    return not any(text_of(table[field].cells[index]) for field in sources if field in table)
