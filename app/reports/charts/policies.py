"""The charts of replacement levels, repair thresholds and replacement ages."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from app.reports.charts.cost_curve import CostCurve
from app.reports.charts.frame import Chart
from app.reports.drawing import BLUE, GREEN, GREY, ORANGE, label_axes
from app.reports.text import number
from app.schemas.base import CurvePoint
from app.schemas.replacement_ages import ReplacementAgeAnswer, ReplacementAgeRequest
from app.schemas.replacement_levels import ReplacementLevelAnswer, ReplacementLevelRequest
from app.schemas.t_policy import PathPoint, ThresholdAnswer, ThresholdRequest

_NO_REPLACEMENT = "running to failure"
_RUN_TO_FAILURE = "Run to failure: planned replacement does not pay"
_TIME = "(your unit of time)"
_FAILURES_DRAWN = 60
_AVERAGES_DRAWN = 1000


def _pairs(curve: Sequence[CurvePoint] | None) -> list[tuple[float, float]]:
    return [(point.x, point.cost_rate) for point in curve or ()]


def level_chart(request: ReplacementLevelRequest, answer: ReplacementLevelAnswer) -> str:
    curve = CostCurve(
        setting="level",
        points=_pairs(answer.curve),
        best=answer.level,
        cost=answer.cost_rate,
        ends={_NO_REPLACEMENT: answer.run_to_failure_cost_rate},
        today=request.compare_level,
        today_cost=answer.compared_cost_rate,
        whole_numbers=request.damage_scale == "discrete",
    )
    headline = _RUN_TO_FAILURE
    if answer.level is not None:
        headline = f"Replace when the damage exceeds {number(answer.level)}"
    chart = Chart(headline, curve.summary(), answer.warnings)
    curve.draw(chart.panels[0], "Replacement level (your unit of damage)")
    return chart.svg()


def _age_headline(request: ReplacementAgeRequest, age: float | None) -> str:
    if age is None:
        return _RUN_TO_FAILURE
    when = f"age {number(age)}"
    if request.policy == "block":
        when = f"{number(age)} units of time"
    if request.mean_opportunity_interval:
        return "Replace at " + (
            f"the first opportunity after {when}" if age else "every opportunity"
        )
    return f"Replace {'every' if request.policy == 'block' else 'at'} {when}"


def age_chart(request: ReplacementAgeRequest, answer: ReplacementAgeAnswer) -> str:
    setting = "interval" if request.policy == "block" else "age"
    x_label = f"Replacement {setting} {_TIME}"
    curve = CostCurve(
        setting=setting,
        points=_pairs(answer.curve),
        best=answer.age,
        cost=answer.cost_rate,
        ends={_NO_REPLACEMENT: answer.run_to_failure_cost_rate},
        today=request.compare_age,
        today_cost=answer.compared_cost_rate,
    )
    finite, discounted = answer.finite_horizon, ", discounted" if request.discount_rate else ""
    chart = Chart(
        _age_headline(request, answer.age) + (", in the long run" if finite else ""),
        curve.summary(f"per unit of time{discounted}"),
        answer.warnings,
        panels=2 if finite else 1,
    )
    curve.draw(chart.panels[0], x_label)
    if finite and request.horizon:
        chart.panels[1].set_title(f"Over a horizon of {number(request.horizon)}", weight="bold")
        CostCurve(
            setting=setting,
            points=[(point.x, point.expected_cost) for point in finite.curve or ()],
            best=finite.age,
            cost=finite.expected_cost,
            ends={_NO_REPLACEMENT: finite.run_to_failure_expected_cost},
            today=request.compare_age,
            today_cost=finite.compared_expected_cost,
        ).draw(chart.panels[1], x_label, f"Expected cost{discounted}")
    return chart.svg()


def threshold_chart(request: ThresholdRequest, answer: ThresholdAnswer) -> str:
    ends = [
        ("only light repairs", answer.light_only_cost_rate),
        ("only thorough repairs", answer.thorough_only_cost_rate),
    ]
    age = "expected age" if request.model == "hidden_age" else "age"
    if answer.threshold is not None:
        headline = f"Repair lightly up to {age} {number(answer.threshold)}, then thoroughly"
    elif answer.decision == "always_light_repair":
        headline = "Always use the light repair"
    else:
        headline = "Always use the thorough repair"
        ends.reverse()
    curve = CostCurve(
        setting="threshold",
        points=_pairs(answer.curve),
        best=answer.threshold,
        cost=answer.cost_rate,
        ends=dict(ends),
        today=request.compare_threshold,
        today_cost=answer.compared_cost_rate,
    )
    note = curve.summary()
    if answer.cost_rate_error:
        note += f" Simulated, with a standard error of {number(answer.cost_rate_error, 2)}."
    chart = Chart(headline, note, answer.warnings, panels=3 if answer.sample_path else 1)
    curve.draw(chart.panels[0], f"Threshold {age} {_TIME}")
    if answer.sample_path:
        _draw_ages(chart.panels[1], answer.sample_path, answer.threshold)
        _draw_average_cost(chart.panels[2], answer.sample_path, answer.cost_rate)
    return chart.svg()


def _draw_ages(axes: Axes, path: Sequence[PathPoint], threshold: float | None) -> None:
    shown = path[:_FAILURES_DRAWN]
    extent = f": the first {len(shown)} failures" if len(shown) < len(path) else ""
    axes.set_title(f"One simulated history{extent}", weight="bold")
    corners = [(p.time, age) for p in shown for age in (p.age, p.age_after_repair)]
    axes.plot(*np.array([(0, 0), *corners]).T, color=GREY, linewidth=0.8, label="True age")
    for repair, marker, color in (("light", "o", BLUE), ("thorough", "s", ORANGE)):
        if points := [(p.time, p.age) for p in shown if p.repair == repair]:
            label = f"Failure with a {repair} repair"
            face = "white" if repair == "light" else color
            axes.plot(*np.array(points).T, marker, color=color, mfc=face, ms=4.5, label=label)
    if threshold is not None:
        is_hidden = shown[0].expected_age is not None
        label = "Threshold, for the expected age" if is_hidden else "Threshold"
        axes.axhline(threshold, color=GREEN, linestyle="--", linewidth=1.2, label=label)
    label_axes(axes, f"Time {_TIME}", "Age")
    axes.set(xlim=(0, None), ylim=(0, None))


def _draw_average_cost(axes: Axes, path: Sequence[PathPoint], cost_rate: float) -> None:
    shown = path[:: -1 - len(path) // _AVERAGES_DRAWN][::-1]  # always with the last
    time, average = np.array([(point.time, point.average_cost) for point in shown]).T
    axes.set_title("Its average cost", weight="bold")
    ceiling = 1.2 * max(cost_rate, average[-1], min(average.max(), 2 * cost_rate))
    marker = "." if len(shown) <= _FAILURES_DRAWN else ""
    axes.plot(time, np.minimum(average, 100 * ceiling), color=BLUE, marker=marker, label="So far")
    axes.axhline(cost_rate, color=GREEN, linestyle="--", label=f"Long run: {number(cost_rate)}")
    label_axes(axes, f"Time {_TIME}", "Cost per unit of time")
    axes.set(xlim=(0, None), ylim=(0, ceiling))
