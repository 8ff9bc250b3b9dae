"""The likelihood of lives with failure modes and factors, and its maximum.

Factors z stretch time for all modes alike: a unit's log age counts as x - z b. The modes are
independent, so every unit adds each mode's survival, and a failure its own mode's hazard too.
A failure by mode k between two checks adds the logarithm of

    integral over the interval of  f_k(t) * product of the other modes' S(t)

which ties the modes together. It is summed on quantiles of mode k, and its derivatives are the mean
and the covariance of those at the nodes (Louis, 1982). The maximum is found by Newton's steps.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Bools, Floats, Ints
from app.engine.distributions import Continuous
from app.engine.errors import InvalidInput
from app.engine.fits.families import FAMILIES, Family, FamilyName
from app.engine.fits.likelihood import NARROW, log_chance
from app.engine.fits.lives import Lives
from app.engine.numerics.quadrature import gauss_rule
from app.engine.numerics.roots import Runaway, Stalled

_BLOCK_ROWS, _BLOCK_INTERVALS = 16384, 512
_MAX_STEPS, _MAX_HALVINGS = 120, 30
# Twice the gain that a step promises. The second is accepted where rounding hides the gain.
_SETTLED, _NOISY = 1e-11, 1e-3
_EVEN, _EVEN_WEIGHTS = gauss_rule(40)
# Crowded at both ends, where the log age may be unbounded.
_SHARES, _WEIGHTS = _EVEN**2 * (3 - 2 * _EVEN), 6 * _EVEN * (1 - _EVEN) * _EVEN_WEIGHTS


@dataclass(frozen=True, slots=True)
class Law:
    """One mode's lifetime, in the terms of `families`."""

    name: FamilyName
    level: float
    log_shape: float
    log_unit: float
    shape_is_free: bool

    @property
    def family(self) -> Family:
        return FAMILIES[self.name]

    def moved(self, level: float, log_shape: float) -> "Law":
        return replace(self, level=self.level + level, log_shape=self.log_shape + log_shape)

    def logs(self) -> dict[str, float]:
        return self.family.logs(self.level, self.log_shape, self.log_unit)

    def lifetime(self) -> Continuous:
        return self.family.from_logs(self.logs())

    def hazard_jet(self, x: Floats) -> Floats:
        return self.family.cumulative_hazard(x - self.log_unit, self.level, self.log_shape)

    def density_jet(self, x: Floats) -> Floats:
        return self.family.log_density(x - self.log_unit, self.level, self.log_shape)


class Point(NamedTuple):
    """As a vector: each law's level and log shape, and then the slopes b."""

    laws: tuple[Law, ...]
    slopes: Floats

    def moved(self, step: Floats) -> "Point":
        pairs = step[: 2 * len(self.laws)].reshape(-1, 2).tolist()
        laws = tuple(law.moved(*pair) for law, pair in zip(self.laws, pairs, strict=True))
        return Point(laws, self.slopes + step[2 * len(laws) :])

    @property
    def is_free(self) -> Bools:
        own = [free for law in self.laws for free in (True, law.shape_is_free)]
        return np.array(own + [True] * len(self.slopes))


class Summit(NamedTuple):
    point: Point
    value: float
    covariance: Floats


class _Rows(NamedTuple):
    """Log ages, with the far end of each interval."""

    x: Floats
    until: Floats
    weight: Floats
    z: Floats

    def blocks(self, slopes: Floats, size: int = _BLOCK_ROWS) -> Iterator["_Rows"]:
        for start in range(0, len(self.x), size):
            x, until, weight, z = (column[start : start + size] for column in self)
            shift = z @ slopes
            yield _Rows(x - shift, until - shift, weight, z)

    def merged(self) -> "_Rows":
        table, index = np.unique(np.c_[self.x, self.until, self.z], axis=0, return_inverse=True)
        weight = np.bincount(index.ravel(), self.weight).astype(float)
        return _Rows(table[:, 0], table[:, 1], weight, table[:, 2:])


class _Sum:
    """A log-likelihood with its gradient and Hessian, gathered term by term."""

    def __init__(self, point: Point) -> None:
        self.laws, size = point.laws, len(point.is_free)
        self.value, self.gradient, self.hessian = 0.0, np.zeros(size), np.zeros((size, size))
        self._slopes = slice(2 * len(self.laws), None)

    def add(self, mode: int, jet: Floats, weight: Floats, z: Floats) -> None:
        own, slopes = slice(2 * mode, 2 * mode + 2), self._slopes
        value, by_a, by_s, by_aa, by_as, by_ss = jet @ weight
        self.value += value
        self.gradient[own] += by_a, by_s
        self.hessian[own, own] += [[by_aa, by_as], [by_as, by_ss]]
        if z.size:
            by_age = self._to_age(mode) @ jet * weight
            sums = by_age[:3] @ z
            self.gradient[slopes] -= sums[0]
            self.hessian[own, slopes] -= sums[1:]
            self.hessian[slopes, own] -= sums[1:].T
            self.hessian[slopes, slopes] += (z.T * by_age[3]) @ z

    def add_shared_interval(self, mode: int, rows: _Rows) -> None:
        life, count = self.laws[mode].lifetime(), len(rows.x)
        start, end = life.cumulative_hazard(np.exp([rows.x, rows.until]))[..., None]
        chance = -np.expm1(start - end)
        ages = life.inverse_cumulative_hazard(start - np.log1p(-chance * _SHARES))
        x = np.log(np.maximum(ages, 1e-300)).ravel()
        jets = [-law.hazard_jet(x) for law in self.laws]
        others = (sum(jet[0] for jet in jets) - jets[mode][0]).reshape(count, -1)
        jets[mode] = self.laws[mode].density_jet(x)
        most = others.max(axis=1, keepdims=True)
        masses = _WEIGHTS * np.exp(others - most)
        total = masses.sum(axis=1, keepdims=True)
        masses /= total
        value = self.value + float(rows.weight @ (np.log(chance * total) + most - start)[:, 0])
        weight, z = (masses * rows.weight[:, None]).ravel(), rows.z.repeat(len(_SHARES), axis=0)
        for index, jet in enumerate(jets):
            self.add(index, jet, weight, z)
        self.value = value
        by_age = sum(self._to_age(index)[0] @ jet for index, jet in enumerate(jets))
        scores = np.vstack([*(jet[1:3] for jet in jets), -z.T * by_age])
        scores -= (scores.reshape(-1, *masses.shape) * masses).sum(axis=2).repeat(len(_SHARES), 1)
        self.hessian += (scores * weight) @ scores.T

    def _to_age(self, mode: int) -> Floats:
        """From a jet to the derivatives by x, xa, xs and xx."""
        law = self.laws[mode]
        u, u_s, v = law.family.ageing(law.log_shape)
        by_xa, by_xs = np.array([0, 0, 0, u, v, 0]), np.array([0, u_s, 0, 0, u, v])
        return np.array([[0, u, v, 0, 0, 0], by_xa, by_xs, u * by_xa + v * by_xs])


class JointLikelihood:
    """`mode` numbers each failure's mode from 0. `design` has a row of factors for each life."""

    def __init__(self, lives: Lives, mode: Ints, design: Floats) -> None:
        with np.errstate(divide="ignore"):
            lower, upper, entry = np.log([lives.lower, lives.upper, lives.entry])
        spans = lives.failed & (lives.upper > lives.lower)
        narrow = spans & (lives.upper - lives.lower < NARROW * lives.lower)
        exact, wide = lives.failed & ~spans, spans & ~narrow
        widths = np.log1p((lives.upper - lives.lower)[narrow] / lives.lower[narrow])
        lower[narrow] += widths / 2
        # Turns densities of x into densities of the caller's time.
        self._constant = lives.count[narrow] @ np.log(widths) - lives.count[exact] @ lower[exact]

        def rows(x: Floats, mask: Bools) -> _Rows:
            index = np.flatnonzero(mask)
            return _Rows(x[index], upper[index], lives.count[index], design[index])

        self._entered = rows(entry, lives.entry > 0)
        self._modes = []
        for number in range(int(mode[lives.failed].max()) + 1):
            own = lives.failed & (mode == number)
            outlived = rows(lower, ~own & ~wide & (lives.lower > 0))
            intervals = rows(lower, own & wide)
            intervals = intervals.merged() if len(intervals.x) else intervals
            self._modes.append((rows(lower, own & ~wide), outlived, intervals))

    def maximum(self, point: Point) -> Summit:
        """Raises Runaway or Stalled where there is none."""
        with np.errstate(all="ignore"):
            here, free = self._at(point), point.is_free
            if here is None:
                raise Stalled
            for _ in range(_MAX_STEPS):
                covariance, is_concave = _inverse(-here.hessian, free)
                step = covariance @ here.gradient
                gain = float(step @ here.gradient)
                ahead = self._climb(point, step, here.value) if gain > _SETTLED else None
                if ahead is None:
                    if gain > _NOISY or not is_concave:
                        break
                    point = point.moved(step) if gain <= _SETTLED else point
                    return Summit(point, float(here.value + self._constant), covariance)
                point, here = ahead
                for law in point.laws:
                    low, high = law.family.shapes
                    if law.shape_is_free and not low < math.exp(law.log_shape) < high:
                        raise Runaway(upward=law.log_shape > 0)
        raise Stalled

    def _climb(self, point: Point, step: Floats, value: float) -> tuple[Point, _Sum] | None:
        step = step / max(np.abs(step[1 : 2 * len(point.laws) : 2]).max(), 1.0)
        for halvings in range(_MAX_HALVINGS):
            ahead = point.moved(step / 2**halvings)
            if (there := self._at(ahead)) is not None and there.value > value:
                return ahead, there
        return None

    def _at(self, point: Point) -> _Sum | None:
        """None where the parameters are too extreme to compute with."""
        total = _Sum(point)
        try:
            for mode in range(len(point.laws)):
                self._add_mode(total, mode, point.slopes)
        except (InvalidInput, OverflowError):
            return None
        return total if np.isfinite(total.value + total.hessian.sum()) else None

    def _add_mode(self, total: _Sum, mode: int, slopes: Floats) -> None:
        law, (failed, outlived, intervals) = total.laws[mode], self._modes[mode]
        for rows in failed.blocks(slopes):
            total.add(mode, law.density_jet(rows.x), rows.weight, rows.z)
        for sign, survivals in ((-1, outlived), (1, self._entered)):
            for rows in survivals.blocks(slopes):
                total.add(mode, law.hazard_jet(rows.x), sign * rows.weight, rows.z)
        if len(total.laws) > 1:
            for rows in intervals.blocks(slopes, _BLOCK_INTERVALS):
                total.add_shared_interval(mode, rows)
            return
        for rows in intervals.blocks(slopes):
            seen = rows.x > -math.inf
            start = law.hazard_jet(np.where(seen, rows.x, rows.until)) * seen
            jet = log_chance(law.hazard_jet(rows.until) - start) - start
            total.add(mode, jet, rows.weight, rows.z)


def _inverse(information: Floats, free: Bools) -> tuple[Floats, bool]:
    """Zero for what is fixed. Where the surface is not concave, it still points uphill."""
    part = information[np.ix_(free, free)]
    sizes = np.sqrt(np.maximum(np.abs(np.diag(part)), 1e-100))
    values, vectors = np.linalg.eigh(part / np.outer(sizes, sizes))
    vectors /= sizes[:, None]
    inverse = np.zeros_like(information)
    inverse[np.ix_(free, free)] = vectors / np.maximum(np.abs(values), 1e-15) @ vectors.T
    return inverse, bool(values[0] > -1e-12)
