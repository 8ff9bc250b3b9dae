"""What the plan changes for each class, with those that matter most first."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from statistics import median_high
from typing import Literal, NamedTuple

from app.schemas.fits.history import ClassAdvice, ClassBacktest
from app.schemas.schedule import ScheduleAsset, ScheduleResult
from app.schemas.schedule.mapping import ages_of
from app.schemas.schedule.result import AssetPlan

Change = Literal["more", "less", "start", "stop", "keep"]


class Advised(NamedTuple):
    advice: ClassAdvice
    change: Change
    assets: int
    cost: float
    trial: ClassBacktest | None


class Planned(NamedTuple):
    """Without records there is no advice, but the plan's own dates show when to serve."""

    name: str
    assets: int
    today: float | None
    age: float | None  # the median at a service, in days
    services: int
    cost: float


def _change(advice: ClassAdvice) -> Change:
    today, advised = advice.current_interval_days, advice.interval_days
    if today == advised:
        return "keep"
    if today is None or advised is None:
        return "start" if today is None else "stop"
    return "more" if advised < today else "less"


def _stake(row: Advised) -> tuple[bool, float, float]:
    """The money saved follows from the share saved, and from the cost that remains."""
    share = min(row.advice.saving_fraction or 0, 0.99)
    return row.change != "keep", row.cost * share / (1 - share), row.cost


def advised(result: ScheduleResult) -> list[Advised]:
    costs = defaultdict(list)
    for asset, plan in zip(result.assets or (), result.plan, strict=False):
        costs[asset.asset_class].append(plan.expected_cost)
    trials = {trial.id: trial for trial in result.backtest.classes} if result.backtest else {}
    rows = (
        Advised(each, _change(each), len(costs[each.id]), sum(costs[each.id]), trials.get(each.id))
        for each in result.classes or ()
    )
    return sorted(rows, key=_stake, reverse=True)


def _ages_at_service(asset: ScheduleAsset, plan: AssetPlan, start: date) -> list[float]:
    """The first counts too: the gaps alone would show only the assets that are served most."""
    renewals = [-ages_of(asset, start)[0], *((day - start).days for day in plan.dates)]
    return [later - earlier for earlier, later in pairwise(renewals)]


def as_planned(planned: Sequence[tuple[ScheduleAsset, AssetPlan]], start: date) -> list[Planned]:
    """The dearest first. An asset without a class stands for itself."""
    members = defaultdict(list)
    for asset, plan in planned:
        members[asset.asset_class or asset.id].append((asset, plan))
    rows = []
    for name, own in members.items():
        today = [asset.current_interval_days for asset, _ in own if asset.current_interval_days]
        ages = [age for asset, plan in own for age in _ages_at_service(asset, plan, start)]
        rows.append(
            Planned(
                name=name,
                assets=len(own),
                today=median_high(today) if today else None,
                age=median_high(ages) if ages else None,
                services=sum(len(plan.dates) for _, plan in own),
                cost=sum(plan.expected_cost for _, plan in own),
            )
        )
    return sorted(rows, key=lambda row: -row.cost)
