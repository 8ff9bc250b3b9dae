"""A schedule's spares: what the store has, and what it must order by when."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import groupby
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from app.engine.errors import InvalidInput
from app.engine.notice import Notice, notice_about
from app.engine.schedule.costs.purchases import Store, purchases
from app.engine.schedule.costs.spares import PartMonth
from app.schemas.base import Id, IsoDate, Request, extra

_Pieces = Annotated[int, Field(ge=0, le=10**12)]


class StoredSpare(Request):
    """One part in the store, at start_date."""

    part_number: Id = Field(description="The part, as the assets name it.")
    on_hand: _Pieces = Field(0, description="The pieces in store.")
    on_order: _Pieces = Field(0, description="The pieces already ordered.")
    on_order_due: IsoDate | None = extra("When those arrive. By default, before they are needed.")
    lead_time_days: int = Field(
        0, ge=0, le=100_000, description="The days from an order to its arrival."
    )


def _each_once(spares: list[StoredSpare]) -> list[StoredSpare]:
    counts = Counter(spare.part_number for spare in spares)
    for index in reversed(range(len(spares))):
        if counts[spares[index].part_number] > 1:
            raise InvalidInput("This part is listed more than once.", index, "part_number")
    return spares


StoredSpares = Annotated[list[StoredSpare], Field(max_length=100_000), AfterValidator(_each_once)]


def spares_rows(
    months: Sequence[PartMonth],
    services: Iterable[tuple[str, Iterable[date]]],
    stored: Sequence[StoredSpare],
    start: date,
) -> tuple[list[dict[str, Any]], list[Notice]]:
    """`services` has each asset's part and dates; it is empty if nothing is `stored`."""
    stores = {
        spare.part_number: Store(
            spare.on_hand, spare.on_order, spare.on_order_due, spare.lead_time_days
        )
        for spare in stored
    }
    used: dict[str, list[date]] = defaultdict(list)
    for part, dates in services:
        used[part] += dates
    rows, late = [], []
    for part, group in groupby(months, lambda month: month.part_number):
        own = list(group)
        if part not in stores:
            rows += [month._asdict() for month in own]
            continue
        bought = list(purchases(own, sorted(used[part]), stores[part], start))
        rows += [month._asdict() | p._asdict() for month, p in zip(own, bought, strict=True)]
        if days := max(purchase.days_late for purchase in bought):
            late.append(f"{part} by {days:,} days")
    text = "Even if ordered at once, spares come later than the plan or its cover needs them"
    notices = notice_about("spares_late", text, late)
    unused = [part for part in stores if part not in used]
    unlisted = [part for part in used if part not in stores]
    notices += notice_about("unused_spares", "No asset uses these spares", unused)
    notices += notice_about("spares_not_listed", "The store is taken to have none of", unlisted)
    return rows, notices
