"""The chart of a lifetime fit, with its modes and the effects of its factors."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from app.engine.fits.factor_design import number_in
from app.reports.charts.frame import TIME, Chart, Plot
from app.reports.charts.life_plots import LifePlots
from app.reports.drawing import BLUE, GREY, INK, label_axes, logarithmic
from app.reports.text import counted, number, percent, shortened
from app.schemas import fits
from app.schemas.distribution import LifetimeSpec
from app.schemas.factors import Effect, Factor
from app.schemas.spare_stock import DegradationSpec

_MAX_EFFECTS = 12


def parameters_of(spec: LifetimeSpec | DegradationSpec) -> str:
    if isinstance(spec, LifetimeSpec) and spec.modes:
        return f"The first of {counted(len(spec.modes), 'failure mode')}"
    name, *values = spec.model_dump(exclude_none=True).items()
    listed = ", ".join(f"{field.replace('_', ' ')} {number(value)}" for field, value in values)
    return f"{name[1].capitalize()}, {listed}"


def lifetime_chart(request: fits.LifetimeFitRequest, answer: fits.LifetimeFitAnswer) -> Chart:
    start = answer.nonparametric.start_age
    reference = ", ".join(map(_factor, answer.reference or ()))
    modes = sorted(answer.modes or (), key=lambda mode: -mode.failures)
    lone = modes.pop().lifetime if len(modes) == 1 else answer.lifetime
    plots = LifePlots(
        answer.nonparametric,
        lone.build(),
        request.confidence,
        f"Age of the reference unit {TIME}" if reference else f"Age {TIME}",
        [
            (f"{shortened(m.id, 24)} ({number(m.failures)} failed)", m.lifetime.build())
            for m in modes
        ],
        next((found for found in answer.intervals if found.parameter == "b10"), None),
    ).all()
    if answer.effects:
        caption = "What each factor multiplies life by. An interval that crosses 1 shows no effect."
        draw = partial(_effects, effects=answer.effects, confidence=request.confidence)
        plots.append(Plot("Effects of the factors", caption, draw))
    return Chart(
        parameters_of(lone),
        f"Mean life {number(answer.mean)}; a tenth fail by {number(answer.b10)}. From "
        f"{counted(answer.failures, 'failure')} and {counted(answer.censored, 'survivor')}."
        + f" Shares are of units that reach age {number(start)}." * (start > 0)
        + f" All ages are converted to a reference unit with {reference}." * bool(reference),
        answer.warnings,
        plots,
    )


def _factor(factor: Factor) -> str:
    amount = number_in(factor.value)
    return shortened(f"{factor.name} {factor.value if np.isnan(amount) else number(amount)}", 40)


def _effects(axes: Axes, effects: list[Effect], confidence: float) -> None:
    """In figures too, since the ratio for one unit of a quantity may be very near 1."""
    shown = effects[:_MAX_EFFECTS]
    ratios, low, high = np.array([(e.life_ratio, e.low, e.high) for e in shown], np.float64).T
    rows = np.arange(len(shown))
    axes.hlines(rows, np.clip(low, 1e-3, 1e3), np.clip(high, 1e-3, 1e3), color=BLUE)
    axes.plot(np.clip(ratios, 1e-3, 1e3), rows, "o", color=BLUE, markersize=4)
    axes.axvline(1, color=GREY, linewidth=1)
    for row, effect in enumerate(shown):
        name = f"{shortened(effect.name, 24)} {shortened(effect.value or '+1', 24)}"
        place = {"transform": axes.get_yaxis_transform(), "size": 8.5, "color": INK}
        axes.text(0.01, row - 0.2, f"{name}: × {number(effect.life_ratio)}", None, **place)
    rest = f" (first {len(shown)} of {len(effects)})" * (len(effects) > len(shown))
    label_axes(axes, f"Life ratio, with its {percent(confidence, 4)} interval{rest}", "")
    if np.nanmax(high, initial=1) > 20 * np.nanmin(low, initial=1):
        logarithmic(axes, "x")
    axes.set_yticks([])
    axes.set_ylim(len(shown) - 0.5, -0.9)
