"""What the policies need to know about a lifetime before they compute."""

import math
from typing import Literal

from app.engine.distributions import Continuous, Exponential, Gamma, Lognormal, Weibull
from app.engine.errors import InvalidInput

Trend = Literal["rising", "flat", "falling", "humped"]

_LEAST_SPREAD = 1e-7  # of the median
_MAX_MEAN = 1e12  # medians


def hazard_trend(lifetime: Continuous) -> Trend:
    if isinstance(lifetime, Weibull | Gamma) and lifetime.shape <= 1:
        return "flat" if lifetime.shape == 1 else "falling"
    if isinstance(lifetime, Exponential):
        return "flat"
    return "humped" if isinstance(lifetime, Lognormal) else "rising"


def grid_order(lifetime: Continuous) -> float:
    """The power of the step with which a renewal equation's error falls on an even grid."""
    return 1 + min(lifetime.shape, 1.0) if isinstance(lifetime, Weibull | Gamma) else 2.0


def final_hazard(lifetime: Continuous) -> float:
    """The failure rate that a unit approaches if it is never made younger."""
    return float(lifetime.hazard(math.inf))


def median_and_spread(lifetime: Continuous) -> tuple[float, float]:
    """The spread is the distance between the quartiles."""
    low, median, high = lifetime.quantile((0.25, 0.5, 0.75)).tolist()
    return median, high - low


def require_workable(lifetime: Continuous) -> None:
    median, spread = median_and_spread(lifetime)
    if not lifetime.mean <= _MAX_MEAN * median:
        raise InvalidInput(
            f"This lifetime's mean is over {_MAX_MEAN:g} times its median: too skewed to compute "
            "with. Check its parameters.",
            "lifetime",
        )
    if not spread >= _LEAST_SPREAD * median:
        raise InvalidInput(
            f"This lifetime varies by less than {_LEAST_SPREAD:g} of its median: every unit fails "
            f"at age {median:.7g}, which leaves no risk to weigh. Check its parameters.",
            "lifetime",
        )
