"""What each fill rate costs in stock, with the advice and today's practice."""

from matplotlib.axes import Axes

from app.reports.charts.frame import Chart, Plot
from app.reports.drawing import BLUE, GREEN, ORANGE, label_axes, percent_on
from app.reports.text import counted, number, percent
from app.schemas.reorder import ReorderAnswer, ReorderRequest


def storeroom_chart(request: ReorderRequest, answer: ReorderAnswer) -> Chart:
    is_priced = any(part.unit_cost for part in request.parts)
    stock = "a stock worth {}" if is_priced else "a stock of {} pieces"
    held = sum(part.order_up_to > 0 for part in answer.parts)
    due = sum(bool(part.order_quantity) for part in answer.parts)
    note = f"Hold {number(held)} of {counted(len(answer.parts), 'part')}"
    caption = "The least stock that gives each fill rate. The last few points cost the most."
    return Chart(
        f"{percent(answer.fill_rate)} of pieces at once, from "
        + stock.format(number(answer.stock_value)),
        f"{note}, and order {number(due)} now." if due else f"{note}.",
        answer.warnings,
        [Plot("Fill rate against stock", caption, lambda axes: _draw(axes, answer, is_priced))],
    )


def _draw(axes: Axes, answer: ReorderAnswer, is_priced: bool) -> None:
    values = [point.stock_value for point in answer.curve]
    fills = [point.fill_rate for point in answer.curve]
    if answer.stock_value > max(values, default=0):
        values, fills = [*values, answer.stock_value], [*fills, answer.fill_rate]
    axes.plot(values, fills, color=BLUE, label="The best storerooms")
    marks = [("Advised", answer.stock_value, answer.fill_rate, GREEN, "o")]
    if answer.compared_stock_value is not None and answer.compared_fill_rate is not None:
        marks.append(("Today", answer.compared_stock_value, answer.compared_fill_rate, ORANGE, "s"))
    for name, value, fill, color, marker in marks:
        label = f"{name}: {percent(fill)} from {number(value)}"
        axes.plot(value, fill, marker, color=color, markersize=8, label=label, clip_on=False)
    label_axes(axes, "Mean stock value" if is_priced else "Mean stock, pieces", "Fill rate")
    # The last pieces can cost many times the rest, and would push the marks against the axis.
    axes.set_xlim(0, min(axes.get_xlim()[1], 3 * max(mark[1] for mark in marks)) or None)
    axes.set_ylim(max(0, min(0.75, *(mark[2] for mark in marks)) - 0.05), 1)
    percent_on(axes.yaxis)
