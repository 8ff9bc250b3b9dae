"""A policy's cost against its one setting, which the three policy routes share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from app.reports.charts.frame import Plot
from app.reports.drawing import BLUE, GREEN, GREY, ORANGE, count_on, label_axes, logarithmic
from app.reports.text import number, percent

# Towards a setting of 0 the cost is often endless, and would flatten the valley.
_USUAL_CEILING, _HIGHEST_CEILING = 2.0, 6.0  # times the best cost
_FARTHEST = 3  # times the curve's own reach
_COST_RATE = "Cost per unit of time"
_OFF_CHART = " (off the chart)"
_MARK: dict[str, Any] = {"markersize": 9, "markeredgecolor": "white", "clip_on": False, "zorder": 5}


@dataclass(frozen=True)
class CostCurve:
    """`ends` are the costs of policies without a setting. If `best` is None, the first is best."""

    setting: str
    points: Sequence[tuple[float, float]]
    best: float | None
    cost: float
    ends: Mapping[str, float | None]
    today: float | None
    today_cost: float | None
    whole_numbers: bool = False

    def summary(self, period: str = "per unit of time") -> str:
        text = f"It costs {number(self.cost)} {period}"
        rivals = {"today's practice": self.today_cost, **self.ends}
        savings = [
            f"{percent(1 - self.cost / cost)} less than {name}"
            for name, cost in rivals.items()
            if cost and cost > self.cost * (1 + 1e-6)
        ]
        return f"{text}: {', '.join(savings)}." if savings else f"{text}."

    def plot(self, title: str, x_label: str, y_label: str = _COST_RATE) -> Plot:
        lowest = f"No {self.setting} costs less than {next(iter(self.ends))}."
        if self.best is not None:
            lowest = f"It is lowest at {number(self.best)}."
        caption = f"The cost at each {self.setting}. {lowest}"
        return Plot(title, caption, lambda axes: self.draw(axes, x_label, y_label))

    def draw(self, axes: Axes, x_label: str, y_label: str = _COST_RATE) -> None:
        x, costs = np.array(self.points, np.float64).reshape(-1, 2).T
        marked = [cost for cost in (*self.ends.values(), self.today_cost) if cost is not None]
        floor = self.cost or max([*marked, *costs, 0]) / _USUAL_CEILING or 1
        near = [cost for cost in marked if cost <= _HIGHEST_CEILING * floor]
        ceiling = 1.12 * float(max(floor, min(costs.max(initial=0), _USUAL_CEILING * floor), *near))
        if len(seen := np.flatnonzero(costs <= ceiling)):
            x, costs = x[: seen[-1] + 2], costs[: seen[-1] + 2]
        label_axes(axes, x_label, y_label)
        axes.set_ylim(0, ceiling)
        axes.plot(
            x,
            np.minimum(costs, 100 * ceiling),
            color=BLUE,
            marker="." if self.whole_numbers and len(x) < 100 else "",
            label=f"Cost at each {self.setting}",
        )
        if self.best is not None:
            label = f"Best: {self.setting} {number(self.best)}, cost {number(self.cost)}"
            axes.plot(self.best, self.cost, "o", color=GREEN, label=label, **_MARK)
        self._mark_ends(axes, ceiling)
        self._mark_today(axes, x.max(initial=0), ceiling)
        settings = [*x, *(at for at in (self.best, self.today) if at is not None)]
        if len(x) and min(settings) > 0 and (self.best or np.median(x)) < x.max() / 15:
            logarithmic(axes, "x")
            return
        axes.set_xlim(left=0)
        if self.whole_numbers:
            count_on(axes.xaxis)

    def _mark_ends(self, axes: Axes, ceiling: float) -> None:
        for index, (name, cost) in enumerate(self.ends.items()):
            if cost is not None:
                is_best = self.best is None and index == 0
                label = f"Best: {name}, cost" if is_best else f"{name.capitalize()}: cost"
                axes.axhline(
                    min(cost, 2 * ceiling),
                    color=GREEN if is_best else GREY,
                    linestyle=("--", ":")[index],
                    label=f"{label} {number(cost)}" + _OFF_CHART * (cost > ceiling),
                )

    def _mark_today(self, axes: Axes, reach: float, ceiling: float) -> None:
        if self.today is None or self.today_cost is None:
            return
        label = f"Today: {self.setting} {number(self.today)}, cost {number(self.today_cost)}"
        if self.today <= _FARTHEST * reach and self.today_cost <= ceiling:
            axes.plot(self.today, self.today_cost, "D", color=ORANGE, label=label, **_MARK)
        else:
            axes.plot([], [], "D", color=ORANGE, label=label + _OFF_CHART)
