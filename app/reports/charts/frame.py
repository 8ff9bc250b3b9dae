"""A chart is a few plots. As one image, it has the answer and its warnings above them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from app.reports.drawing import INK, add_legend, new_figure, to_svg
from app.reports.text import counted, wrapped
from app.reports.wording import plain
from app.schemas.base import AnswerWarning, PlotImage

TIME = "(your unit of time)"

_WARNINGS_SHOWN = 3
_WARNING_INK = "#8a3b00"
_LINE_INCHES = 0.19


@dataclass(frozen=True)
class Plot:
    """`caption` also serves those who cannot see it."""

    title: str
    caption: str
    draw: Callable[[Axes], object]


@dataclass(frozen=True)
class Chart:
    """Plots that are `alike` stand side by side, and share a legend. Others are stacked."""

    headline: str
    note: str
    warnings: Sequence[AnswerWarning]
    plots: Sequence[Plot]
    alike: bool = False

    def svg(self) -> str:
        count = len(self.plots)
        rows = math.ceil(count / 3) if self.alike else count
        # Every row is filled, so that no corner stays empty.
        sizes = [len(range(row, count, rows)) for row in range(rows)]
        is_grid = sizes[0] > 1
        figure = self._headed(3.6 + 2.2 * sizes[0], 0.6 + rows * (2.7 if is_grid else 3.7))
        grid, plots = figure.add_gridspec(rows, 6), iter(self.plots)
        for row, size in enumerate(sizes):
            for left, plot in zip(range(0, 6, 6 // size), plots, strict=False):
                axes = figure.add_subplot(grid[row, left : left + 6 // size])
                plot.draw(axes)
                if count > 1 or self.alike:
                    title = "\n".join(filter(None, (plot.title, axes.get_title("left"))))
                    axes.set_title(title, weight="normal" if self.alike else "bold")
                if not is_grid:
                    _add_own_legend(axes)
        if is_grid:
            add_legend(figure, columns=3)
        return to_svg(figure, self.headline)

    def images(self) -> list[PlotImage]:
        """Each plot by itself, for a page that states the answer in its own way."""
        images = []
        for plot in self.plots:
            figure = new_figure(4.8, 3.2)
            plot.draw(axes := figure.add_subplot())
            figure.set_figheight(3.2 + 0.21 * _add_own_legend(axes))
            svg = to_svg(figure, plot.title)
            images.append(PlotImage(title=plot.title, caption=plot.caption, svg=svg))
        return images

    def _headed(self, width: float, body: float) -> Figure:
        letters = int(12.6 * width)
        lines = [(line, INK, "bold") for line in wrapped(self.headline, int(0.76 * letters), 3)]
        lines += [(line, INK, "normal") for line in wrapped(self.note, letters, 5)]
        cautions = [
            f"Warning: {plain(warning.message)}" for warning in self.warnings[:_WARNINGS_SHOWN]
        ]
        if more := len(self.warnings[_WARNINGS_SHOWN:]):
            cautions.append(f"The full answer has {counted(more, 'more warning')}.")
        for caution in cautions:
            lines += [(line, _WARNING_INK, "normal") for line in wrapped(caution, letters, 4)]
        height = body + 0.25 + _LINE_INCHES * len(lines)
        figure = new_figure(width, height, top=body / height)
        for index, (line, color, weight) in enumerate(lines):
            y = 1 - (0.25 + _LINE_INCHES * index + 0.04 * (weight != "bold")) / height
            size = 11.5 if weight == "bold" else 9.5
            figure.text(0.1 / width, y, line, color=color, weight=weight, size=size)
        return figure


def _add_own_legend(axes: Axes) -> int:
    """Gives its number of lines."""
    if labels := axes.get_legend_handles_labels()[1]:
        under_label = axes.transAxes + ScaledTranslation(-0.4, -0.45, axes.figure.dpi_scale_trans)
        axes.legend(
            loc="upper left", bbox_to_anchor=(0, 0), bbox_transform=under_label, borderpad=0
        )
    return len(labels)
