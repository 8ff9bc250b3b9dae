"""What all policies share: which costs and savings count, and the curve beside an answer."""

import math
from typing import TypeVar

import numpy as np

from app.engine.arrays import Floats
from app.engine.distributions import Continuous
from app.engine.errors import InvalidInput

LEAST_SAVING = 1e-6
_MAX_COST_RATIO = 1e12

Rate = TypeVar("Rate", float, Floats)
Curve = tuple[tuple[float, float], ...]


def break_even(do_nothing_rate: Rate) -> Rate:
    """The cost rate that a policy must beat, or be reported as doing nothing."""
    return do_nothing_rate * (1 - LEAST_SAVING)


def require_comparable(cost: float, other: float, *path: str | int) -> None:
    if max(cost, other) > _MAX_COST_RATIO * min(cost, other):
        raise InvalidInput(
            f"One cost is over {_MAX_COST_RATIO:g} times the other. Check their units.", *path
        )


def curve_ages(lifetime: Continuous, best: float, compared: float | None, count: int) -> Floats:
    """Ages around the best one, or over the lifetime if it is 0 or never, out to `compared`."""
    interior = 0 < best < math.inf
    if interior:
        low, high = best / 4, best * 3
    else:
        high = float(lifetime.quantile(0.995))
        low = high / 20
    marked = [best] if best < math.inf else []
    if compared is not None:
        marked.append(compared)
        # A far-off comparison must not squeeze the optimum out of the picture.
        low = min(low, max(0.8 * compared, low / 4))
        high = max(high, min(1.2 * compared, high * 4))
    ages = np.linspace(low, high, count)
    if interior:
        ages = ages[np.abs(ages / best - 1) > 1e-3]
    return np.unique(np.r_[ages, marked])


def finite_points(ages: Floats, costs: Floats) -> Curve:
    kept = np.isfinite(costs)
    return tuple(zip(ages[kept].tolist(), costs[kept].tolist(), strict=True))
