"""What a service and a failure cost in each class, and how sure that is.

A stated cost comes first, then the class's orders, the default, its register, and the rest of the
plant. A class that has one of its two costs takes the plant's usual ratio between them.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.errors import InvalidInput
from app.engine.fits.order_events import Events
from app.engine.fits.records.logs import Log, by_class, shown
from app.engine.notice import Notice, listing, notice_about

CostName: TypeAlias = Literal["preventive_cost", "failure_cost"]

_NAMES: tuple[CostName, CostName] = ("preventive_cost", "failure_cost")
_YEAR = 365
_FEWEST_IN_A_YEAR = 15
_CHANGE_IN_ERRORS = 2.5
_NOTABLE_CHANGE = 1.15
_USUAL_SCATTER, _ITS_WEIGHT = 0.25, 3  # counts for this many orders
_BORROWED_DOUBT = 0.4
_WILD_TIMES, _WILD_SHARE = 10, 0.25  # times the class's median, and of its sum


class CostsMissing(InvalidInput):
    """One of the two costs is known for no class."""


@dataclass(frozen=True, slots=True)
class Cost:
    """`scatter` is the variance of one event's cost and `doubt` that of the mean, both over the
    mean squared."""

    mean: float
    scatter: float = 0.0
    doubt: float = 0.0


ClassCosts: TypeAlias = dict[CostName, Cost]


def class_costs(
    logs: Sequence[Log],
    events: Events,
    stated: Mapping[str, Mapping[CostName, float | None]],
    defaults: Mapping[CostName, float | None],
) -> tuple[dict[str, ClassCosts], list[Notice]]:
    classes, class_of = by_class(logs), {log.entry.id: log.asset_class for log in logs}
    rows: dict[tuple[str, bool], list[int]] = defaultdict(list)
    for row in np.flatnonzero(~np.isnan(events.cost)).tolist():
        rows[class_of[events.asset_ids[events.asset[row]]], bool(events.failed[row])].append(row)

    costs: dict[str, ClassCosts] = {name: {} for name in classes}
    changed, filled, wild = [], [], []
    for name, members in classes.items():
        for field in _NAMES:
            own = rows[name, field == "failure_cost"]
            listed = [cost for log in members if (cost := getattr(log.entry, field)) is not None]
            if given := stated.get(name, {}).get(field):
                costs[name][field] = Cost(given)
            elif events.cost[own].any():
                costs[name][field], moved = _recorded(events.cost[own], events.day[own])
                changed += [f"{field} of {name}"] * moved
                wild += _wild_costs(events, own)
            elif len(listed) == len(members):
                costs[name][field] = Cost(float(np.mean(listed)))
            elif default := defaults[field]:
                costs[name][field] = Cost(default)
            elif listed:
                costs[name][field] = Cost(float(np.mean(listed)))
                filled.append(f"{field} of {name} from its other assets")
    filled += _borrow(costs)
    text = "The orders give no cost, so it was filled in. Give class_costs to correct"
    return costs, [
        *notice_about("costs_filled", text, filled),
        *notice_about(
            "cost_outliers",
            "One order makes up much of its class's mean cost. If it is a slip or a one-off, "
            "correct it or give class_costs",
            wild,
        ),
        *notice_about("costs_changed", "Only recent orders count, as it has moved, for", changed),
        *notice_about(
            "failure_not_dearer",
            "A failure costs no more than a service, so services can seldom pay. Orders often omit "
            "lost production: add it with class_costs for",
            [name for name, c in costs.items() if c[_NAMES[1]].mean <= c[_NAMES[0]].mean],
        ),
    ]


def _wild_costs(events: Events, rows: list[int]) -> list[str]:
    amounts = events.cost[rows]
    least = max(_WILD_TIMES * np.median(amounts[amounts > 0]), _WILD_SHARE * amounts.sum())
    return [
        f"{events.cost[row]:,.0f} for {events.asset_ids[events.asset[row]]} on "
        + shown(int(events.day[row]))
        for row in np.array(rows)[amounts > least].tolist()
    ]


def _recorded(amounts: Floats, days: Ints) -> tuple[Cost, bool]:
    """The mean of all orders, or of the last two years if that differs beyond chance."""
    years_ago = (days.max() - days) // _YEAR
    recent, older = amounts[years_ago < 2], amounts[years_ago >= 2]
    moved = False
    if min(len(recent), len(older)) >= _FEWEST_IN_A_YEAR and recent.any():
        low, high = sorted((recent.mean(), older.mean()))
        error = np.sqrt(recent.var() / len(recent) + older.var() / len(older))
        moved = bool(high - low > _CHANGE_IN_ERRORS * error and high > _NOTABLE_CHANGE * low)
    used = recent if moved else amounts
    mean = float(used.mean())
    scatter = (np.sum((used / mean - 1) ** 2) + _ITS_WEIGHT * _USUAL_SCATTER) / (
        len(used) - 1 + _ITS_WEIGHT
    )
    doubt = scatter / len(used) + _yearly_drift(amounts, years_ago)
    return Cost(mean, float(scatter), float(doubt)), moved


def _yearly_drift(amounts: Floats, years_ago: Ints) -> float:
    """The variance of a year's step in the log of the mean cost, beyond what chance explains."""
    years = (amounts[years_ago == year] for year in np.unique(years_ago))
    full = [year for year in years if len(year) >= _FEWEST_IN_A_YEAR and year.any()]
    if len(full) < 2:
        return 0.0
    steps = np.diff([np.log(year.mean()) for year in full])
    noise = np.array([year.var() / year.mean() ** 2 / len(year) for year in full])
    return max(float(np.mean(steps**2 - noise[1:] - noise[:-1])), 0.0)


def _borrow(costs: dict[str, ClassCosts]) -> list[str]:
    usual = {}
    for field in _NAMES:
        if not (known := [own[field].mean for own in costs.values() if field in own]):
            raise CostsMissing(
                f"No {field} is known for {listing(list(costs))}. Give the orders a cost, or give "
                f"default_{field} or class_costs.",
                f"default_{field}",
            )
        usual[field] = float(np.median(known))
    whole = [own for own in costs.values() if len(own) == 2 and all(c.mean for c in own.values())]
    borrowed = []
    for name, own in costs.items():
        for field, other in (_NAMES, _NAMES[::-1]):
            if field not in own:
                mean = usual[field]
                if other in own and whole:
                    ratio = np.median([each[field].mean / each[other].mean for each in whole])
                    mean = float(own[other].mean * ratio)
                own[field] = Cost(mean, _USUAL_SCATTER, _BORROWED_DOUBT)
                borrowed.append(f"{field} of {name} from the plant ({mean:,.6g})")
    return borrowed
