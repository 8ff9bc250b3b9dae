"""What the wear left at the horizon's end will cost afterwards.

Let C(T) be the expected cost of failures in T days after a service, and c the cost of a service.
Served at its best fixed interval for ever, an asset costs g = min (c + C(T)) / T a day. One that
ends the plan x days after a service costs, above a new one,

    V(x) = min over T >= x of  c + C(T) - C(x) - g (T - x)

which is the relative value function of that average-cost problem, with V(0) = 0. T keeps the
asset's interval limits, and may be infinite where running to failure is cheapest. c includes an
equal share of a group's set-up cost on each of its days. V is never below 0: wear is only charged.

Under `first_failure`, neglect would cost one failure for all time. So the time after the horizon
is valued by `renewal`. T also keeps to the intervals that the records support.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Bools, Floats
from app.engine.renewal.lives import Life, failure_chances, hazards
from app.engine.renewal.moments import power_of_two, renewal_moments
from app.engine.schedule.costs.failure_tables import FailureTables, distinct_lives, failure_tables
from app.engine.schedule.problem import Asset, Plan, Problem

# The mean number of failures by given times beyond the horizon, from now or from a service.
Outlook = Callable[[bool, Floats], Floats]

_POINTS = 256
_DRAWN_POINTS = 24  # each costs as much as there are draws
_FARTHEST_DAYS, _FARTHEST_FORECAST_DAYS = 1e7, 15 * 365.0
_REMOTE = 20
_LAGUERRE = np.polynomial.laguerre.laggauss(48)


@dataclass(frozen=True, eq=False)
class Wear:
    """`charges` has V for each asset: a column for each day of the last service, and a final one
    for none. `intervals` has each asset's best T."""

    charges: Floats
    intervals: Floats

    def left_by(self, plan: Plan) -> float:
        last_services = [days[-1] if days else -1 for days in plan]
        return float(self.charges[np.arange(len(plan)), last_services].sum())


class _Choice(NamedTuple):
    """The intervals worth considering. If `due`, the longest is a limit, of which `age` is gone."""

    least: float
    reach: float
    due: bool
    age: float


def wear_charges(
    problem: Problem,
    tables: FailureTables,
    pulse: Callable[[], None] = lambda: None,
    slack: float = 1.0,
) -> Wear:
    """`slack` multiplies the tolerance of the failures beyond the horizon."""
    if problem.failure_model == "first_failure":
        problem = replace(
            problem, failure_model="renewal", assets=tuple(map(_recurring, problem.assets))
        )
        tables = failure_tables(problem, pulse)
    choices = [_choice(problem, asset) for asset in problem.assets]
    renewals = _later_renewals(problem, choices, pulse, slack)
    members = Counter(asset.group for asset in problem.assets)

    charges = np.zeros((len(problem.assets), problem.horizon_days + 1))
    intervals, known = np.ones(len(charges)), {}
    for index, (asset, choice) in enumerate(zip(problem.assets, choices, strict=True)):
        pulse()
        if not problem.leaves_wear(asset):
            continue
        if asset.group is not None:
            daily = problem.groups[asset.group].setup_cost
            setup = daily * asset.duration_days / members[asset.group]
            asset = replace(asset, preventive_cost=asset.preventive_cost + setup)
        renews = problem.model_of(asset) == "renewal"
        values = _Values(asset, choice, _outlook(asset, renewals if renews else None), renews)
        alike = tables.new[index], asset.preventive_cost, asset.failure_cost, *choice[:3]
        if alike not in known:
            known[alike] = values.after_a_service(tables.moments.mean[tables.new[index]])
        charges[index, :-1], rate, intervals[index], neglected = known[alike]
        unserved = tables.moments.mean[tables.aged[index], -1]
        charges[index, -1] = values.without_service(problem.horizon_days, unserved, rate, neglected)
    return Wear(np.maximum(charges, 0, out=charges), intervals)


def _recurring(asset: Asset) -> Asset:
    doubt = asset.doubt and replace(asset.doubt, forecast=asset.doubt.forecast.recurring())
    return replace(asset, doubt=doubt)


def _choice(problem: Problem, asset: Asset) -> _Choice:
    least = float(asset.min_interval_days or 1)
    lives = (4 if problem.model_of(asset) == "renewal" else 100) * asset.lifetime.mean
    lives = _FARTHEST_FORECAST_DAYS if asset.doubt else min(lives, _FARTHEST_DAYS)
    free = max(lives, 2 * problem.horizon_days, 2 * (asset.min_interval_days or 0))
    choice = _Choice(least, free, False, asset.days_since_service)
    # A limit such as 99999 stands for none. It would cost much work and change next to nothing.
    if asset.max_interval_days and asset.max_interval_days - choice.age <= _REMOTE * free:
        choice = choice._replace(reach=float(asset.max_interval_days), due=True)
    if (practice := asset.practice) and least <= practice.most < choice.reach:
        choice = _Choice(least, float(math.ceil(practice.most)), True, practice.age)
    return choice._replace(least=max(least, min(practice.least if practice else 0, choice.reach)))


def _later_renewals(
    problem: Problem, choices: list[_Choice], pulse: Callable[[], None], slack: float
) -> dict[Life, tuple[Floats, Floats]]:
    """The first failure has a closed form, so only the later ones are tabled and interpolated."""
    units: dict[Life, float] = defaultdict(float)
    for asset, choice in zip(problem.assets, choices, strict=True):
        reach = choice.reach - min(choice.age, 0)
        if (
            problem.model_of(asset) == "renewal"
            and not asset.doubt
            and reach > problem.horizon_days
        ):
            for life in (asset.life, asset.life.renewed):
                units[life] = max(units[life], 2 * power_of_two(reach / _POINTS))
    later = {}
    for unit in set(units.values()):
        lives = distinct_lives([life for life in units if units[life] == unit])[0]
        grid: Floats = np.linspace(0, _POINTS * unit, _POINTS + 1)
        means = renewal_moments(lives, _POINTS, unit, pulse, slack).mean
        means -= failure_chances(lives, grid)
        for life, mean in zip(lives, means, strict=True):
            if units.get(life) == unit:
                later[life] = grid, mean
    return later


def _outlook(asset: Asset, renewals: dict[Life, tuple[Floats, Floats]] | None) -> Outlook:
    def outlook(from_now: bool, times: Floats) -> Floats:
        if asset.doubt:
            nodes = np.geomspace(times[0], times[-1], _DRAWN_POINTS)
            means = asset.doubt.forecast.moments(from_now, nodes)[0].mean(axis=0)
            logs = np.interp(np.log(times), np.log(nodes), np.log(means + 1e-300))
            return np.asarray(np.exp(logs))
        life = asset.life if from_now else asset.life.renewed
        if renewals is None:
            return np.asarray(hazards([life], times)[0])
        return np.asarray(failure_chances([life], times)[0] + np.interp(times, *renewals[life]))

    return outlook


@dataclass(frozen=True)
class _Values:
    """V for one asset."""

    asset: Asset
    choice: _Choice
    outlook: Outlook
    renews: bool

    def after_a_service(self, daily: Floats) -> tuple[Floats, float, float, bool]:
        """V by the day of that service; g; the best T; and whether neglect is cheapest."""
        asset, (least, reach, due, _) = self.asset, self.choice
        times, costs = self._extended(False, np.arange(float(daily.size)), daily, reach)
        legal = (times >= least) & (times <= reach)
        rates = (asset.preventive_cost + costs[legal]) / times[legal]
        rate, neglected = float(rates.min()), False
        if not (due or asset.doubt) and (idle := _idle_rate(asset, self.renews)) <= rate:
            rate, neglected = idle, True
        values = self._values(costs - rate * times, legal, 0.0 if neglected else math.inf)
        return values[daily.size - 1 : 0 : -1], rate, float(times[legal][rates.argmin()]), neglected

    def without_service(self, horizon: int, failures: float, rate: float, neglected: bool) -> float:
        asset, (least, reach, due, age) = self.asset, self.choice
        neglect = math.inf
        if neglected:
            neglect = asset.failure_cost and asset.failure_cost * _head_start(
                asset.life, self.renews
            )
        end = reach - age if due else reach
        times, costs = self._extended(True, np.array([float(horizon)]), np.array([failures]), end)
        return float(self._values(costs - rate * times, age + times >= least, neglect)[0])

    def _extended(
        self, from_now: bool, times: Floats, failures: Floats, end: float
    ) -> tuple[Floats, Floats]:
        if end > (horizon := times[-1]):
            beyond = horizon * (end / horizon) ** (np.arange(1, _POINTS + 1) / _POINTS)
            beyond[-1] = end
            times = np.append(times, beyond)
            failures = np.append(failures, self.outlook(from_now, beyond))
        return times, self.asset.failure_cost * failures

    def _values(self, excess: Floats, legal: Bools, neglect: float) -> Floats:
        best = np.minimum.accumulate(np.where(legal, excess, np.inf)[::-1])[::-1]
        # Past its limit, an asset is served at once.
        best = self.asset.preventive_cost + np.where(np.isinf(best), excess, best)
        return np.minimum(best, neglect) - excess


def _idle_rate(asset: Asset, renews: bool) -> float:
    """The cost per day of never serving."""
    failures = 1 / asset.lifetime.mean if renews else float(asset.lifetime.hazard(math.inf))
    return asset.failure_cost and asset.failure_cost * failures


def _head_start(life: Life, renews: bool) -> float:
    """How many more failures than a new unit this one has in the long run, if neither is served."""
    lifetime = life.lifetime
    if not renews and life.remaining is not None:
        return 0.0
    if not renews:
        return float(life.age * lifetime.hazard(math.inf) - lifetime.cumulative_hazard(life.age))
    levels, weights = _LAGUERRE
    # One rule for both mean lives, so that its error cancels for a young unit.
    return 1 - float(life.time_to(levels) @ weights / (life.renewed.time_to(levels) @ weights))
