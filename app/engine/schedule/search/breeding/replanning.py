"""Moves that plan assets afresh by the priced shortest path, given what the others do."""

import math

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.numerics.compiled import inner, kernel
from app.engine.schedule.search.bound.frank_wolfe import Regret
from app.engine.schedule.search.breeding.workload import Workload, below, load_cost, toggle, uniform
from app.engine.schedule.search.clusters import Workspace
from app.engine.schedule.search.paths.shortest import list_allowed, path_cost, shortest_path


@inner
def _take_cheapest(space: Workspace, workload: Workload, asset: int, count: int) -> bool:
    """Give a lifted asset its cheapest plan on the candidate days, if there is one."""
    network, coupling, scratch, _ = space
    group = coupling.group[asset]
    for day in scratch.candidates[:count]:
        price = coupling.setup[group] if group >= 0 and workload.stops[group, day] == 0 else 0.0
        for entry in range(coupling.entries_from[asset], coupling.stops_from[asset]):
            price += load_cost(coupling, workload, coupling.row[entry], day, coupling.weight[entry])
        scratch.price[day] = price
    cost, length = shortest_path(network, asset, scratch, count)
    if cost == np.inf or length > workload.days.shape[1]:
        return False
    workload.length[asset] = length
    for index in range(length):
        workload.days[asset, index] = scratch.path[index]
    return True


@kernel
def replan_assets(
    space: Workspace, workload: Workload, assets: Ints, regret: Regret, max_regret: float
) -> None:
    """Give each asset its best plan on its own days, its group's stops and days of low regret.

    An asset that is part of an overload may take any day.
    """
    network, coupling, scratch, halt = space
    for asset in assets:
        if halt[0]:
            return
        days, group = workload.days[asset, : workload.length[asset]], coupling.group[asset]
        anywhere = max_regret == np.inf
        for entry in range(coupling.entries_from[asset], coupling.stops_from[asset]):
            row = coupling.row[entry]
            for day in days:
                anywhere |= workload.load[row, day] > coupling.ceiling[row]
        allowed = count = list_allowed(network, asset, scratch)
        if not anywhere:
            count = own = 0
            for day in scratch.candidates[:allowed]:
                is_own = own < len(days) and days[own] == day
                own += is_own
                scratch.candidates[count] = day
                is_stop = group >= 0 and workload.stops[group, day] > 0
                count += is_own | is_stop | (regret[asset, day] <= max_regret)
        toggle(coupling, workload, asset, -1)
        _take_cheapest(space, workload, asset, count)
        toggle(coupling, workload, asset, 1)


@inner
def _swap_plans(workload: Workload, asset: int) -> None:
    """Trade an asset's plan for the saved one."""
    days, saved = workload.days[asset], workload.saved[asset]
    for index in range(max(workload.length[asset], saved[-1])):
        days[index], saved[index] = saved[index], days[index]
    workload.length[asset], saved[-1] = saved[-1], workload.length[asset]


@inner
def _list_stops(workload: Workload, group: int) -> int:
    count = 0
    for day in range(workload.stops.shape[1]):
        workload.listed[count] = day
        count += workload.stops[group, day] > 0
    return count


@kernel
def change_stops(
    space: Workspace, workload: Workload, groups: Ints, promise: Floats, temperature: float
) -> None:
    """For each group, try to drop a stop, add one, or both, letting all members choose again.

    `promise` holds cumulative weights by which the day of a new stop is drawn.
    """
    network, coupling, scratch, halt = space
    horizon, listed = workload.stops.shape[1], workload.listed
    for group in groups:
        if halt[0]:
            return
        members = coupling.members[coupling.members_from[group] : coupling.members_from[group + 1]]
        stops, draw = _list_stops(workload, group), uniform(workload)
        dropped = listed[below(workload, stops)] if stops and draw < 0.75 else -1
        added = -1
        if dropped >= 0 and draw < 0.35:
            spread = 2 * uniform(workload) - 1
            added = dropped + int(spread * abs(spread) * horizon / (stops + 1))
        elif dropped < 0 or draw < 0.55:
            wanted, added = uniform(workload) * promise[group, -1], 0
            while added < horizon - 1 and promise[group, added] <= wanted:
                added += 1
        if added >= horizon or (added >= 0 and workload.stops[group, added] > 0):
            continue

        change = 0.0
        if added >= 0:
            workload.stops[group, added] += 1  # paid for in advance, so that members see it as free
            stops = _list_stops(workload, group)
            change += coupling.setup[group]
        start, done = below(workload, len(members)), 0
        while done < len(members) and change < np.inf:
            asset = members[(start + done) % len(members)]
            reach, count = network.reach[network.calendar[asset]], 0
            for day in listed[:stops]:
                scratch.candidates[count] = day
                count += reach[day] >= 0 and day != dropped
            change += toggle(coupling, workload, asset, -1)
            change -= path_cost(network, asset, workload.days[asset, : workload.length[asset]])
            _swap_plans(workload, asset)
            if _take_cheapest(space, workload, asset, count):
                change += path_cost(network, asset, workload.days[asset, : workload.length[asset]])
            else:
                workload.length[asset], change = 0, np.inf
            change += toggle(coupling, workload, asset, 1)
            done += 1
        if added >= 0:
            workload.stops[group, added] -= 1
            change -= coupling.setup[group] if workload.stops[group, added] == 0 else 0.0

        if change > -temperature * math.log(1 - uniform(workload)):
            for position in range(done):
                asset = members[(start + position) % len(members)]
                toggle(coupling, workload, asset, -1)
                _swap_plans(workload, asset)
                toggle(coupling, workload, asset, 1)


@kernel
def lay_out(space: Workspace, workload: Workload, costs: Floats) -> None:
    """Put the plans on an empty workload, and note each asset's own cost."""
    network, coupling, _, _ = space
    for head in range(workload.days.size, len(workload.following)):
        workload.following[head] = workload.preceding[head] = head
    for asset in range(len(costs)):
        toggle(coupling, workload, asset, 1)
        costs[asset] = path_cost(network, asset, workload.days[asset, : workload.length[asset]])
