"""Each fit against the data that it came from."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from app.engine.arrays import Floats
from app.engine.fits.factor_design import number_in
from app.reports.charts.frame import Chart
from app.reports.drawing import BLUE, GREY, INK, ORANGE, PALE_BLUE, label_axes, percent_on
from app.reports.text import counted, number, percent, shortened
from app.schemas import fits
from app.schemas.distribution import LifetimeSpec
from app.schemas.factors import Effect, Factor
from app.schemas.fits.lifetime import ModeFit, Nonparametric
from app.schemas.spare_stock import DegradationSpec

_MAX_CLASSES = 12
_MAX_EFFECTS = 12
_MODE_LINES = ((BLUE, "-"), (GREY, "-"), (BLUE, ":"), (GREY, ":"), (BLUE, "-."), (GREY, "-."))
_MAX_PATHS = 60
_MAX_READINGS = 200  # of one path
_METHODS = {"kaplan_meier": "Kaplan-Meier", "turnbull": "Turnbull"}
_REPAIR_MODELS = {
    "renewal": "A repair makes the asset as new",
    "minimal_repair": "A repair removes no wear",
    "kijima_1": "A repair removes {} of the wear since the last one",
    "kijima_2": "A repair removes {} of all wear",
}


def _parameters(spec: LifetimeSpec | DegradationSpec) -> str:
    if isinstance(spec, LifetimeSpec) and spec.modes:
        return f"The first of {counted(len(spec.modes), 'failure mode')}"
    name, *values = spec.model_dump(exclude_none=True).items()
    listed = ", ".join(f"{field.replace('_', ' ')} {number(value)}" for field, value in values)
    return f"{name[1].capitalize()}, {listed}"


def _survival(axes: Axes, curve: Nonparametric, lifetime: LifetimeSpec, confidence: float) -> None:
    rows = [(p.time, p.survival, p.low, p.high) for p in curve.points]
    time, share, low, high = np.array([(curve.start_age, 1, None, None), *rows], np.float64).T
    label = f"The records ({_METHODS[curve.method]})"
    if curve.method == "turnbull":  # it says nothing of the ages between its points
        axes.plot(time, share, "o", color=INK, markersize=4, label=label)
    else:
        axes.step(time, share, where="post", color=INK, linewidth=1.3, label=label)
    if np.isfinite(low).any():
        label = f"Their {percent(confidence, 4)} band"
        corners = np.repeat(time, 2)[1:], np.repeat(low, 2)[:-1], np.repeat(high, 2)[:-1]
        axes.fill_between(*corners, color=PALE_BLUE, linewidth=0, label=label)
    ages = np.linspace(curve.start_age, time[-1] + (time[-1] - time[0]) / 30, 200)
    hazard = lifetime.build().cumulative_hazard(ages)
    fitted = np.exp(hazard[0] - hazard)
    axes.plot(ages, fitted, "--", color=ORANGE, label="The fit")
    # Where few have failed, the whole story lies just below 100%.
    lost = 1 - np.nanmin([*share, *low, *fitted])
    axes.set_ylim(max(0, 1 - 1.1 * lost), 1 + 0.03 * lost + 1e-12)
    axes.set_xlim(left=curve.start_age)
    percent_on(axes.yaxis)


def lifetime_chart(request: fits.LifetimeFitRequest, answer: fits.LifetimeFitAnswer) -> str:
    start = answer.nonparametric.start_age
    reference = ", ".join(map(_factor, answer.reference or ()))
    chart = Chart(
        _parameters(answer.lifetime),
        f"Mean life {number(answer.mean)}; a tenth fail by {number(answer.b10)}. From "
        f"{counted(answer.failures, 'failure')} and {counted(answer.censored, 'survivor')}."
        + f" Shares are of units that reach age {number(start)}." * (start > 0)
        + f" All ages are converted to a unit with {reference}." * bool(reference),
        answer.warnings,
        panels=1 + bool(answer.effects),
    )
    axes = chart.panels[0]
    label_axes(axes, "Age (your unit of time)", "Still working")
    _survival(axes, answer.nonparametric, answer.lifetime, request.confidence)
    _modes(axes, answer.modes or [])
    if answer.effects:
        _effects(chart.panels[1], answer.effects, request.confidence)
    return chart.svg()


def _factor(factor: Factor) -> str:
    amount = number_in(factor.value)
    return shortened(f"{factor.name} {factor.value if np.isnan(amount) else number(amount)}", 40)


def _modes(axes: Axes, modes: list[ModeFit]) -> None:
    ages = np.linspace(*axes.get_xlim(), 200)
    commonest = sorted(modes, key=lambda mode: -mode.failures) if len(modes) > 1 else []
    for mode, (color, style) in zip(commonest, _MODE_LINES, strict=False):
        hazard = mode.lifetime.build().cumulative_hazard(ages)
        label = f"Only {shortened(mode.id, 24)}: {_parameters(mode.lifetime)}"
        axes.plot(ages, np.exp(hazard[0] - hazard), style, color=color, linewidth=1, label=label)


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
        axes.text(0.01, row - 0.2, f"{name}: × {effect.life_ratio:.4g}", None, **place)
    rest = f" (first {len(shown)} of {len(effects)})" * (len(effects) > len(shown))
    label_axes(axes, f"Life is multiplied by, with its {percent(confidence, 4)} interval{rest}", "")
    axes.set_yticks([])
    axes.set_ylim(len(shown) - 0.5, -0.9)


def work_orders_chart(request: fits.WorkOrdersFitRequest, answer: fits.WorkOrdersFitAnswer) -> str:
    fitted = [found for found in answer.classes if found.lifetime]
    shown = sorted(fitted, key=lambda found: -found.failures)[:_MAX_CLASSES]
    shown.sort(key=lambda found: found.id)
    note = f"From the orders up to {answer.as_of}."
    if len(shown) < len(fitted):
        note += f" These are the {len(shown)} with the most failures, of {len(fitted):,} classes."
    if unfitted := len(answer.classes) - len(fitted):
        note += f" Too little data for a fit: {counted(unfitted, 'class', 'classes')}."
    chart = Chart(
        "Life after a failure or a service, by class",
        note,
        warnings=(),  # those that bear on a fit are its class's
        panels=len(shown) or 1,
        columns=2 if len(shown) > 1 else 1,
    )
    for axes in chart.panels:
        label_axes(axes, "Age (days)", "Still working")
    for axes, found in zip(chart.panels, shown, strict=False):
        assert found.lifetime is not None
        name = f"{shortened(found.id, 20)}: {counted(found.failures, 'failure')}"
        if found.warnings:
            name += f", {counted(len(found.warnings), 'warning')}"
        axes.set_title(f"{name}\n{_parameters(found.lifetime)}", size=9.5)
        if found.nonparametric:
            _survival(axes, found.nonparametric, found.lifetime, request.confidence)
        else:  # a pooled fit, in which not every failure starts a new life
            life = found.lifetime.build()
            ages = np.linspace(0, float(life.quantile(0.95)), 200)
            axes.plot(ages, life.sf(ages), "--", color=ORANGE, label="The fit")
            percent_on(axes.yaxis)
    return chart.svg()


def repairs_chart(request: fits.RepairsFitRequest, answer: fits.RepairsFitAnswer) -> str:
    chart = Chart(
        _REPAIR_MODELS[answer.model].format(percent(answer.effectiveness)),
        f"Model {answer.model}. Time to the first failure: {_parameters(answer.lifetime)}. From "
        f"{counted(answer.failures, 'failure')} of {counted(answer.asset_count, 'asset')}.",
        answer.warnings,
    )
    (axes,) = chart.panels
    rows = [(point.time, point.observed, point.fitted) for point in answer.cumulative_failures]
    time, observed, fitted = np.array([(0, 0, 0), *rows], np.float64).T
    axes.step(time, observed, where="post", color=INK, linewidth=1.3, label="The records")
    axes.plot(time, fitted, "--", color=ORANGE, label="The fit, for the same histories")
    label_axes(axes, "Time since new or renewed (your unit)", "Failures per asset so far")
    axes.set(xlim=(0, None), ylim=(0, None))
    return chart.svg()


def _wear_paths(readings: Sequence[fits.Reading], ids: Sequence[str]) -> list[Floats]:
    """Times and levels of each part, counted from its first reading."""
    rows: dict[str, list[tuple[float, float]]] = {name: [] for name in ids}
    for reading in readings:
        if reading.asset_id in rows:
            rows[reading.asset_id].append((reading.time, reading.level))
    paths = [np.array(sorted(pairs)) for pairs in rows.values()]
    return [(path - path[0])[_spread(len(path), _MAX_READINGS)].T for path in paths]


def _spread(count: int, most: int) -> list[int]:
    return [round(at) for at in np.linspace(0, count - 1, min(count, most))]


def _wear_quantile(wear: DegradationSpec, time: Floats, chance: float) -> Floats:
    if wear.process == "gamma":
        rise = special.gammaincinv(time * (wear.shape_rate or 0), chance) * (wear.scale or 0)
        return np.where(time > 0, rise, 0.0)
    spread = (wear.volatility or 0) * np.sqrt(time) * float(special.ndtri(chance))
    return (wear.drift or 0) * time + spread


def degradation_chart(
    request: fits.DegradationFitRequest, answer: fits.DegradationFitAnswer
) -> str:
    measured = Counter(reading.asset_id for reading in request.readings)
    ids = [name for name, count in measured.items() if count > 1]
    paths = _wear_paths(request.readings, [ids[at] for at in _spread(len(ids), _MAX_PATHS)])
    chart = Chart(
        f"Wear rises by {number(answer.mean_rate)} per unit of time",
        f"{_parameters(answer.degradation)}. From {counted(answer.increments, 'step')} of "
        f"{counted(len(ids), 'part')}." + f" {len(paths)} are drawn." * (len(paths) < len(ids)),
        answer.warnings,
    )
    (axes,) = chart.panels
    for time, level in paths:
        marker = "." if len(time) * len(paths) <= 1000 else ""
        axes.plot(time, level, color=GREY, linewidth=0.7, marker=marker)
    axes.lines[0].set_label("A part's readings")
    time = np.linspace(0, max(path[0][-1] for path in paths), 200)
    tail = (1 - request.confidence) / 2
    low, high = (_wear_quantile(answer.degradation, time, chance) for chance in (tail, 1 - tail))
    axes.plot(time, answer.mean_rate * time, "--", color=ORANGE, label="The fit's mean")
    label = f"Where the fit puts {percent(request.confidence, 4)} of readings"
    axes.fill_between(time, low, high, facecolor=PALE_BLUE, edgecolor=BLUE, lw=0.5, label=label)
    label_axes(axes, "Time since the part's first reading (your unit)", "Wear since then")
    axes.set_xlim(left=0)
    return chart.svg()
