"""The schedule report: one page, with no script and no reference to anything outside it."""

from collections import Counter
from collections.abc import Callable, Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined

from app.reports.schedule import classes, figures, tables, timeline
from app.reports.schedule.days import Days, day_name
from app.reports.schedule.services import days_in_service, planned_assets
from app.reports.text import about, counted, number, percent, shortened, visible
from app.reports.wording import plain
from app.schemas.schedule import ScheduleAsset, ScheduleRequest, ScheduleResult
from app.schemas.schedule.result import AssetPlan

_MAX_CREW_CHARTS = 11  # with the plant's, six rows of two
_FIRST_SCREEN_ROWS = 10
_OVERVIEW_ABOVE = 40  # assets
_ROUNDING = 1e-9  # a gap this small is the arithmetic's
_LEAST_GAP = 1e-4
# These are about `saving`, which the report shows only where there is no net saving.
_UNSHOWN_WARNINGS = {"work_deferred", "baseline_unrealistic"}
# These leave a planner nothing to do, and stand with the solver's figures.
_SOLVER_WARNINGS = {
    "baseline_understated",
    "costs_approximated",
    "family_not_used",
    "risk_approximated",
    "simulations_reduced",
    "spares_approximated",
    "stability_cost_unsettled",
    "time_limit_exceeded",
}

_TEMPLATES = Environment(
    loader=PackageLoader("app.reports"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(
    {each.__name__: each for each in (about, counted, number, percent, plain, shortened, visible)}
)


def _money_format(typical: float) -> Callable[[float], str]:
    """The same decimals for all sums, so that columns line up."""
    if not 1 <= typical < 1e12:
        return number
    decimals = 0 if typical >= 100 else 2
    return lambda amount: f"{amount:z,.{decimals}f}"


def _gap_in_words(gap: float | None) -> str | None:
    """Empty if there is none. The report says "at most", which rounding down would make untrue."""
    if gap is None:
        return None
    return f"{about(100 * max(gap, _LEAST_GAP), 2, 'up')}%" if gap > _ROUNDING else ""


def _load_charts(
    request: ScheduleRequest,
    result: ScheduleResult,
    planned: Sequence[tuple[ScheduleAsset, AssetPlan]],
    days: Days,
) -> list[str]:
    services = Counter(
        day
        for asset, plan in planned
        for first in plan.dates
        for day in days_in_service(request, asset, first)
    )
    if not services:
        return []
    working = [(index, crew) for index, crew in enumerate(result.crew_load) if crew.total_hours]
    working.sort(key=lambda pair: -pair[1].total_hours / (pair[1].available_hours or 1))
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
    planned = list(zip(planned_assets(request, result), result.plan, strict=True))
    gap = _gap_in_words(result.gap)
    searched = len(result.convergence) > 1 or (result.convergence and gap)
    warnings = [each for each in result.warnings if each.code not in _UNSHOWN_WARNINGS]
    advised, lanes = classes.advised(result), timeline.lanes(request, planned, days)
    page = _TEMPLATES.get_template("report.html").render(
        job_id=job_id,
        request=request,
        result=result,
        days=days,
        ticks=days.ticks(),
        first_day=day_name(days.start),
        money=_money_format(result.expected_cost / len(result.plan)),
        gap=gap,
        warnings=[each.message for each in warnings if each.code not in _SOLVER_WARNINGS],
        solver_warnings=[each.message for each in warnings if each.code in _SOLVER_WARNINGS],
        advised=advised,
        as_planned=[] if advised else classes.as_planned(planned, days.start),
        first_rows=_FIRST_SCREEN_ROWS,
        has_classes=any(asset.asset_class for asset, _ in planned),
        overview=timeline.overview(planned, days) if len(planned) > _OVERVIEW_ABOVE else None,
        timeline=list(tables.in_blocks(lanes)),
        closures=timeline.stretches(request.closures, days),
        has_spans=any(mark.width for lane in lanes for mark in lane.marks),
        has_stops=any(lane.stops for lane in lanes),
        changes=list(tables.in_blocks(result.changes or ())),
        exclusions=sorted(
            {a.exclusion for a, _ in planned if a.exclusion} | {e.id for e in request.exclusions}
        ),
        has_pins=any(asset.pinned_dates for asset, _ in planned),
        load_charts=_load_charts(request, result, planned, days),
        max_crew_charts=_MAX_CREW_CHARTS,
        risk_chart=figures.risk_chart(result),
        convergence_chart=figures.convergence_chart(result) if searched else None,
        orders=tables.next_orders(result.spares or ()),
        spares=tables.spares_by_year(result.spares or ()),
    )
    return page.encode()
