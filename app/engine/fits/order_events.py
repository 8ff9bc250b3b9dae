"""Work orders, cleaned into events: one for each asset and day on which it was renewed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from app.engine.arrays import Bools, Floats, Ints
from app.engine.errors import InvalidInput
from app.engine.fits.estimates import counted
from app.engine.fits.order_codes import SortedOrders
from app.engine.fits.rows import numbered, run_ends, run_starts
from app.engine.notice import Notice, listing

ONLY_CLASS = "all"
NO_CLASS = "unclassified"
_STRAY_DAYS = 5 * 365
_NOTABLE_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Orders:
    """Columns. A day is an ordinal; a missing number is NaN, and a missing text is empty."""

    asset_ids: Sequence[str]
    days: Ints
    costs: Floats
    classes: Sequence[str]
    order_ids: Sequence[str] | None = None
    modes: Sequence[str] | None = None
    meters: Floats | None = None
    retired: Mapping[str, int] = field(default_factory=dict)  # the day, for each scrapped asset


@dataclass(frozen=True, eq=False)
class Events:
    """The first three fields have an entry for each asset; the arrays after them, for each event.

    Events are in order of asset and day. `cost` is NaN where no order of the event has one.
    """

    asset_ids: list[str]
    class_of: list[str]
    last_order: Ints
    asset: Ints
    day: Ints
    failed: Bools
    cost: Floats
    as_of: int
    notices: list[Notice]


def clean_events(orders: Orders, kinds: SortedOrders, as_of: int | None) -> Events:
    notices: list[Notice] = []
    asset_ids, asset = numbered(orders.asset_ids)

    def report(code: str, rows: Ints, text: str) -> None:
        """`text` has {} where the count of orders goes."""
        if len(rows):
            samples = [f"{asset_ids[asset[r]]} on {date.fromordinal(days[r])}" for r in rows[:3]]
            where = listing(samples, len(rows))
            notices.append(Notice(code, f"{text.format(counted(len(rows), 'order'))}: {where}."))

    days, costs = orders.days, orders.costs
    as_of = int(days.max()) if as_of is None else as_of
    is_past = days <= as_of
    if not (is_past & kinds.is_failure).any():
        first = date.fromordinal(days[kinds.is_failure].min())
        raise InvalidInput(f"as_of lies before every failure; the first is on {first}.", "as_of")
    report("orders_after_as_of", np.flatnonzero(~is_past), "Left out {} dated after as_of")
    report(
        "stray_dates",
        np.flatnonzero(is_past & _strays(days, is_past)),
        "Five years or more without any order set {} apart from the rest. Such dates are often "
        "placeholders or typing errors, and they distort lives and ages",
    )
    last_order = np.zeros(len(asset_ids), dtype=np.int64)
    np.maximum.at(last_order, asset[is_past], days[is_past])

    rows = np.flatnonzero(is_past & (kinds.is_failure | kinds.is_preventive))
    priced = np.nan_to_num(costs, nan=-np.inf)
    number = numbered(orders.order_ids or [""] * len(days))[1]
    keys = (asset, days, kinds.code, priced, number)
    rows = rows[np.lexsort([key[rows] for key in reversed(keys)])]
    is_new = run_starts(*(key[rows] for key in keys))
    text = "Counted once {} with the same asset, date, code and cost as another"
    report("duplicate_orders", rows[~is_new], text)
    rows = rows[is_new]
    opens = run_starts(asset[rows], days[rows])
    text = "Merged {} into an event of the same asset and day, and added up their costs"
    report("merged_orders", rows[~opens], text)

    cost, starts = costs[rows], np.flatnonzero(opens)
    text = "Ignored the negative cost of {}, but kept the events"
    report("negative_costs", rows[cost < 0], text)
    if (cost == 0).sum() > _NOTABLE_SHARE * (cost >= 0).sum():
        report("zero_costs", rows[cost == 0], "A cost of 0 on {} lowers the mean costs")
    if not np.isnan(cost).all():
        report("costs_not_given", rows[np.isnan(cost)], "The mean costs omit {} without a cost")
    totals = np.add.reduceat(np.where(cost >= 0, cost, 0), starts)
    return Events(
        asset_ids=asset_ids,
        class_of=_classes(orders, asset_ids, asset, notices),
        last_order=last_order,
        asset=asset[rows[opens]],
        day=days[rows[opens]],
        failed=np.logical_or.reduceat(kinds.is_failure[rows], starts),
        cost=np.where(np.logical_or.reduceat(cost >= 0, starts), totals, np.nan),
        as_of=as_of,
        notices=notices,
    )


def _strays(days: Ints, is_past: Bools) -> Bools:
    """The orders that a long silence of the whole plant cuts off from most of the others."""
    seen = np.unique(days[is_past])
    if len(seen) < 20:
        return np.zeros_like(is_past)
    eras = seen[1:][np.diff(seen) >= _STRAY_DAYS]
    era = np.searchsorted(eras, days, side="right")
    return np.not_equal(era, np.bincount(era[is_past]).argmax())


def _classes(orders: Orders, asset_ids: list[str], asset: Ints, notices: list[Notice]) -> list[str]:
    """An asset is of the class on its latest order that names one."""
    names, index = numbered(orders.classes)
    rows = np.flatnonzero(np.array([bool(name) for name in names])[index])
    if not len(rows):
        return [ONLY_CLASS] * len(asset_ids)
    rows = rows[np.lexsort((orders.days[rows], asset[rows]))]
    class_of = np.full(len(asset_ids), -1)
    latest = rows[run_ends(run_starts(asset[rows]))]
    class_of[asset[latest]] = index[latest]
    if len(changed := np.unique(asset[rows][index[rows] != class_of[asset[rows]]])):
        message = (
            f"The orders of {listing([asset_ids[a] for a in changed])} name more than one class. "
            "The latest counts."
        )
        notices.append(Notice("class_conflicts", message))
    if len(unnamed := np.flatnonzero(class_of < 0)):
        message = (
            f"No order names a class for {listing([asset_ids[a] for a in unnamed])}. They form "
            f"the class '{NO_CLASS}'."
        )
        notices.append(Notice("unclassified_assets", message))
    return [names[number] if number >= 0 else NO_CLASS for number in class_of.tolist()]
