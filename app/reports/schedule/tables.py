"""The report's two long tables, cut into blocks. A browser lays out no block that is folded."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Generic, TypeVar

from app.reports.schedule.days import Days, month_name
from app.reports.schedule.services import days_in_service, planned_assets
from app.schemas.schedule import ScheduleAsset, ScheduleRequest, ScheduleResult
from app.schemas.schedule.resources import DateRange
from app.schemas.schedule.result import AssetPlan, MonthlySpares

Row = TypeVar("Row")

_ALL_OPEN = 200  # rows; about six printed pages
_FIRST_BLOCK = 40
_LATER_BLOCKS = 250
_SPARES_ROWS_OPEN = 60  # beyond the first year


@dataclass(frozen=True, slots=True)
class Block(Generic[Row]):
    first: int  # its first row's number, from 1
    rows: Sequence[Row]
    folded: bool


def in_blocks(rows: Sequence[Row], folded: bool = False) -> Iterator[Block[Row]]:
    shown = 0 if folded else len(rows) if len(rows) <= _ALL_OPEN else _FIRST_BLOCK
    if shown:
        yield Block(1, rows[:shown], False)
    for first in range(shown, len(rows), _LATER_BLOCKS):
        yield Block(first + 1, rows[first : first + _LATER_BLOCKS], True)


@dataclass(frozen=True, slots=True)
class Lane:
    """One asset's row of the timeline. The marks are SVG paths, on an axis of days."""

    plan: AssetPlan
    services: str
    spans: str
    pins: str
    about: str
    stops: str


def lanes(request: ScheduleRequest, result: ScheduleResult, days: Days) -> list[Lane]:
    """The soonest first. Assets that are never served come last."""

    def marks(dates: Iterable[date], shape: str) -> str:
        return "".join(f"M{days.index(day)}.5 {shape}" for day in dates)

    def spans(asset: ScheduleAsset, dates: Iterable[date]) -> str:
        ends = ((day, days_in_service(request, asset, day)[-1]) for day in dates)
        return "".join(f"M{days.index(a)}.5 5H{days.index(b) + 1}" for a, b in ends if b > a)

    stops = {group.id: shading_path(group.stops, days) for group in request.groups}
    rows = [
        Lane(
            plan,
            marks(plan.dates, "1v8"),
            spans(asset, plan.dates),
            marks(asset.pinned_dates, "5h.001"),
            " · ".join(filter(None, (asset.description, asset.location))),
            stops.get(asset.group or "", ""),
        )
        for asset, plan in zip(planned_assets(request, result), result.plan, strict=True)
    ]
    return sorted(rows, key=lambda lane: lane.plan.dates[:1] or [date.max])


def shading_path(periods: Iterable[DateRange], days: Days) -> str:
    spans = (
        (max(days.index(period.start), 0), min(days.index(period.end) + 1, days.count))
        for period in periods
    )
    return "".join(f"M{start} 0H{end}v10H{start}z" for start, end in spans if start < end)


@dataclass(frozen=True, slots=True)
class SparesYear:
    """Each row is one part's months."""

    year: str
    months: list[str]
    blocks: list[Block[list[MonthlySpares]]]


def _natural_order(name: str) -> str:
    """PN-9 comes before PN-10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def next_orders(spares: Iterable[MonthlySpares]) -> list[MonthlySpares]:
    """Each part's first order, soonest first. Orders that fall on that same day are one."""
    orders: dict[str, MonthlySpares] = {}
    for entry in sorted((e for e in spares if e.order_by), key=lambda e: e.order_by or date.max):
        first = orders.setdefault(entry.part_number, entry.model_copy(update={"order_quantity": 0}))
        if entry.order_by == first.order_by:
            first.order_quantity += entry.order_quantity
    return list(orders.values())[:_ALL_OPEN]


def spares_by_year(spares: Iterable[MonthlySpares]) -> list[SparesYear]:
    years: dict[str, dict[str, list[MonthlySpares]]] = {}
    for entry in sorted(spares, key=lambda entry: entry.month):
        years.setdefault(entry.month[:-3], {}).setdefault(entry.part_number, []).append(entry)
    tables = []
    for index, (year, parts) in enumerate(years.items()):
        rows = [parts[name] for name in sorted(parts, key=_natural_order)]
        folded = index * len(rows) > _SPARES_ROWS_OPEN
        months = [month_name(int(entry.month[-2:])) for entry in rows[0]]
        tables.append(SparesYear(year, months, list(in_blocks(rows, folded))))
    return tables
