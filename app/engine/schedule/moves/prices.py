"""What moves cost. Only the stretches on either side of the service change, and its set-up."""

from dataclasses import dataclass

import numpy as np

from app.engine.arrays import Bools, Floats, Ints
from app.engine.schedule.costs.failure_tables import FailureTables
from app.engine.schedule.moves.services import Moves, Services


@dataclass(frozen=True, eq=False)
class Costing:
    """The tables by which a plan was costed. `wear` is None where none is charged."""

    tables: FailureTables
    wear: Floats | None


class Gaps:
    """For each service, a time without services, and a table's sum over it if one cuts it."""

    def __init__(
        self, tables: FailureTables, table: Floats, asset: Ints, before: Ints, after: Ints
    ) -> None:
        width, ends = table.shape[1], tables.ends[asset]
        self._table = table.ravel()
        self._stop = np.minimum(after, ends)
        rows = np.where(before < 0, tables.aged[asset], tables.new[asset])
        self._early = rows * width - np.clip(before, 0, ends)
        self._late = tables.new[asset] * width + self._stop
        self.uncut: Floats = self._table[self._early + self._stop]

    def cut(self, moves: Moves) -> Floats:
        service, day = moves.service, np.minimum(moves.day, self._stop[moves.service])
        early: Floats = self._table[self._early[service] + day]
        early += self._table[self._late[service] - day]
        return early


class Prices:
    def __init__(self, services: Services, costing: Costing) -> None:
        self._services, self._costing = services, costing
        assets, asset = services.problem.assets, services.asset
        self._failure_cost = np.array([each.failure_cost for each in assets])[asset]
        self._preventive_cost = np.array([each.preventive_cost for each in assets])[asset]
        self._is_last = services.after == services.problem.horizon_days
        self._gaps = self._gaps_in(costing.tables.moments.mean, services.before, services.after)
        self._failures = self._gaps.cut(services.unmoved)
        self._wear = self._wear_after(services.unmoved)

        self._group = np.array([-1 if a.group is None else a.group for a in assets])[asset]
        self._stopped = np.zeros(services.problem.setup_costs.shape, dtype=np.int32)
        grouped = services.unmoved.only(self._group >= 0)
        for rows, days in services.days_taken(grouped):
            np.add.at(self._stopped, (self._group[grouped.service[rows]], days), 1)
        self.own_setup = self.setup(services.unmoved)

    def _gaps_in(self, table: Floats, before: Ints, after: Ints) -> Gaps:
        return Gaps(self._costing.tables, table, self._services.asset, before, after)

    def _wear_after(self, last: Moves) -> Floats:
        if self._costing.wear is None:
            return np.zeros(last.day.size)
        return self._costing.wear[self._services.asset[last.service], last.day]

    def setup(self, moves: Moves) -> Floats:
        """The set-up costs of the days on which no other service stops its group."""
        total, grouped = np.zeros(moves.day.size), np.flatnonzero(self._group[moves.service] >= 0)
        for rows, days in self._services.days_taken(moves.only(grouped)):
            service = moves.service[grouped[rows]]
            stops = self._group[service], days
            alone = self._stopped[stops] == self._services.takes(service, days)
            total[grouped[rows]] += self._services.problem.setup_costs[stops] * alone
        return total

    def shares_a_stop(self) -> Bools:
        """Whether each pays less set-up than it would alone on usual days."""
        usual = np.array([*(group.setup_cost for group in self._services.problem.groups), 0.0])
        return np.asarray(self.own_setup < usual[self._group] * self._services.duration * 0.999999)

    def without_setup(self, moves: Moves) -> Floats:
        """For moves that pass no other service of their asset."""
        service = moves.service
        cost: Floats = (self._gaps.cut(moves) - self._failures[service]) * self._failure_cost[
            service
        ]
        if self._costing.wear is not None:
            cost += (self._wear_after(moves) - self._wear[service]) * self._is_last[service]
        return cost

    def of_dropping(self) -> Floats:
        wear = self._wear_after(self._services.unmoved._replace(day=self._services.before))
        cost: Floats = (self._gaps.uncut - self._failures) * self._failure_cost
        cost += (wear - self._wear) * self._is_last - self._preventive_cost - self.own_setup
        return cost

    def of_delay(self, days: int, endless: float) -> Floats:
        """Whatever the rules say. NaN where there can be no such plan, or it has no finite cost."""
        services, horizon = self._services, self._services.problem.horizon_days
        moves = services.unmoved._replace(day=np.minimum(services.day + days, horizon - 1))
        before, after = services.around(moves)
        passes = before > services.day
        before = np.where(passes, before, services.before)
        gaps = self._gaps_in(self._costing.tables.moments.mean, before, after)
        failures = gaps.cut(moves) + np.where(passes, self._gaps.uncut, 0)
        added = failures - self._failures - np.where(passes, gaps.uncut, 0)
        cost = added * self._failure_cost + self.setup(moves) - self.own_setup
        last = moves._replace(day=services.day[services.starts[services.asset + 1] - 1])
        cost += (self._wear_after(moves) - self._wear_after(last)) * (after == horizon)
        possible = (services.day + days < horizon) & (after != moves.day) & (failures < endless)
        return np.where(possible, cost, np.nan)

    def variances(self) -> Gaps:
        table = self._costing.tables.moments.variance
        return self._gaps_in(table, self._services.before, self._services.after)
