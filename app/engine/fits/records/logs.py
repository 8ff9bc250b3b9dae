"""Work orders and a register, joined into one log for each asset. Days are ordinals."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.errors import InvalidInput
from app.engine.fits.order_codes import SortedOrders
from app.engine.fits.order_events import NO_CLASS, ONLY_CLASS, Events, Orders
from app.engine.notice import Notice, notice_about


@dataclass(frozen=True, slots=True)
class Entry:
    """What the register says of an asset."""

    id: str
    asset_class: str | None = None
    factors: tuple[tuple[str, str], ...] = ()
    installed: int | None = None
    retired: int | None = None
    interval: float | None = None
    usage_per_day: float | None = None
    preventive_cost: float | None = None
    failure_cost: float | None = None
    allowed_intervals: tuple[float, float] = (1.0, math.inf)
    has_lifetime: bool = False


@dataclass(frozen=True, eq=False)
class Log:
    """One asset's past. Its records are complete within `spans`, which include both ends."""

    entry: Entry
    asset_class: str
    orders: Ints  # the days with an order of any code
    failures: Ints
    modes: tuple[str, ...]  # of each failure; empty if it has no code
    services: Ints
    meter_days: Ints
    meters: Floats
    spans: tuple[tuple[int, int], ...] = ()

    @property
    def observed_days(self) -> int:
        return sum(end - start for start, end in self.spans)

    def observed(self, days: Ints) -> Ints:
        inside = np.zeros(len(days), dtype=bool)
        for start, end in self.spans:
            inside |= (start <= days) & (days <= end)
        return days[inside]

    def without(self, holes: Sequence[tuple[int, int]]) -> "Log":
        """The log with these stretches, which are in order, taken as missing."""
        kept = []
        for start, end in self.spans:
            for opens, closes in holes:
                if opens < end and closes > start:
                    kept.append((start, opens))
                    start = closes
            kept.append((start, end))
        return replace(self, spans=tuple((start, end) for start, end in kept if start < end))

    def before(self, day: int) -> "Log":
        """The log as it stood at the start of this day."""
        failures, read = self.failures[self.failures < day], self.meter_days < day
        return replace(
            self,
            orders=self.orders[self.orders < day],
            failures=failures,
            modes=self.modes[: len(failures)],
            services=self.services[self.services < day],
            meter_days=self.meter_days[read],
            meters=self.meters[read],
            spans=tuple((start, min(end, day)) for start, end in self.spans if start < day),
        )


def by_class(logs: Sequence[Log]) -> dict[str, list[Log]]:
    classes = defaultdict(list)
    for log in logs:
        classes[log.asset_class].append(log)
    return dict(sorted(classes.items()))


def join_logs(
    orders: Orders, kinds: SortedOrders, events: Events, register: Sequence[Entry]
) -> tuple[list[Log], list[Notice]]:
    """A log for every asset of the orders or the register, in order of id."""
    entries = {name: Entry(name) for name in events.asset_ids} | {e.id: e for e in register}
    for name, day in orders.retired.items():
        if day <= events.as_of and entries[name].retired is None:
            entries[name] = replace(entries[name], retired=day)
    recorded = dict(zip(events.asset_ids, events.class_of, strict=True))
    if not any(orders.classes):
        recorded = {}
    named = {name: e.asset_class or recorded.get(name, NO_CLASS) for name, e in entries.items()}
    if set(named.values()) == {NO_CLASS}:
        named = dict.fromkeys(named, ONLY_CLASS)

    rows: dict[str, list[int]] = {name: [] for name in sorted(entries)}
    for row in np.argsort(orders.days, kind="stable").tolist():
        rows[orders.asset_ids[row]].append(row)
    logs, outside = [], []
    for name, listed in rows.items():
        entry, own = entries[name], np.array(listed, dtype=np.int64)
        own = own[orders.days[own] <= events.as_of]
        days = orders.days[own]
        alive = (days >= (entry.installed or 0)) & (days <= (entry.retired or events.as_of))
        if not alive.all():
            outside.append(name)
        logs.append(_log(entry, named[name], orders, kinds, own[alive]))
    unnamed = [log.entry.id for log in logs if log.asset_class == NO_CLASS]
    classes = sorted(set(named.values()))
    spellings = Counter(name.casefold() for name in classes)
    return logs, [
        *notice_about(
            "classes_spelled_alike",
            "These differ only in case, and were taken as different classes",
            [name for name in classes if spellings[name.casefold()] > 1],
        ),
        *notice_about("unclassified_assets", f"These form the class '{NO_CLASS}'", unnamed),
        *notice_about(
            "orders_outside_life",
            "Orders before installed_on or after retired_on were left out for",
            outside,
        ),
        *_mismatches(set(events.asset_ids), [entry.id for entry in register]),
    ]


def _log(entry: Entry, asset_class: str, orders: Orders, kinds: SortedOrders, rows: Ints) -> Log:
    days, failed = orders.days, rows[kinds.is_failure[rows]].tolist()
    modes = dict.fromkeys(days[failed].tolist(), "")
    if orders.modes is not None:
        for row in failed:
            modes[days[row]] = max(modes[days[row]], orders.modes[row])
    meters = np.full(len(rows), np.nan) if orders.meters is None else orders.meters[rows]
    read = np.isfinite(meters)
    meter_days, slot = np.unique(days[rows[read]], return_inverse=True)
    highest = np.zeros(len(meter_days))
    np.maximum.at(highest, slot, meters[read])
    return Log(
        entry,
        asset_class,
        orders=np.unique(days[rows]),
        failures=np.array(list(modes), dtype=np.int64),
        modes=tuple(modes.values()),
        services=np.unique(days[rows[kinds.is_preventive[rows]]]),
        meter_days=meter_days,
        meters=highest,
    )


def _mismatches(ordered: set[str], registered: list[str]) -> Iterator[Notice]:
    if not registered:
        return
    quiet = [name for name in registered if name not in ordered]
    unlisted = sorted(ordered.difference(registered))
    spelled = {name.strip().lstrip("0").casefold(): name for name in unlisted}
    for name in quiet:
        if twin := spelled.get(name.strip().lstrip("0").casefold()):
            raise InvalidInput(
                f"The register has '{name}' and the orders have '{twin}'. Ids are text, so one "
                "asset would be planned twice. Spell them alike, or list both in the register.",
                "assets",
                registered.index(name),
                "id",
            )
    yield from notice_about(
        "assets_without_orders", "No order names these, so they are planned like their class", quiet
    )
    yield from notice_about(
        "assets_not_in_register",
        "The register lacks these, which have orders and are planned too, without rules of their "
        "own. If one is gone, list it with retired_on",
        unlisted,
    )


def shown(day: int) -> str:
    return date.fromordinal(day).isoformat()
