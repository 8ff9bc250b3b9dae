"""Simulated annealing that moves services between two days, keeping each asset's count."""

import math

import numpy as np

from app.engine.arrays import Bools, Ints
from app.engine.schedule.search.board import Board, below, link, occupy, uniform, unlink
from app.engine.schedule.search.compiled import inlined, kernel
from app.engine.schedule.search.links import Links
from app.engine.schedule.search.network import Network

ANY = -2  # matches every crew
MAX_JUMP = 96  # days
MAX_SEEN = 48  # of a crowded day's jobs, when looking for some of one crew


@inlined
def _move_cost(network: Network, board: Board, asset: int, index: int, day: int) -> float:
    """What moving a service adds to the asset's own cost; infinite if its rules forbid it."""
    calendar, row, was = network.calendar[asset], network.cost_row[asset], board.days[asset, index]
    reach, spacing = network.reach[calendar, day], network.spacing[asset]
    if index + 1 < board.length[asset]:
        later = board.days[asset, index + 1]
        if not day + spacing <= later <= reach:
            return np.inf
        change = network.between[row, later - day] - network.between[row, later - was]
    elif reach == network.reach.shape[1]:
        change = network.last[row, day] - network.last[row, was]
    else:
        return np.inf
    if index > 0:
        earlier = board.days[asset, index - 1]
        if earlier + spacing <= day <= network.reach[calendar, earlier]:
            between = network.between[row, day - earlier] - network.between[row, was - earlier]
            return float(change + between)
    elif network.first_from[asset] <= day <= network.first_until[asset]:
        return float(change + network.first[row, day] - network.first[row, was])
    return np.inf


@inlined
def _gather(
    board: Board, day: int, label: Ints, wanted: int, most: int, moving: Ints, start: int
) -> int:
    """List after `start` at most `most` of a day's jobs whose asset has the wanted label."""
    head = board.days.size + day
    job, found = board.following[head], 0
    while job != head:
        if wanted == ANY or label[job // board.days.shape[1]] == wanted:
            slot = found if found < most else below(board, found + 1)
            if slot < most:
                moving[start + slot] = job
            found += 1
            if found >= most + MAX_SEEN:
                break
        job = board.following[job]
    return start + min(found, most)


@inlined
def _target(links: Links, board: Board, asset: int, day: int) -> int:
    group = links.group[asset]
    if group >= 0 and uniform(board) < 0.3:  # join a neighbouring stop
        step = 1 if uniform(board) < 0.5 else -1
        day += step
        while 0 <= day < board.stops.shape[1] and board.stops[group, day] == 0:
            day += step
        return day
    spread = 2 * uniform(board) - 1
    return day + int(MAX_JUMP * spread * abs(spread) * uniform(board)) + (1 if spread > 0 else -1)


@kernel
def exchange_jobs(
    network: Network,
    links: Links,
    board: Board,
    moving: Ints,
    tries: int,
    temperature: float,
    halt: Bools,
) -> None:
    """Send a job, its stop or its crew's day to another day, and some of that day's jobs back."""
    width, everyone = board.days.shape[1], len(board.length)
    for _ in range(tries):
        if halt[0]:
            return
        asset = below(board, everyone)
        if board.length[asset] == 0:
            continue
        index = below(board, board.length[asset])
        origin = board.days[asset, index]
        target = _target(links, board, asset, origin)
        if not 0 <= target < network.reach.shape[1]:
            continue
        if network.reach[network.calendar[asset], target] < 0:
            continue

        crew = links.crew[asset] if uniform(board) < 0.8 else ANY
        draw, group = uniform(board), links.group[asset]
        if group >= 0 and draw < 0.4:
            sent = _gather(board, origin, links.group, group, everyone, moving, 0)
            returning, crew = (everyone, ANY) if draw < 0.15 else (0, crew)
        elif draw < 0.8:
            moving[0], sent = asset * width + index, 1
            returning = below(board, 4)
        else:
            returning = everyone if draw < 0.9 else 2
            sent = _gather(board, origin, links.crew, crew, returning, moving, 0)
        count = sent
        if returning and links.stops_from[asset] > links.entries_from[asset]:
            count = _gather(board, target, links.crew, crew, returning, moving, sent)

        change = 0.0
        for position in range(count):
            owner, index = divmod(moving[position], width)
            day = target if position < sent else origin
            change += _move_cost(network, board, owner, index, day)
            if change == np.inf:
                break
        if change == np.inf:
            continue
        for attempt in range(2):  # the second round takes the move back
            for step in (-1, 1):  # lift all first: a passing overload would swamp the sum
                for position in range(count):
                    at_origin = ((position < sent) == (attempt == 0)) == (step < 0)
                    day = origin if at_origin else target
                    change += occupy(links, board, moving[position] // width, day, step)
            if attempt == 0 and (
                change <= 0
                or (change < 12 * temperature and uniform(board) < math.exp(-change / temperature))
            ):
                for position in range(count):
                    job, day = moving[position], target if position < sent else origin
                    board.days[job // width, job % width] = day
                    unlink(board, job)
                    link(board, job, day)
                break
