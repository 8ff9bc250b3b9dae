"""The frame of a chart that is read on its own: the answer and its warnings stand above it."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.transforms import ScaledTranslation

from app.reports.drawing import INK, add_legend, new_figure, to_svg
from app.reports.text import counted, wrapped
from app.schemas.base import AnswerWarning

_WARNINGS_SHOWN = 3
_WARNING_INK = "#8a3b00"
_LINE_INCHES = 0.19


class Chart:
    def __init__(
        self,
        headline: str,
        note: str,
        warnings: Sequence[AnswerWarning],
        panels: int = 1,
        columns: int = 1,
    ) -> None:
        self.headline, self.columns = headline, columns
        width = 3.6 + 2.2 * columns
        letters = int(12.6 * width)
        lines = [(line, INK, "bold") for line in wrapped(headline, int(0.76 * letters), 3)]
        lines += [(line, INK, "normal") for line in wrapped(note, letters, 5)]
        cautions = [f"Warning: {warning.message}" for warning in warnings[:_WARNINGS_SHOWN]]
        if more := len(warnings[_WARNINGS_SHOWN:]):
            cautions.append(f"The JSON answer has {counted(more, 'more warning')}.")
        for caution in cautions:
            lines += [(line, _WARNING_INK, "normal") for line in wrapped(caution, letters, 4)]

        rows, head = math.ceil(panels / columns), 0.25 + _LINE_INCHES * len(lines)
        height = head + (0.6 + 3.4 * rows if columns == 1 else 0.6 + 2.6 * rows)
        self.figure = new_figure(width, height, top=1 - head / height)
        for index, (line, color, weight) in enumerate(lines):
            y = 1 - (0.25 + _LINE_INCHES * index + 0.04 * (weight != "bold")) / height
            size = 11.5 if weight == "bold" else 9.5
            self.figure.text(0.1 / width, y, line, color=color, weight=weight, size=size)
        self.panels: list[Axes] = [
            self.figure.add_subplot(rows, columns, index + 1) for index in range(panels)
        ]

    def svg(self) -> str:
        if self.columns > 1:
            add_legend(self.figure, columns=3)
        else:
            for axes in self.panels:
                _add_own_legend(axes)
        return to_svg(self.figure, self.headline)


def _add_own_legend(axes: Axes) -> None:
    if axes.get_legend_handles_labels()[0]:
        under_label = axes.transAxes + ScaledTranslation(0, -0.45, axes.figure.dpi_scale_trans)
        axes.legend(
            loc="upper left", bbox_to_anchor=(0, 0), bbox_transform=under_label, borderpad=0
        )
