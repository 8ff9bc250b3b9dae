"""The demand of `ages` for many small groups of parts at once.

With time in lead times, Q_k is held by its values at x = s^2, for Chebyshev's points s. A further
life is then one matrix, from a Gauss rule for

    Q_{k+1}(x) = Q_k(x) F(x) + integral over [0, x] of (Q_k(x - t) - Q_k(x)) f(t) dt,

whose integrand stays bounded where the density f does not. A part's remaining life takes the place
of f in a last step. Each group moves to more points until two results agree.
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from app.engine.arrays import Floats, Ints
from app.engine.distributions import Continuous, Exponential
from app.engine.distributions.stacked import Stack, is_smooth, stacks
from app.engine.numerics.quadrature import gauss_rule
from app.engine.stock.ages import AgeDemand
from app.engine.stock.demand import TARGET, Demand, sum_of_counts, sums_of_counts

_POINTS = (20, 28, 42, 64)
_MOST_FAILURES = 48
_MOST_PARTS = 1000  # in a group. From here on, the general solver's interpolation is quicker.
_FEW_PARTS = 100
_GROUPS_AT_ONCE = 128
_SPENT = 1e-17
_ANCIENT = 20.0  # a cumulative hazard, short of the one that `ages` warns of


class Group(NamedTuple):
    lifetime: Continuous
    lead_time: float
    ages: Floats


@np.errstate(all="ignore")  # the results are checked instead
def age_demands_together(groups: Mapping[int, Group]) -> dict[int, AgeDemand]:
    """Each group's demand, where it is sure and needs no warning."""
    lifetimes = {
        key: lifetime
        for key, (lifetime, lead_time, ages) in groups.items()
        if is_smooth(lifetime)
        and not isinstance(lifetime, Exponential)  # which has a closed form
        and ages.size <= _MOST_PARTS
        and lead_time > 1e-6 * max(ages.max(), lifetime.mean)
    }
    solved: dict[int, AgeDemand] = {}
    for keys, life in stacks(lifetimes, _GROUPS_AT_ONCE):
        asked = [groups[key] for key in keys.tolist()]
        lead_times = np.array([group.lead_time for group in asked], dtype=float)
        owners = np.repeat(np.arange(keys.size), [group.ages.size for group in asked])
        ages = np.concatenate([group.ages for group in asked]) / lead_times[owners]
        tails = _settled_tails(Stack(life.form, life.shape, life.scale / lead_times), owners, ages)
        solved |= {int(keys[row]): found for row, found in _demands(tails, owners).items()}
    return solved


def _settled_tails(life: Stack, owners: Ints, ages: Floats) -> Floats:
    """P(failures > k) for each part, or NaN. `owners` are the parts' places in `life`."""
    tails = np.full((ages.size, _MOST_FAILURES + 1), np.nan)
    level = life[owners].cumulative_hazard(ages)
    first = -np.expm1(level - life[owners].cumulative_hazard(ages + 1))
    parts, rough = np.flatnonzero(level < _ANCIENT), None
    for points in _POINTS:
        if not parts.size:
            break
        rows, places = np.unique(owners[parts], return_inverse=True)
        fine = _tails(life[rows], places, ages[parts], level[parts], first[parts], points)
        if rough is not None:
            agreed = np.abs(fine - rough).max(axis=1) <= TARGET * first[parts]
            tails[parts[agreed]] = fine[agreed]
            parts, fine = parts[~agreed], fine[~agreed]
        rough = fine
    return tails


@cache
def _rule(points: int) -> tuple[Floats, Floats, Floats]:
    """The points x, the times t for each, and the weights from f(t) and Q(x) to the integral."""
    s = np.cos(np.pi * np.arange(points - 1, -1, -1) / points) / 2 + 0.5  # Q(0) is 0
    u, weights = gauss_rule(points)
    share, weights = np.sin(np.pi * u / 2) ** 2, weights * np.pi / 2 * np.sin(np.pi * u)
    series = np.linalg.inv(chebyshev.chebvander(2 * np.append(0, s) - 1, points))[:, 1:]
    left = chebyshev.chebvander(2 * np.outer(s, np.sqrt(1 - share)) - 1, points) @ series
    differences = left - np.eye(points)[:, None, :]
    return s * s, np.outer(s * s, share), differences * np.outer(s * s, weights)[..., None]


def _tails(
    life: Stack, owners: Ints, ages: Floats, level: Floats, first: Floats, points: int
) -> Floats:
    x, times, weights = _rule(points)
    failed = -np.expm1(-life[:, None].cumulative_hazard(x))
    further = (life[None, :, None].density(times[:, None, :]) @ weights).swapaxes(0, 1)
    further[:, range(points), range(points)] += failed
    remaining = life[owners, None].density(ages[:, None] + times[-1], level[:, None]) @ weights[-1]
    remaining[:, -1] += first
    tails, sums = np.zeros((ages.size, _MOST_FAILURES + 1)), failed
    tails[:, 0] = first
    for count in range(1, _MOST_FAILURES + 1):
        tails[:, count] = np.einsum("pj,pj->p", remaining, sums[owners])
        sums = np.matvec(further, sums)
        sums[sums[:, -1] < _SPENT] = 0
        if not sums.any():
            break
    tails[sums[owners, -1] != 0] = np.nan
    return tails


def _demands(tails: Floats, owners: Ints) -> dict[int, AgeDemand]:
    sizes = np.bincount(owners)
    starts = np.cumsum(sizes) - sizes
    sure = np.bincount(owners, np.isnan(tails).any(axis=1)) == 0
    tails = np.minimum.accumulate(np.nan_to_num(tails).clip(0, 1), axis=1)
    tails = tails[:, : 1 + np.count_nonzero(tails[:, 1:].any(axis=0))]
    masses, expected = -np.diff(tails, prepend=1, append=0), tails.sum(axis=1)
    few = np.flatnonzero(sure & (sizes <= _FEW_PARTS))
    demands: dict[int, Demand] = dict(
        zip(few.tolist(), sums_of_counts(masses, starts[few], sizes[few]), strict=True)
    )
    solved = {}
    for row in np.flatnonzero(sure).tolist():
        own = slice(starts[row], starts[row] + sizes[row])
        demand = demands.get(row) or sum_of_counts(masses[own])
        solved[row] = AgeDemand(demand, tails[own, 0], expected[own], [])
    return solved
