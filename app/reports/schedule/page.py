"""The schedule report: one page, with no script and no reference to anything outside it."""

import math
from collections import Counter
from collections.abc import Callable

from jinja2 import Environment, PackageLoader, StrictUndefined

from app.reports.schedule import figures, tables
from app.reports.schedule.days import Days
from app.reports.schedule.services import days_in_service, planned_assets
from app.reports.text import counted, number, percent, visible
from app.schemas.schedule import ScheduleRequest, ScheduleResult

_MAX_CREW_CHARTS = 11  # with the plant's, six rows of two
_ROUNDING = 1e-9  # a gap this small is the arithmetic's

_TEMPLATES = Environment(
    loader=PackageLoader("app.reports"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(counted=counted, number=number, percent=percent, visible=visible)


def _money_format(typical: float) -> Callable[[float], str]:
    """The same decimals for all sums, so that columns line up."""
    if not 1 <= typical < 1e12:
        return number
    decimals = 0 if typical >= 100 else 2
    return lambda amount: f"{amount:z,.{decimals}f}"


def _gap_rounded_up(gap: float | None) -> float | None:
    """The report says "at most", which rounding down would make untrue."""
    if gap is None or gap <= _ROUNDING:
        return gap and 0.0
    unit = 10.0 ** (math.floor(math.log10(gap)) - 1)
    return math.ceil(gap / unit - _ROUNDING) * unit


def _load_charts(request: ScheduleRequest, result: ScheduleResult, days: Days) -> list[str]:
    services = Counter(
        day
        for asset, plan in zip(planned_assets(request, result), result.plan, strict=True)
        for first in plan.dates
        for day in days_in_service(request, asset, first)
    )
    if not services:
        return []
    working = [(index, crew) for index, crew in enumerate(result.crew_load) if crew.total_hours]
    working.sort(key=lambda pair: -pair[1].total_hours / pair[1].hours_per_day)
    busiest = sorted(working[:_MAX_CREW_CHARTS], key=lambda pair: pair[0])
    return [
        figures.plant_load_chart(days, services, request.max_jobs_per_day),
        *(
            figures.crew_load_chart(days, crew, request.crews[index], index)
            for index, crew in busiest
        ),
    ]


def write_page(job_id: str, request: ScheduleRequest, result: ScheduleResult) -> bytes:
    days = Days(request.start_date, request.horizon_days)
    searched = len(result.convergence) > 1 or (result.convergence and _gap_rounded_up(result.gap))
    page = _TEMPLATES.get_template("report.html").render(
        job_id=job_id,
        request=request,
        result=result,
        days=days,
        ticks=days.ticks(),
        money=_money_format(result.expected_cost / len(result.plan)),
        gap=_gap_rounded_up(result.gap),
        timeline=list(tables.in_blocks(tables.lanes(request, result, days))),
        closures=tables.shading_path(request.closures, days),
        has_spans=any(asset.duration_days > 1 for asset in planned_assets(request, result)),
        has_stops=any(group.stops for group in request.groups),
        changes=list(tables.in_blocks(result.changes or ())),
        exclusions=sorted(
            {a.exclusion for a in request.assets if a.exclusion}
            | {e.id for e in request.exclusions}
        ),
        has_pins=any(asset.pinned_dates for asset in request.assets),
        load_charts=_load_charts(request, result, days),
        max_crew_charts=_MAX_CREW_CHARTS,
        risk_chart=figures.risk_chart(result),
        convergence_chart=figures.convergence_chart(result) if searched else None,
        orders=tables.next_orders(result.spares or ()),
        spares=tables.spares_by_year(result.spares or ()),
    )
    return page.encode()
