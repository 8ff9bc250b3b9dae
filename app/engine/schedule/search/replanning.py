"""Moves that plan assets afresh by the priced shortest path, given what the others do."""

import math

import numpy as np
from numpy.typing import NDArray

from app.engine.arrays import Bools, Floats, Ints
from app.engine.schedule.search.board import Board, below, load_cost, toggle, uniform
from app.engine.schedule.search.compiled import inner, kernel
from app.engine.schedule.search.links import Links
from app.engine.schedule.search.network import Network
from app.engine.schedule.search.paths import Scratch, list_allowed, path_cost, shortest_path


@inner
def _take_cheapest(
    network: Network, links: Links, board: Board, scratch: Scratch, asset: int, count: int
) -> bool:
    """Give a lifted asset its cheapest plan on the candidate days, if there is one."""
    group = links.group[asset]
    for day in scratch.candidates[:count]:
        price = links.setup[group] if group >= 0 and board.stops[group, day] == 0 else 0.0
        for entry in range(links.entries_from[asset], links.stops_from[asset]):
            price += load_cost(links, board, links.row[entry], day, links.weight[entry])
        scratch.price[day] = price
    cost, length = shortest_path(network, asset, scratch, count)
    if cost == np.inf or length > board.days.shape[1]:
        return False
    board.length[asset] = length
    for index in range(length):
        board.days[asset, index] = scratch.path[index]
    return True


@kernel
def replan_assets(
    network: Network,
    links: Links,
    board: Board,
    scratch: Scratch,
    assets: Ints,
    regret: NDArray[np.float32],
    max_regret: float,
    halt: Bools,
) -> None:
    """Give each asset its best plan on its own days, its group's stops and days of low regret.

    An asset that is part of an overload may take any day.
    """
    for asset in assets:
        if halt[0]:
            return
        days, group = board.days[asset, : board.length[asset]], links.group[asset]
        anywhere = max_regret == np.inf
        for entry in range(links.entries_from[asset], links.stops_from[asset]):
            for day in days:
                anywhere |= board.load[links.row[entry], day] > links.ceiling[links.row[entry]]
        allowed = count = list_allowed(network, asset, scratch)
        if not anywhere:
            count = own = 0
            for day in scratch.candidates[:allowed]:
                is_own = own < len(days) and days[own] == day
                own += is_own
                scratch.candidates[count] = day
                is_stop = group >= 0 and board.stops[group, day] > 0
                count += is_own | is_stop | (regret[asset, day] <= max_regret)
        toggle(links, board, asset, -1)
        _take_cheapest(network, links, board, scratch, asset, count)
        toggle(links, board, asset, 1)


@inner
def _swap_plans(board: Board, saved: NDArray[np.int32], asset: int) -> None:
    """Trade an asset's plan for the saved one, whose length is in the last column."""
    for index in range(max(board.length[asset], saved[asset, -1])):
        board.days[asset, index], saved[asset, index] = (
            saved[asset, index],
            board.days[asset, index],
        )
    board.length[asset], saved[asset, -1] = saved[asset, -1], board.length[asset]


@inner
def _list_stops(board: Board, group: int, listed: Ints) -> int:
    count = 0
    for day in range(board.stops.shape[1]):
        listed[count] = day
        count += board.stops[group, day] > 0
    return count


@kernel
def change_stops(
    network: Network,
    links: Links,
    board: Board,
    scratch: Scratch,
    groups: Ints,
    promise: Floats,
    saved: NDArray[np.int32],
    listed: Ints,
    temperature: float,
    halt: Bools,
) -> None:
    """For each group, try to drop a stop, add one, or both, letting all members choose again.

    `promise` holds cumulative weights by which the day of a new stop is drawn.
    """
    horizon = board.stops.shape[1]
    for group in groups:
        if halt[0]:
            return
        members = links.members[links.members_from[group] : links.members_from[group + 1]]
        stops, draw = _list_stops(board, group, listed), uniform(board)
        dropped = listed[below(board, stops)] if stops and draw < 0.75 else -1
        added = -1
        if dropped >= 0 and draw < 0.35:
            spread = 2 * uniform(board) - 1
            added = dropped + int(spread * abs(spread) * horizon / (stops + 1))
        elif dropped < 0 or draw < 0.55:
            wanted, added = uniform(board) * promise[group, -1], 0
            while added < horizon - 1 and promise[group, added] <= wanted:
                added += 1
        if added >= horizon or (added >= 0 and board.stops[group, added] > 0):
            continue

        change = 0.0
        if added >= 0:
            board.stops[group, added] += 1  # paid for in advance, so that members see it as free
            stops = _list_stops(board, group, listed)
            change += links.setup[group]
        start, done = below(board, len(members)), 0
        while done < len(members) and change < np.inf:
            asset = members[(start + done) % len(members)]
            reach, count = network.reach[network.calendar[asset]], 0
            for day in listed[:stops]:
                scratch.candidates[count] = day
                count += reach[day] >= 0 and day != dropped
            change += toggle(links, board, asset, -1)
            change -= path_cost(network, asset, board.days[asset, : board.length[asset]])
            _swap_plans(board, saved, asset)
            if _take_cheapest(network, links, board, scratch, asset, count):
                change += path_cost(network, asset, board.days[asset, : board.length[asset]])
            else:
                board.length[asset], change = 0, np.inf
            change += toggle(links, board, asset, 1)
            done += 1
        if added >= 0:
            board.stops[group, added] -= 1
            change -= links.setup[group] if board.stops[group, added] == 0 else 0.0

        if change > -temperature * math.log(1 - uniform(board)):
            for position in range(done):
                asset = members[(start + position) % len(members)]
                toggle(links, board, asset, -1)
                _swap_plans(board, saved, asset)
                toggle(links, board, asset, 1)


@kernel
def lay_out(network: Network, links: Links, board: Board, costs: Floats) -> None:
    """Put the plans on an empty board, and note each asset's own cost."""
    for head in range(board.days.size, len(board.following)):
        board.following[head] = board.preceding[head] = head
    for asset in range(len(costs)):
        toggle(links, board, asset, 1)
        costs[asset] = path_cost(network, asset, board.days[asset, : board.length[asset]])
