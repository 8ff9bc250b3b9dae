"""Moves that plan assets afresh by the priced shortest path, given what the others do."""

import math

import numpy as np

from app.engine.arrays import Bools, Floats, Ints
from app.engine.numerics.compiled import inlined, inner, kernel
from app.engine.schedule.search.bound.frank_wolfe import Regret
from app.engine.schedule.search.breeding.workload import Workload, below, load_cost, toggle, uniform
from app.engine.schedule.search.clusters import Coupling, Workspace
from app.engine.schedule.search.paths.shortest import list_allowed, path_cost, shortest_path

BUDGET_TRIES = 8
FIRST_BUDGET_PRICE, BUDGET_PRICE_GROWTH = 0.05, 3.0  # of the cost of a service


@inlined
def _price(coupling: Coupling, workload: Workload, asset: int, start: int) -> float:
    price, group, day = 0.0, coupling.group[asset], start
    if group >= 0:
        for _ in range(coupling.duration[asset]):
            price += coupling.setup[group, day] if workload.stops[group, day] == 0 else 0.0
            day = coupling.next_open[day]
    for entry in range(coupling.entries_from[asset], coupling.stops_from[asset]):
        day = coupling.cell[coupling.pool[entry], start]
        for _ in range(coupling.span[entry]):
            price += load_cost(coupling, workload, coupling.row[entry], day, coupling.weight[entry])
            day = coupling.next_open[day]
    return price


@inner
def _ration(
    space: Workspace, workload: Workload, asset: int, count: int, length: int, rise: float
) -> bool:
    """Raise the price of each budget that the path's services strain more together than apart."""
    _, coupling, scratch, _ = space
    raised = False
    for entry in range(coupling.entries_from[asset], coupling.stops_from[asset]):
        row, weight = coupling.row[entry], coupling.weight[entry]
        cell, services = coupling.cell[coupling.pool[entry]], 0
        for index in range(length if coupling.pool[entry] else 0):
            pooled, services = cell[scratch.path[index]], services + 1
            if index + 1 < length and cell[scratch.path[index + 1]] == pooled:
                continue
            together = load_cost(coupling, workload, row, pooled, services * weight)
            if together - services * load_cost(coupling, workload, row, pooled, weight) > rise:
                raised = True
                for day in scratch.candidates[:count]:
                    scratch.price[day] += rise if cell[day] == pooled else 0.0
            services = 0
    return raised


@inner
def _take_cheapest(space: Workspace, workload: Workload, asset: int, count: int) -> bool:
    """Give a lifted asset its cheapest plan on the candidate days, if there is one."""
    network, coupling, scratch, _ = space
    for day in scratch.candidates[:count]:
        scratch.price[day] = _price(coupling, workload, asset, day)
    cost, length, rise = np.inf, 0, FIRST_BUDGET_PRICE * network.service[asset]
    for _try in range(BUDGET_TRIES):
        cost, length = shortest_path(network, asset, scratch, count)
        if len(coupling.cell) == 1 or not _ration(space, workload, asset, count, length, rise):
            break
        rise *= BUDGET_PRICE_GROWTH
    if cost == np.inf or length > workload.days.shape[1]:
        return False
    workload.length[asset] = length
    for index in range(length):
        workload.days[asset, index] = scratch.path[index]
    return True


@inner
def _swap_plans(workload: Workload, asset: int) -> None:
    """Trade an asset's plan for the saved one."""
    days, saved = workload.days[asset], workload.saved[asset]
    for index in range(max(workload.length[asset], saved[-1])):
        days[index], saved[index] = saved[index], days[index]
    workload.length[asset], saved[-1] = saved[-1], workload.length[asset]


@inner
def _replace_plan(space: Workspace, workload: Workload, asset: int, count: int) -> float:
    """Save an asset's plan and give it the cheapest. Returns the change; infinite without one."""
    network, coupling, _, _ = space
    change = toggle(coupling, workload, asset, -1)
    change -= path_cost(network, asset, workload.days[asset, : workload.length[asset]])
    _swap_plans(workload, asset)
    if not _take_cheapest(space, workload, asset, count):
        workload.length[asset] = 0
        return np.inf
    change += path_cost(network, asset, workload.days[asset, : workload.length[asset]])
    return change + toggle(coupling, workload, asset, 1)


@inner
def _restore_plan(coupling: Coupling, workload: Workload, asset: int) -> None:
    toggle(coupling, workload, asset, -1)
    _swap_plans(workload, asset)
    toggle(coupling, workload, asset, 1)


@inner
def _is_overloaded(coupling: Coupling, workload: Workload, asset: int) -> bool:
    for entry in range(coupling.entries_from[asset], coupling.stops_from[asset]):
        row = coupling.row[entry]
        for start in workload.days[asset, : workload.length[asset]]:
            day = coupling.cell[coupling.pool[entry], start]
            for _ in range(coupling.span[entry]):
                if workload.load[row, day] > coupling.ceiling[row, day]:
                    return True
                day = coupling.next_open[day]
    return False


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
        anywhere = max_regret == np.inf or _is_overloaded(coupling, workload, asset)
        allowed = count = list_allowed(network, asset, scratch)
        if not anywhere:
            count = own = 0
            for day in scratch.candidates[:allowed]:
                is_own = own < len(days) and days[own] == day
                own += is_own
                scratch.candidates[count] = day
                is_stop = group >= 0 and workload.stops[group, day] > 0
                count += is_own | is_stop | (regret[asset, day] <= max_regret)
        had_plan = len(days) > 0 or network.first_until[asset] == network.reach.shape[1]
        change = _replace_plan(space, workload, asset, count)
        # Under a budget the path is no longer exact, and may be worse than the old one.
        if change == np.inf or (had_plan and change > 0 and len(coupling.cell) > 1):
            _restore_plan(coupling, workload, asset)


@inner
def _list_stops(coupling: Coupling, workload: Workload, group: int) -> int:
    """The days on which the group is stopped, or can stop for nothing."""
    count = 0
    for day in range(workload.stops.shape[1]):
        workload.listed[count] = day
        count += workload.stops[group, day] > 0 or coupling.setup[group, day] == 0
    return count


@inner
def _book_stop(
    coupling: Coupling, workload: Workload, group: int, day: int, days: int, count: int
) -> float:
    """Pay for a stop in advance, so that members see it as free (count 1), or undo that (-1)."""
    change = 0.0
    for _ in range(days):
        was = workload.stops[group, day]
        workload.stops[group, day] = was + count
        change += count * coupling.setup[group, day] if was == 0 or was + count == 0 else 0.0
        day = coupling.next_open[day]
    return change


@kernel
def change_stops(
    space: Workspace,
    workload: Workload,
    groups: Ints,
    within: tuple[int, int],
    promise: Floats,
    temperature: float,
) -> None:
    """For each group, try to drop a stop, add one, or both, letting all members choose again.

    `promise` holds cumulative weights by which the day of a new stop is drawn. Both days are
    `within` a range.
    """
    network, coupling, scratch, halt = space
    horizon, listed = workload.stops.shape[1], workload.listed
    for group in groups:
        if halt[0]:
            return
        members = coupling.members[coupling.members_from[group] : coupling.members_from[group + 1]]
        stops, draw = _list_stops(coupling, workload, group), uniform(workload)
        dropped = listed[below(workload, stops)] if stops and draw < 0.75 else -1
        added = -1
        if dropped >= 0 and draw < 0.35:
            spread = 2 * uniform(workload) - 1
            added = dropped + int(spread * abs(spread) * horizon / (stops + 1))
        elif dropped < 0 or draw < 0.55:
            wanted, added = uniform(workload) * promise[group, -1], 0
            while added < horizon - 1 and promise[group, added] <= wanted:
                added += 1
        if added >= 0 and (not within[0] <= added < within[1] or workload.stops[group, added] > 0):
            continue
        if dropped >= 0 and not (
            within[0] <= dropped < within[1] and coupling.setup[group, dropped]
        ):
            continue

        start, done = below(workload, len(members)), 0
        days = coupling.duration[members[start]] if added >= 0 else 0
        change = _book_stop(coupling, workload, group, added, days, 1)
        stops = _list_stops(coupling, workload, group)
        while done < len(members) and change < np.inf:
            asset = members[(start + done) % len(members)]
            reach, count = network.reach[network.calendar[asset]], 0
            for first in listed[:stops]:
                scratch.candidates[count], day, usable = first, first, reach[first] >= 0
                for _ in range(coupling.duration[asset]):
                    usable &= day != dropped
                    day = coupling.next_open[day]
                count += usable
            change += _replace_plan(space, workload, asset, count)
            done += 1
        change += _book_stop(coupling, workload, group, added, days, -1)

        if change > -temperature * math.log(1 - uniform(workload)):
            for position in range(done):
                _restore_plan(coupling, workload, members[(start + position) % len(members)])


@kernel
def mark_overloaded(space: Workspace, workload: Workload, marks: Bools) -> None:
    for asset in range(len(marks)):
        marks[asset] = _is_overloaded(space.coupling, workload, asset)


@kernel
def lay_out(space: Workspace, workload: Workload, costs: Floats) -> None:
    """Put the plans on an empty workload, and note each asset's own cost."""
    network, coupling, _, _ = space
    for head in range(workload.days.size, len(workload.following)):
        workload.following[head] = workload.preceding[head] = head
    for asset in range(len(costs)):
        toggle(coupling, workload, asset, 1)
        costs[asset] = path_cost(network, asset, workload.days[asset, : workload.length[asset]])
