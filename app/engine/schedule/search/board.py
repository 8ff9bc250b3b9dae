"""One whole plan while it is being changed, with the load that it puts on each day.

Capacity is soft here. A row-day costs `over` for each unit above its ceiling, and `under` for each
unit below it, with under <= price <= over. While the two slopes lie close to the relaxation's
price, overloads and holes travel freely until they cancel. Parting them makes the rule hard.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.engine.arrays import Floats, Ints
from app.engine.schedule.search.compiled import inlined, inner
from app.engine.schedule.search.links import Links

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
_DROPPED_BITS = np.uint64(11)


class Board(NamedTuple):
    """Job `asset * width + index` is the service on `days[asset, index]`."""

    days: NDArray[np.int32]  # (assets, width)
    length: Ints
    load: Floats  # (capacity rows, days)
    over: Floats
    under: Floats
    stops: NDArray[np.int32]  # how many of each group are served on each day
    # Each day's jobs form a ring, whose head is entry `assets * width + day`.
    following: NDArray[np.int32]
    preceding: NDArray[np.int32]
    random: NDArray[np.uint64]


@inlined
def uniform(board: Board) -> float:
    """A draw from [0, 1), by the upper bits of a 64-bit congruential generator."""
    board.random[0] = board.random[0] * _MULTIPLIER + _INCREMENT
    return float(board.random[0] >> _DROPPED_BITS) * 2.0**-53


@inlined
def below(board: Board, count: int) -> int:
    return int(uniform(board) * count)


@inlined
def load_cost(links: Links, board: Board, row: int, day: int, added: float) -> float:
    """What adding to the load of a row-day costs."""
    was = board.load[row, day] - links.ceiling[row]
    now = was + added
    over, under = board.over[row, day], board.under[row, day]
    return float(under * added + (over - under) * (max(now, 0.0) - max(was, 0.0)))


@inlined
def occupy(links: Links, board: Board, asset: int, day: int, count: int) -> float:
    """Put a job's load on a day (count 1) or take it off (-1). Returns the change in cost."""
    change = 0.0
    for entry in range(links.entries_from[asset], links.stops_from[asset]):
        row, added = links.row[entry], count * links.weight[entry]
        change += load_cost(links, board, row, day, added)
        board.load[row, day] += added
    group = links.group[asset]
    if group >= 0:
        was = board.stops[group, day]
        board.stops[group, day] = was + count
        if was == 0 or was + count == 0:
            change += count * links.setup[group]
    return change


@inlined
def link(board: Board, job: int, day: int) -> None:
    head = board.days.size + day
    board.following[job], board.preceding[job] = board.following[head], head
    board.preceding[board.following[head]] = job
    board.following[head] = job


@inlined
def unlink(board: Board, job: int) -> None:
    board.following[board.preceding[job]] = board.following[job]
    board.preceding[board.following[job]] = board.preceding[job]


@inner
def toggle(links: Links, board: Board, asset: int, count: int) -> float:
    """Put all of an asset's jobs on the board (count 1) or lift them (-1)."""
    change = 0.0
    for index in range(board.length[asset]):
        job, day = asset * board.days.shape[1] + index, board.days[asset, index]
        change += occupy(links, board, asset, day, count)
        if count > 0:
            link(board, job, day)
        else:
            unlink(board, job)
    return change
