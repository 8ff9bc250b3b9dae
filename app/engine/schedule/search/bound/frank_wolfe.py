"""Kernels of the relaxation, in which each asset follows a weighted mix of plans.

A row-day has a multiplier m and a stiffness k. Its `pressure` is m + k * (load - limit), and its
price is the positive part of that: the gradient of the augmented Lagrangian. Weight moves from an
asset's dearest plan to its cheapest by exact line search (pairwise Frank-Wolfe, block by block).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.engine.arrays import Floats, Ints
from app.engine.numerics.compiled import inlined, inner, kernel
from app.engine.schedule.search.clusters import Coupling, Workspace
from app.engine.schedule.search.paths.shortest import (
    label_before,
    list_allowed,
    path_cost,
    shortest_path,
)

Regret = NDArray[np.float32]  # (assets, days)
KEPT_PLANS = 16  # a mix grows beyond so many only while all its plans have a share
PLANS_PER_SHIFT = 5


class Mix(NamedTuple):
    days: NDArray[np.int32]  # (assets, plans, services)
    length: Ints  # (assets, plans)
    cost: Floats
    share: Floats
    plans: Ints  # how many each asset has
    pressure: Floats  # (rows, days)
    load: Floats
    stiffness: Floats
    stopped: Floats  # y, (groups, days)
    difference: Floats  # all zero between uses; one entry for each day
    priced: Floats  # room for the priced costs of one asset's plans


@inner
def _price_days(coupling: Coupling, prices: Floats, asset: int, price: Floats) -> None:
    for day in range(len(price)):
        price[day] = 0.0
    entries = range(coupling.entries_from[asset], coupling.entries_from[asset + 1])
    for entry in entries:
        if coupling.pool[entry] == 0:
            weight, row = coupling.weight[entry], prices[coupling.row[entry]]
            for day in range(len(price)):
                price[day] += weight * (row[day] if row[day] > 0 else 0.0)
    if coupling.duration[asset] > 1:
        for start in range(len(price)):
            day = start
            for _ in range(coupling.duration[asset] - 1):
                day = coupling.next_open[day]
                price[start] += price[day] if day > start else 0.0
    for entry in entries:
        if coupling.pool[entry] > 0:
            weight, row = coupling.weight[entry], prices[coupling.row[entry]]
            cell = coupling.cell[coupling.pool[entry]]
            for day in range(len(price)):
                price[day] += weight * max(row[cell[day]], 0.0)


@inner
def _add_share(coupling: Coupling, mix: Mix, asset: int, plan: int, share: float) -> None:
    mix.share[asset, plan] += share
    for entry in range(coupling.entries_from[asset], coupling.entries_from[asset + 1]):
        row, load = coupling.row[entry], share * coupling.weight[entry]
        for start in mix.days[asset, plan, : mix.length[asset, plan]]:
            day = coupling.cell[coupling.pool[entry], start]
            for _ in range(coupling.span[entry]):
                mix.load[row, day] += load
                mix.pressure[row, day] += load * mix.stiffness[row, day]
                day = coupling.next_open[day]


@inlined
def _priced_cost(coupling: Coupling, mix: Mix, asset: int, plan: int) -> float:
    cost: float = mix.cost[asset, plan]
    for entry in range(coupling.entries_from[asset], coupling.entries_from[asset + 1]):
        for start in mix.days[asset, plan, : mix.length[asset, plan]]:
            day = coupling.cell[coupling.pool[entry], start]
            for _ in range(coupling.span[entry]):
                pressure = mix.pressure[coupling.row[entry], day]
                cost += coupling.weight[entry] * (pressure if pressure > 0 else 0.0)
                day = coupling.next_open[day]
    return cost


@inner
def _curvature(coupling: Coupling, mix: Mix, asset: int, plan: int, other: int) -> float:
    """How fast prices answer to a share that moves from one plan to the other."""
    total, difference = 0.0, mix.difference
    for entry in range(coupling.entries_from[asset], coupling.entries_from[asset + 1]):
        stiffness, weight = mix.stiffness[coupling.row[entry]], coupling.weight[entry]
        for turn in range(4):  # two turns note the difference, and two collect it
            each, sign = (other, -weight) if turn % 2 else (plan, weight)
            for start in mix.days[asset, each, : mix.length[asset, each]]:
                day = coupling.cell[coupling.pool[entry], start]
                for _ in range(coupling.span[entry]):
                    if turn < 2:
                        difference[day] += sign
                    else:
                        total += stiffness[day] * difference[day] * difference[day]
                        difference[day] = 0.0
                    day = coupling.next_open[day]
    return total


@inner
def _shift_share(coupling: Coupling, mix: Mix, asset: int) -> None:
    """A large mix gets several shifts, for which only the two plans concerned are priced again."""
    priced, plans = mix.priced, mix.plans[asset]
    for plan in range(plans):
        priced[plan] = _priced_cost(coupling, mix, asset, plan)
    for shift in range(1 if plans <= KEPT_PLANS else plans // PLANS_PER_SHIFT):
        cheapest, dearest, low, high = 0, 0, np.inf, -np.inf
        for plan in range(plans):
            if priced[plan] < low:
                cheapest, low = plan, priced[plan]
            if priced[plan] > high and mix.share[asset, plan] > 0:
                dearest, high = plan, priced[plan]
        if shift:
            low = _priced_cost(coupling, mix, asset, cheapest)
            high = _priced_cost(coupling, mix, asset, dearest)
        if high > low:
            curvature = _curvature(coupling, mix, asset, cheapest, dearest)
            step = mix.share[asset, dearest]
            if step * curvature > high - low:
                step = (high - low) / curvature
            _add_share(coupling, mix, asset, dearest, -step)
            _add_share(coupling, mix, asset, cheapest, step)
            low, high = low + step * curvature / 2, high - step * curvature / 2
        priced[cheapest], priced[dearest] = low, high


@inner
def _admit(space: Workspace, mix: Mix, asset: int, length: int) -> None:
    """Add the path just found to the mix, in place of the least used one if there is no room."""
    network, coupling, path = space.network, space.coupling, space.scratch.path[:length]
    if len(path) > mix.days.shape[2]:
        return
    slot = 0
    for plan in range(mix.plans[asset]):
        same = mix.length[asset, plan] == len(path)
        for index in range(len(path)):
            same &= mix.days[asset, plan, index] == path[index]
        if same:
            return
        if mix.share[asset, plan] < mix.share[asset, slot]:
            slot = plan
    share = 0.0 if mix.plans[asset] else 1.0
    spare = mix.plans[asset] >= KEPT_PLANS and mix.share[asset, slot] == 0
    if mix.plans[asset] < mix.days.shape[1] and not spare:
        slot = mix.plans[asset]
        mix.plans[asset] += 1
    else:
        share = mix.share[asset, slot]
        _add_share(coupling, mix, asset, slot, -share)
    for index in range(len(path)):
        mix.days[asset, slot, index] = path[index]
    mix.length[asset, slot] = len(path)
    mix.cost[asset, slot] = path_cost(network, asset, path)
    _add_share(coupling, mix, asset, slot, share)


@inner
def _settle_stops(coupling: Coupling, mix: Mix) -> None:
    """Set each y so that the prices of the group's rows add up to its set-up cost."""
    for group in range(len(coupling.setup)):
        rows = range(coupling.group_rows_from[group], coupling.group_rows_from[group + 1])
        for day in range(mix.pressure.shape[1]):
            setup = coupling.setup[group, day]
            for _ in range(4):  # Newton steps on a convex, piecewise linear function
                excess, slope = -setup, 0.0
                for row in rows:
                    if mix.pressure[row, day] > 0:
                        ceiling = coupling.ceiling[row, day]
                        excess += ceiling * mix.pressure[row, day]
                        slope += ceiling * ceiling * mix.stiffness[row, day]
                if abs(excess) <= 1e-12 * setup:
                    break
                step = excess / (slope if slope > 0 else mix.stiffness[rows.start, day])
                mix.stopped[group, day] += step
                for row in rows:
                    fall = step * coupling.ceiling[row, day] * mix.stiffness[row, day]
                    mix.pressure[row, day] -= fall


@inner
def _set_pressure(coupling: Coupling, mix: Mix, multipliers: Floats) -> None:
    group = -1
    for row in range(len(multipliers)):
        if row == coupling.group_rows_from[group + 1]:
            group += 1
        for day in range(multipliers.shape[1]):
            stopped = 1.0 if group < 0 else mix.stopped[group, day]
            excess = mix.load[row, day] - stopped * coupling.ceiling[row, day]
            mix.pressure[row, day] = multipliers[row, day] + mix.stiffness[row, day] * excess


@kernel
def improve_mix(space: Workspace, mix: Mix, multipliers: Floats, order: Ints, passes: int) -> None:
    """Offer the assets their cheapest plans, and balance all mixes."""
    network, coupling, scratch, halt = space
    _set_pressure(coupling, mix, multipliers)
    for asset in order:
        if halt[0]:
            return
        _price_days(coupling, mix.pressure, asset, scratch.price)
        _, length = shortest_path(network, asset, scratch, list_allowed(network, asset, scratch))
        _admit(space, mix, asset, length)
        _shift_share(coupling, mix, asset)
    for _ in range(passes):
        for asset in range(len(mix.plans)):
            if mix.plans[asset] > 1:
                _shift_share(coupling, mix, asset)
    _settle_stops(coupling, mix)


@kernel
def price_assets(space: Workspace, prices: Floats, costs: Floats, regret: Regret) -> None:
    """Each asset's least priced cost. If `regret` has rows, what a service on each day adds."""
    network, coupling, scratch, halt = space
    for asset in range(len(costs)):
        if halt[0]:
            return
        _price_days(coupling, prices, asset, scratch.price)
        count = list_allowed(network, asset, scratch)
        costs[asset], _ = shortest_path(network, asset, scratch, count)
        if len(regret):
            label_before(network, asset, scratch, count)
            for day in scratch.candidates[:count]:
                regret[asset, day] = scratch.before[day] + scratch.onward[day] - costs[asset]
