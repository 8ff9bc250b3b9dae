"""Bracketed roots: of a function by Brent's method, and of a slope by Newton's steps.

Until the slope changes sign the steps may double, so a distant maximum costs a logarithmic number
of them. After that, a Newton step that leaves the bracket or shrinks too slowly gives way to
bisection. The search ends when the next step is below 1e-6; taking it leaves an error near 1e-12.
"""

import math
from collections.abc import Callable
from typing import Any

_TOLERANCE = 1e-6
_NOISY_TOLERANCE = 1e-4
_MAX_STEPS = 150


class Runaway(Exception):
    """The function is still rising at an end of its range."""

    def __init__(self, upward: bool) -> None:
        super().__init__()
        self.upward = upward


class Stalled(Exception):
    """Rounding hides the maximum."""


def root_between(
    function: Callable[[float], float], low: float, high: float, **tolerances: Any
) -> float:
    from scipy.optimize import brentq  # slow to import

    return float(brentq(function, low, high, disp=False, **tolerances))


def newton_maximum(
    derivatives: Callable[[float], tuple[float, float]], start: float, low: float, high: float
) -> float:
    """The step that remains from the last point given to `derivatives` (slope and curvature)."""
    x, reach, last = min(max(start, low), high), 1.0, math.inf
    left, right = -math.inf, math.inf
    for _ in range(_MAX_STEPS):
        slope, curvature = derivatives(x)
        step = -slope / curvature if curvature < 0 else math.copysign(math.inf, slope)
        if abs(step) <= _TOLERANCE:
            return step
        left, right = (x, right) if step > 0 else (left, x)
        is_slow = abs(step) > 0.7 * last
        if right - left < _TOLERANCE:
            if abs(step) <= _NOISY_TOLERANCE:
                return 0.0
            break
        if right - left < math.inf:
            if is_slow or not left < x + step < right:
                step = (left + right) / 2 - x
        elif x == (high if step > 0 else low):
            raise Runaway(upward=step > 0)
        else:
            size = min(max(abs(step), 2 * last) if is_slow else abs(step), reach)
            step, reach = math.copysign(size, step), max(reach, 2 * size)
        x, last = min(max(x + step, low), high), abs(step)
    raise Stalled
