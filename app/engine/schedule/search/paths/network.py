"""Each asset's own rules as a network over days, in which every path is a legal plan.

A first service lies in `first_from..first_until`. After a service on day s the next lies in
`soonest[s]..reach[s]`. Day `horizon_days` stands for "no further service". A pin is kept because
no arc passes over it.
"""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.engine.arrays import Floats, Ints
from app.engine.schedule.problem import IntervalCosts, Problem
from app.engine.schedule.rules import allowed_days
from app.engine.schedule.rules.duration import summed
from app.engine.schedule.rules.freeze import kept_services, unfrozen_starts
from app.engine.schedule.rules.intervals import first_range, latest_next, soonest_next

FORBIDDEN = -1


class Network(NamedTuple):
    first: Floats
    between: Floats
    last: Floats
    reach: NDArray[np.int32]  # (calendars, days); FORBIDDEN on a day that is not allowed
    soonest: NDArray[np.int32]
    surcharge: Floats  # what a service from each day costs beyond `service`; row 0 is nothing
    # One entry for each asset:
    cost_row: Ints
    calendar: Ints
    never: Floats
    service: Floats
    surcharge_row: Ints
    first_from: Ints
    first_until: Ints

    @property
    def size(self) -> int:
        return len(self.cost_row)

    @property
    def horizon(self) -> int:
        return int(self.reach.shape[1])

    def take(self, assets: Ints) -> "Network":
        """The network of some of the assets. The large tables are shared."""
        columns = {name: getattr(self, name)[assets] for name in self._fields[6:]}
        return self._replace(**columns)

    def costless(self, service: float = 0.0) -> "Network":
        """The same paths, on which only the services cost anything."""
        free, rows = read_only(np.zeros((1, self.horizon))), np.zeros(self.size, dtype=np.int64)
        return self._replace(
            first=free, between=free, last=free, surcharge=free, cost_row=rows, surcharge_row=rows,
            never=np.zeros(self.size), service=np.full(self.size, service),
        )  # fmt: skip


def read_only(table: Floats) -> Floats:
    """One array type for every caller, so that each kernel is compiled once."""
    view = np.ascontiguousarray(table, dtype=np.float64).view()
    view.flags.writeable = False
    return view


def rule_network(problem: Problem) -> Network:
    """The legal plans, all free of cost."""
    calendars: dict[object, int] = {}
    reaches: list[NDArray[np.int32]] = []
    soonests, columns = [], []
    for asset in problem.assets:
        allowed, pins = allowed_days(problem, asset), asset.pinned_days
        if problem.frozen_days:
            allowed = allowed & unfrozen_starts(problem, asset)
            pins += kept_services(problem, asset)
        own_days = allowed is not problem.open_days and allowed.tobytes()
        limits = asset.min_interval_days, asset.max_interval_days, problem.end_of(asset)
        key = own_days, pins, limits, asset.duration_days, asset.extensions, asset.thaw
        if key not in calendars:
            calendars[key] = len(reaches)
            reach = np.where(allowed, latest_next(problem, asset, pins), FORBIDDEN)
            reaches.append(reach.astype(np.int32))
            soonests.append(soonest_next(problem, asset).astype(np.int32))
        earliest, latest = first_range(problem, asset)
        columns.append((calendars[key], earliest, min((latest, *pins))))
    calendar, first_from, first_until = np.array(columns, dtype=np.int64).T.copy()
    free, rows = read_only(np.zeros((1, problem.horizon_days))), np.zeros_like(calendar)
    return Network(
        first=free,
        between=free,
        last=free,
        reach=np.array(reaches),
        soonest=np.array(soonests),
        surcharge=free,
        cost_row=rows,
        calendar=calendar,
        never=np.zeros(len(rows)),
        service=np.zeros(len(rows)),
        surcharge_row=rows,
        first_from=first_from,
        first_until=first_until,
    )


def with_costs(network: Network, costs: IntervalCosts) -> Network:
    return network._replace(
        first=read_only(costs.first),
        between=read_only(costs.between),
        last=read_only(costs.last),
        cost_row=np.arange(network.size, dtype=np.int64),
        never=np.array(costs.never, dtype=np.float64),
    )


def with_surcharges(network: Network, by_asset: dict[int, Floats]) -> Network:
    rows = np.zeros(network.size, dtype=np.int64)
    rows[list(by_asset)] = 1 + np.arange(len(by_asset))
    table = np.array([np.zeros(network.horizon), *by_asset.values()])
    return network._replace(surcharge=read_only(table), surcharge_row=rows)


def build_network(problem: Problem, costs: IntervalCosts) -> Network:
    """An asset that is alone in its group pays for the stop with every service.

    Every service of the previous plan is charged as changed, and one that is kept earns that back.
    """
    sizes = Counter(asset.group for asset in problem.assets)
    service = np.array([asset.preventive_cost for asset in problem.assets], dtype=np.float64)
    surcharges: dict[int, Floats] = {}
    for index, asset in enumerate(problem.assets):
        if asset.group is not None and sizes[asset.group] == 1:
            group = problem.groups[asset.group]
            if group.stops:
                surcharges[index] = summed(problem, asset, problem.setup_costs[asset.group])
            else:
                service[index] += group.setup_cost * asset.duration_days
        if problem.change_cost and asset.previous_days:
            row = surcharges.setdefault(index, np.zeros(problem.horizon_days))
            row[list(asset.previous_days)] -= problem.change_cost
    if problem.change_cost:
        charge = problem.change_cost * np.array([len(a.previous_days) for a in problem.assets])
        charge[0] += problem.change_cost * len(problem.withdrawn)
        costs = replace(costs, first=costs.first + charge[:, None], never=costs.never + charge)
    network = with_costs(rule_network(problem), costs)._replace(service=service)
    return with_surcharges(network, surcharges)
