"""A new export of work orders, added to the history of an earlier job."""

from collections.abc import Sequence
from datetime import date

from app.engine.notice import Notice
from app.schemas.fits import WorkOrdersFitRequest
from app.schemas.schedule.based_on.overlay import fields_of
from app.tables.exports import cancelled_in, counts_rows, gaps_between, repeats, respell_assets
from app.tables.kinds.kind import Record
from app.tables.table import Table

_GAP_DAYS = 21  # so that one missing month is noticed


def with_earlier_orders(
    history: Record, earlier: WorkOrdersFitRequest | None, tables: Sequence[Table] = ()
) -> tuple[Record, list[Notice]]:
    """The `history` of the new orders, followed by each earlier one that they do not repeat."""
    if earlier is None or not (new := history["orders"]):
        return history, []
    until = earlier.as_of or date.max
    old = [fields_of(order) for order in earlier.orders if order.date <= until]
    notices = []
    if unsure := len(earlier.orders) - len(old):
        message = (
            f"{unsure:,} of the earlier plan's orders were dated after the end of its records, "
            f"{until}. They count only if the new orders have them."
        )
        notices.append(Notice("earlier_orders_left_out", message))
    if counts_rows(new):
        new = [{name: v for name, v in order.items() if name != "order_id"} for order in new]
    if respelt := respell_assets([old, new])[1]:
        notices.append(Notice("ids_merged", respelt))
    notices += (Notice("gap_between_files", gap) for gap in gaps_between([old, new], _GAP_DAYS))
    ends = {"as_of": max(until, *(order["date"] for order in new))} if earlier.as_of else {}
    unwanted = zip(cancelled_in(tables, old), repeats(old, new), strict=True)
    kept = [order for order, faults in zip(old, unwanted, strict=True) if not any(faults)]
    return ends | history | {"orders": [*new, *kept]}, notices
