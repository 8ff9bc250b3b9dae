"""One whole plan while it is being changed, with the load that it puts on each day.

Capacity is soft here. A row-day costs `over` for each unit above its ceiling, and `under` for each
unit below it, with under <= price <= over. While the two slopes lie close to the relaxation's
price, overloads and holes travel freely until they cancel. Parting them makes the rule hard.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.engine.arrays import Floats, Ints
from app.engine.numerics.compiled import inlined, inner
from app.engine.schedule.search.clusters import Coupling

_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
_DROPPED_BITS = np.uint64(11)


class Workload(NamedTuple):
    """Job `asset * width + index` is the service on `days[asset, index]`."""

    days: NDArray[np.int32]  # (assets, width)
    length: Ints
    load: Floats  # (capacity rows, days)
    over: Floats
    under: Floats
    stops: NDArray[np.int32]  # how many of each group are in service on each day
    # The jobs that start on a day form a ring, whose head is entry `assets * width + day`.
    following: NDArray[np.int32]
    preceding: NDArray[np.int32]
    random: NDArray[np.uint64]
    listed: Ints  # the jobs or days that a move is working on
    bound_for: Ints  # the day to which each listed job is to go
    saved: NDArray[np.int32]  # plans to go back to, each with its length in the last column


@inlined
def uniform(workload: Workload) -> float:
    """A draw from [0, 1), by the upper bits of a 64-bit congruential generator."""
    workload.random[0] = workload.random[0] * _MULTIPLIER + _INCREMENT
    return float(workload.random[0] >> _DROPPED_BITS) * 2.0**-53


@inlined
def below(workload: Workload, count: int) -> int:
    return int(uniform(workload) * count)


@inlined
def load_cost(coupling: Coupling, workload: Workload, row: int, day: int, added: float) -> float:
    """What adding to the load of a row-day costs."""
    was = workload.load[row, day] - coupling.ceiling[row, day]
    now = was + added
    over, under = workload.over[row, day], workload.under[row, day]
    return float(under * added + (over - under) * (max(now, 0.0) - max(was, 0.0)))


@inlined
def occupy(coupling: Coupling, workload: Workload, asset: int, start: int, count: int) -> float:
    """Put a job's load on its days (count 1) or take it off (-1). Returns the change in cost."""
    change = 0.0
    for entry in range(coupling.entries_from[asset], coupling.stops_from[asset]):
        row, added = coupling.row[entry], count * coupling.weight[entry]
        day = coupling.cell[coupling.pool[entry], start]
        for _ in range(coupling.span[entry]):
            change += load_cost(coupling, workload, row, day, added)
            workload.load[row, day] += added
            day = coupling.next_open[day]
    group, day = coupling.group[asset], start
    if group >= 0:
        for _ in range(coupling.duration[asset]):
            was = workload.stops[group, day]
            workload.stops[group, day] = was + count
            if was == 0 or was + count == 0:
                change += count * coupling.setup[group, day]
            day = coupling.next_open[day]
    return change


@inlined
def link(workload: Workload, job: int, day: int) -> None:
    head = workload.days.size + day
    workload.following[job], workload.preceding[job] = workload.following[head], head
    workload.preceding[workload.following[head]] = job
    workload.following[head] = job


@inlined
def unlink(workload: Workload, job: int) -> None:
    workload.following[workload.preceding[job]] = workload.following[job]
    workload.preceding[workload.following[job]] = workload.preceding[job]


@inlined
def move(workload: Workload, job: int, day: int) -> None:
    """Give a job another day. Its load is for the caller to move."""
    workload.days[divmod(job, workload.days.shape[1])] = day
    unlink(workload, job)
    link(workload, job, day)


@inner
def toggle(coupling: Coupling, workload: Workload, asset: int, count: int) -> float:
    """Put all of an asset's jobs on the workload (count 1) or lift them (-1)."""
    change = 0.0
    for index in range(workload.length[asset]):
        job, day = asset * workload.days.shape[1] + index, workload.days[asset, index]
        change += occupy(coupling, workload, asset, day, count)
        if count > 0:
            link(workload, job, day)
        else:
            unlink(workload, job)
    return change
