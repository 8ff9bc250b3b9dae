"""The parts that reach their limit first: their readings, and when."""

import math

from app.reports.charts.frame import Chart
from app.reports.drawing import BLUE, GREY, INK, ORANGE, PALE_BLUE, label_axes
from app.reports.text import counted, number, percent, shortened
from app.schemas.remaining_lives import RemainingLivesAnswer, RemainingLivesRequest

_SHOWN = 15
_MAX_POINTS = 300


def lives_chart(request: RemainingLivesRequest, answer: RemainingLivesAnswer) -> str:
    """Parts that are already at the limit come last, since nothing is left to foresee."""
    parts = sorted(answer.parts, key=lambda part: (-part.probability, part.median or math.inf))
    parts = sorted(parts, key=lambda part: part.high == 0)[:_SHOWN]
    note = f"The likeliest path is {answer.model.path.replace('_', ' ')}."
    chart = Chart(
        f"{number(answer.expected_count, 3)} of {counted(len(answer.parts), 'part')} expected at "
        f"the limit within {number(request.horizon)}",
        note + f" The next {len(parts)} are drawn." * (len(parts) < len(answer.parts)),
        answer.warnings,
        panels=2,
    )
    paths, lives = chart.panels
    readings: dict[str, list[tuple[float, float]]] = {part.id: [] for part in parts}
    for reading in request.readings:
        if reading.asset_id in readings:
            readings[reading.asset_id].append((reading.time, reading.level))
    for points in map(sorted, readings.values()):
        times, levels = zip(*points[:: -1 - len(points) // _MAX_POINTS], strict=True)
        paths.plot([t - times[0] for t in times], levels, ".-", color=GREY, lw=0.7, markersize=3)
    paths.lines[0].set_label("A part's readings")
    paths.axhline(request.limit, color=ORANGE, linestyle="--", label="The limit")
    label_axes(paths, "Time from the part's latest reading (your unit)", "Level")

    label_axes(lives, "Time to the limit (your unit)", "")
    known = [time for part in parts for time in (part.median, part.high) if time]
    end = 1.05 * max([request.horizon, *known]) or 1
    spans = [(row, part) for row, part in enumerate(parts) if part.low is not None]
    for row, part in spans:
        span = part.low or 0, end if part.high is None else part.high
        lives.plot(span, (row, row), color=PALE_BLUE, lw=6, solid_capstyle="butt")
        if part.median is not None:
            lives.plot(part.median, row, "o", color=BLUE, markersize=5, clip_on=False)
    if spans:
        lives.lines[0].set_label(f"{percent(request.confidence)} interval, with the median")
    lives.axvline(request.horizon, color=INK, linestyle=":", label="The horizon")
    lives.set_yticks(range(len(parts)), [shortened(part.id, 18) for part in parts])
    lives.set(xlim=(0, end), ylim=(len(parts) - 0.5, -0.5))
    return chart.svg()
