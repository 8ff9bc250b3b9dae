"""What a plan really saves: against what the plant would do, and with the wear that each leaves."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from app.engine.notice import Notice
from app.engine.schedule.costs.doubt import cost_by_draw
from app.engine.schedule.costs.expected import plan_cost
from app.engine.schedule.costs.failure_tables import FailureTables
from app.engine.schedule.costs.wear import Wear
from app.engine.schedule.problem import Plan, Problem

Against: TypeAlias = Literal["current_practice", "b10", "run_to_failure"]

_NOTABLY_DEFERRED = 0.25
_ROUNDING = 1e-9


@dataclass(frozen=True)
class NetSaving:
    """The range is that of the doubt about the fits. `whole` is the other plan's cost and wear."""

    against: Against
    expected: float
    low: float
    high: float
    whole: float
    notices: tuple[Notice, ...]


def net_saving(
    problem: Problem,
    tables: FailureTables,
    wear: Wear,
    plans: tuple[Plan, Plan, Plan | None],
    confidence: float,
) -> NetSaving:
    """`plans` are ours, the B10 plan, and today's if that is known."""
    ours, b10, current = plans
    named: dict[Against, Plan] = {"b10": b10, "run_to_failure": ((),) * len(ours)}
    if current is not None:
        named["current_practice"] = current
    spent = {name: plan_cost(problem, tables, plan).expected for name, plan in named.items()}
    whole = {name: spent[name] + wear.left_by(plan) for name, plan in named.items()}
    against = "current_practice" if current is not None else min(whole, key=whole.__getitem__)
    own = plan_cost(problem, tables, ours).expected
    expected = whole[against] - own - wear.left_by(ours)

    theirs, mine = (cost_by_draw(problem, p, wear.intervals) for p in (named[against], ours))
    strays = theirs - mine - np.mean(theirs - mine)
    low, high = np.quantile(strays, ((1 - confidence) / 2, (1 + confidence) / 2)).tolist()
    notices = _notices(spent["b10"] - own, wear.left_by(ours) - wear.left_by(b10), whole)
    return NetSaving(
        against,
        expected,
        expected + min(low, 0),
        expected + max(high, 0),
        whole[against],
        tuple(notices),
    )


def _notices(saving: float, deferred: float, whole: dict[Against, float]) -> Iterator[Notice]:
    if saving > _ROUNDING * whole["b10"] and deferred > _NOTABLY_DEFERRED * saving:
        share = "All" if deferred >= saving else f"{deferred / saving:.0%}"
        yield Notice(
            "work_deferred",
            f"{share} of saving, which is against the B10 plan, is only wear left for later. Go by "
            "net_saving, which counts that wear.",
        )
    if whole["b10"] > whole["run_to_failure"] * (1 + _ROUNDING):
        yield Notice(
            "baseline_unrealistic",
            "The B10 plan costs more than running to failure, so no plant would follow it and "
            "saving means little. Go by net_saving.",
        )
