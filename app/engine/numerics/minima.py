"""Global minima over age: scan all the knots, then close in on each dip inside its bracket."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.policy import LEAST_SAVING

# Cost rates, and numbers that have the sign of their slope, at the given ages.
RatesAndSlopes = Callable[[Floats], tuple[Floats, Floats]]

_MAX_DIPS = 3
_OFFSETS = np.array([0.3, 0.1, 0.03, 1e-2, 1e-3, 1e-4, 1e-5])
_PROBES = np.r_[-_OFFSETS, 0.0, _OFFSETS[::-1]]


class Optimum(NamedTuple):
    """An infinite age stands for never."""

    age: float
    cost: float


def rising_brackets(rates: Floats, slopes: Floats, final_rate: float) -> Ints:
    """The lowest panels in which the slope turns upward."""
    turning = (slopes[:-1] < 0) & (slopes[1:] >= 0)
    # Where the rate has settled at its limit, a dip is too slight to count, or mere rounding.
    settled = np.abs(rates / final_rate - 1) < LEAST_SAVING / 10
    panels = np.flatnonzero(turning & ~(settled[:-1] & settled[1:]))
    return panels[np.argsort(np.fmin(rates[panels], rates[panels + 1]))][:_MAX_DIPS]


def best_local_minimum(evaluate: RatesAndSlopes, knots: Floats, final_rate: float) -> Optimum:
    """The lowest local minimum, ends included. `final_rate` is the limit at infinite age.

    The result may cost more than that limit. It is the limit itself if the rate only falls.
    """
    rates, slopes = evaluate(knots)
    table = np.array([knots, rates, slopes])
    found = [
        _close_in(evaluate, table[:, panel : panel + 2])
        for panel in rising_brackets(rates, slopes, final_rate)
    ]
    if slopes[0] >= 0:
        found.append(Optimum(float(knots[0]), float(rates[0])))
    if slopes[-1] < 0 and rates[-1] < final_rate * (1 - LEAST_SAVING / 10):  # not by rounding
        found.append(Optimum(float(knots[-1]), float(rates[-1])))
    return min(found, key=lambda optimum: optimum.cost, default=Optimum(math.inf, final_rate))


def _close_in(evaluate: RatesAndSlopes, bracket: Floats) -> Optimum:
    """Regula falsi with a fan of probes around each estimate, as an array costs little more
    than a number. The bracket (ages, rates and slopes at its two ends) shrinks quadratically,
    and at least to 70 % in each round.
    """
    for _ in range(100):
        (low, high), rates, slopes = bracket
        share = slopes[0] / (slopes[0] - slopes[1])
        estimate = low + (high - low) * (share if 0 <= share <= 1 else 0.5)
        if high - low <= 1e-7 * high and (0 <= share <= 1 or high - low < 1e-14 * high):
            break
        probes = np.clip(estimate + (high - low) * _PROBES, low, high)
        table = np.hstack([bracket[:, :1], [probes, *evaluate(probes)], bracket[:, 1:]])
        turn = int(np.argmax(table[2] >= 0))
        bracket = table[:, turn - 1 : turn + 1]
    is_kink = high - low < 1e-15 * high  # which has a knot on each side
    return Optimum(float(high if is_kink else estimate), float(np.fmin(*rates)))


def lowest_dips(values: Floats, count: int = _MAX_DIPS) -> Ints:
    """Where the lowest local minima of a sequence are, ends included."""
    padded = np.r_[math.inf, values, math.inf]
    dips = np.flatnonzero((values < padded[:-2]) & (values <= padded[2:]))
    return dips[np.argsort(values[dips])][:count]


def minimum_by_value(function: Callable[[Floats], Floats], ages: Floats) -> Optimum:
    """For a function whose slope is not at hand. The age is good to about 7 digits."""
    best = Optimum(math.inf, math.inf)
    for index in lowest_dips(function(ages)):
        grid, at = ages, int(index)
        for _ in range(9):
            grid = np.linspace(grid[max(at - 1, 0)], grid[min(at + 1, len(grid) - 1)], 17)
            values = function(grid)
            at = int(np.argmin(values))
        if values[at] < best.cost:
            best = Optimum(float(grid[at]), float(values[at]))
    return best


def minimum_between(
    function: Callable[[float], float], start: float, gap: float, share: float, steps: int = 500
) -> tuple[float, float]:
    """The least value from `start` to `start + gap`, and where, to a `share` of the gap (Brent)."""
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(
        lambda x: function(start + float(x) * gap),
        bounds=(0, 1),
        options={"xatol": share, "maxiter": steps},
    )
    return float(found.fun), start + float(found.x) * gap
