"""One part under an (s, S) policy.

A period that starts at the position y decides what happens a lead time later. With D(k) the demand
of k periods and L the lead time:

    on the shelf at the end   H(y) = E (y - D(L + 1))+
    waiting at the end        B(y) = H(y) - y + E D(L + 1)
    issued at once            F(y) = E (y - D(L))+ - H(y)

Between two orders the position is S - j for m(j) periods on average, m being the renewal density
of one period's demand. Long-run means weigh y = S, ..., s + 1 by m, and an order falls every
m(0) + ... + m(S - s - 1) periods.

Source of the search: Zheng and Federgruen (1991), for a cost of holding and shortage convex in y.
"""

import math
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Floats
from app.engine.errors import InvalidInput
from app.engine.numerics.compiled import inlined, kernel
from app.engine.reorder.demand import Demand

_LONGEST_CYCLE = 65_536  # positions


class Outcome(NamedTuple):
    """A policy in pieces, and its means for a period."""

    reorder_point: float
    order_up_to: float
    issued: float  # at once
    stock: float
    orders: float
    waiting: float = 0.0


class Shelf:
    """H and F at the positions 0, 1, ... of a demand's grid, and in its unit."""

    def __init__(self, demand: Demand) -> None:
        self.demand, self.unit = demand, demand.unit
        self.stock, self.issued = np.zeros((2, len(demand.through)))
        _tabulate(demand.before, demand.through, self.stock, self.issued)
        self.exposure = len(self.stock) - 1 - float(self.stock[-1])  # E D(L + 1)
        self.mean = float(self.issued[-1]) * self.unit  # pieces in a period
        if demand.caution != 1:
            self.issued = self.issued[-1] * (
                1 - (1 - self.issued / self.issued[-1]) ** demand.caution
            )

    def visits(self, count: int) -> Floats:
        visits = np.empty(count)
        _renewal_density(self.demand.period, visits)
        return visits

    def outcome(self, reorder_point: int, order_up_to: int) -> Outcome:
        """Of any policy: between the grid's points, H and F are straight."""
        top, span = order_up_to / self.unit, order_up_to - reorder_point
        count = round((span - 1) / self.unit) + 1
        if not self.demand.is_rounded:
            count = math.ceil(span / self.unit)
        visits = self.visits(min(count, _LONGEST_CYCLE))
        positions = np.linspace(top, top - count + 1, len(visits))
        cycle, weights = visits.sum() * count / len(visits), self.unit * visits / visits.sum()
        grid = np.arange(len(self.stock))
        stock = np.interp(positions, grid, self.stock) + np.maximum(positions - grid[-1], 0)
        issued = np.interp(positions, grid, self.issued)
        waiting = np.maximum(stock - positions + self.exposure, 0)
        means = (issued @ weights, stock @ weights, 1 / cycle, waiting @ weights)
        return Outcome(reorder_point, order_up_to, *map(float, means))

    def best(self, holding: float, shortage: float, ordering: float) -> Outcome:
        """The policy of least cost."""
        holding, shortage = holding * self.unit, shortage * self.unit
        waiting = np.append(np.cumsum(np.cumsum(self.demand.through[:0:-1]))[::-1], 0.0)
        costs = holding * self.stock + shortage * waiting
        room = 256
        while room <= _LONGEST_CYCLE:
            low, high = _search(costs, holding, shortage, ordering, self.visits(room))
            if low < high:
                return self.outcome((low + 1) * self.unit - 1, high * self.unit)
            room *= 4
        raise InvalidInput(
            "Beside the other costs, this makes an order too large to compute.", "order_cost"
        )


@kernel
def _tabulate(before: Floats, through: Floats, stock: Floats, issued: Floats) -> None:
    covered = gained = 0.0
    for position in range(1, len(stock)):
        covered += through[position - 1]
        gained += before[position - 1] - through[position - 1]
        stock[position] = stock[position - 1] + covered
        issued[position] = issued[position - 1] + max(gained, 0.0)


@kernel
def _renewal_density(period: Floats, visits: Floats) -> None:
    moving, least = 0.0, len(period)
    for size in range(len(period) - 1, 0, -1):
        moving += period[size]
        least = size if period[size] > 0 else least
    visits[0] = 1 / moving
    for fall in range(1, len(visits)):
        total = 0.0
        for size in range(least, min(fall + 1, len(period))):
            total += period[size] * visits[fall - size]
        visits[fall] = total / moving


@inlined
def _cost_at(costs: Floats, holding: float, shortage: float, position: int) -> float:
    inside = min(max(position, 0), len(costs) - 1)
    return float(costs[inside] + max(holding * (position - inside), shortage * (inside - position)))


@kernel
def _search(
    costs: Floats, holding: float, shortage: float, ordering: float, visits: Floats
) -> tuple[int, int]:
    """(s, S), or (0, 0) if `visits` is too short."""
    high = 0
    for position in range(len(costs)):
        if costs[position] < costs[high]:
            high = position
    low, cycle = high - 1, visits[0]
    total = ordering + visits[0] * costs[high]
    while total / cycle > _cost_at(costs, holding, shortage, low):
        if high - low >= len(visits):
            return 0, 0
        total += visits[high - low] * _cost_at(costs, holding, shortage, low)
        cycle += visits[high - low]
        low -= 1
    best, top = total / cycle, high + 1
    while _cost_at(costs, holding, shortage, top) <= best:
        if top - low > len(visits):
            return 0, 0
        total, cycle = ordering, 0.0
        for fall in range(top - low):
            total += visits[fall] * _cost_at(costs, holding, shortage, top - fall)
            cycle += visits[fall]
        if total / cycle < best:
            high = top
            while low + 1 < high and total / cycle <= _cost_at(costs, holding, shortage, low + 1):
                low += 1
                total -= visits[high - low] * _cost_at(costs, holding, shortage, low)
                cycle -= visits[high - low]
            best = total / cycle
        top += 1
    return low, high
