"""Simulated annealing that moves services between two days, keeping each asset's count."""

import math

import numpy as np

from app.engine.arrays import Ints
from app.engine.numerics.compiled import inlined, kernel
from app.engine.schedule.search.breeding.workload import Workload, below, move, occupy, uniform
from app.engine.schedule.search.clusters import Coupling, Workspace
from app.engine.schedule.search.paths.network import Network

ANY = -2  # matches every crew
MAX_JUMP = 96  # days
SWAP_SHARE = 0.5  # of the tries, where there are stops
MAX_WINDOW = 8  # open days that move as one
MAX_SEEN = 48  # of a crowded day's jobs, when looking for some of one crew


@inlined
def _move_cost(network: Network, workload: Workload, asset: int, index: int, day: int) -> float:
    """What moving a service adds to the asset's own cost; infinite if its rules forbid it."""
    calendar, row = network.calendar[asset], network.cost_row[asset]
    was = workload.days[asset, index]
    reach, surcharge = network.reach[calendar, day], network.surcharge[network.surcharge_row[asset]]
    if index + 1 < workload.length[asset]:
        later = workload.days[asset, index + 1]
        if not network.soonest[calendar, day] <= later <= reach:
            return np.inf
        change = network.between[row, later - day] - network.between[row, later - was]
    elif reach == network.reach.shape[1]:
        change = network.last[row, day] - network.last[row, was]
    else:
        return np.inf
    change += surcharge[day] - surcharge[was]
    if index > 0:
        earlier = workload.days[asset, index - 1]
        if network.soonest[calendar, earlier] <= day <= network.reach[calendar, earlier]:
            between = network.between[row, day - earlier] - network.between[row, was - earlier]
            return float(change + between)
    elif network.first_from[asset] <= day <= network.first_until[asset]:
        return float(change + network.first[row, day] - network.first[row, was])
    return np.inf


@inlined
def _gather(workload: Workload, day: int, label: Ints, wanted: int, most: int, start: int) -> int:
    """List after `start` at most `most` of a day's jobs whose asset has the wanted label."""
    head = workload.days.size + day
    job, found = workload.following[head], 0
    while job != head:
        if wanted == ANY or label[job // workload.days.shape[1]] == wanted:
            slot = found if found < most else below(workload, found + 1)
            if slot < most:
                workload.listed[start + slot] = job
            found += 1
            if found >= most + MAX_SEEN:
                break
        job = workload.following[job]
    return start + min(found, most)


@inlined
def _target(coupling: Coupling, workload: Workload, asset: int, day: int) -> int:
    group = coupling.group[asset]
    if group >= 0 and uniform(workload) < 0.3:  # join a neighbouring stop
        step = 1 if uniform(workload) < 0.5 else -1
        day += step
        while 0 <= day < workload.stops.shape[1] and workload.stops[group, day] == 0:
            day += step
        return day
    spread = 2 * uniform(workload) - 1
    jump = int(MAX_JUMP * spread * abs(spread) * uniform(workload))
    return day + jump + (1 if spread > 0 else -1)


@inlined
def _whole_stop(coupling: Coupling, workload: Workload, group: int, day: int) -> tuple[int, int]:
    """The first day and the length of the run of days on which the group stands still."""
    stops, first, length = workload.stops[group], day, 1
    while length < MAX_WINDOW and coupling.next_open[day] > day and stops[coupling.next_open[day]]:
        day, length = coupling.next_open[day], length + 1
    while length < MAX_WINDOW and first > 0 and stops[coupling.previous_open[first]]:
        first, length = coupling.previous_open[first], length + 1
    return first, length


@inlined
def _gather_window(
    coupling: Coupling,
    workload: Workload,
    days: tuple[int, int, int],
    label: Ints,
    wanted: int,
    most: int,
    count: int,
) -> int:
    """`days` are those from which and to which the jobs go, and how many such pairs follow on."""
    origin, target, length = days
    for _ in range(length):
        listed, count = count, _gather(workload, origin, label, wanted, most, count)
        for position in range(listed, count):
            workload.bound_for[position] = target
        origin, target = coupling.next_open[origin], coupling.next_open[target]
    return count


@inlined
def _gather_stop(
    coupling: Coupling, workload: Workload, job: int, target: int, count: int
) -> tuple[int, int]:
    """List a job with the others of its stop, for a start at `target`. Also gives its old start."""
    asset, index = divmod(job, workload.days.shape[1])
    group, origin = coupling.group[asset], workload.days[asset, index]
    if group < 0:
        workload.listed[count], workload.bound_for[count] = job, target
        return count + 1, origin
    origin, length = _whole_stop(coupling, workload, group, origin)
    window, most = (origin, target, length), len(workload.length)
    return _gather_window(coupling, workload, window, coupling.group, group, most, count), origin


@inlined
def _nudged(coupling: Coupling, workload: Workload, day: int) -> int:
    """The day, or now and then the open day before or after it."""
    draw = uniform(workload)
    if draw < 0.6:
        return day
    return int(coupling.next_open[day] if draw < 0.8 else coupling.previous_open[day])


@inlined
def _gather_swap(coupling: Coupling, workload: Workload, job: int, target: int) -> int:
    """List a job's stop and one that keeps its crew busy at `target`, to change places."""
    width = workload.days.shape[1]
    if not _gather(workload, target, coupling.crew, coupling.crew[job // width], 1, 0):
        return _gather_stop(coupling, workload, job, target, 0)[0]
    other = workload.listed[0]
    group = coupling.group[other // width]
    if group >= 0:
        target, _ = _whole_stop(coupling, workload, group, target)
    count, origin = _gather_stop(coupling, workload, job, _nudged(coupling, workload, target), 0)
    return _gather_stop(coupling, workload, other, _nudged(coupling, workload, origin), count)[0]


@inlined
def _gather_days(coupling: Coupling, workload: Workload, job: int, origin: int, target: int) -> int:
    """List a job, its stop or its crew's day, and some of the target's jobs to come back."""
    asset, everyone = job // workload.days.shape[1], len(workload.length)
    crew = coupling.crew[asset] if uniform(workload) < 0.8 else ANY
    draw, group = uniform(workload), coupling.group[asset]
    length = min(coupling.duration[asset], MAX_WINDOW)
    label, wanted, most = coupling.crew, crew, 0
    if group >= 0 and draw < 0.4:
        if length > 1 or uniform(workload) < 0.7:
            origin, length = _whole_stop(coupling, workload, group, origin)
        label, wanted, most = coupling.group, group, everyone
        returning, crew = (everyone, ANY) if draw < 0.15 else (0, crew)
    elif draw < 0.8:
        returning = below(workload, 4)
    else:
        most = returning = everyone if draw < 0.9 else 2
    workload.listed[0], workload.bound_for[0], count = job, target, 1
    if most:
        count = _gather_window(coupling, workload, (origin, target, length), label, wanted, most, 0)
    if returning and coupling.stops_from[asset] > coupling.entries_from[asset]:
        window = target, origin, length
        count = _gather_window(coupling, workload, window, coupling.crew, crew, returning, count)
    return count


@inlined
def _repeats_an_asset(workload: Workload, count: int) -> bool:
    width = workload.days.shape[1]
    for position in range(1, count):
        first_job = workload.listed[position] // width * width
        for other in range(position):
            if 0 <= workload.listed[other] - first_job < width:
                return True
    return False


@inlined
def _fits(coupling: Coupling, workload: Workload, count: int, allowance: float) -> bool:
    """Move the listed jobs' load, if that costs no more than the allowance."""
    days, width, placed = workload.days, workload.days.shape[1], 0
    for job in workload.listed[:count]:  # lift all first: a passing overload would swamp the sum
        allowance -= occupy(coupling, workload, job // width, days[divmod(job, width)], -1)
    while placed < count and allowance >= 0:
        asset = workload.listed[placed] // width
        allowance -= occupy(coupling, workload, asset, workload.bound_for[placed], 1)
        placed += 1
    if allowance >= 0:
        return True
    for position in range(count):
        asset, index = divmod(workload.listed[position], width)
        if position < placed:
            occupy(coupling, workload, asset, workload.bound_for[position], -1)
        occupy(coupling, workload, asset, days[asset, index], 1)
    return False


@kernel
def exchange_jobs(
    space: Workspace,
    workload: Workload,
    assets: Ints,
    days: tuple[int, int],
    tries: int,
    temperature: float,
) -> None:
    """Send a job, its stop or its crew's day to another day, and some of that day's jobs back.

    The job is of one of `assets`, and is sent within the range of `days`.
    """
    network, coupling, _, halt = space
    moving, width = workload.listed, workload.days.shape[1]
    for _try in range(tries):
        if halt[0]:
            return
        asset = assets[below(workload, len(assets))]
        if workload.length[asset] == 0:
            continue
        index = below(workload, workload.length[asset])
        origin = workload.days[asset, index]
        if not days[0] <= origin < days[1]:
            continue
        target = _target(coupling, workload, asset, origin)
        if not days[0] <= target < days[1]:
            continue
        if network.reach[network.calendar[asset], target] < 0:
            continue

        job, has_stops = asset * width + index, len(coupling.setup) > 0
        if has_stops and uniform(workload) < SWAP_SHARE:
            count = _gather_swap(coupling, workload, job, target)
        else:
            count = _gather_days(coupling, workload, job, origin, target)

        change = 0.0
        for position in range(count):
            owner, index = divmod(moving[position], width)
            change += _move_cost(network, workload, owner, index, workload.bound_for[position])
            if change == np.inf:
                break
        if change == np.inf:
            continue
        if (has_stops or coupling.duration[asset] > 1) and _repeats_an_asset(workload, count):
            continue
        if _fits(
            coupling, workload, count, -temperature * math.log(1 - uniform(workload)) - change
        ):
            for position in range(count):
                move(workload, moving[position], workload.bound_for[position])
