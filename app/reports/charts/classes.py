"""The chart of a work-order fit: each class's lifetime against its records."""

import numpy as np
from matplotlib.axes import Axes

from app.engine.errors import InvalidInput
from app.reports.charts.frame import Chart, Plot
from app.reports.charts.life_plots import LifePlots
from app.reports.charts.lifetime import parameters_of
from app.reports.drawing import ORANGE, label_axes, percent_on
from app.reports.text import counted, shortened
from app.schemas import fits
from app.schemas.distribution import LifetimeSpec
from app.schemas.fits.work_orders import AssetClassFit

_MAX_CLASSES = 12
_AGE = "Age (days)"
_POOLED = (
    " The records are the lives that began as new, up to their first failure. The fit also "
    "learns from the other failures and classes, so it need not follow them closely."
)


def work_orders_chart(
    request: fits.WorkOrdersFitRequest, answer: fits.WorkOrdersFitAnswer, only: str | None = None
) -> Chart:
    classes = [found for found in answer.classes if only in (None, found.id)]
    fitted = [(found, found.lifetime) for found in classes if found.lifetime]
    if not fitted:
        raise InvalidInput("No class of this name has a lifetime.", "chart_class")
    shown = sorted(fitted, key=lambda pair: -pair[0].failures)[:_MAX_CLASSES]
    shown.sort(key=lambda pair: pair[0].id)
    note = f"From the orders up to {answer.as_of}." + _POOLED * (request.method == "pooled")
    if len(shown) < len(fitted):
        note += f" These are the {len(shown)} with the most failures, of {len(fitted):,} classes."
    if unfitted := len(classes) - len(fitted):
        note += f" Too little data for a fit: {counted(unfitted, 'class', 'classes')}."
    plots = [_class_plot(found, lifetime, request) for found, lifetime in shown]
    found, lifetime = shown[0]
    if len(shown) == 1 and found.nonparametric:
        life = LifePlots(found.nonparametric, lifetime.build(), request.confidence, _AGE)
        plots += life.all()[:2]
    # Warnings that bear on a fit are its class's.
    return Chart("Life from new, by class", note, (), plots, alike=len(plots) == len(shown))


def _class_plot(
    found: AssetClassFit, lifetime: LifetimeSpec, request: fits.WorkOrdersFitRequest
) -> Plot:
    title = f"{shortened(found.id, 20)}: {counted(found.failures, 'failure')}"
    if found.warnings:
        title += f", {counted(len(found.warnings), 'warning')}"
    life, is_pooled = lifetime.build(), request.method == "pooled"

    def draw(axes: Axes) -> None:
        if found.nonparametric:
            plots = LifePlots(found.nonparametric, life, request.confidence, _AGE, is_shared=True)
            plots.survival(axes)
        else:
            label_axes(axes, _AGE, "Still working")
            ages = np.linspace(0, float(life.quantile(0.95)), 200)
            axes.plot(ages, life.sf(ages), "--", color=ORANGE, label="The fit")
            axes.set(xlim=(0, None), ylim=(0, 1.03))
            percent_on(axes.yaxis)
        both = is_pooled and lifetime.modes
        axes.set_title("Wear and chance failures" if both else parameters_of(lifetime))

    caption = "The share that still works at each age."
    if is_pooled:
        unseen = " No life in the records is known to run from new to a failure."
        caption += _POOLED if found.nonparametric else unseen
    return Plot(title, caption, draw)
