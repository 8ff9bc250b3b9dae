"""Lifetimes with a mean near 1, each beside SciPy's own version of it."""

import math

import numpy as np
from scipy import stats

from app.engine.distributions import (
    Competing,
    Exponential,
    Gamma,
    Gompertz,
    Lognormal,
    Normal,
    Uniform,
    Weibull,
)

WEARING = {
    "weibull": lambda unit: Weibull(2.5, unit),
    "gamma": lambda unit: Gamma(4.0, unit / 4),
    "lognormal": lambda unit: Lognormal(math.log(unit), 0.3),
    "gompertz": lambda unit: Gompertz(0.05, 0.4 * unit),
    "normal": lambda unit: Normal(unit, 0.35 * unit),
    "uniform": lambda unit: Uniform(0.2 * unit, 1.8 * unit),
}
FAMILIES = {
    **WEARING,
    "exponential": Exponential,
    "falling": lambda unit: Weibull(0.7, unit),
    "bathtub": lambda unit: Competing((Weibull(0.7, 5 * unit), Weibull(4.0, 1.3 * unit))),
}


def twin(life):
    match life:
        case Competing():
            return _FirstOf([twin(mode) for mode in life.modes])
        case Weibull():
            return stats.weibull_min(life.shape, scale=life.scale)
        case Gamma():
            return stats.gamma(life.shape, scale=life.scale)
        case Lognormal():
            return stats.lognorm(life.sigma, scale=math.exp(life.mu))
        case Gompertz():
            return stats.gompertz(life.shape, scale=life.scale)
        case Normal():
            return _CutNormal(life.centre, life.sd)
        case Uniform():
            return stats.uniform(life.low, life.high - life.low)
    return stats.expon(scale=life.scale)


class _CutNormal:
    """Much quicker than `stats.truncnorm`."""

    def __init__(self, centre, sd):
        self.whole = stats.norm(centre, sd)
        self.kept = self.whole.sf(0)

    def sf(self, x):
        return self.whole.sf(x) / self.kept

    def isf(self, chance):
        return self.whole.isf(chance * self.kept)


class _FirstOf:
    def __init__(self, modes):
        self.modes = modes

    def sf(self, x):
        return math.prod(mode.sf(x) for mode in self.modes)


def next_failure(scipy_life, age, rng):
    """The age at which units that are working at `age` fail."""
    if isinstance(scipy_life, _FirstOf):
        return np.min([next_failure(mode, age, rng) for mode in scipy_life.modes], axis=0)
    return scipy_life.isf(scipy_life.sf(age) * (1 - rng.random(len(age))))
