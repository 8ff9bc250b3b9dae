"""The demand for spares, with the stock that covers it."""

import numpy as np
from matplotlib.axes import Axes

from app.engine.arrays import Floats
from app.reports.charts.frame import Chart, Plot
from app.reports.drawing import BLUE, GREY, INK, ORANGE, PALE_BLUE, count_on, label_axes, percent_on
from app.reports.text import counted, number, percent
from app.schemas.spare_stock import SpareStockAnswer, SpareStockRequest

_FAINTEST = 1e-4  # of the likeliest count
_MAX_BARS = 80
_MAX_POINTS = 1000


def stock_chart(request: SpareStockRequest, answer: SpareStockAnswer) -> Chart:
    stock = answer.stock
    caption = (
        f"The chance of each demand up to the next delivery. A stock of {number(stock)} covers "
        f"{percent(answer.achieved_service_level, 4)} of cases."
    )
    return Chart(
        f"Hold {counted(stock, 'spare')}: order {number(answer.order_quantity)}",
        f"Wanted: a {percent(request.service_level, 6)} chance of not running short. "
        f"On hand {number(request.on_hand)}, on order {number(request.on_order)}.",
        answer.warnings,
        [Plot("Demand for spares", caption, lambda axes: _draw(axes, answer))],
    )


def _draw(axes: Axes, answer: SpareStockAnswer) -> None:
    stock = answer.stock
    counts = np.array([point.count for point in answer.demand or ()], dtype=np.float64)
    chances = np.array([point.probability for point in answer.demand or ()])
    seen = np.flatnonzero((chances >= _FAINTEST * chances.max()) | (counts == stock))
    counts, chances = counts[seen[0] : seen[-1] + 1], chances[seen[0] : seen[-1] + 1]
    covered, as_bars = counts <= stock, len(counts) <= _MAX_BARS

    label = f"Covered by the stock: {percent(answer.achieved_service_level, 4)} of cases"
    _shade(axes, counts[covered], chances[covered], as_bars, label, PALE_BLUE, BLUE, "")
    if not covered.all():
        label = f"Short: {percent(1 - answer.achieved_service_level)} of cases"
        _shade(axes, counts[~covered], chances[~covered], as_bars, label, "white", ORANGE, "////")
    axes.axvline(stock + 0.5, color=INK, label=f"Stock: {number(stock)}")
    label = f"Expected demand: {number(answer.expected_demand)}"
    axes.axvline(answer.expected_demand, color=GREY, linestyle=":", label=label)
    label_axes(axes, "Spares needed up to the next delivery", "Chance")
    axes.set_xlim(counts[0] - 0.7, max(counts[-1], stock + 1) + 0.7)
    axes.set_ylim(bottom=0)
    count_on(axes.xaxis)
    if len(counts) <= 10 and counts[-1] < 1000:
        axes.set_xticks(counts)
    percent_on(axes.yaxis)


def _shade(
    axes: Axes, x: Floats, y: Floats, as_bars: bool, label: str, face: str, edge: str, hatch: str
) -> None:
    if as_bars:
        axes.bar(x, y, label=label, facecolor=face, edgecolor=edge, hatch=hatch)
        return
    kept = np.unique(np.linspace(0, len(x) - 1, _MAX_POINTS).astype(int))
    axes.fill_between(x[kept], y[kept], label=label, facecolor=face, edgecolor=edge, hatch=hatch)
