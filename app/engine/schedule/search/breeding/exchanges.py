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


@kernel
def exchange_jobs(space: Workspace, workload: Workload, tries: int, temperature: float) -> None:
    """Send a job, its stop or its crew's day to another day, and some of that day's jobs back."""
    network, coupling, _, halt = space
    moving, (everyone, width) = workload.listed, workload.days.shape
    for _try in range(tries):
        if halt[0]:
            return
        asset = below(workload, everyone)
        if workload.length[asset] == 0:
            continue
        index = below(workload, workload.length[asset])
        origin = workload.days[asset, index]
        target = _target(coupling, workload, asset, origin)
        if not 0 <= target < network.reach.shape[1]:
            continue
        if network.reach[network.calendar[asset], target] < 0:
            continue

        crew = coupling.crew[asset] if uniform(workload) < 0.8 else ANY
        draw, group = uniform(workload), coupling.group[asset]
        if group >= 0 and draw < 0.4:
            sent = _gather(workload, origin, coupling.group, group, everyone, 0)
            returning, crew = (everyone, ANY) if draw < 0.15 else (0, crew)
        elif draw < 0.8:
            moving[0], sent = asset * width + index, 1
            returning = below(workload, 4)
        else:
            returning = everyone if draw < 0.9 else 2
            sent = _gather(workload, origin, coupling.crew, crew, returning, 0)
        count = sent
        if returning and coupling.stops_from[asset] > coupling.entries_from[asset]:
            count = _gather(workload, target, coupling.crew, crew, returning, sent)

        change = 0.0
        for position in range(count):
            owner, index = divmod(moving[position], width)
            day = target if position < sent else origin
            change += _move_cost(network, workload, owner, index, day)
            if change == np.inf:
                break
        if change == np.inf:
            continue
        for attempt in range(2):  # the second round takes the move back
            for step in (-1, 1):  # lift all first: a passing overload would swamp the sum
                for position in range(count):
                    at_origin = ((position < sent) == (attempt == 0)) == (step < 0)
                    day = origin if at_origin else target
                    change += occupy(coupling, workload, moving[position] // width, day, step)
            if attempt == 1 or change > 12 * temperature:
                continue
            if change <= 0 or uniform(workload) < math.exp(-change / temperature):
                for position in range(count):
                    move(workload, moving[position], target if position < sent else origin)
                break
