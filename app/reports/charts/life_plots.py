"""A lifetime against the records' own curve: as survival, on probability paper, and as hazard."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy import special

from app.engine.arrays import Floats, quietly
from app.engine.distributions import Continuous
from app.reports.charts.frame import TIME, Plot
from app.reports.drawing import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE_BLUE,
    label_axes,
    logarithmic,
    mark_cut,
    percent_on,
)
from app.reports.text import number, percent
from app.schemas.fits.common import ConfidenceInterval
from app.schemas.fits.lifetime import Nonparametric

_METHODS = {"kaplan_meier": "Kaplan-Meier", "turnbull": "Turnbull"}
_MODE_LINES = ((BLUE, "-"), (GREEN, "-."), (GREY, ":"), (BLUE, ":"), (GREEN, "-"), (GREY, "-."))
# The shares that probability paper may show, the most wanted first.
_PAPER_TICKS = (0.1, 0.5, 0.9, 0.99, 0.999, *10.0 ** -np.arange(2, 10), 0.3, 0.7, 0.05, 0.02, 0.2)
_SQUEEZED = 8  # times the age by which half of the drop has happened
_STRAY = 4  # times the age by which nine tenths have


def _weibull_paper(share: Floats) -> Floats:
    return np.log(-np.log1p(-share))


@dataclass(frozen=True)
class LifePlots:
    """`modes` are names and lifetimes. If units entered late, shares are of those that did."""

    records: Nonparametric
    life: Continuous
    confidence: float
    age_label: str = f"Age {TIME}"
    modes: Sequence[tuple[str, Continuous]] = ()
    b10: ConfidenceInterval | None = None
    is_shared: bool = False  # its legend, with other plots

    def all(self) -> list[Plot]:
        paper = "Lognormal" if self.life.family == "lognormal" else "Weibull"
        late = f" Records begin at age {number(self._start)}, which bends the line."
        several = " Each mode's line is its life if it were the only one."
        ages = self._curve[0][np.isfinite(self._curve[4])]
        first, last = self.life.hazard(ages[[0, -1]]) if len(ages) else (0, 0)
        trend = f" The fit's rate is {number(first, 2)} at the first failure"
        return [
            Plot(
                f"Probability plot, on {paper} paper",
                "The share that has failed by each age. The fit is good if the points follow "
                "its line." + late * (self._start > 0) + several * bool(self.modes),
                self.probability,
            ),
            Plot(
                "Hazard plot",
                "How often working units fail at each age. Replacing early pays only where this "
                "rises."
                + f"{trend}, and {number(last, 2)} at the last." * bool(len(ages) > 1)
                + " The modes' rates add up to the fit's." * bool(self.modes),
                self.hazard,
            ),
            Plot("Survival", "The share that still works at each age.", self.survival),
        ]

    @property
    def _start(self) -> float:
        return self.records.start_age

    @cached_property
    def _curve(self) -> Floats:
        points = self.records.points
        rows = [(p.time, p.survival, p.low, p.high, p.plotting_position) for p in points]
        return np.array(rows, np.float64).T

    @property
    def _records_label(self) -> str:
        return f"The records ({_METHODS[self.records.method]})"

    def _failed_by(self, life: Continuous, ages: Floats) -> Floats:
        return -np.expm1(life.cumulative_hazard(self._start) - life.cumulative_hazard(ages))

    def _lines(self) -> list[tuple[Continuous, dict[str, Any]]]:
        lines: list[tuple[Continuous, dict[str, Any]]] = [
            (self.life, {"linestyle": "--", "color": ORANGE, "label": "The fit", "zorder": 4})
        ]
        for (name, life), (color, style) in zip(self.modes, _MODE_LINES, strict=False):
            lines.append((life, {"ls": style, "color": color, "lw": 1, "label": f"Only {name}"}))
        return lines

    def _band(self, axes: Axes, time: Floats, low: Floats, high: Floats) -> None:
        if np.isfinite(low).any():
            corners = np.repeat(time, 2)[1:], np.repeat(low, 2)[:-1], np.repeat(high, 2)[:-1]
            label = f"Their {percent(self.confidence, 4)} band"
            axes.fill_between(*corners, color=PALE_BLUE, linewidth=0, label=label)

    def _frame(self, axes: Axes, y_label: str) -> Floats:
        """Gives the ages at which to draw the fit.

        The failures must fill the width, or the curve is an L. So survivors and stray failures far
        beyond them are cut off, as is a long start without any; a long tail gets a log scale.
        """
        time, share = self._curve[:2]
        drops = time[np.diff(share, prepend=1) < -1e-3 * (1 - share[-1]) / len(time)]
        first, last, start = drops[0], drops[-1], self._start
        parts = np.array([0.01, 0.5, 0.9]) * (1 - share[-1])
        early, middle, late = time[np.argmax(1 - share >= parts[:, None], axis=1)]
        if late < _STRAY * middle:
            last = drops.max(initial=late, where=drops < _STRAY * late)
        label_axes(axes, self.age_label, y_label)
        if last > _SQUEEZED * middle:
            logarithmic(axes, "x")
            ages = np.geomspace(max(start, early / 1.5), 1.3 * last, 200)
        else:
            if last > first and first - start > 3 * (last - first):
                start = first - (last - first) / 3
            reach = (last - start) or last
            end = time[-1] + reach / 30 if time[-1] < last + reach else last + reach / 8
            ages = np.linspace(start, end, 200)
        if time[-1] > ages[-1]:
            mark_cut(axes, None if self.is_shared else time[-1])
        axes.set_xlim(ages[0], ages[-1])
        return ages

    def survival(self, axes: Axes) -> None:
        ages = self._frame(axes, "Still working")
        time, share, low, high = np.c_[[self._start, 1, np.nan, np.nan], self._curve[:4]]
        if self.records.method == "turnbull":  # it says nothing of the ages between its points
            axes.plot(time, share, "o", color=INK, markersize=4, label=self._records_label)
        else:
            axes.step(time, share, where="post", color=INK, lw=1.3, label=self._records_label)
        self._band(axes, time, low, high)
        for life, style in self._lines():
            axes.plot(ages, 1 - self._failed_by(life, ages), **style)
        # Where few have failed, the whole story lies just below 100%.
        lost = np.nanmax([*(1 - share), *(1 - low), *self._failed_by(self.life, ages)])
        axes.set_ylim(max(0, 1 - 1.1 * lost), 1 + 0.03 * lost + 1e-12)
        percent_on(axes.yaxis)

    @quietly
    def probability(self, axes: Axes) -> None:
        paper = special.ndtri if self.life.family == "lognormal" else _weibull_paper
        time, _, low, high, share = self._curve
        drawn = np.isfinite(share)
        failed = time[drawn] if drawn.any() else time
        margin = max((failed[-1] / failed[0]) ** 0.08, 1.01 if len(failed) > 1 else 2)
        ages = np.geomspace(failed[0] / margin, failed[-1] * margin, 200)
        label_axes(axes, self.age_label, "Failed" + ", of those on record" * (self._start > 0))
        logarithmic(axes, "x")
        size = 4 if drawn.sum() < 60 else 2.5
        axes.plot(time, paper(share), "o", color=INK, ms=size, zorder=5, label=self._records_label)
        if np.isfinite(low[drawn]).any():
            label = f"Their {percent(self.confidence, 4)} intervals"
            bounds = paper(1 - high[drawn]), paper(1 - low[drawn])
            axes.vlines(time[drawn], *bounds, color=PALE_BLUE, linewidth=4, label=label)
        for life, style in self._lines():
            axes.plot(ages, paper(self._failed_by(life, ages)), **style)
        # A fit that misses the records by far must not flatten them.
        heights = paper(share[drawn] if drawn.any() else np.array([0.5]))
        fitted = np.nan_to_num(paper(self._failed_by(self.life, ages[[0, -1]])))
        bottom = np.clip(fitted[0], heights[0] - 1.5, heights[0] - 0.5)
        top = np.clip(fitted[1], heights[-1] + 0.4, heights[-1] + 1)
        b10, tenth = self.b10, paper(np.array(0.1))
        if b10 and b10.low and b10.high and not self._start and bottom < tenth < top:
            label = f"Its B10 life, with the {percent(self.confidence, 4)} interval"
            axes.plot((b10.low, b10.high), (tenth, tenth), "|-", color=ORANGE, lw=1, label=label)
        ticks: dict[float, str] = {}
        for tick in _PAPER_TICKS:
            height = float(paper(np.array(tick)))
            if all(abs(height - other) > (top - bottom) / 14 for other in ticks):
                ticks[height] = f"{np.format_float_positional(round(100 * tick, 9), trim='-')}%"
        axes.set_yticks(list(ticks), ticks.values())
        axes.set(xlim=ages[[0, -1]], ylim=(bottom, top))

    def hazard(self, axes: Axes) -> None:
        ages = self._frame(axes, "Failures per unit of time")
        ages = ages[ages > 0]
        rows = [(s.start, s.end, s.hazard, s.low, s.high) for s in self.records.hazard]
        start, end, rate, low, high = np.array(rows, np.float64).reshape(-1, 5).T
        if rows:
            axes.hlines(rate, start, end, color=INK, label="The records, over spans of age")
            self._band(axes, np.r_[start, end[-1]], np.r_[low, np.nan], np.r_[high, np.nan])
        for life, style in self._lines():
            axes.plot(ages, life.hazard(ages), **style)
        # The first ages are left out, where a falling hazard is endless.
        rates = np.r_[rate, self.life.hazard(ages[len(ages) // 20 :])]
        rates = rates[(rates > 0) & np.isfinite(rates)]
        usual = rate if rows else rates
        if axes.get_xscale() == "log" or (rows and rate.max() > _SQUEEZED * np.median(rate)):
            logarithmic(axes, "y")
            axes.set_ylim(
                max(rates.min(), usual.min() / 30) / 3, 3 * min(rates.max(), 30 * usual.max())
            )
        elif len(rates):
            top = np.nanmax([*rates, *high])
            axes.set_ylim(0, 1.08 * min(top, 4 * usual.max()))
