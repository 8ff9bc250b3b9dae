"""What the wear left at the horizon's end will cost afterwards.

Let C(T) be the expected cost of failures in T days after a service, and c the cost of a service.
Served at its best fixed interval for ever, an asset costs g = min (c + C(T)) / T a day. One that
ends the plan x days after a service costs, above a new one,

    V(x) = min over T >= x of  c + C(T) - C(x) - g (T - x)

which is the relative value function of that average-cost problem, with V(0) = 0. T keeps the
asset's interval limits, and may be infinite where running to failure is cheapest. c includes an
equal share of a group's set-up cost. V is never below 0: wear is charged, not credited.

Under `first_failure`, neglect would cost one failure for all time. So the time after the horizon
is valued by `renewal`.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from app.engine.arrays import Bools, Floats
from app.engine.renewal.lives import Life, failure_chances, hazards
from app.engine.renewal.moments import power_of_two, renewal_moments
from app.engine.schedule.costs.failure_tables import FailureTables, distinct_lives, failure_tables
from app.engine.schedule.problem import Asset, Problem

# The mean number of failures by given times beyond the horizon.
Outlook = Callable[[Life, Floats], Floats]

_POINTS = 256
_FARTHEST_DAYS = 1e7
_REMOTE = 20
_LAGUERRE = np.polynomial.laguerre.laggauss(48)


def wear_charges(
    problem: Problem, tables: FailureTables, pulse: Callable[[], None] = lambda: None
) -> Floats:
    """V for each asset: a column for each day of the last service, and a final one for none."""
    if problem.failure_model == "first_failure":
        problem = replace(problem, failure_model="renewal")
        tables = failure_tables(problem, pulse)
    renews = problem.failure_model == "renewal"
    assets = tuple(_without_remote_limit(a, problem.horizon_days, renews) for a in problem.assets)
    problem = replace(problem, assets=assets)
    reaches = [_reach(asset, problem.horizon_days, renews) for asset in problem.assets]
    outlook = _renewal_outlook(problem, reaches, pulse) if renews else _hazard_outlook
    members = Counter(asset.group for asset in problem.assets)

    charges = np.empty((len(problem.assets), problem.horizon_days + 1))
    for index, asset in enumerate(problem.assets):
        pulse()
        if asset.group is not None:
            setup = problem.groups[asset.group].setup_cost / members[asset.group]
            asset = replace(asset, preventive_cost=asset.preventive_cost + setup)
        new, aged = tables.moments.mean[[tables.new[index], tables.aged[index]]]
        charges[index] = _charges(asset, new, aged[-1], reaches[index], outlook, renews)
    return np.maximum(charges, 0, out=charges)


def _without_remote_limit(asset: Asset, horizon: int, renews: bool) -> Asset:
    """A limit such as 99999 stands for none. It would cost much work and change next to nothing."""
    free = replace(asset, max_interval_days=None)
    left = (asset.max_interval_days or 0) - asset.age_days
    return free if left > _REMOTE * _reach(free, horizon, renews) else asset


def _reach(asset: Asset, horizon: int, renews: bool) -> float:
    """The longest interval worth considering."""
    lives = (4 if renews else 100) * asset.lifetime.mean
    free = max(min(lives, _FARTHEST_DAYS), 2 * horizon, 2 * (asset.min_interval_days or 0))
    return float(asset.max_interval_days or free)


def _hazard_outlook(life: Life, times: Floats) -> Floats:
    return np.asarray(hazards([life], times)[0])


def _renewal_outlook(problem: Problem, reaches: list[float], pulse: Callable[[], None]) -> Outlook:
    units: dict[Life, float] = defaultdict(float)
    for asset, reach in zip(problem.assets, reaches, strict=True):
        for life in (Life(asset.lifetime, asset.age_days), Life(asset.lifetime)):
            if reach > problem.horizon_days:
                units[life] = max(units[life], 2 * power_of_two(reach / _POINTS))
    later: dict[Life, tuple[Floats, Floats]] = {}
    for unit in set(units.values()):
        lives = distinct_lives([life for life in units if units[life] == unit])[0]
        grid: Floats = np.linspace(0, _POINTS * unit, _POINTS + 1)
        for life, mean in zip(
            lives, renewal_moments(lives, _POINTS, unit, pulse).mean, strict=True
        ):
            if units.get(life) == unit:
                # The first failure has a closed form, so only the later ones are interpolated.
                later[life] = grid, mean - failure_chances([life], grid)[0]
    return lambda life, times: failure_chances([life], times)[0] + np.interp(times, *later[life])


def _charges(
    asset: Asset,
    daily: Floats,
    if_never_served: float,
    reach: float,
    outlook: Outlook,
    renews: bool,
) -> Floats:
    horizon = daily.size - 1
    aged = Life(asset.lifetime, asset.age_days)
    least = asset.min_interval_days or 1

    def extended(life: Life, times: Floats, failures: Floats, end: float) -> tuple[Floats, Floats]:
        if end > horizon:
            beyond = horizon * (end / horizon) ** (np.arange(1, _POINTS + 1) / _POINTS)
            beyond[-1] = end
            times, failures = np.append(times, beyond), np.append(failures, outlook(life, beyond))
        return times, asset.failure_cost * failures

    times, costs = extended(aged.renewed, np.arange(horizon + 1.0), daily, reach)
    legal = (times >= least) & (times <= reach)
    rate = float(np.min((asset.preventive_cost + costs[legal]) / times[legal]))
    neglect_new = neglect_aged = math.inf
    if asset.max_interval_days is None and (idle := _idle_rate(asset, renews)) <= rate:
        rate, neglect_new = idle, 0.0
        neglect_aged = asset.failure_cost and asset.failure_cost * _head_start(aged, renews)

    def values(excess: Floats, legal: Bools, neglect: float) -> Floats:
        best = np.minimum.accumulate(np.where(legal, excess, np.inf)[::-1])[::-1]
        # Past its limit, an asset is served at once.
        best = asset.preventive_cost + np.where(np.isinf(best), excess, best)
        return np.minimum(best, neglect) - excess

    served = values(costs - rate * times, legal, neglect_new)
    end = reach - asset.age_days if asset.max_interval_days else reach
    times, costs = extended(aged, np.array([float(horizon)]), np.array([if_never_served]), end)
    unserved = values(costs - rate * times, asset.age_days + times >= least, neglect_aged)
    return np.append(served[horizon:0:-1], unserved[0])


def _idle_rate(asset: Asset, renews: bool) -> float:
    """The cost per day of never serving."""
    failures = 1 / asset.lifetime.mean if renews else float(asset.lifetime.hazard(math.inf))
    return asset.failure_cost and asset.failure_cost * failures


def _head_start(life: Life, renews: bool) -> float:
    """How many more failures than a new unit this one has in the long run, if neither is served."""
    lifetime = life.lifetime
    if not renews:
        return float(life.age * lifetime.hazard(math.inf) - lifetime.cumulative_hazard(life.age))
    levels, weights = _LAGUERRE
    # One rule for both mean lives, so that its error cancels for a young unit.
    return 1 - float(life.time_to(levels) @ weights / (life.renewed.time_to(levels) @ weights))
