"""The report's charts. Each is narrow enough for a phone, and two fit side by side on paper."""

import math
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
from matplotlib.axes import Axes

from app.reports import drawing
from app.reports.drawing import BLUE, GREEN, GREY, INK, ORANGE, PALE_BLUE
from app.reports.schedule.days import Days
from app.reports.text import number, shortened
from app.schemas.schedule.resources import CrewPeriod, ScheduleCrew
from app.schemas.schedule.result import CrewLoad, PlanSummary, ScheduleResult

_WIDTH = 4.9
_MAX_COLUMNS = 366  # more would be thinner than a printed line


def _load_chart(
    days: Days,
    load: Mapping[date, float],
    limit: float | None,
    title: str,
    unit: str,
    key: str,
    periods: Sequence[CrewPeriod] = (),
) -> str:
    span = math.ceil(days.count / _MAX_COLUMNS)
    edges = np.append(np.arange(0, days.count, span), days.count)
    peaks = np.zeros(len(edges) - 1)
    for day, amount in load.items():
        column = days.index(day) // span
        peaks[column] = max(peaks[column], amount)
    figure = drawing.new_figure(_WIDTH, 2.5)
    axes = figure.add_subplot(title=title)
    label = "Planned" if span == 1 else f"Planned: the fullest of each {span} days"
    axes.stairs(peaks, edges, fill=True, color=BLUE, linewidth=0.4, label=label)
    if limit is not None and periods:
        limits = np.full(days.count, limit)
        for period in periods:
            first, last = days.index(period.start), days.index(period.end)
            limits[max(first, 0) : max(last + 1, 0)] = period.hours_per_day
        limits = np.maximum.reduceat(limits, edges[:-1])
        axes.stairs(limits, edges, baseline=None, color=ORANGE, linestyle="--", label="Capacity")
        limit = float(limits.max())
    elif limit is not None and limit <= 20 * max(peaks.max(), 1):
        axes.axhline(limit, color=ORANGE, linestyle="--", label=f"Capacity: {number(limit)}")
    else:
        limit = None
    drawing.label_axes(axes, "Date", unit)
    axes.set(xlim=(0, days.count), ylim=(0, 1.12 * (max(peaks.max(), limit or 0) or 1)))
    ticks = days.ticks()
    axes.set_xticks(list(ticks), list(ticks.values()))
    if axes.get_ylim()[1] > 1:
        drawing.count_on(axes.yaxis)
    drawing.add_legend(figure, columns=2)
    return drawing.to_svg(figure, f"{title}: {unit.lower()}", key)


def plant_load_chart(days: Days, services: Mapping[date, int], limit: int | None) -> str:
    return _load_chart(days, services, limit, "The whole plant", "Services a day", "plant")


def crew_load_chart(days: Days, crew: CrewLoad, given: ScheduleCrew, position: int) -> str:
    hours = {day.date: day.hours for day in crew.days}
    title = f"Crew: {shortened(crew.crew_id)}"
    return _load_chart(
        days, hours, crew.hours_per_day, title, "Hours a day", f"crew{position}", given.calendar
    )


def _histogram(axes: Axes, plan: PlanSummary, title: str, is_ours: bool) -> None:
    bins, risk = plan.risk.histogram, plan.risk
    shares, edges = [b.probability for b in bins], [bins[0].low, *(b.high for b in bins)]
    face, edge = (PALE_BLUE, BLUE) if is_ours else (drawing.PALE_GREY, GREY)
    axes.stairs(shares, edges, fill=True, facecolor=face, edgecolor=edge, linewidth=1)
    axes.axvline(plan.expected_cost, color=INK, linewidth=1.4, label="Expected cost")
    axes.axvline(risk.upper_limit, color=ORANGE, linestyle="--", label="Upper limit")
    axes.set_title(title)
    drawing.label_axes(axes, "Total cost", "Share of futures")
    axes.locator_params("x", nbins=5 if edges[-1] < 1e7 else 3)
    drawing.percent_on(axes.yaxis)


def risk_chart(result: ScheduleResult) -> str:
    """Both histograms on one cost axis, as in figure 9 of Yamazaki and Tezuka."""
    figure = drawing.new_figure(_WIDTH, 4.2)
    ours, baseline = figure.subplots(2, sharex=True)
    _histogram(ours, result, "This plan", True)
    name = "Today's practice" if result.current_practice else "The B10 plan"
    _histogram(baseline, result.current_practice or result.b10_baseline, name, False)
    ours.set_xlabel("")
    drawing.add_legend(figure, columns=2)
    return drawing.to_svg(
        figure, f"The total cost of this plan and of {name[0].lower()}{name[1:]}", "risk"
    )


def convergence_chart(result: ScheduleResult) -> str:
    rows = [(step.seconds, step.best_cost, step.lower_bound) for step in result.convergence]
    rows.append((max(result.solve_seconds, rows[-1][0]), *rows[-1][1:]))
    seconds, best, bound = np.array(rows, np.float64).T
    figure = drawing.new_figure(_WIDTH, 2.9)
    axes = figure.add_subplot()
    axes.step(seconds, best, "o-", where="post", color=BLUE, markevery=[0, -1], label="Best plan")
    if np.isfinite(bound).any():
        axes.step(seconds, bound, "--", where="post", color=GREEN, label="No plan is cheaper")
    drawing.label_axes(axes, "Search time (seconds)", "Expected cost")
    axes.set_xlim(left=0)
    drawing.add_legend(figure, columns=2)
    return drawing.to_svg(figure, "The cost of the best plan during the search", "search")
