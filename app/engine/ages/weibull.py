"""Plain age replacement for a whole fleet of Weibull lifetimes at once.

With z = (T / scale)^shape, a = 1 / shape and g the lower incomplete gamma function, the best
age solves

    phi(z) = z^(1 - a) g(a, z) - (1 - exp(-z)) = c_p / (c_f - c_p)

log phi is concave in log z, and phi(z) <= (shape - 1) z gives a start below the root. So Newton's
steps in the logarithms rise to the root and never pass it. The scale plays no part in them.
The age is good to about 1e-15 / (shape - 1).
"""

import numpy as np
from scipy import special

from app.engine.arrays import Floats, quietly
from app.engine.policy import LEAST_SAVING, break_even

# The saving is below the chance exp(-z) of reaching the age at all.
_LAST_LEVEL = -np.log(LEAST_SAVING)


@quietly
def best_weibull_ages(
    shape: Floats, scale: Floats, preventive_cost: Floats, failure_cost: Floats
) -> tuple[Floats, Floats, Floats]:
    """The best ages (infinite for never), their cost rates, and those of running to failure."""
    power = 1 / shape
    complete = special.gamma(power)
    surcharge = failure_cost - preventive_cost
    target = preventive_cost / surcharge
    level = np.where(
        (shape > 1 + LEAST_SAVING / 100) & (surcharge > 0), target / (shape - 1), np.inf
    )
    moving = np.flatnonzero(level < _LAST_LEVEL)
    for _ in range(50):
        if not moving.size:
            break
        z, a = level[moving], power[moving]
        hazard_by_length = z ** (1 - a) * complete[moving] * special.gammainc(a, z)
        phi = hazard_by_length + np.expm1(-z)
        step = np.log(target[moving] / phi) * phi / ((1 - a) * hazard_by_length)
        level[moving] = z = z * np.exp(step)
        moving = moving[(step > 1e-7) & (z < _LAST_LEVEL)]
    failure_rate = failure_cost / (scale * complete * power)
    rate = surcharge * shape / scale * level ** (1 - power)
    pays = (level < _LAST_LEVEL) & (rate < break_even(failure_rate))
    age = np.where(pays, scale * level**power, np.inf)
    return age, np.where(pays, rate, failure_rate), failure_rate
