"""The maximum of a likelihood in two parameters, along its profile over the shape."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from app.engine.numerics.roots import Stalled, newton_maximum


@dataclass(frozen=True, slots=True)
class Peak:
    """The best `level` of a log-likelihood at one `log_shape`, and the surface around it.

    `slope` and `curvature` are those of the profile: they follow the ridge, along which the level
    moves by `tilt` for each unit of log shape. Ages are in units of exp(`log_unit`).
    """

    level: float
    log_shape: float
    value: float
    level_curvature: float
    tilt: float = 0.0
    slope: float = 0.0
    curvature: float = -math.inf
    log_unit: float = 0.0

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


def maximise_profile(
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

    step = newton_maximum(derivatives, start, low, high)
    assert latest is not None
    return latest.moved(step)
