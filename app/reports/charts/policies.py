"""The charts of replacement levels, repair thresholds and replacement ages."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from app.reports.charts.cost_curve import CostCurve
from app.reports.charts.frame import TIME, Chart, Plot
from app.reports.drawing import BLUE, GREEN, GREY, ORANGE, label_axes
from app.reports.text import number
from app.schemas.base import CurvePoint
from app.schemas.replacement_ages import ReplacementAgeAnswer, ReplacementAgeRequest
from app.schemas.replacement_levels import ReplacementLevelAnswer, ReplacementLevelRequest
from app.schemas.t_policy import PathPoint, ThresholdAnswer, ThresholdRequest

_NO_REPLACEMENT = "running to failure"
_RUN_TO_FAILURE = "Run to failure: planned replacement does not pay"
_FAILURES_DRAWN = 60
_AVERAGES_DRAWN = 1000


def _pairs(curve: Sequence[CurvePoint] | None) -> list[tuple[float, float]]:
    return [(point.x, point.cost_rate) for point in curve or ()]


def level_chart(request: ReplacementLevelRequest, answer: ReplacementLevelAnswer) -> Chart:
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
    plot = curve.plot("Cost by level", "Replacement level (your unit of damage)")
    return Chart(headline, curve.summary(), answer.warnings, [plot])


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


def age_chart(request: ReplacementAgeRequest, answer: ReplacementAgeAnswer) -> Chart:
    setting = "interval" if request.policy == "block" else "age"
    x_label = f"Replacement {setting} {TIME}"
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
    plots = [curve.plot("Cost in the long run", x_label)]
    if finite and request.horizon:
        over_horizon = CostCurve(
            setting=setting,
            points=[(point.x, point.expected_cost) for point in finite.curve or ()],
            best=finite.age,
            cost=finite.expected_cost,
            ends={_NO_REPLACEMENT: finite.run_to_failure_expected_cost},
            today=request.compare_age,
            today_cost=finite.compared_expected_cost,
        )
        title = f"Over a horizon of {number(request.horizon)}"
        plots.append(over_horizon.plot(title, x_label, f"Expected cost{discounted}"))
    return Chart(
        _age_headline(request, answer.age) + (", in the long run" if finite else ""),
        curve.summary(f"per unit of time{discounted}"),
        answer.warnings,
        plots,
    )


def threshold_chart(request: ThresholdRequest, answer: ThresholdAnswer) -> Chart:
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
    plots = [curve.plot("Cost by threshold", f"Threshold {age} {TIME}")]
    if path := answer.sample_path:
        shown = path[:_FAILURES_DRAWN]
        extent = f": the first {len(shown)} failures" if len(shown) < len(path) else ""
        plots += [
            Plot(
                f"One simulated history{extent}",
                "The unit's age over time, with the repair that each failure got.",
                partial(_draw_ages, shown=shown, threshold=answer.threshold),
            ),
            Plot(
                "Its average cost",
                "The cost so far over the time so far, which settles at the long run's.",
                partial(_draw_average_cost, path=path, cost_rate=answer.cost_rate),
            ),
        ]
    return Chart(headline, note, answer.warnings, plots)


def _draw_ages(axes: Axes, shown: Sequence[PathPoint], threshold: float | None) -> None:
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
    label_axes(axes, f"Time {TIME}", "Age")
    axes.set(xlim=(0, None), ylim=(0, None))


def _draw_average_cost(axes: Axes, path: Sequence[PathPoint], cost_rate: float) -> None:
    shown = path[:: -1 - len(path) // _AVERAGES_DRAWN][::-1]  # always with the last
    time, average = np.array([(point.time, point.average_cost) for point in shown]).T
    ceiling = 1.2 * max(cost_rate, average[-1], min(average.max(), 2 * cost_rate))
    marker = "." if len(shown) <= _FAILURES_DRAWN else ""
    axes.plot(time, np.minimum(average, 100 * ceiling), color=BLUE, marker=marker, label="So far")
    axes.axhline(cost_rate, color=GREEN, linestyle="--", label=f"Long run: {number(cost_rate)}")
    label_axes(axes, f"Time {TIME}", "Cost per unit of time")
    axes.set(xlim=(0, None), ylim=(0, ceiling))
