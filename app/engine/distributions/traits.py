"""What the policies need to know about a lifetime before they compute."""

import math
from typing import Literal, TypeVar

from app.engine.distributions import (
    Continuous,
    Distribution,
    Exponential,
    Gamma,
    Lognormal,
    Weibull,
)
from app.engine.errors import InvalidInput

Trend = Literal["rising", "flat", "falling", "humped", "mixed"]
Law = TypeVar("Law", bound=Distribution)

_LEAST_SPREAD = 1e-7  # of the median
_MAX_MEAN = 1e12  # medians
_UNREACHED = 1e-7  # a share of units


def hazard_trend(lifetime: Continuous) -> Trend:
    """`mixed` is any other course, such as a bathtub's."""
    trends = {_family_trend(part) for part in lifetime.parts}
    if trends in ({"rising", "flat"}, {"falling", "flat"}):
        trends.remove("flat")
    return trends.pop() if len(trends) == 1 else "mixed"


def _family_trend(lifetime: Continuous) -> Trend:
    if isinstance(lifetime, Weibull | Gamma) and lifetime.shape <= 1:
        return "flat" if lifetime.shape == 1 else "falling"
    if isinstance(lifetime, Exponential):
        return "flat"
    return "humped" if isinstance(lifetime, Lognormal) else "rising"


def grid_order(lifetime: Continuous) -> float:
    """The power of the step with which a renewal equation's error falls on an even grid."""
    return 1 + min([1.0, *(p.shape for p in lifetime.parts if isinstance(p, Weibull | Gamma))])


def final_hazard(lifetime: Continuous) -> float:
    """The failure rate that a unit approaches if it is never made younger."""
    return float(lifetime.hazard(math.inf))


def median_and_spread(lifetime: Continuous) -> tuple[float, float]:
    """The spread is the distance between the quartiles."""
    low, median, high = lifetime.quantile((0.25, 0.5, 0.75)).tolist()
    return median, high - low


def finest_spread(lifetime: Continuous) -> float:
    return min(median_and_spread(feature)[1] for feature in _features(lifetime))


def finest_deviation(distribution: Distribution) -> float:
    return math.sqrt(max(min(feature.variance for feature in _features(distribution)), 0.0))


def _features(whole: Law) -> list[Law | Continuous]:
    """What a grid must resolve: a sudden wear-out hides within the spread of all failures."""
    if not isinstance(whole, Continuous) or len(whole.parts) == 1:
        return [whole]
    return [whole, *(mode for mode in whole.parts if whole.sf(mode.quantile(0.5)) > _UNREACHED)]


def require_workable(lifetime: Continuous) -> None:
    mean = lifetime.mean
    if len(lifetime.parts) == 1 and mean / 1000 < math.sqrt(max(lifetime.variance, 0)) < 2 * mean:
        return  # No family is near either limit then, and quantiles are slow.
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
