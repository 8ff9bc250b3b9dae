"""A workbook's sheets of rules, as fields of a schedule's request."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from pydantic import TypeAdapter, ValidationError

from app.engine.errors import InvalidInput
from app.engine.notice import Notice
from app.schemas.fits import WorkOrdersFitRequest
from app.schemas.limits import Limits
from app.schemas.problem import faults_in
from app.schemas.schedule import ScheduleRequest
from app.tables.body import Body
from app.tables.cells import key_of, listed, quoted, text_of
from app.tables.header import Search
from app.tables.kinds.codes import respelled
from app.tables.kinds.kind import Fields, Record, records_of
from app.tables.kinds.register_dates import split_date_lists
from app.tables.table import Table
from app.tables.tracing import of_file
from app.tables.upload import FaultyUpload
from app.tables.workbook.layout import (
    CLASSES,
    COSTS,
    RULE_SHEETS,
    SETTING_ROWS,
    SETTINGS,
    STANDBY,
    Entry,
    Layout,
)
from app.tables.workbook.sheets import Found, table_of, within
from app.tables.workbook.values import values_of, wanted

Path = tuple[str | int, ...]

_FIELDS = WorkOrdersFitRequest.model_fields | ScheduleRequest.model_fields
_ON_SHEETS = {layout.target for layout in RULE_SHEETS}
_SETTINGS = {
    # Each plain field of the request can be set under its own name.
    **{
        key_of(name): Entry(name, name, "text", "")
        for name in ScheduleRequest.model_fields.keys()
        - _ON_SHEETS
        - {"assets", "history", "based_on"}
    },
    **{
        key_of(name): entry
        for entry in SETTING_ROWS
        for name in (entry.field, entry.heading, entry.others)
        if name
    },
}
_REMARKS = {"hint", "note", "notes", "comment", "comments", "remark", "remarks", "reason"}


@dataclass
class SheetRules:
    fields: dict[str, Any] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    # For a place in the request: the table, the row's index, and the column if none is named.
    cells: dict[Path, tuple[Table, int, str]] = field(default_factory=dict)

    def traced(self, fault: InvalidInput) -> InvalidInput | None:
        """The fault at its cell, if a sheet gave the value."""
        path = fault.path[1:] if fault.path[:1] == ("history",) else fault.path
        for length in range(len(path), 0, -1):
            if path[:length] in self.cells:
                table, index, usual = self.cells[path[:length]]
                name = next((str(step) for step in path[length:] if step in table.columns), usual)
                column = table[name if table[name].rows is table.rows else usual]
                found = column.refusal_at(index, fault.message)
                found.details = fault.details | found.details | {"sheet": table.header.grid.sheet}
                return of_file(found, table.name)
        return None

    def add(self, path: Path, items: list[Any], item: Any, cell: tuple[Table, int, str]) -> None:
        self.cells[(*path, len(items))] = cell
        items.append(item)


def read_rules(found: Found, form: Fields, limits: Limits) -> SheetRules:
    """Without the fields that the form gives, which replace a sheet's."""
    rules, faults, broken = SheetRules(), [], set[str]()
    # The classes last, as they name crews and groups.
    for layout, sheet, header in sorted(found.rules, key=lambda each: each[0] is CLASSES):
        if layout.nested and layout.target in broken:
            continue
        try:
            with within(sheet):
                if table := table_of(layout, sheet, header, form, limits):
                    (_take_settings if layout is SETTINGS else _take_rows)(rules, layout, table)
                    rules.notices += _notices(table)
                elif not layout.nested and layout is not SETTINGS:
                    rules.fields.setdefault(layout.target, [])
        except FaultyUpload as error:
            faults += error.faults
            broken.add(layout.target)
    if faults or (faults := list(_validate(rules))):
        raise FaultyUpload(faults)
    _give_way(rules, form)
    return rules


def _notices(table: Table) -> list[Notice]:
    found = [notice for notice in table.notices() if notice.code != "column_not_used"]
    if unused := [s.heading for s in table.spares if key_of(s.heading) not in _REMARKS]:
        found.append(Notice("column_not_used", f"These columns are not known: {listed(unused)}."))
    return [Notice(notice.code, f"{table.name}: {notice.message}") for notice in found]


def _take_settings(rules: SheetRules, _: Layout, table: Table) -> None:
    """Each value becomes a table of one cell, so that it is read by what its setting holds."""
    for index, name in enumerate(table.texts("setting")):
        if (entry := _SETTINGS.get(key_of(name or ""))) is None:
            known = listed(entry.heading for entry in SETTING_ROWS)
            message = f"{quoted(name or '')} is no setting. There are {known}."
            raise table["setting"].refusal_at(index, message)
        if entry.field in rules.fields:
            raise table["setting"].refusal_at(index, "it is set twice.")
        if "value" not in table or not text_of(cell := table["value"].cells[index]):
            continue
        rows = [table.rows[index]]
        column = replace(table["value"], wanted=wanted(entry), rows=rows, cells=[cell], formats={})
        search = Search(table.wanted, {}, table.options)
        one = Table(table.header, Body({entry.field: [column]}, [], rows), search)
        rules.fields[entry.field] = values_of(one, entry, [])[0]
        rules.cells[entry.field,] = table, index, "value"
    table.settle()


def _take_rows(rules: SheetRules, layout: Layout, table: Table) -> None:
    names = {
        title: [item["id"] for item in rules.fields.get(title.lower(), ())]
        for title in ("Crews", "Groups")
    }
    split_date_lists(table)
    found = table.gather(
        **{e.field: partial(values_of, table, e, names["Crews"]) for e in layout.entries}
    )
    for entry in layout.entries:
        if entry.listed_in:
            found[entry.field] = respelled(list(found[entry.field]), names[entry.listed_in])
    lead = layout.entries[0].field
    items = rules.fields.setdefault(layout.target, [])
    places = {item.get("id"): place for place, item in enumerate(items)}
    for index, record in enumerate(records_of(**found)):
        cell = table, index, lead
        if layout.nested:
            if (place := places.get(name := record.pop(lead))) is None:
                message = f"{quoted(name)} is not in the sheet {layout.entries[0].listed_in}."
                raise table[lead].refusal_at(index, message)
            nested = items[place].setdefault(layout.nested, [])
            rules.add((layout.target, place, layout.nested), nested, record, cell)
        elif layout is STANDBY:
            if (place := places.setdefault(record["id"], len(items))) == len(items):
                rules.add((layout.target,), items, {"id": record["id"], "asset_ids": []}, cell)
            _join_set(rules, place, record, table, index)
        else:
            if costs := {c.field: record.pop(c.field) for c in COSTS if c.field in record}:
                priced = rules.fields.setdefault("class_costs", [])
                rules.add(("class_costs",), priced, {"id": record[lead], **costs}, cell)
            rules.add((layout.target,), items, record, cell)


def _join_set(rules: SheetRules, place: int, record: Record, table: Table, index: int) -> None:
    path, own = (STANDBY.target, place), rules.fields[STANDBY.target][place]
    if "asset_id" in record:
        cell = table, index, "asset_id"
        rules.add((*path, "asset_ids"), own["asset_ids"], record["asset_id"], cell)
    if "max_down" in record:
        if own.setdefault("max_down", record["max_down"]) != record["max_down"]:
            message = f"an earlier row of this set says {own['max_down']:g}."
            raise table["max_down"].refusal_at(index, message)
        rules.cells[(*path, "max_down")] = table, index, "max_down"


def _as_json(name: str, value: Any) -> Any:
    adapter: TypeAdapter[Any] = TypeAdapter(_FIELDS[name].rebuild_annotation())
    return adapter.dump_python(adapter.validate_python(value), mode="json", exclude_unset=True)


def _validate(rules: SheetRules) -> Iterator[InvalidInput]:
    for name, value in rules.fields.items():
        try:
            rules.fields[name] = _as_json(name, value)
        except ValidationError as error:
            for fault in faults_in(error.errors()):
                yield rules.traced(fault.under(name)) or fault


def _give_way(rules: SheetRules, form: Fields) -> None:
    differing = []
    for name in sorted(rules.fields.keys() & form.keys()):
        value = rules.fields.pop(name)
        try:
            differing += [f"`{name}`"] * bool(value and value != _as_json(name, form[name]))
        except ValidationError:
            continue  # the request's own check names the fault
    rules.cells = {path: cell for path, cell in rules.cells.items() if path[0] not in form}
    if differing:
        message = (
            f"The form and the workbook differ, and the form counts, for {', '.join(differing)}."
        )
        rules.notices.append(Notice("sheet_overridden", message))
