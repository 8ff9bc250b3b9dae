"""How far each service can move, what a week's delay costs, and what holds it on its day.

Each service is tried on every day between its neighbours. The rules are then asked only about the
days that cost little more, or less. Each cheaper day is barred by a first `Hold`, and the reason is
the last of those: the one that leaves no cheaper day, if they are added one by one.
"""

import math
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from app.engine.arrays import Bools, Floats, Ints
from app.engine.renewal.lives import MAX_HAZARD
from app.engine.schedule.costs.caution import days_unsupported
from app.engine.schedule.moves.holds import Hold, barred
from app.engine.schedule.moves.own_rules import OwnRules
from app.engine.schedule.moves.prices import Costing, Prices
from app.engine.schedule.moves.services import Moves, Services
from app.engine.schedule.moves.shared_rules import SharedRules
from app.engine.schedule.problem import Plan, Practice, Problem
from app.engine.schedule.rules.freeze import kept_services

SLIGHT = 0.01  # of the asset's cost
_NOISE = 1e-7  # likewise
_WEEK = 7
_RUN_ASSET_DAYS = 2**15  # so that a run's arrays stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Leeway:
    """One entry for each service, by asset and day. `week_later_cost` may be NaN."""

    last_day: Ints
    earliest: Ints
    latest: Ints
    week_later_cost: Floats
    reason: Ints  # a `Hold`


def leeway_of(
    problem: Problem, plan: Plan, costing: Costing, asset_costs: Floats, cautious: bool
) -> Leeway:
    """`problem` has its concessions written in. `cautious` says that the upper limit counts."""
    survey = _Survey(Services(problem, plan), costing, asset_costs, cautious)
    size = max(_RUN_ASSET_DAYS // problem.horizon_days, 1)
    for first in range(0, len(plan), size):
        survey.try_days(range(first, min(first + size, len(plan))))
    return survey.leeway


class _Survey:
    def __init__(
        self, services: Services, costing: Costing, asset_costs: Floats, cautious: bool
    ) -> None:
        problem = services.problem
        self._services, self._prices = services, Prices(services, costing)
        self._shared = SharedRules(services)
        self._known_rows: dict[Hashable, Ints] = {}
        self._scale = asset_costs[services.asset]
        self._variances = self._prices.variances() if cautious else None
        self._dropping, self._shares = self._prices.of_dropping(), self._prices.shares_a_stop()
        closed = problem.closure_days
        # A weekend only rounds a date, so it is not tried and never the reason.
        self._weekdays = np.flatnonzero(problem.open_days | (False if closed is None else closed))

        served = [
            (problem.assets[index], day)
            for index, day in zip(services.asset.tolist(), services.day.tolist(), strict=True)
        ]
        self._pinned = np.array([day in a.pinned_days for a, day in served], dtype=bool)
        self._kept = np.array([day in a.previous_days for a, day in served], dtype=bool)
        self._frozen = self._kept & (services.day < problem.frozen_days)
        for index in np.flatnonzero(self._frozen).tolist():
            self._frozen[index] = served[index][1] in kept_services(problem, served[index][0])
        self._limits = np.array([_limits(asset.practice) for asset in problem.assets]).T
        self._limited = any(asset.doubt for asset in problem.assets)
        self._ends = costing.tables.ends
        self.leeway = Leeway(
            services.last_day,
            services.day.copy(),
            services.day.copy(),
            self._prices.of_delay(_WEEK, MAX_HAZARD),
            np.where(self._pinned, Hold.PIN, np.where(self._frozen, Hold.FREEZE, Hold.WEAR)),
        )

    def try_days(self, run: range) -> None:
        services = self._services
        movable = np.arange(services.starts[run.start], services.starts[run.stop])
        movable = movable[~(self._pinned[movable] | self._frozen[movable])]
        moves, costs = self._cheap_moves(movable)
        own = OwnRules(services, run, self._known_rows)
        holds = np.minimum(own.against(moves), self._shared.against(moves))
        self._widen(moves.only(holds == Hold.NONE), own)
        cheaper = costs < -_NOISE * self._scale[moves.service]
        self._explain(movable, moves.only(cheaper), costs[cheaper], holds[cheaper], own)

    def _cheap_moves(self, movable: Ints) -> tuple[Moves, Floats]:
        """Those that cost under `SLIGHT`, in order, and their costs."""
        services, prices = self._services, self._prices
        first = self._weekdays.searchsorted(services.before[movable], "right")
        counts = self._weekdays.searchsorted(services.after[movable]) - first
        places = np.arange(counts.sum()) + np.repeat(first - np.cumsum(counts) + counts, counts)
        moves = Moves(np.repeat(movable, counts), self._weekdays[places])
        costs = prices.without_setup(moves)
        most = SLIGHT * (1 - _NOISE) * self._scale[movable] + prices.own_setup[movable]
        near = np.flatnonzero(costs <= np.repeat(most, counts))
        moves = moves.only(near)
        costs = costs[near] + prices.setup(moves) - prices.own_setup[moves.service]
        cheap = costs <= SLIGHT * (1 - _NOISE) * self._scale[moves.service]
        cheap &= moves.day != services.day[moves.service]
        return moves.only(cheap), costs[cheap]

    def _widen(self, free: Moves, own: OwnRules) -> None:
        """A move counts if it is a service's n-th that way, and goes n working days."""
        start, horizon = self._services.day[free.service], self._services.problem.horizon_days
        keys = free.service * horizon
        place = np.arange(keys.size) - np.searchsorted(keys + free.day, keys + start)
        unbroken = free.only(np.where(place < 0, -place, place + 1) == own.working_days(free))
        np.minimum.at(self.leeway.earliest, *unbroken)
        np.maximum.at(self.leeway.latest, *unbroken)

    def _explain(
        self, movable: Ints, cheaper: Moves, costs: Floats, holds: Ints, own: OwnRules
    ) -> None:
        """Doing without the service counts as one more move."""
        services, reason, due = self._services, self.leeway.reason, own.due(movable)
        holds = barred(holds, self._beyond_records(cheaper, dropped=False), Hold.RECORDS)
        if self._variances:
            now = self._variances.cut(services.unmoved.only(cheaper.service))
            holds = barred(holds, self._variances.cut(cheaper) > now, Hold.RISK)
        dropping = self._dropping[movable] < -_NOISE * self._scale[movable]
        drops = services.unmoved.only(movable[dropping])
        of_drops = np.where(services.after[drops.service] > due[dropping], Hold.STATUTE, Hold.NONE)
        of_drops = barred(of_drops, self._beyond_records(drops, dropped=True), Hold.RECORDS)
        if self._variances:
            riskier = self._variances.uncut[drops.service] > self._variances.cut(drops)
            of_drops = barred(of_drops, riskier, Hold.RISK)

        service = np.append(cheaper.service, drops.service)
        costs, holds = np.append(costs, self._dropping[drops.service]), np.append(holds, of_drops)
        not_worth_it = self._kept[service] & (-costs <= services.problem.change_cost)
        holds = barred(holds, not_worth_it, Hold.PREVIOUS_PLAN)
        # A search may leave a slight saving, which explains nothing; nor do the days that it beats.
        left = np.zeros(len(reason))
        np.minimum.at(left, service[holds == Hold.NONE], costs[holds == Hold.NONE])
        telling = (costs < left[service]) | (left[service] < -SLIGHT * self._scale[service])
        np.maximum.at(reason, service[telling], holds[telling])

        day, by_itself = services.day[movable], reason[movable] <= Hold.STATUTE
        reason[movable[by_itself & self._shares[movable]]] = Hold.SHARED_STOP
        last_lawful = (day <= due) & (due < services.problem.next_open[day])
        reason[movable[by_itself & last_lawful]] = Hold.STATUTE

    def _beyond_records(self, moves: Moves, dropped: bool) -> Bools:
        """Whether it takes the asset further from the intervals that its records support."""
        if not self._limited:
            return np.zeros(moves.day.size, dtype=bool)
        services, asset = self._services, self._services.asset[moves.service]
        before, after = services.before[moves.service], services.after[moves.service]
        age, least, most = self._limits[:, asset]
        age, start, stop = age * (before < 0), before.clip(0), np.minimum(after, self._ends[asset])
        served = after < services.problem.horizon_days

        def cut(day: Ints) -> Floats:
            early = days_unsupported(age, least, most, day - start, True)
            return early + days_unsupported(0.0, least, most, stop - day, served)

        moved = (
            days_unsupported(age, least, most, stop - start, served) if dropped else cut(moves.day)
        )
        return np.asarray(moved > cut(services.day[moves.service]) + _NOISE)


def _limits(practice: Practice | None) -> tuple[float, float, float]:
    if practice is None or math.isinf(practice.interval):
        return 0.0, 0.0, math.inf
    return practice.age, practice.least, practice.most
