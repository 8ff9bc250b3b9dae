"""A storeroom's policies as a list for the ERP: what to change, and what to order now."""

from typing import Literal, NamedTuple

from app.reports.delimited import csv_of
from app.reports.schedule import MEDIA_TYPES, Document
from app.schemas.reorder import ReorderAnswer, ReorderRequest, StockedPart
from app.schemas.reorder.answer import PartPolicy

Rows = Literal["all", "changes", "orders"]


class _Line(NamedTuple):
    id: str
    reorder_point: int
    order_up_to: int
    current_reorder_point: int | None
    current_order_up_to: int | None
    change: bool
    on_hand: int | None
    on_order: int
    order_quantity: int | None
    order_value: float | None
    fill_rate: float
    current_fill_rate: float | None
    cost_rate: float
    current_cost_rate: float | None


def _line(part: StockedPart, policy: PartPolicy) -> _Line:
    levels, quantity = (policy.reorder_point, policy.order_up_to), policy.order_quantity
    return _Line(
        part.id,
        *levels,
        part.compare_reorder_point,
        part.compare_order_up_to,
        levels != part.compared,
        part.on_hand,
        part.on_order,
        quantity,
        None if quantity is None or part.unit_cost is None else quantity * part.unit_cost,
        policy.fill_rate,
        policy.compared_fill_rate,
        policy.cost_rate,
        policy.compared_cost_rate,
    )


def export(
    format: Literal["csv", "xlsx"], rows: Rows, request: ReorderRequest, answer: ReorderAnswer
) -> Document:
    """A workbook of all rows also has the two shorter lists, on sheets of their own."""
    lines = list(map(_line, request.parts, answer.parts))
    sheets = {
        "all": ("Policies", lines),
        "changes": ("Changes", [line for line in lines if line.change]),
        "orders": ("Order now", [line for line in lines if line.order_quantity]),
    }
    if format == "csv":
        content = csv_of(_Line._fields, sheets[rows][1])
    else:
        from app.reports.workbook import workbook_of

        wanted = sheets.values() if rows == "all" else [sheets[rows]]
        content = workbook_of(_Line._fields, dict(wanted))
    name = "policies" if rows == "all" else rows
    return Document(content, MEDIA_TYPES[format], f"reorder-{name}.{format}")
