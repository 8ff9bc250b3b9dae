"""Why each service is on its date, and how far it can move."""

import datetime
import math
from collections.abc import Sequence
from itertools import chain, islice
from typing import Any, Literal

from pydantic import Field

from app.engine.schedule.appraisal import Appraisal
from app.engine.schedule.checker import conceded
from app.engine.schedule.moves.holds import Hold
from app.engine.schedule.moves.leeway import leeway_of
from app.engine.schedule.options import Options
from app.engine.schedule.problem import Problem
from app.schemas.base import Model

Reason = Literal[
    "wear",
    "statute",
    "pin",
    "shared_stop",
    "crew",
    "freeze",
    "calendar",
    "window",
    "spacing",
    "exclusion",
    "daily_limit",
    "budget",
    "records",
    "previous_plan",
    "risk",
    "none",
]


class PlannedService(Model):
    """One service. Its figures are for moving it alone, and count set-up costs and wear_charge."""

    date: datetime.date = Field(description="Its first day.")
    end_date: datetime.date = Field(description="Its last day.")
    earliest: datetime.date = Field(
        description="From this day to latest, it can start on any day that the plant and its crews "
        "work, within the rules and for under 1 % of the asset's expected_cost."
    )
    latest: datetime.date = Field(description="The last such day. It is date if there is no later.")
    week_later_cost: float | None = Field(
        description="What starting 7 days later costs more, whether or not the rules allow it, in "
        "money. It can be negative. Null if that day is beyond the horizon, has another service of "
        "the asset, or comes after the end of its lifetime."
    )
    reason: Reason = Field(
        description="What holds it on its date. wear: no working day is cheaper. shared_stop: it "
        "saves set-up costs. records: a cheaper interval is not supported by the history. risk: a "
        "cheaper day adds variance. none: it could move or go, and save over 1 %. The others name "
        "the rule that bars the cheaper days."
    )


def services_of(
    problem: Problem, options: Options, appraisal: Appraisal, dates: Sequence[datetime.date]
) -> list[list[dict[str, Any]]]:
    """For each asset. `dates` are the horizon's."""
    assert appraisal.costing
    plan, cost = appraisal.costed.plan, appraisal.costed.cost
    found = leeway_of(
        conceded(problem), plan, appraisal.costing, cost.preventive + cost.failure, options.cautious
    )
    reasons = [hold.name.lower() for hold in Hold]
    rows = (
        {
            "date": dates[day],
            "end_date": dates[last_day],
            "earliest": dates[earliest],
            "latest": dates[latest],
            "week_later_cost": None if math.isnan(later) else later,
            "reason": reasons[reason],
        }
        for day, last_day, earliest, latest, later, reason in zip(
            chain.from_iterable(plan),
            found.last_day.tolist(),
            found.earliest.tolist(),
            found.latest.tolist(),
            found.week_later_cost.tolist(),
            found.reason.tolist(),
            strict=True,
        )
    )
    return [list(islice(rows, len(days))) for days in plan]
