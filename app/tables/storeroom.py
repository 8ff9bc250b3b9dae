"""A storeroom's request from its files: the goods issues, and perhaps a parts list."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError

from app.engine.errors import InvalidInput
from app.engine.notice import Notice, listing, notice_about
from app.schemas.base import IsoDate
from app.schemas.limits import Limits
from app.schemas.problem import faults_in
from app.schemas.reorder import ReorderRequest
from app.tables.cells import text_of
from app.tables.forms import UploadForm, file_field, form_of, request_fields, table_fields
from app.tables.kinds.goods_issues import GOODS_ISSUES
from app.tables.kinds.kind import Fields, Record
from app.tables.kinds.stocked_parts import STOCKED_PARTS
from app.tables.periods import Periods, periods_of
from app.tables.refusals import refusal
from app.tables.table import Table
from app.tables.tracing import Origin, of_file, renamed, under_names
from app.tables.units import DAYS_IN
from app.tables.upload import FaultyUpload, all_faults, read_records

_PARTS_FILE = "parts_file"
_USUAL_HOLDING_RATE = 0.25
_MAX_CELLS = 30_000_000
_COSTS = ("unit_cost", "holding_cost", "order_cost", "shortage_cost")
_OPTIONS: dict[str, tuple[Any, str]] = {
    "period_days": (
        Annotated[float, Field(ge=1, le=366)],
        "The days from one look at the stock to the next; 7 by default. Costs are for this period.",
    ),
    "records_from": (IsoDate, "The day from which the issues are complete; by default the first."),
    "as_of": (IsoDate, "The day up to which they are complete; by default the last."),
    "negative_quantities": (
        Literal["returns", "issues"],
        "Where quantities have both signs: what the negative ones are.",
    ),
    "holding_rate": (
        Annotated[float, Field(gt=0, le=1)],
        "For parts without a holding_cost: a year's holding as a share of the unit_cost; "
        f"{_USUAL_HOLDING_RATE} by default.",
    ),
    "default_lead_time_days": (
        Annotated[float, Field(ge=0, le=100_000)],
        "The lead time of parts that give none, in days.",
    ),
}
_ISSUES_FIELDS = table_fields(
    ReorderRequest, replace(GOODS_ISSUES, defaults=_COSTS, options=_OPTIONS)
)
_PARTS_FIELDS = table_fields(ReorderRequest, STOCKED_PARTS)
# Each field for reading the parts list, with its name on this form.
_OF_PARTS = {name: f"parts_{name}" if name in _ISSUES_FIELDS else name for name in _PARTS_FIELDS}


def storeroom_form(file_type: Any, example: Mapping[str, Any]) -> type[UploadForm]:
    files: dict[str, Any] = {
        "file": (file_type, Field(description=file_field(GOODS_ISSUES))),
        _PARTS_FILE: (file_type | None, Field(None, description=file_field(STOCKED_PARTS))),
    }
    of_parts = {_OF_PARTS[name]: field for name, field in _PARTS_FIELDS.items()}
    for _, info in of_parts.values():
        info.description = f"Of parts_file. {info.description}"
    fields = request_fields(ReorderRequest, GOODS_ISSUES) | _ISSUES_FIELDS | of_parts
    return form_of("ReorderUpload", files, fields, example)


@dataclass(frozen=True)
class StoreroomUpload:
    request: ReorderRequest
    issues: Table
    parts: Table | None
    periods: Periods

    def notices(self) -> list[Notice]:
        return self.issues.notices() + [
            Notice(notice.code, f"{_PARTS_FILE}: {renamed(notice.message, _OF_PARTS)}")
            for notice in (self.parts.notices() if self.parts else ())
        ]

    @contextmanager
    def tracing_faults(self) -> Iterator[None]:
        try:
            yield
        except InvalidInput as fault:
            raise FaultyUpload([_traced(fault, self.parts, {})]).faults[0] from None


def _traced(fault: InvalidInput, parts: Table | None, form: Fields) -> InvalidInput:
    match fault.path:
        case ("parts", _, "history", *_):
            return refusal(f"A period's issues of one part: {fault.message}")
        case ("parts", index, "lead_time"):
            message = "It must be 0 or more, and at most 1,000 periods."
            fault = InvalidInput(message, "parts", index, "lead_time_days")
    if parts is None and fault.path[:1] == ("parts",):
        return refusal(fault.message, f"default_{fault.path[-1]}")
    return Origin("parts", [parts] if parts else [], _PARTS_FILE).traced(fault, form)


def read_storeroom(
    issues: bytes, parts: bytes | None, form: Fields, limits: Limits
) -> StoreroomUpload:
    """`form` holds the fields that were sent. The questions about both files come together."""
    faults: list[InvalidInput] = []
    listed, of_parts = None, None
    try:
        with all_faults():
            movements, table = read_records(issues, form, GOODS_ISSUES, limits)
            periods = periods_of(movements, table, form)
    except FaultyUpload as error:
        faults += error.faults
    if parts is not None:
        own = {name: form[field] for name, field in _OF_PARTS.items() if field in form}
        try:
            with all_faults():
                listed, of_parts = read_records(parts, own, STOCKED_PARTS, limits)
            of_parts.name = _PARTS_FILE
        except FaultyUpload as error:
            renames = _OF_PARTS | {"file": _PARTS_FILE}
            faults += (of_file(under_names(f, renames), _PARTS_FILE) for f in error.faults)
    if faults:
        raise FaultyUpload(faults)
    with all_faults():
        records = _with_histories(listed, movements, periods, table)
        _complete(records, periods.days, form, table)
        _drop_half_policies(records, table)
    fields = {name: value for name, value in form.items() if name in ReorderRequest.model_fields}
    try:
        request = ReorderRequest.model_validate(fields | {"parts": records})
    except ValidationError as error:
        faults = [_traced(fault, of_parts, form) for fault in faults_in(error.errors())]
        raise FaultyUpload(faults) from None
    return StoreroomUpload(request, table, of_parts, periods)


def _loosely(name: str) -> str:
    """An ERP pads numbers with zeros in one export and not in the next."""
    return text_of(name).casefold().lstrip("0")


def _with_histories(
    listed: list[Record] | None, movements: list[Record], periods: Periods, table: Table
) -> list[Record]:
    names = dict.fromkeys(movement["part"] for movement in movements)
    parts = listed or [{"id": name} for name in names]
    if len(parts) * periods.count > _MAX_CELLS:
        message = f"Parts times periods may be at most {_MAX_CELLS:,}. Use a longer period."
        raise refusal(message, "period_days")
    exact, alike = {part["id"] for part in parts}, defaultdict(list)
    for name in exact:
        alike[_loosely(name)].append(name)
    for name in names.keys() - exact:
        names[name] = twins[0] if len(twins := alike[_loosely(name)]) == 1 else None
    unknown = [name for name, twin in names.items() if twin is None and name not in exact]
    if len(unknown) == len(names):
        message = f"The list has none of the parts that were issued: {listing(unknown)}."
        raise refusal(message, _PARTS_FILE)
    if unknown:
        message = f"These were issued, but are not in the parts list: {listing(unknown)}."
        table.warn("parts_not_listed", f"{message} They get no policy.")
    by_part = defaultdict(list)
    for movement in movements:
        by_part[names[movement["part"]] or movement["part"]].append(movement)
    for part in parts:
        part["history"] = periods.history(by_part[part["id"]], part.pop("stocked_since", None))
    return parts


def _complete(parts: list[Record], days: float, form: Fields, table: Table) -> None:
    """Fill in what the form gives for all parts, and count time in periods."""
    defaults = {name.removeprefix("default_"): form[name] for name in form if "default_" in name}
    rate = form.get("holding_rate", _USUAL_HOLDING_RATE) * days / DAYS_IN["years"]
    is_priced = any("unit_cost" in part or "holding_cost" in part for part in (*parts, defaults))
    if not is_priced:
        table.warn("no_costs", "No part has a price, so every piece costs the same to hold.")
        defaults["holding_cost"] = 1.0
    waited = added = 0.0
    for part in parts:
        if (pieces := part.pop("price_unit", 0)) > 0 and "unit_cost" in part:
            part["unit_cost"] /= pieces
        part |= defaults | part
        if "holding_cost" not in part:
            part["holding_cost"] = rate * max(_required(part, "unit_cost"), 0)
            if "holding_rate" not in form:
                message = (
                    f"A year's holding is taken to cost {_USUAL_HOLDING_RATE:.0%} of the price."
                )
                table.warn("holding_rate_assumed", f"{message} Give yours in `holding_rate`.")
        lead = _required(part, "lead_time_days") / days
        del part["lead_time_days"]
        part["lead_time"] = math.ceil(lead - 1e-9) if lead >= 0 else -1
        waited, added = waited + lead + 1, added + part["lead_time"] - lead
    if added > 0.2 * waited:
        message = f"Lead times were rounded up to whole periods of {days:g} days, which adds stock."
        table.warn("lead_times_rounded", f"{message} A shorter `period_days` would add less.")


def _drop_half_policies(parts: list[Record], table: Table) -> None:
    """An ERP leaves the maximum empty or at 0 where it orders by some other rule."""
    names = []
    for part in parts:
        low, high = part.get("compare_reorder_point"), part.get("compare_order_up_to")
        if (low is None) != (high is None) or (high == 0 and low and low > 0):
            names.append(part["id"])
            part.update(compare_reorder_point=None, compare_order_up_to=None)
    text = "Today's practice needs both a minimum and a maximum, so it is not compared for"
    table.warnings += notice_about("not_compared", text, names)


def _required(part: Record, name: str) -> float:
    if name not in part:
        raise refusal(
            f"The part '{part['id']}' has no {name}. Give it in `{_PARTS_FILE}`, or give "
            f"`default_{name}` for all that have none.",
            f"default_{name}",
        )
    return float(part[name])
