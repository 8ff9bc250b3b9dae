"""Distributions on [0, inf), for lifetimes, damage and wear.

They use `scipy.special` directly, because frozen `scipy.stats` objects are slow in loops and
lose the far tail, where an old asset lives.
"""

from app.engine.distributions.base import Continuous, Discrete, Distribution
from app.engine.distributions.competing import Competing
from app.engine.distributions.discrete import Fixed, Geometric, Poisson, Table
from app.engine.distributions.gamma import Gamma
from app.engine.distributions.gompertz import Gompertz
from app.engine.distributions.normal import Lognormal, Normal
from app.engine.distributions.uniform import Uniform
from app.engine.distributions.weibull import Exponential, Weibull

__all__ = [
    "Competing",
    "Continuous",
    "Discrete",
    "Distribution",
    "Exponential",
    "Fixed",
    "Gamma",
    "Geometric",
    "Gompertz",
    "Lognormal",
    "Normal",
    "Poisson",
    "Table",
    "Uniform",
    "Weibull",
]
