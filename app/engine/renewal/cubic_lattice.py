"""A distribution moved onto the points 0, h, 2h, ... so that its local moments are kept.

Each value is shared among its four nearest points by the weights of cubic interpolation. Some
masses come out negative, but E[f(X)] is then right to O(h^4) for smooth f, also where the density
is unbounded, and the same holds for sums. Values below h use the parabola through 0, h and 2h, so
that sums never step back. Both rules have a gain of at most 1, so repeated convolution is stable.
Mean and variance are exact even when h is far larger than the values.
"""

import math
from collections.abc import Iterator

import numpy as np

from app.engine.arrays import Bools, Floats, Ints
from app.engine.distributions import Continuous, Discrete, Distribution
from app.engine.numerics.quadrature import breakpoints, gauss_rule, subdivided

# Row k holds the coefficients of t^(k + 1) in the weights of points -1, 0, 1, 2, for t in [0, 1].
_CUBIC = np.array([[-2, -3, 6, -1], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6
_PARABOLA = np.array([[0, -3, 4, -1], [0, 1, -2, 1], [0, 0, 0, 0]]) / 2

_STENCIL = np.arange(-4, 1)
_FROM_POWERS = np.linalg.inv(np.vander(_STENCIL))
ZOOM = 16.0
_DEEPEST = 60


def spread(
    distribution: Distribution, step: float, count: int, *, origin: float = 0, forward: bool = True
) -> Floats:
    """Masses at the first `count` points from `origin`, below which there is no mass.

    Unless `forward`, the first cell is cubic too, and the mass at point -1 comes first.
    """
    masses = movement(distribution, step, count, origin=origin, forward=forward)
    masses[0 if forward else 1] += 1
    return masses


def movement(
    distribution: Distribution, step: float, count: int, *, origin: float = 0, forward: bool = True
) -> Floats:
    """`spread` less a unit mass at the origin, which keeps its digits when little mass moves."""
    if isinstance(distribution, Discrete):
        values, chances = distribution.atoms()
        masses = _move_atoms((values - origin) / step, chances, count, forward)
    else:
        assert isinstance(distribution, Continuous)
        masses = _move_continuous(distribution, step, count, origin, forward)
    return masses[1:] if forward else masses


def coarsened(masses: Floats, factor: float) -> Floats:
    """The masses on a lattice with `factor` times the step, from its point -1 on."""
    positions = np.arange(masses.size) / factor
    coarse = _move_atoms(positions, masses, int(positions[-1]) + 3, forward=False)
    coarse[1] += masses.sum()
    return coarse


def _move_atoms(positions: Floats, masses: Floats, count: int, forward: bool) -> Floats:
    inside = positions < count + 1
    t, cells = np.modf(positions[inside])
    moved = _scatter(cells, masses[inside] * np.array([t, t * t, t * t * t]), count, forward)
    moved[2:] += np.bincount(cells.astype(np.int64), masses[inside], count + 1)[1:count]
    moved[1] -= masses[positions >= 1].sum()
    return moved


def _move_continuous(
    distribution: Continuous, step: float, count: int, origin: float, forward: bool
) -> Floats:
    marks = breakpoints(distribution)
    # So close to 0 the survival is smooth enough for the little area that lies there.
    skipped = (distribution.cdf(marks) * marks < 1e-9 * min(step, marks[marks.size // 2])).sum()
    marks = subdivided(np.append(0.0, marks[max(skipped - 1, 0) :]), 8)
    marks = np.maximum(marks - origin, 0) / step
    end = min(count + 1.0, marks[-1])
    edges = np.sort(np.concatenate([np.arange(math.ceil(end)), marks[marks < end], [end]]))
    nodes, weights = gauss_rule(3)
    cells, widths = np.floor(edges[:-1]), np.diff(edges)
    t = edges[:-1] - cells + nodes[:, None] * widths
    # By parts, E[w(X)] - w(0) is the integral of w' times the survival, which is bounded.
    area = distribution.sf(origin + (cells + t) * step) * widths
    powers = np.array([weights @ area, 2 * weights @ (area * t), 3 * weights @ (area * t * t)])
    return _scatter(cells, powers, count, forward)


def _scatter(cells: Floats, powers: Floats, count: int, forward: bool) -> Floats:
    """Masses at points -1 to count - 1, from the moments of t within each cell."""
    index = cells.astype(np.int64)
    return masses_of(np.array([np.bincount(index, row, count + 1) for row in powers]), forward)


def masses_of(moments: Floats, forward: bool = True) -> Floats:
    """Masses from point -1 on. The moments' first axis is the power, and their last the cell."""
    shares = (_CUBIC.T @ moments.reshape(3, -1)).reshape(4, *moments.shape[1:])
    if forward:
        shares[..., 0] = (moments[..., 0].T @ _PARABOLA).T
    masses: Floats = shares[0]
    for point in range(1, 4):
        masses[..., point:] += shares[point, ..., :-point]
    return masses


def cumulative(masses: Floats) -> Floats:
    """The total of the original measure up to each point, to O(h^4), along the last axis.

    Only earlier masses are read, so a jump or a spike at a point does not blur the value there.
    """
    totals = np.zeros_like(masses)
    totals[..., 1:] = np.cumsum(masses[..., :-1], axis=-1)
    # The Euler-Maclaurin end terms, m / 2 - m' / 12 + m''' / 720, by extrapolation from the left.
    for lag, weight in enumerate(np.array([1181, -1593, 1023, -251]) / 720, start=1):
        totals[..., lag:] += weight * masses[..., :-lag]
    return totals


def read_back(values: Floats, positions: Floats) -> Floats:
    """Interpolate along the last axis at positions in steps, using no point after the next one."""
    points, weights = _stencils(positions, values.shape[-1])
    return _interpolated(values[..., points], weights)


def read_back_rows(values: Floats, positions: Floats) -> Floats:
    """The same with one position for each row, the axis before the last."""
    points, weights = _stencils(positions, values.shape[-1])
    return _interpolated(values[..., np.arange(positions.size)[:, None], points], weights)


def _stencils(positions: Floats, count: int) -> tuple[Ints, Floats]:
    last = np.minimum(np.maximum(np.ceil(positions - 1e-7), -_STENCIL[0]), count - 1)
    weights = np.vander(positions - last, _STENCIL.size) @ _FROM_POWERS
    return last.astype(np.int64)[:, None] + _STENCIL, weights


def _interpolated(near: Floats, weights: Floats) -> Floats:
    # Differences keep the digits of large, nearly linear values.
    result: Floats = near[..., -1] + np.einsum("...k,...k->...", near - near[..., -1:], weights)
    return result


def zoom_levels(top: float, x: Floats) -> Iterator[tuple[float, Bools]]:
    """Ever shorter lattices for amounts in (0, top]: each one's reach, and the amounts it serves.

    A lattice serves the upper 15/16 of its reach, where its start no longer disturbs it.
    """
    depths = np.clip((math.log(top) - np.log(x)) // math.log(ZOOM), 0, _DEEPEST)
    for depth in set(depths.tolist()):
        yield top / ZOOM**depth, depths == depth
