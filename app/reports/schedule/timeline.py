"""When the work falls: each asset's services, and for a large plant their count by period.

Places are percentages of the plan's length. Nothing is drawn small and then stretched, so marks and
lines keep their width at any horizon and zoom.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from app.reports.schedule.days import Days, day_name
from app.reports.schedule.services import days_in_service
from app.schemas.schedule import ScheduleAsset, ScheduleRequest
from app.schemas.schedule.resources import DateRange
from app.schemas.schedule.result import AssetPlan

_LABEL_ROOM = 13  # percent; what "28 May" takes on a phone
_LABELLED_DAYS = 3 * 366  # beyond that, the axis does not tell a mark's year
_OVERVIEW_ROWS = 15


class Stretch(NamedTuple):
    left: float
    width: float


class Mark(NamedTuple):
    left: float
    width: float  # 0 for a job of one day
    label: str
    is_pinned: bool


class Lane(NamedTuple):
    """Where the marks have no room for labels, the dates are listed under them."""

    plan: AssetPlan
    about: str
    marks: list[Mark]
    is_labelled: bool
    stops: list[Stretch]


def stretches(periods: Iterable[DateRange], days: Days) -> list[Stretch]:
    spans = (
        (max(days.index(period.start), 0), min(days.index(period.end) + 1, days.count))
        for period in periods
    )
    return [Stretch(days.percent(a), days.percent(b - a)) for a, b in spans if a < b]


def lanes(
    request: ScheduleRequest, planned: Sequence[tuple[ScheduleAsset, AssetPlan]], days: Days
) -> list[Lane]:
    """The soonest first. Assets that are never served come last."""
    stops = {group.id: stretches(group.stops, days) for group in request.groups}

    def mark(asset: ScheduleAsset, day: date) -> Mark:
        length = (days_in_service(request, asset, day)[-1] - day).days
        left, width = days.percent(days.index(day)), days.percent(length and length + 1)
        return Mark(left, width, day_name(day), day in asset.pinned_dates)

    def lane(asset: ScheduleAsset, plan: AssetPlan) -> Lane:
        marks = [mark(asset, day) for day in plan.dates]
        has_room = all(b.left - a.left - a.width / 2 >= _LABEL_ROOM for a, b in pairwise(marks))
        about = " · ".join(filter(None, (asset.description, asset.location)))
        is_labelled = bool(marks) and has_room and days.count <= _LABELLED_DAYS
        return Lane(plan, about, marks, is_labelled, stops.get(asset.group or "", []))

    return sorted((lane(*pair) for pair in planned), key=lambda x: x.plan.dates[:1] or [date.max])


class Overview(NamedTuple):
    """Services by period. `rows` are the classes with the most, and `total` has all."""

    periods: list[str]
    rows: dict[str, list[int]]
    total: list[int]


def overview(planned: Sequence[tuple[ScheduleAsset, AssetPlan]], days: Days) -> Overview:
    period_of = days.periods()
    counts: defaultdict[str | None, Counter[str]] = defaultdict(Counter)
    for asset, plan in planned:
        counts[asset.asset_class].update(period_of[days.index(day)] for day in plan.dates)
    periods = list(dict.fromkeys(period_of))
    named = (name for name in counts if name and counts[name])
    busiest = sorted(named, key=lambda name: -counts[name].total())[:_OVERVIEW_ROWS]
    return Overview(
        periods,
        {name: [counts[name][period] for period in periods] for name in busiest},
        [sum(own[period] for own in counts.values()) for period in periods],
    )
