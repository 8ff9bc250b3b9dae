"""The report's charts. Each is narrow enough for a phone, and two fit side by side on paper."""

from collections.abc import Mapping
from datetime import date, timedelta

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import MaxNLocator

from app.engine.arrays import Floats
from app.reports import drawing
from app.reports.drawing import BLUE, GREEN, GREY, INK, ORANGE, PALE_BLUE
from app.reports.schedule.days import Days
from app.reports.text import counted, number, shortened
from app.schemas.schedule.resources import ScheduleCrew
from app.schemas.schedule.result import CrewLoad, PlanSummary, ScheduleResult

_WIDTH = 4.9
_MAX_COLUMNS = 110  # more would be too thin to see
_COLUMN_DAYS = (1, 7, 14, 28, 91, 182)
_SCALES = ((1e12, "trillions"), (1e9, "billions"), (1e6, "millions"))
_FAR_ABOVE = 20  # times the peak: such a capacity is only stated, or it would flatten the bars


def _peak_in_words(days: Days, load: Floats, limits: Floats | None, unit: str) -> str:
    first = int(load.argmax())
    amount = counted(load[first], unit)
    if limits is not None:
        amount = f"{number(load[first])} of {counted(limits[first], unit)}"
    others = int(np.isclose(load, load[first]).sum()) - 1
    again = f" and {counted(others, 'more day')}" if others else ""
    return f"Peak: {amount}, on {days.start + timedelta(first)}{again}"


def _load_chart(
    days: Days, by_date: Mapping[date, float], limits: Floats | None, name: str, unit: str, key: str
) -> str:
    """A bar is the fullest of its days, so no horizon averages the peak away."""
    load = np.zeros(days.count)
    load[[days.index(day) for day in by_date]] = list(by_date.values())
    span = next((n for n in _COLUMN_DAYS if days.count <= n * _MAX_COLUMNS), 364)
    edges = np.append(np.arange(0, days.count, span), days.count)
    bars, peak = np.maximum.reduceat(load, edges[:-1]), float(load.max())

    figure = drawing.new_figure(_WIDTH, 2.7)
    axes = figure.add_subplot()
    stated = _peak_in_words(days, load, limits, unit)
    figure.suptitle(f"{name}\n{stated}", x=0.02, ha="left", size=9.5, linespacing=1.5)
    label = "Planned" if span == 1 else f"The fullest of each {span} days"
    axes.stairs(bars, edges, fill=True, color=BLUE, linewidth=0, label=label)
    top = peak
    if limits is not None and limits.max() <= _FAR_ABOVE * peak:
        line = np.maximum.reduceat(limits, edges[:-1])
        axes.stairs(line, edges, baseline=None, color=ORANGE, linestyle="--", label="Capacity")
        top = max(peak, float(line.max()))
    column = int(bars.argmax())
    at = float(edges[column : column + 2].mean()), peak
    axes.plot(*at, marker=7, color=INK, clip_on=False)  # a caret whose tip is on the bar
    axes.annotate(number(peak), at, (0, 8), textcoords="offset points", ha="center", weight="bold")

    drawing.label_axes(axes, "", f"{unit.capitalize()}s a day")
    margin = 0.03 * days.count  # or the axis would cover a peak on the first day
    axes.set(xlim=(-margin, days.count + margin), ylim=(0, 1.3 * top))
    ticks = days.ticks()
    axes.set_xticks(list(ticks), list(ticks.values()))
    if top >= 1:
        drawing.count_on(axes.yaxis)
    drawing.add_legend(figure, columns=2)
    return drawing.to_svg(figure, f"{name}. {stated}", key)


def plant_load_chart(days: Days, services: Mapping[date, int], limit: int | None) -> str:
    limits = None if limit is None else np.full(days.count, float(limit))
    return _load_chart(days, services, limits, "The whole plant", "service", "plant")


def crew_load_chart(days: Days, crew: CrewLoad, given: ScheduleCrew, position: int) -> str:
    limits = np.full(days.count, crew.hours_per_day, np.float64)
    for period in given.calendar:
        first, last = days.index(period.start), days.index(period.end)
        limits[max(first, 0) : max(last + 1, 0)] = period.hours_per_day
    hours = {day.date: day.hours for day in crew.days}
    name = f"Crew: {shortened(crew.crew_id)}"
    return _load_chart(days, hours, limits, name, "hour", f"crew{position}")


def _money_on(axis: Axis, label: str, largest: float) -> None:
    """Long sums would run into each other."""
    size, name = next(((s, n) for s, n in _SCALES if largest >= s), (1, ""))
    axis.set_label_text(f"{label}, in {name}" if name else label)
    axis.set_major_formatter(lambda amount, _: number(amount / size, 9))
    if name:  # the usual ticks leave room for the sums in full
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))


def _histogram(axes: Axes, plan: PlanSummary, title: str, is_ours: bool) -> None:
    bins, risk = plan.risk.histogram, plan.risk
    shares, edges = [b.probability for b in bins], [bins[0].low, *(b.high for b in bins)]
    face, edge = (PALE_BLUE, BLUE) if is_ours else (drawing.PALE_GREY, GREY)
    axes.stairs(shares, edges, fill=True, facecolor=face, edgecolor=edge, linewidth=1)
    axes.axvline(plan.expected_cost, color=INK, linewidth=1.4, label="Expected cost")
    axes.axvline(risk.upper_limit, color=ORANGE, linestyle="--", label="Budget")
    axes.set_title(title)
    drawing.label_axes(axes, "Total cost", "Chance")
    axes.locator_params("x", nbins=5)
    drawing.percent_on(axes.yaxis)


def risk_chart(result: ScheduleResult) -> str:
    """Both histograms on one cost axis, as in figure 9 of Yamazaki and Tezuka."""
    figure = drawing.new_figure(_WIDTH, 4.2)
    ours, baseline = figure.subplots(2, sharex=True)
    _histogram(ours, result, "This plan", True)
    name = "Today's practice" if result.current_practice else "The rule of thumb"
    _histogram(baseline, result.current_practice or result.b10_baseline, name, False)
    ours.set_xlabel("")
    _money_on(baseline.xaxis, "Total cost", baseline.get_xlim()[1])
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
    _money_on(axes.yaxis, "Expected cost", best.max())
    axes.set_xlim(left=0)
    drawing.add_legend(figure, columns=2)
    return drawing.to_svg(figure, "The cost of the best plan during the search", "search")
