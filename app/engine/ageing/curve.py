"""The cost curve that goes with an answer."""

import math

import numpy as np

from app.engine.arrays import Floats
from app.engine.distributions import Continuous

Curve = tuple[tuple[float, float], ...]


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
