"""What the work orders say has happened to each asset by a plan's start."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from typing import NamedTuple

from app.engine.errors import InvalidInput
from app.engine.fits.order_codes import sort_orders
from app.engine.notice import Notice
from app.schemas.fits import WorkOrdersFitRequest
from app.schemas.schedule.request import ScheduleRequest

_LATER_BY_DAYS = 31


class Events(NamedTuple):
    services: frozenset[date] = frozenset()
    failures: frozenset[date] = frozenset()

    def without(self, known: "Events") -> "Events":
        return Events(self.services - known.services, self.failures - known.failures)


def events_of(request: ScheduleRequest) -> dict[str, Events]:
    """For every asset that an order names."""
    if (history := request.history) is None:
        return {}
    types = [order.type for order in history.orders]
    try:
        kinds = sort_orders(types, history.failure_codes, history.preventive_codes)
    except InvalidInput as fault:
        raise fault.under("history") from None
    until = min(history.as_of or date.max, request.start_date)
    days: dict[str, tuple[set[date], set[date]]] = defaultdict(lambda: (set(), set()))
    for order, served, failed in zip(
        history.orders, kinds.is_preventive.tolist(), kinds.is_failure.tolist(), strict=True
    ):
        own = days[order.asset_id]
        if (served or failed) and order.date <= until:
            own[failed].add(order.date)
    return {name: Events(*map(frozenset, own)) for name, own in days.items()}


def fit_to_replaced_orders(
    new: ScheduleRequest, old: WorkOrdersFitRequest | None, sent: Mapping[str, object]
) -> Iterator[Notice]:
    """Orders that begin later must not leave the years before them looking free of failures."""
    if old is None or (history := new.history) is None or sent.get("orders") is None:
        return
    was, now = (min(order.date for order in each.orders) for each in (old, history))
    if (now - was).days <= _LATER_BY_DAYS:
        return
    if sent.get("records_from") is None and (history.records_from or now) < now:
        history.records_from = None
    lost = sum(order.date < now for order in old.orders)
    yield Notice(
        "history_shortened",
        f"The orders that were sent replace the earlier plan's, and begin on {now}. So {lost:,} "
        f"orders since {was} no longer count. To keep them, send the new ones as added_orders.",
    )
