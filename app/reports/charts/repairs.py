"""The chart of a fit of repairable assets."""

import numpy as np
from matplotlib.axes import Axes

from app.reports.charts.frame import TIME, Chart, Plot
from app.reports.charts.lifetime import parameters_of
from app.reports.drawing import INK, ORANGE, label_axes, mark_cut
from app.reports.text import counted, percent
from app.schemas import fits

_FARTHEST = 2  # times the last failure's time
_REPAIR_MODELS = {
    "renewal": "A repair makes the asset as new",
    "minimal_repair": "A repair removes no wear",
    "kijima_1": "A repair removes {} of the wear since the last one",
    "kijima_2": "A repair removes {} of all wear",
}


def repairs_chart(request: fits.RepairsFitRequest, answer: fits.RepairsFitAnswer) -> Chart:
    def draw(axes: Axes) -> None:
        rows = [(point.time, point.observed, point.fitted) for point in answer.cumulative_failures]
        time, observed, fitted = np.array([(0, 0, 0), *rows], np.float64).T
        # One asset that was watched long after the last failure would press the curve into an L.
        kept = time <= _FARTHEST * time[np.argmax(observed)]
        if not kept.all():
            mark_cut(axes, time[-1])
        time, observed, fitted = time[kept], observed[kept], fitted[kept]
        axes.step(time, observed, where="post", color=INK, linewidth=1.3, label="The records")
        axes.plot(time, fitted, "--", color=ORANGE, label="The fit, for the same histories")
        label_axes(axes, f"Time since new or renewed {TIME}", "Failures per asset so far")
        axes.set(xlim=(0, None), ylim=(0, None))

    caption = "How failures add up. A curve that bends upwards shows assets that are getting worse."
    return Chart(
        _REPAIR_MODELS[answer.model].format(percent(answer.effectiveness)),
        f"Model {answer.model}. Time to the first failure: {parameters_of(answer.lifetime)}. From "
        f"{counted(answer.failures, 'failure')} of {counted(answer.asset_count, 'asset')}.",
        answer.warnings,
        [Plot("Failures over time", caption, draw)],
    )
