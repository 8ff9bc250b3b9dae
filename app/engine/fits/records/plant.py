"""All that is known of a plant before anything is fitted."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from app.engine.errors import InvalidInput, NoEstimate
from app.engine.fits.order_codes import SortedOrders
from app.engine.fits.order_events import Orders, clean_events
from app.engine.fits.records.costs import ClassCosts, CostName, class_costs
from app.engine.fits.records.coverage import with_spans
from app.engine.fits.records.logs import Entry, Log, by_class, join_logs, shown
from app.engine.fits.records.meters import OwnTime, own_times
from app.engine.fits.records.practice import Practice, practices
from app.engine.notice import Notice, notice_about

_FEWEST_DAYS = 30


@dataclass(frozen=True, eq=False)
class Unit:
    log: Log
    practice: Practice
    time: OwnTime


@dataclass(frozen=True, eq=False)
class Records:
    logs: Sequence[Log]
    costs: dict[str, ClassCosts]
    first: int
    as_of: int

    @cached_property
    def classes(self) -> dict[str, list[Unit]]:
        return {
            name: list(map(Unit, members, practices(members, self.first), own_times(members)))
            for name, members in by_class(self.logs).items()
        }

    @cached_property
    def units(self) -> list[Unit]:
        """Class by class."""
        return [unit for members in self.classes.values() for unit in members]

    @property
    def failure_count(self) -> int:
        return sum(len(log.observed(log.failures)) for log in self.logs)

    def before(self, day: int) -> "Records":
        return replace(self, logs=[log.before(day) for log in self.logs], as_of=day)


def read_records(
    orders: Orders,
    kinds: SortedOrders,
    register: Sequence[Entry],
    period: tuple[int | None, int | None],
    stated_costs: Callable[[set[str]], Mapping[str, Mapping[CostName, float | None]]],
    default_costs: Mapping[CostName, float | None],
) -> tuple[Records, list[Notice]]:
    """`period` has the first and last day of complete records, where the caller knows them.

    `stated_costs` is told the classes, and gives the costs that replace theirs.
    """
    events = clean_events(orders, kinds, period[1])
    first = period[0] or int(orders.days.min())
    if events.as_of - first < _FEWEST_DAYS:
        raise NoEstimate(
            f"The records run from {shown(first)} to {shown(events.as_of)}. A plan needs at least "
            f"{_FEWEST_DAYS} days of them, and a good one needs years. Send a longer export, or "
            "give the period that it covers in records_from and as_of.",
            "records_from" if period[0] else "orders",
        )
    logs, joined = join_logs(orders, kinds, events, register)
    logs, covered = with_spans(logs, first, events.as_of)
    costs, priced = class_costs(logs, events, stated_costs(set(by_class(logs))), default_costs)
    cleaned = [notice for notice in events.notices if notice.code != "unclassified_assets"]
    records = Records(logs, costs, first, events.as_of)
    if not records.failure_count:
        raise InvalidInput(
            f"No failure falls between {shown(first)} and {shown(events.as_of)} while its asset "
            "was in use, so nothing shows how long assets last.",
            "records_from" if period[0] else "orders",
        )
    return records, [*kinds.notices, *cleaned, *joined, *covered, *priced, *_doubts(records.units)]


def _doubts(units: list[Unit]) -> Iterator[Notice]:
    yield from notice_about(
        "meter_readings_ignored",
        "Readings that fall or leap were passed over. A meter must count on through services, or "
        "its class ages by the calendar. Check",
        [unit.log.entry.id for unit in units if unit.time.faulty],
    )
    differing = []
    for unit in units:
        stated, shown_days = unit.practice.interval, unit.practice.recorded
        if math.isinf(shown_days) and 2 * stated < unit.log.observed_days:
            differing.append(f"{unit.log.entry.id} ({stated:,.0f} days, but no such services)")
        elif max(stated, shown_days) < math.inf and not 2 / 3 < stated / shown_days < 3 / 2:
            differing.append(f"{unit.log.entry.id} ({stated:,.0f} days, not {shown_days:,.0f})")
    yield from notice_about(
        "interval_not_in_records",
        "current_interval_days is far from what the orders show. It is taken as today's practice, "
        "so the advice and the saving are wrong if it is. Check it, and its unit, for",
        differing,
    )
