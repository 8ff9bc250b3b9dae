"""The changes to the frozen days: what each counts, and those that a plan needs."""

from dataclasses import replace

import numpy as np

from app.engine.schedule.problem import Asset, IntervalCosts, Plan, Problem, Thaw
from app.engine.schedule.search.feasibility.obligations import counting_network
from app.engine.schedule.search.paths.network import Network, with_costs, with_surcharges


def network(work: Problem, frozen: int) -> Network:
    """A change costs about 1. Of two services, the one with the dearer failure is kept."""
    size = len(work.assets)
    rank = np.argsort(np.argsort([asset.failure_cost for asset in work.assets], kind="stable"))
    surcharges, never = {}, np.zeros(size)
    for index, asset in enumerate(work.assets):
        weight = 1 + 0.25 * rank[index] / size
        surcharges[index] = weight * (np.arange(work.horizon_days) < frozen)
        kept = [day for day in asset.previous_days if day < frozen]
        surcharges[index][kept], never[index] = -weight, weight * len(kept)
    # All frozen services are charged as dropped, and each one that is kept earns that back.
    free = np.zeros((size, work.horizon_days))
    costs = IntervalCosts(free + never[:, None], free, free, never)
    return with_surcharges(with_costs(counting_network(work), costs), surcharges)


def _thaw(asset: Asset, frozen: int, days: tuple[int, ...]) -> Thaw:
    """An added service may move between its neighbours."""
    early = [day for day in days if day < frozen]
    openings, free_from = [], 0
    for day, following in zip(early, (*early[1:], frozen), strict=False):
        last = day
        if day not in asset.previous_days:
            if following == frozen or following in asset.previous_days:
                last = following - 1
            openings.append((free_from, last))
        free_from = last + 1
    dropped = tuple(day for day in asset.previous_days if day < frozen and day not in days)
    return Thaw(dropped, tuple(openings))


def thawed(work: Problem, frozen: int, plan: Plan) -> Problem:
    pairs = zip(work.assets, plan, strict=True)
    assets = tuple(replace(asset, thaw=_thaw(asset, frozen, days)) for asset, days in pairs)
    return replace(work, assets=assets, frozen_days=frozen)
