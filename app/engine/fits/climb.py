"""The maximum of a smooth function of one variable, by Newton steps kept inside a bracket.

Until the slope changes sign the steps may double, so a distant maximum costs a logarithmic number
of them. After that, a Newton step that leaves the bracket or shrinks too slowly gives way to
bisection. The search ends when the next step is below 1e-6; taking it leaves an error near 1e-12.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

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


@dataclass(frozen=True, slots=True)
class Peak:
    """The best `level` of a log-likelihood at one `log_shape`, and the surface around it.

    `slope` and `curvature` are those of the profile: they follow the ridge, along which the level
    moves by `tilt` for each unit of log shape.
    """

    level: float
    log_shape: float
    value: float
    level_curvature: float
    tilt: float = 0.0
    slope: float = 0.0
    curvature: float = -math.inf

    def moved(self, step: float) -> "Peak":
        return replace(
            self,
            level=self.level + self.tilt * step,
            log_shape=self.log_shape + step,
            value=self.value + self.slope * step / 2,
        )

    def standard_error(self, by_level: float, by_log_shape: float) -> float:
        """Of a quantity with these two derivatives, by the delta method."""
        return math.hypot(
            by_level / math.sqrt(-self.level_curvature),
            (by_log_shape + by_level * self.tilt) / math.sqrt(-self.curvature),
        )


def climb(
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


def climb_ridge(
    peak_at: Callable[[float, Peak | None], Peak | None], start: float, low: float, high: float
) -> Peak:
    """The top of a profile over log shape. `peak_at` gets the last peak, to start from.

    It returns None where rounding defeats it, and the search then turns back.
    """
    latest: Peak | None = None

    def derivatives(log_shape: float) -> tuple[float, float]:
        nonlocal latest
        peak = peak_at(log_shape, latest)
        if peak is not None:
            latest = peak
            return peak.slope, peak.curvature
        if latest is None:
            raise Stalled
        return latest.log_shape - log_shape, 0.0

    step = climb(derivatives, start, low, high)
    assert latest is not None
    return latest.moved(step)
