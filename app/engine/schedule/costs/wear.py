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

from app.engine.arrays import Bools, Floats, quietly
from app.engine.renewal.lives import Life, failure_chances, hazards
from app.engine.renewal.moments import (
    power_of_two,
    renewal_moments,
    resolving_step,
    rough_later_failures,
)
from app.engine.schedule.costs.failure_tables import FailureTables, distinct_lives, failure_tables
from app.engine.schedule.problem import Asset, Doubt, Plan, Problem

Curve = tuple[Floats, Floats]  # times, and the mean number of failures by then without the first
Renewals = dict[int, tuple[Curve, Curve]]  # by asset: from now, and from a service

_BATCH_CELLS = 2**15
_POINTS, _ROUGH_POINTS = 256, 128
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
    roughly: bool = False,
) -> Wear:
    """`roughly` counts the failures beyond the horizon to three digits, in half the time."""
    if problem.failure_model == "first_failure":
        problem = replace(
            problem, failure_model="renewal", assets=tuple(map(_recurring, problem.assets))
        )
        tables = failure_tables(problem, pulse)
    choices = [_choice(problem, asset) for asset in problem.assets]
    renewals = _later_renewals(problem, choices, pulse, roughly)
    members = Counter(asset.group for asset in problem.assets)

    def service_cost(asset: Asset) -> float:
        if asset.group is None:
            return asset.preventive_cost
        daily = problem.groups[asset.group].setup_cost
        return asset.preventive_cost + daily * asset.duration_days / members[asset.group]

    horizon, failures = problem.horizon_days, tables.moments.mean
    charges, intervals = np.zeros((len(choices), horizon + 1)), np.ones(len(choices))
    worn = [index for index, asset in enumerate(problem.assets) if problem.leaves_wear(asset)]
    size = max(_BATCH_CELLS // (horizon + _POINTS), 1)
    for start in range(0, len(worn), size):
        pulse()
        rows = worn[start : start + size]
        assets = [problem.assets[row] for row in rows]
        values = _Values(
            assets,
            [problem.model_of(asset) == "renewal" for asset in assets],
            [renewals.get(row) for row in rows],
            *np.array(
                [
                    (service_cost(asset), asset.failure_cost, *choices[row])
                    for row, asset in zip(rows, assets, strict=True)
                ]
            ).T[..., None],
        )
        served, rate, intervals[rows], neglected = values.after_a_service(
            failures[tables.new[rows]]
        )
        charges[rows, :-1] = served
        charges[rows, -1] = values.without_service(
            horizon, failures[tables.aged[rows], -1:], rate, neglected
        )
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
    problem: Problem, choices: list[_Choice], pulse: Callable[[], None], roughly: bool
) -> Renewals:
    """The first failure has a closed form, so only the later ones are tabled and interpolated."""
    units: dict[Life, float] = defaultdict(float)
    smooth: list[tuple[int, Life, float]] = []
    rest: list[tuple[int, Life]] = []
    for index, (asset, choice) in enumerate(zip(problem.assets, choices, strict=True)):
        reach = choice.reach - min(choice.age, 0)
        if problem.model_of(asset) != "renewal" or asset.doubt or reach <= problem.horizon_days:
            continue
        life, step = asset.life, reach / _ROUGH_POINTS
        if roughly and step <= resolving_step(life):
            smooth.append((index, life, step))
            continue
        rest.append((index, life))
        for each in (life, life.renewed):
            units[each] = max(units[each], 2 * power_of_two(reach / _POINTS))
    exact = _exact_renewals(units, pulse)
    later = {index: (exact[life], exact[life.renewed]) for index, life in rest}
    nodes, size = np.arange(_ROUGH_POINTS + 1.0), _BATCH_CELLS // (4 * _ROUGH_POINTS)
    for start in range(0, len(smooth), size):
        pulse()
        indices, lives, steps = zip(*smooth[start : start + size], strict=True)
        aged, new = rough_later_failures(lives, np.array(steps), nodes.size)
        for row, (index, grid) in enumerate(zip(indices, np.outer(steps, nodes), strict=True)):
            later[index] = (grid, aged[row]), (grid, new[row])
    return later


def _exact_renewals(units: dict[Life, float], pulse: Callable[[], None]) -> dict[Life, Curve]:
    later = {}
    for unit in set(units.values()):
        lives = distinct_lives([life for life, own in units.items() if own == unit])[0]
        grid: Floats = np.linspace(0, _POINTS * unit, _POINTS + 1)
        means = renewal_moments(lives, _POINTS, unit, pulse).mean
        means -= failure_chances(lives, grid)
        for life, mean in zip(lives, means, strict=True):
            if units.get(life) == unit:
                later[life] = grid, mean
    return later


def _drawn_failures(doubt: Doubt, from_now: bool, times: Floats) -> Floats:
    nodes = np.geomspace(times[0], times[-1], _DRAWN_POINTS)
    means = doubt.forecast.moments(from_now, nodes)[0].mean(axis=0)
    return np.asarray(np.exp(np.interp(np.log(times), np.log(nodes), np.log(means + 1e-300))))


@dataclass(frozen=True)
class _Values:
    """V for some assets. The arrays have a row for each, and the last four are its `_Choice`."""

    assets: list[Asset]
    renews: list[bool]
    renewals: list[tuple[Curve, Curve] | None]
    service_cost: Floats
    failure_cost: Floats
    least: Floats
    reach: Floats
    due: Floats
    age: Floats

    @quietly
    def after_a_service(self, daily: Floats) -> tuple[Floats, Floats, Floats, Bools]:
        """V by the day of that service; g; the best T; and whether neglect is cheapest."""
        days = np.arange(float(daily.shape[1]))
        times, costs = self._extended(False, days, daily, self.reach)
        legal = (times >= self.least) & (times <= self.reach)
        rates = np.where(legal, (self.service_cost + costs) / times, np.inf)
        best = np.arange(len(rates)), rates.argmin(axis=1)
        idle = np.array(
            [
                math.nan if due or asset.doubt else _idle_rate(asset, renews)
                for asset, renews, due in zip(self.assets, self.renews, self.due.flat, strict=True)
            ]
        )
        neglected, rate = idle <= rates[best], np.fmin(idle, rates[best])[:, None]
        values = self._values(costs - rate * times, legal, np.where(neglected, 0.0, np.inf))
        return values[:, days.size - 1 : 0 : -1], rate, times[best], neglected

    def without_service(
        self, horizon: int, failures: Floats, rate: Floats, neglected: Bools
    ) -> Floats:
        neglect = np.full(len(rate), np.inf)
        for row in np.flatnonzero(neglected).tolist():
            cost, life = self.assets[row].failure_cost, self.assets[row].life
            neglect[row] = cost and cost * _head_start(life, self.renews[row])
        end = np.where(self.due, self.reach - self.age, self.reach)
        times, costs = self._extended(True, np.array([float(horizon)]), failures, end)
        return self._values(costs - rate * times, self.age + times >= self.least, neglect)[:, 0]

    def _extended(
        self, from_now: bool, days: Floats, failures: Floats, end: Floats
    ) -> tuple[Floats, Floats]:
        """Times and costs up to `end`. Where that is within the horizon, the last day repeats."""
        horizon, end = days[-1], np.maximum(end, days[-1])
        beyond = horizon * (end / horizon) ** (np.arange(1, _POINTS + 1) / _POINTS)
        beyond[:, -1:] = end
        later = np.repeat(failures[:, -1:], _POINTS, axis=1)
        plain = []
        for row in np.flatnonzero(end > horizon).tolist():
            if doubt := self.assets[row].doubt:
                later[row] = _drawn_failures(doubt, from_now, beyond[row])
            else:
                plain.append(row)
        lives = [self.assets[row].life for row in plain]
        lives = lives if from_now else [life.renewed for life in lives]
        later[plain] = hazards(lives, beyond[plain])
        for row in plain:
            if curves := self.renewals[row]:
                later[row] = np.interp(beyond[row], *curves[not from_now]) - np.expm1(-later[row])
        times = np.hstack((np.broadcast_to(days, failures.shape), beyond))
        return times, self.failure_cost * np.hstack((failures, later))

    def _values(self, excess: Floats, legal: Bools, neglect: Floats) -> Floats:
        best = np.minimum.accumulate(np.where(legal, excess, np.inf)[:, ::-1], axis=1)[:, ::-1]
        # Past its limit, an asset is served at once.
        best = self.service_cost + np.where(np.isinf(best), excess, best)
        return np.minimum(best, neglect[:, None]) - excess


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
