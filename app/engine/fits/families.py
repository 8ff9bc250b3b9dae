"""The lifetime families, in the terms in which their likelihoods are maximised.

Age enters as x = log(t / unit), where the unit is the longest age in the records, so no fit depends
on the caller's unit of time. Each family has a level a, which raises the hazard, and a log shape s.
With k = exp(s), the cumulative hazard H is

    weibull      exp(a + k x)                      exponential: the same at s = 0
    lognormal    -log Phi(-(a + k x))
    gamma        -log Q(k, k exp(a + x))           Q: the regularised upper incomplete gamma
    gompertz     exp(a) expm1(k exp(x)) / expm1(k)

A jet is an array of six rows: a function and its derivatives by a, s, aa, as and ss. All are
analytic but the gamma's H by s and ss, which are central differences (relative error near 1e-8).
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np
from scipy import special

from app.engine.arrays import Floats
from app.engine.distributions import Continuous, Exponential, Gamma, Gompertz, Lognormal, Weibull
from app.engine.distributions.normal import standard_hazard

FamilyName: TypeAlias = Literal["weibull", "exponential", "gamma", "lognormal", "gompertz"]

_B10_HAZARD = -math.log(0.9)
_B10_SCORE = float(special.ndtri(0.1))
_LARGEST_EXPONENT = 200.0  # Beyond any maximum, yet products of two such terms stay finite.


class Family(ABC):
    """`shapes` is the range searched for k. A maximum beyond it describes no real lifetime."""

    build: Callable[..., Continuous]  # from the `parameters`
    shapes: tuple[float, float]
    parameters: tuple[str, ...] = ("shape", "scale")
    too_flat = (
        "the likelihood keeps rising as the lives spread out without limit. The records do not "
        "show failures accumulating with age in the way that this family needs"
    )

    @abstractmethod
    def cumulative_hazard(self, x: Floats, a: float, s: float) -> Floats:
        """The jet of H."""

    @abstractmethod
    def log_density(self, x: Floats, a: float, s: float) -> Floats:
        """The jet of the log density of x."""

    @abstractmethod
    def logs(self, a: float, s: float, log_unit: float) -> dict[str, float]:
        """The logarithms of the parameters, the mean and the B10 life. `mu` is one already."""

    def from_logs(self, logs: dict[str, float]) -> Continuous:
        return self.build(*(logs[n] if n == "mu" else math.exp(logs[n]) for n in self.parameters))

    def ageing(self, s: float) -> tuple[float, float, float]:
        """u, its derivative by s, and v, such that d/dx is u d/da + v d/ds in every jet."""
        return math.exp(s), math.exp(s), 0.0


def _chain(value: Floats, first: Floats, second: Floats, z_s: Floats, z_ss: Floats) -> Floats:
    """The jet of g(z), from g, g' and g'', where z is a plus a function of s."""
    mixed = second * z_s
    return np.array([value, first, first * z_s, second, mixed, mixed * z_s + first * z_ss])


def _exp(z: Floats) -> Floats:
    return np.exp(np.minimum(z, _LARGEST_EXPONENT))


class _Weibull(Family):
    build: Callable[..., Continuous] = Weibull
    shapes = (0.02, 1e4)

    def cumulative_hazard(self, x: Floats, a: float, s: float) -> Floats:
        kx = math.exp(s) * x
        hazard = _exp(a + kx)
        return _chain(hazard, hazard, hazard, kx, kx)

    def log_density(self, x: Floats, a: float, s: float) -> Floats:
        kx = math.exp(s) * x
        hazard = _exp(a + kx)
        jet = _chain(s + a + kx - hazard, 1 - hazard, -hazard, kx, kx)
        jet[2] += 1
        return jet

    def logs(self, a: float, s: float, log_unit: float) -> dict[str, float]:
        power = math.exp(-s)
        scale = log_unit - a * power
        mean, b10 = scale + math.lgamma(1 + power), scale + math.log(_B10_HAZARD) * power
        return {"shape": s, "scale": scale, "mean": mean, "b10": b10}


class _Exponential(_Weibull):
    build = Exponential
    parameters = ("mean",)

    def logs(self, a: float, s: float, log_unit: float) -> dict[str, float]:
        return {"mean": log_unit - a, "b10": log_unit - a + math.log(_B10_HAZARD)}


class _Lognormal(Family):
    build = Lognormal
    shapes = (0.04, 1e4)
    parameters = ("mu", "sigma")

    def cumulative_hazard(self, x: Floats, a: float, s: float) -> Floats:
        kx = math.exp(s) * x
        z = a + kx
        hazard = standard_hazard(z)
        return _chain(-special.log_ndtr(-z), hazard, hazard * (hazard - z), kx, kx)

    def log_density(self, x: Floats, a: float, s: float) -> Floats:
        kx = math.exp(s) * x
        z = a + kx
        jet = _chain(s - (z * z + math.log(2 * math.pi)) / 2, -z, np.full_like(z, -1), kx, kx)
        jet[2] += 1
        return jet

    def logs(self, a: float, s: float, log_unit: float) -> dict[str, float]:
        sigma = math.exp(-s)
        mu = log_unit - a * sigma
        return {"mu": mu, "sigma": -s, "mean": mu + sigma**2 / 2, "b10": mu + _B10_SCORE * sigma}


class _Gamma(Family):
    build = Gamma
    shapes = (0.02, 1e6)
    _STEP = 2e-4

    def ageing(self, s: float) -> tuple[float, float, float]:
        return 1.0, 0.0, 0.0

    def cumulative_hazard(self, x: Floats, a: float, s: float) -> Floats:
        ages = _exp(a + x)
        below, value, above = (
            Gamma(math.exp(near), math.exp(-near)).cumulative_hazard(ages)
            for near in (s - self._STEP, s, s + self._STEP)
        )
        by_s = (above - below) / (2 * self._STEP)
        by_ss = (above - 2 * value + below) / self._STEP**2
        density = self.log_density(x, a, s)
        by_a = _exp(density[0] + value)
        by_aa, by_as = by_a * (density[1] + by_a), by_a * (density[2] + by_s)
        return np.array([value, by_a, by_s, by_aa, by_as, by_ss])

    def log_density(self, x: Floats, a: float, s: float) -> Floats:
        k = math.exp(s)
        log_u, u = a + x + s, k * _exp(a + x)
        by_s = k * (log_u + 1 - special.digamma(k)) - u
        by_ss = by_s + k * (1 - k * special.zeta(2, k))
        return np.array([k * log_u - u - math.lgamma(k), k - u, by_s, -u, k - u, by_ss])

    def logs(self, a: float, s: float, log_unit: float) -> dict[str, float]:
        scale = log_unit - a - s
        b10 = scale + math.log(special.gammaincinv(math.exp(s), 0.1))
        return {"shape": s, "scale": scale, "mean": log_unit - a, "b10": b10}


def _log_expm1(y: Floats) -> Floats:
    """log(exp(y) - 1), and its first two derivatives by log y."""
    rise = -np.expm1(-y)
    first = y / rise
    return np.array([y + np.log(rise), first, first * (1 - first * np.exp(-y))])


class _Gompertz(Family):
    build = Gompertz
    shapes = (1e-4, 600.0)
    too_flat = (
        "the hazard does not rise with age, so the likelihood is highest in the limit, which is "
        "the exponential family"
    )

    def ageing(self, s: float) -> tuple[float, float, float]:
        _, first, second = _log_expm1(np.exp([s]))[:, 0].tolist()
        return first, second, 1.0

    def cumulative_hazard(self, x: Floats, a: float, s: float) -> Floats:
        z, z_s, z_ss = _log_expm1(np.exp(s + np.minimum(x, 50))) - _log_expm1(np.exp([s]))
        hazard = _exp(a + z)
        return _chain(hazard, hazard, hazard, z_s, z_ss)

    def log_density(self, x: Floats, a: float, s: float) -> Floats:
        y = np.exp(s + x)
        norm, norm_s, norm_ss = _log_expm1(np.exp([s]))
        jet = -self.cumulative_hazard(x, a, s)
        jet[0] += a + s + x + y - norm
        jet[1] += 1
        jet[2] += 1 + y - norm_s
        jet[5] += y - norm_ss
        return jet

    def logs(self, a: float, s: float, log_unit: float) -> dict[str, float]:
        k = math.exp(s)
        shape, scale = a - k - math.log(-math.expm1(-k)), log_unit - s
        c = math.exp(min(max(shape, -700), 700))
        mean = math.exp(c) * special.exp1(c) if c < 500 else (1 - (1 - 2 / c) / c) / c
        b10 = math.log1p(_B10_HAZARD / c)
        return {
            "shape": shape,
            "scale": scale,
            "mean": scale + math.log(mean),
            "b10": scale + math.log(b10),
        }


FAMILIES: dict[FamilyName, Family] = {
    "weibull": _Weibull(),
    "exponential": _Exponential(),
    "gamma": _Gamma(),
    "lognormal": _Lognormal(),
    "gompertz": _Gompertz(),
}
