"""What all charts share: one look, and the way from a Matplotlib figure to SVG.

No pyplot is used, so figures are independent and threads may draw at once.
"""

import io
import re
import warnings
from decimal import Decimal
from html import escape
from typing import Any, Literal

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, NullLocator

from app.reports.text import number, visible

# From Okabe and Ito's palette for colour-blind readers. Each use adds a dash, marker or hatch.
BLUE, PALE_BLUE, ORANGE, GREEN = "#0072b2", "#b5d7ec", "#d55e00", "#007a5a"
INK, GREY, PALE_GREY = "#1b2530", "#5b6672", "#dfe3e8"

# Matplotlib reads these from its global settings only, so they are set once and never changed.
_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",  # text stays text, drawn in the reader's own fonts
    "svg.hashsalt": "millwright",  # equal charts give equal bytes
    "text.parse_math": False,  # a $ in an id is a dollar sign
    "font.sans-serif": ["DejaVu Sans"],
    "font.size": 10,
    "text.color": INK,
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 10,
    "grid.color": PALE_GREY,
    "grid.linewidth": 0.6,
    "hatch.linewidth": 0.7,
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "lines.linewidth": 1.8,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelsize": 9.5,
    "ytick.labelsize": 9.5,
}
mpl.rcdefaults()
mpl.rcParams.update(_STYLE)
# The font here only measures the text.
warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from font", UserWarning)

_TICK_LETTERS = 38  # that fit under a plot
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))
_GROUP_ID = re.compile(r'<g id="[^"]*"')
_TAG = re.compile(r"<[^>]*>")
_ID_OR_REFERENCE = re.compile(r' id="|href="#|url\(#')


class _PlainTicks(Formatter):
    """Each tick in full, with no offset or factor in a corner to overlook."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return _in_full(x)


def _in_full(value: float) -> str:
    """Beyond these sizes, the zeros would crowd out the plot."""
    if value and not 1e-13 <= abs(value) < 1e15:
        return f"{value:.12g}"
    return format(Decimal(f"{value or 0:.12g}"), ",f")


class _RoomyTicks(MaxNLocator):
    """Fewer ticks where their labels are long, so that those side by side do not collide."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        for bins in (6, 4, 3, 2):
            self.set_params(nbins=bins)
            ticks = super().tick_values(vmin, vmax)
            labels = [_in_full(tick) for tick in ticks if vmin <= tick <= vmax]
            if len(labels) * max(map(len, labels), default=0) <= _TICK_LETTERS:
                break
        return ticks


def new_figure(width: float, height: float, top: float = 1) -> Figure:
    """Sizes are in inches. The plots stay below `top`, a share of the height."""
    layout = ConstrainedLayoutEngine(rect=(0, 0, 1, top), w_pad=0.1, h_pad=0.08)
    return Figure(figsize=(width, height), layout=layout)


def label_axes(axes: Axes, x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y)
    for axis, locator in ((axes.xaxis, _RoomyTicks), (axes.yaxis, MaxNLocator)):
        axis.set_major_locator(locator(6, steps=[1, 2, 2.5, 5, 10]))
        axis.set_major_formatter(_PlainTicks())


def mark_cut(axes: Axes, reach: float | None) -> None:
    """Says that the records go on beyond the right edge, and how far."""
    label = "The records go on" + (f" to {number(reach)}" if reach else "") + ", off the chart"
    axes.plot(1, 0, ">", color=INK, label=label, transform=axes.transAxes, clip_on=False)


def count_on(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator(7, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


class _LogTicks(LogLocator):
    """Round numbers at any width: powers of ten alone leave a short range without a tick."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        if vmax < 4 * vmin:
            return MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(vmin, vmax)
        steps = (1, 2, 5) if vmax < 200 * vmin else (1,)
        return LogLocator(subs=steps, numticks=7).tick_values(vmin, vmax)


def logarithmic(axes: Axes, name: Literal["x", "y"]) -> None:
    axes.set(**{f"{name}scale": "log"})
    axis = axes.xaxis if name == "x" else axes.yaxis
    axis.set_label_text(f"{axis.get_label_text()}, log scale")
    axis.set_major_locator(_LogTicks())
    axis.set_major_formatter(_PlainTicks())
    axis.set_minor_locator(NullLocator())


def percent_on(axis: Axis) -> None:
    axis.set_major_formatter(lambda share, _: f"{_in_full(100 * share)}%")


def add_legend(figure: Figure, columns: int = 1) -> None:
    """Below the plot, where it hides no data. A label that several panels use appears once."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            entries.setdefault(label, handle)
    if entries:
        figure.legend(entries.values(), entries, loc="outside lower left", ncols=columns)


def to_svg(figure: Figure, title: str, id_prefix: str = "") -> str:
    """An `<svg>` element, for a file or a page. Charts on one page need different prefixes."""
    output = io.StringIO()
    figure.savefig(output, format="svg", metadata=_NO_METADATA)
    attributes, _, body = output.getvalue().partition("<svg")[2].partition(">")
    body = _GROUP_ID.sub("<g", body)
    if id_prefix:
        body = _TAG.sub(lambda tag: _ID_OR_REFERENCE.sub(rf"\g<0>{id_prefix}-", tag[0]), body)
    return f'<svg role="img"{attributes}><title>{escape(visible(title))}</title>{body}'
