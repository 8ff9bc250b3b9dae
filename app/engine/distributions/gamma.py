"""The gamma family. Past the reach of `gammaincc`, a continued fraction carries the tail."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from app.engine.arrays import Floats, floats, quietly
from app.engine.distributions.base import ShapeAndScale, from_zero

FAR_TAIL = 200.0  # a cumulative hazard
_FRACTION_TERMS = 20  # enough for double precision from FAR_TAIL on


def tail_hazard(shape: float | Floats, z: Floats) -> Floats:
    """Legendre's continued fraction for density / survival, at unit scale."""
    rest = np.zeros_like(z)
    for k in range(_FRACTION_TERMS, 0, -1):
        rest = k * (shape - k) / (z - shape + 2 * k + 1 + rest)
    return 1 + (1 - shape + rest) / z


@dataclass(frozen=True, slots=True)
class Gamma(ShapeAndScale):
    family = "gamma"

    @property
    def mean(self) -> float:
        return self.shape * self.scale

    @property
    def variance(self) -> float:
        return self.mean * self.scale

    def _log_density(self, z: Floats) -> Floats:
        return floats(special.xlogy(self.shape - 1, z) - z - special.gammaln(self.shape))

    @quietly
    def cumulative_hazard(self, x: ArrayLike) -> Floats:
        z = np.atleast_1d(from_zero(x) / self.scale)
        level = np.empty_like(z)
        early = z < self.shape
        level[early] = -np.log1p(-special.gammainc(self.shape, z[early]))
        level[~early] = -np.log(special.gammaincc(self.shape, z[~early]))
        far = (level > FAR_TAIL) & np.isfinite(z)
        if far.any():
            level[far] = np.log(tail_hazard(self.shape, z[far])) - self._log_density(z[far])
        return level.reshape(np.shape(x))

    @quietly
    def inverse_cumulative_hazard(self, level: ArrayLike) -> Floats:
        target = np.atleast_1d(floats(level))
        x = np.empty_like(target)
        early = target < 0.5
        x[early] = special.gammaincinv(self.shape, -np.expm1(-target[early]))
        x[~early] = special.gammainccinv(self.shape, np.exp(-np.minimum(target[~early], FAR_TAIL)))
        x *= self.scale
        far = (target > FAR_TAIL) & np.isfinite(target)
        if far.any():
            x[far] = self._far_inverse(target[far], x[far])
        return np.where(np.isinf(target), np.inf, x).reshape(np.shape(level))

    def _far_inverse(self, target: Floats, x: Floats) -> Floats:
        # The hazard is monotone, so Newton's steps approach the root from one side.
        for _ in range(60):
            step = (target - self.cumulative_hazard(x)) / self.hazard(x)
            x = x + step
            if np.all(np.abs(step) <= 1e-14 * x):
                break
        return x

    @quietly
    def hazard(self, x: ArrayLike) -> Floats:
        z = np.atleast_1d(from_zero(x) / self.scale)
        survival = special.gammaincc(self.shape, z)
        rate = np.exp(self._log_density(z)) / survival
        far = survival < np.exp(-FAR_TAIL)
        if far.any():
            rate[far] = tail_hazard(self.shape, z[far])
        return floats(rate / self.scale).reshape(np.shape(x))

    @quietly
    def restricted_mean(self, x: ArrayLike) -> Floats:
        z = from_zero(x) / self.scale
        survival = special.gammaincc(self.shape, z)
        beyond = np.where(survival > 0, from_zero(x) * survival, 0.0)
        return floats(self.mean * special.gammainc(self.shape + 1, z) + beyond)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        return rng.gamma(self.shape, self.scale, size)
