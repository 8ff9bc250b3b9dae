"""The parts that reach their limit first: their readings, and when."""

import math
import statistics
from functools import partial

from matplotlib.axes import Axes

from app.reports.charts.frame import TIME, Chart, Plot
from app.reports.drawing import BLUE, GREY, INK, ORANGE, PALE_BLUE, label_axes
from app.reports.text import counted, number, percent, shortened
from app.schemas.remaining_lives import PartLife, RemainingLivesAnswer, RemainingLivesRequest

_SHOWN = 15
_MAX_POINTS = 300
_FARTHEST = 4  # times the usual life


def lives_chart(request: RemainingLivesRequest, answer: RemainingLivesAnswer) -> Chart:
    """Parts that are already at the limit come last, since nothing is left to foresee."""
    parts = sorted(answer.parts, key=lambda part: (-part.probability, part.median or math.inf))
    parts = sorted(parts, key=lambda part: part.high == 0)[:_SHOWN]
    note = f"The likeliest path is {answer.model.path.replace('_', ' ')}."
    which = f"the next {len(parts)} parts" if len(parts) < len(answer.parts) else "each part"
    return Chart(
        f"{number(answer.expected_count, 3)} of {counted(len(answer.parts), 'part')} expected at "
        f"the limit within {number(request.horizon)}",
        note + f" The next {len(parts)} are drawn." * (len(parts) < len(answer.parts)),
        answer.warnings,
        [
            Plot(
                "Time to the limit",
                f"When {which} will reach the limit, soonest first.",
                partial(_draw_lives, request, parts),
            ),
            Plot(
                "Readings",
                f"The readings of {which}, and the limit.",
                partial(_draw_readings, request, parts),
            ),
        ],
    )


def _draw_readings(request: RemainingLivesRequest, parts: list[PartLife], paths: Axes) -> None:
    readings: dict[str, list[tuple[float, float]]] = {part.id: [] for part in parts}
    for reading in request.readings:
        if reading.asset_id in readings:
            readings[reading.asset_id].append((reading.time, reading.level))
    for points in map(sorted, readings.values()):
        times, levels = zip(*points[:: -1 - len(points) // _MAX_POINTS], strict=True)
        paths.plot([t - times[0] for t in times], levels, ".-", color=GREY, lw=0.7, markersize=3)
    paths.lines[0].set_label("A part's readings")
    paths.axhline(request.limit, color=ORANGE, linestyle="--", label="The limit")
    label_axes(paths, f"Time from the latest reading {TIME}", "Level")


def _draw_lives(request: RemainingLivesRequest, parts: list[PartLife], lives: Axes) -> None:
    known = [time for part in parts for time in (part.median, part.high) if time]
    medians = [part.median for part in parts if part.median] or [request.horizon]
    # One part that hardly wears must not push the others against the axis.
    farthest = _FARTHEST * max(request.horizon, statistics.median_low(medians))
    end = 1.05 * min(max([request.horizon, *known]), farthest) or 1
    label_axes(lives, f"Time to the limit {TIME}", "")
    spans = [(row, part) for row, part in enumerate(parts) if part.low is not None]
    for row, part in spans:
        span = part.low or 0, end if part.high is None else part.high
        lives.plot(span, (row, row), color=PALE_BLUE, lw=6, solid_capstyle="butt")
        if part.median is not None:
            mark = "o" if part.median <= end else ">"
            lives.plot(min(part.median, end), row, mark, color=BLUE, markersize=5, clip_on=False)
    if spans:
        lives.lines[0].set_label(f"{percent(request.confidence)} interval, with the median")
    lives.axvline(request.horizon, color=INK, linestyle=":", label="The horizon")
    lives.set_yticks(range(len(parts)), [shortened(part.id, 18) for part in parts])
    lives.set(xlim=(0, end), ylim=(len(parts) - 0.5, -0.5))
