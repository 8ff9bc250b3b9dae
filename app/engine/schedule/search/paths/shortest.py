"""The cheapest plan of one asset when each day has a price: an exact shortest path.

With p the price of a day and c the cost of a service, the cost from a service on day s onwards is

    onward[s] = c + p[s] + min(last[s], min over d of between[d - s] + onward[d])

over the arcs of the asset's network. It takes O(days^2) additions, in vector instructions.
"""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from app.engine.arrays import Floats, Ints
from app.engine.numerics.compiled import inlined, inner, kernel, least
from app.engine.schedule.search.paths.network import Network

SPARSE_RATIO = 10  # below one candidate in this many days, scalar loops beat vector ones


class Scratch(NamedTuple):
    """A thread's working arrays, one entry for each day."""

    candidates: Ints  # the days that a path may use, ascending
    price: Floats
    onward: Floats
    before: Floats
    path: NDArray[np.int32]

    @classmethod
    def of(cls, horizon: int) -> Self:
        price, onward, before = np.zeros((3, horizon))
        return cls(np.zeros(horizon, np.int64), price, onward, before, np.zeros(horizon, np.int32))


@inlined
def _least_sum(left: Floats, right: Floats) -> float:
    best = np.inf
    for index in range(len(left)):
        best = least(best, left[index] + right[index])
    return best


@inner
def list_allowed(network: Network, asset: int, scratch: Scratch) -> int:
    """Make every allowed day a candidate, and count them."""
    reach = network.reach[network.calendar[asset]]
    count = 0
    for day in range(network.first_from[asset], len(reach)):
        scratch.candidates[count] = day
        count += reach[day] >= 0
    return count


@inner
def _label(network: Network, asset: int, scratch: Scratch, count: int) -> None:
    row, soonest = network.cost_row[asset], network.soonest[network.calendar[asset]]
    surcharge = network.surcharge[network.surcharge_row[asset]]
    between, last = network.between[row], network.last[row]
    reach = network.reach[network.calendar[asset]]
    candidates, onward = scratch.candidates, scratch.onward
    horizon = len(reach)
    dense = count * SPARSE_RATIO > horizon
    least_between = -np.inf
    if dense:
        least_between = np.inf
        for day in range(horizon):
            onward[day] = np.inf
            least_between = least(least_between, between[day])
    least_onward = np.inf
    for index in range(count - 1, -1, -1):
        day = candidates[index]
        best = last[day] if reach[day] == horizon else np.inf
        if not dense:
            for later in range(index + 1, count):
                following = candidates[later]
                if following > reach[day]:
                    break
                if following >= soonest[day]:
                    best = least(best, between[following - day] + onward[following])
        elif least_between + least_onward < best:
            start, end = soonest[day], min(reach[day], candidates[count - 1]) + 1
            if start < end:
                sums = _least_sum(between[start - day : end - day], onward[start:end])
                best = least(best, sums)
        onward[day] = best + network.service[asset] + scratch.price[day] + surcharge[day]
        least_onward = least(least_onward, onward[day])


@inner
def shortest_path(network: Network, asset: int, scratch: Scratch, count: int) -> tuple[float, int]:
    """The priced cost (infinite if there is no path) and the length of `scratch.path`."""
    _label(network, asset, scratch, count)
    row = network.cost_row[asset]
    reach = network.reach[network.calendar[asset]]
    horizon = len(reach)
    arcs, origin, ending = network.first[row], 0, network.never[asset]
    earliest, latest = network.first_from[asset], network.first_until[asset]
    total, length, position = np.inf, 0, 0
    while True:
        best, chosen = (ending if latest == horizon else np.inf), -1
        for index in range(position, count):
            day = scratch.candidates[index]
            if day > latest:
                break
            if day >= earliest and arcs[day - origin] + scratch.onward[day] < best:
                best, chosen = arcs[day - origin] + scratch.onward[day], index
        if length == 0:
            total = best
        if chosen < 0:
            return total, length
        origin, position = scratch.candidates[chosen], chosen + 1
        scratch.path[length] = origin
        length += 1
        arcs, ending = network.between[row], network.last[row, origin]
        earliest, latest = network.soonest[network.calendar[asset], origin], reach[origin]


@inner
def label_before(network: Network, asset: int, scratch: Scratch, count: int) -> None:
    """The least priced cost of everything before a service, for each candidate day."""
    row, soonest = network.cost_row[asset], network.soonest[network.calendar[asset]]
    surcharge = network.surcharge[network.surcharge_row[asset]]
    reach = network.reach[network.calendar[asset]]
    before, horizon = scratch.before, len(reach)
    for day in range(horizon):
        is_first = network.first_from[asset] <= day <= network.first_until[asset]
        before[day] = network.first[row, day] if is_first else np.inf
    for index in range(count):
        day = scratch.candidates[index]
        spent = before[day] + network.service[asset] + scratch.price[day] + surcharge[day]
        following = before[soonest[day] : reach[day] + 1]
        between = network.between[row, soonest[day] - day :]
        for step in range(len(following)):
            following[step] = least(following[step], spent + between[step])


@inner
def path_cost(network: Network, asset: int, days: NDArray[np.int32]) -> float:
    """The cost of a legal plan, without prices."""
    if len(days) == 0:
        return float(network.never[asset])
    row = network.cost_row[asset]
    cost: float = network.first[row, days[0]] + network.last[row, days[-1]]
    for index in range(1, len(days)):
        cost += network.between[row, days[index] - days[index - 1]]
    for day in days:
        cost += network.surcharge[network.surcharge_row[asset], day]
    return float(cost + len(days) * network.service[asset])


@kernel
def plan_each_alone(
    network: Network, scratch: Scratch, costs: Floats, lengths: Ints, days: Ints
) -> None:
    """Every asset's own optimum. The plans are written to `days`, one after another."""
    written = 0
    for asset in range(len(costs)):
        count = list_allowed(network, asset, scratch)
        costs[asset], lengths[asset] = shortest_path(network, asset, scratch, count)
        for index in range(lengths[asset]):
            days[written] = scratch.path[index]
            written += 1
