"""The form of a schedule's upload, which has fields for a register and for work orders."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, cast

from pydantic import Field

from app.schemas.fits import WorkOrdersFitRequest
from app.schemas.schedule import ScheduleRequest
from app.tables.forms import (
    UploadForm,
    file_field,
    form_of,
    objects_field,
    request_fields,
    table_fields,
)
from app.tables.kinds.orders import ORDERS
from app.tables.kinds.register import REGISTER

PREFIX = "orders_"
HISTORY_FIELDS = (
    "failure_codes",
    "preventive_codes",
    "as_of",
    "records_from",
    "class_costs",
    "default_failure_cost",
    "default_preventive_cost",
)

_REGISTER_FIELDS = table_fields(ScheduleRequest, REGISTER)
_ORDERS_FIELDS = table_fields(WorkOrdersFitRequest, ORDERS)
OF_REGISTER = set(_REGISTER_FIELDS)
# Each field for reading the orders, with its name on this form.
OF_ORDERS = {name: PREFIX + name if name in OF_REGISTER else name for name in _ORDERS_FIELDS}
NEEDED_ALONE = ("start_date", "horizon_days")  # unless based_on or a workbook gives them


def plant_form(name: str, file_type: Any, example: Mapping[str, Any]) -> type[UploadForm]:
    history = request_fields(WorkOrdersFitRequest, ORDERS)
    of_orders = {name: history[name] for name in HISTORY_FIELDS if name not in OF_REGISTER}
    of_orders |= {OF_ORDERS[name]: field for name, field in _ORDERS_FIELDS.items()}
    for _, info in of_orders.values():
        info.description = f"With orders_file. {info.description}"
    fields = request_fields(ScheduleRequest, REGISTER) | _REGISTER_FIELDS
    del fields["added_orders"]
    for field in NEEDED_ALONE:
        annotation, info = fields[field]
        parts = annotation, *info.metadata
        optional: Any = cast(Any, Annotated)[parts] | None
        fields[field] = optional, Field(None, description=info.description)
    fields["asset_changes"] = objects_field(
        "Fields of single assets, each with its id. They replace those of the register's row."
    )
    fields["rule_sheets"] = (
        Literal["read", "skip"] | None,
        Field(None, description="skip passes over a workbook's sheets of settings and rules."),
    )
    for cost in OF_REGISTER.intersection(HISTORY_FIELDS):
        fields[cost][1].description += " With orders_file: for each class whose orders give none."
    register = (
        file_field(REGISTER) + " With orders_file it is optional, and an asset needs only its id."
        " It may be a workbook with sheets of rules, as from /v1/schedule-template."
    )
    orders = file_field(ORDERS) + " Send it once or several times; exports may overlap."
    files: dict[str, Any] = {
        "file": (file_type | None, Field(None, description=register)),
        "orders_file": (list[file_type], Field(default_factory=list, description=orders)),
    }
    return form_of(name, files, fields | of_orders, example)
