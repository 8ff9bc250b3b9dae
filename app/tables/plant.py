"""A schedule's request from a plant's files: exports of its work orders, a register, or both."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from app.engine.errors import InvalidInput
from app.engine.notice import Notice
from app.schemas.limits import Limits
from app.schemas.problem import FaultyFields
from app.schemas.schedule import ScheduleRequest
from app.schemas.schedule.based_on import EarlierJob, Sequel, job_after
from app.tables.asset_changes import AssetChanges
from app.tables.cells import listed, shortened
from app.tables.exports import Export, merged, require_one_currency
from app.tables.headings import NO_COLUMN
from app.tables.kinds.kind import Fields, Record
from app.tables.kinds.orders import ORDERS
from app.tables.kinds.register import REGISTER
from app.tables.next_month import earlier_codes, register_context, sent_after
from app.tables.plant_form import HISTORY_FIELDS, OF_ORDERS, OF_REGISTER, PREFIX
from app.tables.refusals import refusal
from app.tables.table import Table
from app.tables.tracing import Origin, of_file, renamed, under_names
from app.tables.upload import FaultyUpload, all_faults, read_records

_ROW_LISTS = ("skip_rows", "keep_rows")
_NEEDED_COLUMNS = ("asset_column", "type_column")
_PLANTS_CUSTOMS = {"date_order", "decimal_mark"}


class Sent(NamedTuple):
    name: str
    content: bytes
    sheet: str | None = None  # the one with orders, in a plant's workbook
    passed_over: Collection[str] = ()  # its sheets that are no register


Tracer = Callable[[InvalidInput], InvalidInput | None]


@dataclass(frozen=True)
class PlantUpload:
    request: ScheduleRequest
    register: Table | None
    orders: list[Table]
    sequel: Sequel[ScheduleRequest] | None = None  # with based_on
    remarks: Sequence[Notice] = ()  # about the files together
    tracers: Sequence[Tracer] = ()  # for values that came from neither kind of table

    @property
    def tables(self) -> list[Table]:
        return [self.register, *self.orders] if self.register else self.orders

    def notices(self) -> list[Notice]:
        return [
            Notice(notice.code, f"{table.name}: {notice.message}") if table.name else notice
            for table in self.tables
            for notice in table.notices()
        ] + list(self.remarks)

    @contextmanager
    def tracing_faults(self) -> Iterator[None]:
        """Within this, a refusal of the request names the file, row and column behind it."""
        try:
            yield
        except InvalidInput as fault:
            form = {"based_on": self.sequel.earlier.id} if self.sequel else {}
            traced = _traced(fault, self.register, self.orders, form, self.tracers)
            raise FaultyUpload([traced]).faults[0] from None


def _traced(
    fault: InvalidInput,
    register: Table | None,
    orders: list[Table],
    form: Fields,
    tracers: Sequence[Tracer],
) -> InvalidInput:
    for trace in tracers:
        if found := trace(fault):
            return found
    if fault.path[:1] == ("history",) and (orders or "based_on" in form):
        fault.path = fault.path[1:] or ("orders",)
        return Origin("orders", orders, "orders_file").traced(fault, {})
    field = "file" if register else "orders_file" if orders else "based_on"
    return Origin("assets", [register] if register else [], field).traced(fault, form)


def read_plant(
    register: Sent | None,
    exports: Sequence[Sent],
    form: Fields,
    limits: Limits,
    earlier: EarlierJob | None = None,
    tracers: Sequence[Tracer] = (),
) -> PlantUpload:
    """`form` holds the fields that were sent. The questions about all files come together."""
    if exports and "history" in form:
        raise FaultyUpload([refusal("Send the orders either here or as `orders_file`.", "history")])
    fields = {name: value for name, value in form.items() if name in ScheduleRequest.model_fields}
    faults: list[InvalidInput] = []
    read: list[Export] = []
    coded = {**earlier_codes(earlier), **form}
    for index in range(len(exports)):
        try:
            read.append(_read_orders(exports, index, coded, bool(register), limits))
            limits.require("max_rows", sum(len(orders) for orders, _ in read), "orders_file")
        except FaultyUpload as error:
            faults += error.faults
    own, table = dict(form), None
    if exports:
        with all_faults():
            fields["history"] = _history([] if faults else read, form)
        # The default costs are the history's now. In a register they would override its own.
        own = {n: v for n, v in form.items() if n not in HISTORY_FIELDS} | {
            "history": fields["history"]
        }
    if earlier:
        own = register_context(earlier, own)
    if register:
        try:
            with all_faults():
                fields["assets"], table = read_records(
                    register.content, own, REGISTER, limits, register.passed_over
                )
            table.file_name = register.name
            table.name = _name_of(register, "file") if exports else None
        except FaultyUpload as error:
            name = _name_of(register, "file") if exports else None
            faults += (of_file(fault, name) for fault in error.faults)
    if faults:
        raise FaultyUpload(faults)
    tables = [table for _, table in read]
    if tables:
        with all_faults():
            require_one_currency([*tables, table] if table else tables)
    remarks, sequel = list(_idle_fields(form, bool(table), bool(tables), earlier)), None
    changes = AssetChanges()
    tracers = (*tracers, changes.traced)
    try:
        with all_faults():
            if form.get("asset_changes"):
                fields["assets"] = changes.apply(form["asset_changes"], fields.get("assets", []))
            if earlier:
                sent, added = sent_after(earlier, fields, form, tables)
                sequel, remarks = job_after(earlier, sent, limits), remarks + added
            request = sequel.request if sequel else ScheduleRequest.model_validate(fields)
    except FaultyFields as error:
        raise FaultyUpload(
            [_traced(f, table, tables, own, tracers) for f in error.faults]
        ) from None
    return PlantUpload(request, table, tables, sequel, remarks, tracers)


def _name_of(sent: Sent, field: str) -> str:
    name = shortened(sent.name.encode(errors="replace").decode())
    return f"{field} '{name}'" if name else field


def _read_orders(
    exports: Sequence[Sent], index: int, form: Fields, has_register: bool, limits: Limits
) -> Export:
    mark = f"file {index + 1}!" if len(exports) > 1 else ""
    name = _name_of(exports[index], f"orders_file {index + 1}" if mark else "orders_file")
    # Without a register, the names that it shares with the orders are free for them.
    own = {n: form[n] for n in OF_ORDERS if n in form and not has_register}
    own |= {n: form[field] for n, field in OF_ORDERS.items() if field in form}
    own |= {n: form[n] for n in HISTORY_FIELDS if n in form} | {"method": "pooled"}
    if exports[index].sheet:
        own["sheet"] = exports[index].sheet
    try:
        with all_faults():
            own |= {n: _rows_of_file(own[n], mark, n) for n in _ROW_LISTS if mark and n in own}
            read = partial(_read_with_customs, exports[index].content, form=form, limits=limits)
            orders, table = _read_as_one_of_several(read, own) if mark else read(own)
    except FaultyUpload as error:
        faults = [of_file(_as_of_orders(fault, mark), name) for fault in error.faults]
        raise FaultyUpload(faults) from None
    table.name, table.file_name = name, exports[index].name
    table.warnings = [
        Notice(notice.code, renamed(notice.message, OF_ORDERS)) for notice in table.warnings
    ]
    return orders, table


def _read_as_one_of_several(
    read: Callable[[dict[str, Any]], Export], own: dict[str, Any]
) -> Export:
    """What the form says of a column may be meant for another file, which has other headings."""
    held_back = {n for n in _NEEDED_COLUMNS if own.get(n, "").casefold() == NO_COLUMN}
    for _ in range(2):
        try:
            orders, table = read({n: value for n, value in own.items() if n not in held_back})
        except InvalidInput as fault:
            asked = {str(each.path[0]) for each in getattr(fault, "faults", ())}
            named = {n for n in asked & own.keys() if n.endswith("_column")}
            if not named:
                break
            held_back ^= named
            continue
        if held_back:
            message = f"The usual headings were used, in place of {listed(sorted(held_back))}."
            table.warn("option_not_used", message)
        return orders, table
    return read(own)


def _read_with_customs(content: bytes, own: dict[str, Any], form: Fields, limits: Limits) -> Export:
    """The register's date order and decimal mark serve only where the orders leave them open."""
    try:
        return read_records(content, own, ORDERS, limits)
    except InvalidInput as fault:
        asked = {each.path[0] for each in getattr(fault, "faults", ())}
        if not (lent := sorted(_PLANTS_CUSTOMS & asked & form.keys())):
            raise
    orders, table = read_records(content, own | {n: form[n] for n in lent}, ORDERS, limits)
    table.warn("option_assumed", f"The register's {listed(lent)} was used for this file too.")
    return orders, table


def _rows_of_file(rows: list[Any], mark: str, field: str) -> list[str]:
    if not all(re.match(r"file \d+!", str(row)) for row in rows):
        raise refusal("With several files, write a row as: file 2!7.", field)
    return [row.removeprefix(mark) for row in rows if row.startswith(mark)]


def _as_of_orders(fault: InvalidInput, mark: str) -> InvalidInput:
    """The question under the names that the orders' fields have on this form."""
    asked = under_names(fault, OF_ORDERS | {"file": f"{PREFIX}file"})
    if fault.path and fault.path[0] in _ROW_LISTS and "choices" in (details := asked.details):
        details["choices"] = [each | {"value": mark + each["value"]} for each in details["choices"]]
    return asked


def _history(exports: list[Export], form: Fields) -> Record:
    history: Record = {}
    ends: list[date] = []
    for orders, table in exports:
        history |= table.implied
        ends.append(table.implied.get("as_of") or max(order["date"] for order in orders))
    if "as_of" in history:
        history["as_of"] = max(ends)
    given: Mapping[str, Any] = {name: form[name] for name in HISTORY_FIELDS if name in form}
    return {**history, **given, "orders": merged(exports) if exports else []}


def _idle_fields(
    form: Fields, has_register: bool, has_orders: bool, earlier: EarlierJob | None
) -> Iterator[Notice]:
    served = {
        "based_on": ({"clear"}, earlier),
        "orders_file": ({*OF_ORDERS.values(), *HISTORY_FIELDS}, has_orders),
        "file": (OF_REGISTER, has_register),
    }
    idle = set(form).difference(*(names for names, is_there in served.values() if is_there))
    idle -= set(OF_ORDERS) if has_orders else set()
    idle -= set(HISTORY_FIELDS) if earlier and earlier.request.history else set()
    for lacking, (names, _) in served.items():
        if sent := sorted(idle & names):
            yield Notice("option_not_used", f"{listed(sent)} has no meaning without `{lacking}`.")
            idle -= names
