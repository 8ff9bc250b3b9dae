"""What to order, and by when, so that a store meets a plan's demand for one part.

A month's cover for failures must be on the shelf when the month begins, and a service's piece on
its day. Pieces on order count against the demand even if they come late, so none is bought twice.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from app.engine.schedule.costs.spares import PartMonth


@dataclass(frozen=True, slots=True)
class Store:
    on_hand: int
    on_order: int
    due: date | None  # of the pieces on order
    lead_days: int


class Purchase(NamedTuple):
    order_quantity: int
    order_by: date | None
    days_late: int  # of the month's latest delivery, even if it is ordered at the start


def purchases(
    months: Sequence[PartMonth], services: Sequence[date], store: Store, start: date
) -> Iterator[Purchase]:
    """`months` are one part's, and `services` the days on which it is used, both in order."""
    supply, stock = store.on_hand + store.on_order, 0
    for month in months:
        first = max(date.fromisoformat(f"{month.month}-01"), start)
        late, order_by, cover = 0, None, month.stock - month.planned_demand
        if store.due and max(stock, store.on_hand) < min(month.stock, supply):
            needed = _needed_on(max(stock, store.on_hand), cover, services, first)
            late = (store.due - needed).days
        if quantity := max(month.stock - max(stock, supply), 0):
            needed = _needed_on(max(stock, supply), cover, services, first)
            to_spare = (needed - start).days - store.lead_days
            late, order_by = max(late, -to_spare), start + timedelta(max(to_spare, 0))
        stock = month.stock
        yield Purchase(quantity, order_by, max(late, 0))


def _needed_on(pieces: int, cover: int, services: Sequence[date], first: date) -> date:
    """The day, in the month from `first`, on which so many pieces no longer suffice."""
    return max(services[pieces - cover], first) if pieces >= cover else first
