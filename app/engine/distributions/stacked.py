"""Many distributions of one family as arrays, so that a batch is solved together.

Each is a scale times a standard form with one shape. The formulas are the plain ones, without the
single classes' care for extremes: whoever uses a stack checks its results, and leaves the items
that fail to the general solver.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from app.engine.arrays import Floats, Ints, floats
from app.engine.distributions import (
    Distribution,
    Exponential,
    Gamma,
    Gompertz,
    Lognormal,
    Normal,
    Uniform,
    Weibull,
)
from app.engine.distributions.gamma import FAR_TAIL, tail_hazard

_Formula = Callable[[Floats, Floats], Any]  # of the shape, and of x / scale or a level
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


class _Form(NamedTuple):
    shape_and_scale: Callable[[Any], tuple[float, float]]
    level: _Formula  # the cumulative hazard
    inverse: _Formula
    log_density: _Formula


def _gamma_log_density(k: Floats, z: Floats) -> Floats:
    return floats((k - 1) * np.log(z) - z - special.gammaln(k))


def _gamma_level(k: Floats, z: Floats) -> Floats:
    k, z = np.broadcast_arrays(k, z)
    level, early = np.empty(z.shape), z < k + 3  # where the series is the quicker way
    level[early] = -np.log1p(-special.gammainc(k[early], z[early]))
    level[~early] = -np.log(special.gammaincc(k[~early], z[~early]))
    if (far := level > FAR_TAIL).any():
        level[far] = np.log(tail_hazard(k[far], z[far])) - _gamma_log_density(k[far], z[far])
    return level


def _gamma_inverse(k: Floats, level: Floats) -> Floats:
    """Only roughly in the far tail, which is enough to place a knot."""
    near = np.minimum(level, FAR_TAIL)
    return floats(special.gammainccinv(k, np.exp(-near)) + (level - near))


_WEIBULL = _Form(
    lambda law: (getattr(law, "shape", 1.0), law.scale),
    lambda k, z: z**k,
    lambda k, level: level ** (1 / k),
    lambda k, z: np.log(k) + (k - 1) * np.log(z) - z**k,
)
_FORMS: dict[type, _Form] = {
    Weibull: _WEIBULL,
    Exponential: _WEIBULL,
    Gamma: _Form(
        lambda law: (law.shape, law.scale), _gamma_level, _gamma_inverse, _gamma_log_density
    ),
    Gompertz: _Form(
        lambda law: (law.shape, law.scale),
        lambda k, z: k * np.expm1(z),
        lambda k, level: np.log1p(level / k),
        lambda k, z: np.log(k) + z - k * np.expm1(z),
    ),
    Lognormal: _Form(
        lambda law: (law.sigma, math.exp(min(law.mu, 700))),
        lambda s, z: -special.log_ndtr(-np.log(z) / s),
        lambda s, level: np.exp(-s * special.ndtri_exp(-level)),
        lambda s, z: -((np.log(z) / s) ** 2) / 2 - np.log(s * z) - _LOG_ROOT_TWO_PI,
    ),
    Normal: _Form(
        lambda law: (law.centre / law.sd, law.sd),
        lambda c, z: special.log_ndtr(c) - special.log_ndtr(c - z),
        lambda c, level: c - special.ndtri_exp(special.log_ndtr(c) - level),
        lambda c, z: -((z - c) ** 2) / 2 - (special.log_ndtr(c) + _LOG_ROOT_TWO_PI),
    ),
    Uniform: _Form(
        lambda law: (law.low / (law.high - law.low), law.high - law.low),
        lambda low, z: -np.log1p(-np.clip(z - low, 0, 1)),
        lambda low, level: low - np.expm1(-level),
        lambda low, z: np.where((low <= z) & (z < low + 1), 0.0, -math.inf),
    ),
}


@dataclass(frozen=True, slots=True, eq=False)
class Stack:
    """Arguments broadcast against `shape` and `scale`."""

    form: _Form
    shape: Floats
    scale: Floats

    def __getitem__(self, index: Any) -> "Stack":
        return Stack(self.form, self.shape[index], self.scale[index])

    def cumulative_hazard(self, x: Floats) -> Floats:
        return floats(self.form.level(self.shape, x / self.scale))

    def inverse_cumulative_hazard(self, level: ArrayLike) -> Floats:
        return floats(self.scale * self.form.inverse(self.shape, floats(level)))

    def sf(self, x: Floats) -> Floats:
        return np.exp(-self.cumulative_hazard(x))

    def density(self, x: Floats, level: Floats | float = 0.0) -> Floats:
        """Among the units that have lasted to the cumulative hazard `level`: at x's, the hazard."""
        return floats(
            np.exp(self.form.log_density(self.shape, x / self.scale) + level) / self.scale
        )


def is_smooth(law: Distribution) -> bool:
    """Whether it can be stacked, and has no kink beyond 0."""
    return can_stack(law) and not isinstance(law, Uniform)


def can_stack(law: Distribution) -> bool:
    return type(law) in _FORMS


def stacks(laws: Mapping[int, Distribution], most: int = 256) -> Iterator[tuple[Ints, Stack]]:
    """The laws by family, with their keys, so few at a time that arrays fit the cache."""
    rows = defaultdict(list)
    for key, law in laws.items():
        form = _FORMS[type(law)]
        rows[form].append((key, *form.shape_and_scale(law)))
    for form, found in rows.items():
        for part in np.array_split(np.array(found), math.ceil(len(found) / most)):
            keys, shape, scale = np.ascontiguousarray(part.T)
            yield keys.astype(np.int64), Stack(form, shape, scale)
