"""The ways in which an asset may fail, each on a short list of values.

One *process* is the failures of a class, or those of one of its modes. With s the time since the
last service and a the age of the part that wears, they come at the rate

    z * (wear(a) + chance * (1 - early + early * sqrt(T / s) / 2)) + repeats * recent failures

`wear` is a Weibull or lognormal hazard that rises. A service sets a and s to 0. A failure by wear
leaves the share `KEPT` of a, and no other failure changes it. T is the class's usual interval, and
z is the asset's frailty: a gamma variate of mean 1, which makes some assets bad actors.
"""

import math

import numpy as np

from app.engine.numerics.compiled import inlined

# All but the second are Weibull. Repairs renew under the first two; the third is Kijima's type II.
WEIBULL, LOGNORMAL, PARTIAL, MINIMAL = range(4)
KEPT = np.array([0.0, 0.0, 0.55, 1.0])

# The models: wear by each law, the same with chance failures, and chance failures alone.
MODEL_LAWS = np.array([WEIBULL, LOGNORMAL, PARTIAL, MINIMAL, WEIBULL, LOGNORMAL, MINIMAL, WEIBULL])
HAS_WEAR, HAS_CHANCE = np.arange(8) < 7, np.arange(8) >= 4

# Under wear, the hazard gathered by the age `scale` is 1. A lognormal's sigma is 1 / shape.
SHAPES = np.geomspace(1.15, 9.0, 32)
LOGNORMAL_OFFSET = 0.3374749637642025  # the normal quantile of 1 - 1 / e
EARLY_SHARES = np.array([0.0, 0.25, 0.6, 1.0])
REPEAT_SHARES = np.array([0.0, 0.05, 0.1, 0.17, 0.25, 0.35, 0.5])
REPEAT_DAYS = 5.0  # the mean wait for a repeat call-out
FRAILTY_VARIANCES = np.array([0.0, 0.1, 0.3, 0.8, 2.0])
# How old a class's assets were when the records began, if no service or register says so.
ENTRY_AGES = 365.0 * np.array([0.0, 0.5, 1.0, 2.0, 3.0, 4.5, 6.5, 9.0, 13.0, 20.0])


@inlined
def wear(law: int, shape: float, log_scale: float, age: float) -> tuple[float, float]:
    """The hazard gathered by this age, and the hazard at it."""
    if age <= 0:
        return 0.0, 0.0
    power = shape * (math.log(age) - log_scale)
    if law != LOGNORMAL:
        gathered = math.exp(min(power, 200.0))
        return gathered, shape * gathered / age
    z = power + LOGNORMAL_OFFSET
    if z < -8:
        return 0.0, 0.0
    if z > 8:
        return z * z / 2 + math.log((z + 1 / z) * 2.5066282746310002), shape * (z + 1 / z) / age
    survival = math.erfc(z * 0.7071067811865476) / 2
    return -math.log(survival), shape * math.exp(-z * z / 2) / (2.5066282746310002 * age * survival)
