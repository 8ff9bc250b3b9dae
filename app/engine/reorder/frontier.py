"""The policies of one part that buy their issues at the least cost.

A table of policies has a row for each, with the columns below. None of them lets demand wait on
purpose: the reorder point is -1 or more.
"""

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.numerics.compiled import inlined, inner, kernel
from app.engine.reorder.policy import Shelf

LOW, HIGH, ISSUED, STOCK, ORDERS, COST = range(6)

_ENOUGH = 1 - 2e-5  # a part's fill rate, beyond which more stock is of no use
_MOST_LISTED = 200_000


def hull(shelf: Shelf, holding: float, ordering: float, widest: int) -> Floats:
    """From the cheapest policy on, those that are best at some price of an issue.

    S - s is at most `widest` units. Above 16, it is tried in steps of 6 %.
    """
    sums, work = _room(shelf, widest), np.empty((3, 3 * (len(shelf.stock) + widest), 6))
    tables = (shelf.stock, shelf.issued, shelf.visits(widest), sums)
    layer, count = _hull(*tables, shelf.unit, holding, ordering, work)
    return work[layer, :count].copy()


def thinned(hull: Floats, mean: float) -> Floats:
    """At most 65 of its policies, closer together where few pieces wait."""
    step = np.ceil(64 * np.maximum(1 - hull[:, ISSUED] / mean, 0) ** 0.25)
    return np.asarray(hull[np.concatenate(([True], step[1:] != step[:-1]))])


def efficient(shelf: Shelf, holding: float, ordering: float, widest: int) -> Floats:
    """Also those above the hull: every policy that no other beats in both issues and cost."""
    sums, visits = _room(shelf, widest), shelf.visits(widest)
    rows, found, cycle = np.empty((sums.shape[1], 6)), [], 0.0
    stride = 1 + widest * len(rows) // _MOST_LISTED
    for fall in range(widest):
        cycle += _widen(shelf.stock, shelf.issued, visits, sums, fall)
        if fall % stride == 0:
            count = _list(sums, fall, cycle, shelf.issued[-1], shelf.unit, holding, ordering, rows)
            found.append(rows[:count].copy())
    policies = np.concatenate(found)
    return policies[undominated(policies[:, ISSUED], policies[:, COST])]


def undominated(gain: Floats, cost: Floats) -> Ints:
    """Their indices, by rising cost."""
    order = np.lexsort((-gain, cost))
    best = np.maximum.accumulate(gain[order])
    return np.asarray(order[np.r_[True, best[1:] > best[:-1]]])


def _room(shelf: Shelf, widest: int) -> Floats:
    return np.zeros((2, len(shelf.stock) + widest))


@kernel
def _widen(stock: Floats, issued: Floats, visits: Floats, sums: Floats, fall: int) -> float:
    """Add the position S - fall to the cycle's sums of H and F, for every S."""
    weight, last = visits[fall], len(stock) - 1
    stocks, issues = sums[0, fall:], sums[1, fall:]
    for position in range(len(stock)):
        stocks[position] += weight * stock[position]
        issues[position] += weight * issued[position]
    for position in range(len(stock), len(stocks)):
        stocks[position] += weight * (stock[last] + position - last)
        issues[position] += weight * issued[last]
    return float(weight)


@kernel
def _list(
    sums: Floats,
    fall: int,
    cycle: float,
    mean: float,
    unit: int,
    holding: float,
    ordering: float,
    rows: Floats,
) -> int:
    """The policies whose lowest position is S - fall, by rising S."""
    count = 0
    for high in range(fall, sums.shape[1]):
        rows[count, LOW], rows[count, HIGH] = (high - fall) * unit - 1, high * unit
        rows[count, STOCK] = sums[0, high] * unit / cycle
        rows[count, ISSUED] = sums[1, high] * unit / cycle
        rows[count, ORDERS] = 1 / cycle
        rows[count, COST] = holding * rows[count, STOCK] + ordering / cycle
        count += 1
        if sums[1, high] >= _ENOUGH * mean * cycle:
            break
    return count


@inlined
def _push(rows: Floats, count: int, source: Floats, index: int, least_gain: float) -> int:
    """Andrew's monotone chain, for points that come by rising issues."""
    gain, cost = source[index, ISSUED], source[index, COST]
    if count and gain <= rows[count - 1, ISSUED] + least_gain and cost >= rows[count - 1, COST]:
        return count
    while count and cost < rows[count - 1, COST]:
        count -= 1
    while count > 1:
        gained, spent = gain - rows[count - 1, ISSUED], cost - rows[count - 1, COST]
        earlier = rows[count - 1, COST] - rows[count - 2, COST]
        if earlier * gained < spent * (rows[count - 1, ISSUED] - rows[count - 2, ISSUED]):
            break
        count -= 1
    for column in range(6):
        rows[count, column] = source[index, column]
    return count + 1


@inner
def _merge(old: Floats, new: Floats, merged: Floats, least_gain: float) -> int:
    count = left = right = 0
    while (left < len(old) or right < len(new)) and count < len(merged):
        if right == len(new) or (left < len(old) and old[left, ISSUED] <= new[right, ISSUED]):
            count = _push(merged, count, old, left, least_gain)
            left += 1
        else:
            count = _push(merged, count, new, right, least_gain)
            right += 1
    return count


@kernel
def _hull(
    stock: Floats,
    issued: Floats,
    visits: Floats,
    sums: Floats,
    unit: int,
    holding: float,
    ordering: float,
    work: Floats,
) -> tuple[int, int]:
    layer = count = due = 0
    cycle, mean = 0.0, issued[-1]
    for fall in range(len(visits)):
        cycle += _widen(stock, issued, visits, sums, fall)
        if fall >= due:
            due = fall + 1 + fall // 16
            listed = _list(sums, fall, cycle, mean, unit, holding, ordering, work[2])
            old, new = work[layer, :count], work[2, :listed]
            layer = 1 - layer
            count = _merge(old, new, work[layer], 1e-9 * mean * unit)
    return layer, count
