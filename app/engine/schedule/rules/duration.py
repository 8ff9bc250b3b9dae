"""A service takes consecutive open days. It may pass a weekend, but no closure."""

from dataclasses import replace

import numpy as np

from app.engine.arrays import Bools, Floats, Ints
from app.engine.schedule.problem import Asset, Problem, Trade
from app.engine.schedule.rules.rule import PlantRule


def last_days(problem: Problem, asset: Asset) -> Ints:
    """For a service from each day, its last day, or the horizon if it does not end before that."""
    days = np.arange(problem.horizon_days)
    for _ in range(min(asset.duration_days - 1, problem.horizon_days)):
        days = problem.next_open[days]
    return days


def summed(problem: Problem, asset: Asset, daily: Floats | Bools) -> Floats:
    """For a service from each open day, the sum over its days."""
    total = np.concatenate([[0], np.cumsum(daily * problem.open_days), [0]])
    total[-1] = total[-2]
    return np.asarray(total[last_days(problem, asset) + 1] - total[:-2])


def starts_within(problem: Problem, asset: Asset, usable: Bools) -> Bools:
    """The days from which a whole service lies on these open days."""
    if asset.duration_days == 1:
        return usable
    starts: Bools = usable & (summed(problem, asset, usable) == asset.duration_days)
    if problem.closure_days is not None:
        closed = np.cumsum(np.append(problem.closure_days, False))
        starts &= closed[last_days(problem, asset)] == closed[:-1]
    return starts


def _one_day(asset: Asset) -> Asset:
    work = tuple(Trade(crew, hours / asset.duration_days) for crew, hours in asset.trades)
    return replace(asset, duration_days=1, crew=None, work=work)


DURATION = PlantRule(
    "duration_days",
    lambda _, asset: asset.duration_days > 1,
    lambda problem: replace(problem, assets=tuple(map(_one_day, problem.assets))),
)
