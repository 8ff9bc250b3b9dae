"""The chart of a wear fit."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from app.engine.arrays import Floats
from app.reports.charts.frame import TIME, Chart, Plot
from app.reports.charts.lifetime import parameters_of
from app.reports.drawing import BLUE, GREY, ORANGE, PALE_BLUE, label_axes, mark_cut
from app.reports.text import counted, number, percent
from app.schemas import fits
from app.schemas.spare_stock import DegradationSpec

_FARTHEST = 4  # times the length of nine records in ten
_MAX_PATHS = 60
_MAX_READINGS = 200  # of one path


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
) -> Chart:
    measured = Counter(reading.asset_id for reading in request.readings)
    ids = [name for name, count in measured.items() if count > 1]
    paths = _wear_paths(request.readings, [ids[at] for at in _spread(len(ids), _MAX_PATHS)])
    caption = "Each part's wear since its first reading. The band should hold nearly all of them."
    return Chart(
        f"Wear rises by {number(answer.mean_rate)} per unit of time",
        f"{parameters_of(answer.degradation)}. From {counted(answer.increments, 'step')} of "
        f"{counted(len(ids), 'part')}." + f" {len(paths)} are drawn." * (len(paths) < len(ids)),
        answer.warnings,
        [
            Plot(
                "Wear over time",
                caption,
                lambda axes: _draw(axes, paths, answer, request.confidence),
            )
        ],
    )


def _draw(
    axes: Axes, paths: list[Floats], answer: fits.DegradationFitAnswer, confidence: float
) -> None:
    lengths = [path[0][-1] for path in paths]
    end = min(max(lengths), _FARTHEST * np.quantile(lengths, 0.9, method="lower"))
    for whole in paths:
        time, level = whole[:, whole[0] <= end]
        marker = "." if len(time) * len(paths) <= 1000 else ""
        axes.plot(time, level, color=GREY, linewidth=0.7, marker=marker)
    axes.lines[0].set_label("A part's readings")
    if end < max(lengths):
        mark_cut(axes, max(lengths))
    time = np.linspace(0, end, 200)
    tail = (1 - confidence) / 2
    low, high = (_wear_quantile(answer.degradation, time, chance) for chance in (tail, 1 - tail))
    axes.plot(time, answer.mean_rate * time, "--", color=ORANGE, label="The fit's mean")
    label = f"Where the fit puts {percent(confidence, 4)} of readings"
    axes.fill_between(time, low, high, facecolor=PALE_BLUE, edgecolor=BLUE, lw=0.5, label=label)
    label_axes(axes, f"Time since the first reading {TIME}", "Wear since then")
    axes.set_xlim(left=0)
