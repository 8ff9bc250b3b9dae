"""The nonparametric survival curve from interval-censored, truncated lives (Turnbull's estimate).

Hazard can sit only in cells that begin where some unit was last seen working and end where one was
found failed or entered. With h_j the hazard in cell j, and E_j the units seen to outlive it,

    log-likelihood = sum_i w_i log(1 - exp(-(sum of h_j over failure i's cells))) - sum_j E_j h_j

This is concave in h >= 0, so an interior-point Newton method finds the global maximum in a few
dozen steps where Turnbull's own iteration takes thousands. Beyond 250 cells, neighbours are pooled.
"""

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.fits.lives import Lives

_MAX_CELLS = 250
_MAX_STEPS = 200
_TOLERANCE = 1e-11


def turnbull(lives: Lives) -> tuple[Floats, Floats, bool]:
    """The ages at which the cells end, the survival there, and whether the search converged."""
    failed, exact = lives.failed, lives.lower == lives.upper
    # An exact failure is the interval from just before its age.
    lower = np.where(exact, np.nextafter(lives.lower, -np.inf), lives.lower)
    entry = np.minimum(lives.entry, lower)
    starts, ends = np.unique(lower), np.unique(np.concatenate([lives.upper[failed], entry]))
    next_end = np.searchsorted(ends, starts, side="right")
    cell_ends = ends[np.unique(next_end[next_end < len(ends)])]

    entered, passed, reached = (
        np.searchsorted(cell_ends, ages, side="right") for ages in (entry, lower, lives.upper)
    )
    cells = len(cell_ends)
    pools = min(cells, _MAX_CELLS)
    pool_of = np.arange(cells) * pools // cells
    pool_start = np.searchsorted(pool_of, np.arange(pools + 1))
    first, last = pool_of[passed[failed]], pool_of[reached[failed] - 1]
    passed[failed] = np.maximum(pool_start[first], entered[failed])
    change = np.bincount(entered, lives.count, cells + 1) - np.bincount(
        passed, lives.count, cells + 1
    )
    through = np.add.reduceat(np.cumsum(change)[:-1], pool_start[:-1]) / np.diff(pool_start)
    spans, index = np.unique(first * pools + last, return_inverse=True)
    weight = np.bincount(index, lives.count[failed]).astype(np.float64)
    hazard, converged = _hazards(spans // pools, spans % pools, weight, through)
    return cell_ends[pool_start[1:] - 1], np.exp(-np.cumsum(hazard)), converged


def _hazards(first: Ints, last: Ints, weight: Floats, through: Floats) -> tuple[Floats, bool]:
    """Where nobody came through, the hazard is infinite and explains every failure around it."""
    size = len(through)
    fatal = (through <= 0) & (np.diag(_overlaps(first, last, weight, size)) > 0)
    fatal_before = np.concatenate([[0], np.cumsum(fatal)])
    open_rows = fatal_before[last + 1] == fatal_before[first]
    first, last, weight = first[open_rows], last[open_rows], weight[open_rows]
    free = np.flatnonzero(np.diag(_overlaps(first, last, weight, size)) > 0)
    hazard, converged = np.where(fatal, np.inf, 0.0), True
    if len(free):
        hazard[free], converged = _interior_point(
            np.searchsorted(free, first), np.searchsorted(free, last), weight, through[free]
        )
    return hazard, converged


def _overlaps(first: Ints, last: Ints, weight: Floats, size: int) -> Floats:
    """At (j, k) with j <= k, the weight of the rows that cover both cells."""
    table = np.bincount(first * size + last, weight, size * size).reshape(size, size)
    return np.triu(table.cumsum(axis=0)[:, ::-1].cumsum(axis=1)[:, ::-1]).astype(np.float64)


def _interior_point(
    first: Ints, last: Ints, weight: Floats, through: Floats
) -> tuple[Floats, bool]:
    size, total = len(through), weight.sum()
    shares = np.diag(_overlaps(first, last, weight / (last - first + 1), size))
    hazard, price = np.log1p(shares / through), through.copy()
    for _ in range(_MAX_STEPS):
        cumulative = np.concatenate([[0], np.cumsum(hazard)])
        odds = 1 / np.expm1(np.clip(cumulative[last + 1] - cumulative[first], 1e-150, 700))
        gradient = through - np.diag(_overlaps(first, last, weight * odds, size))
        gap = hazard @ price
        if gap < _TOLERANCE * total and (np.abs(gradient - price) < 1e-7 * through).all():
            return hazard, True
        upper = _overlaps(first, last, weight * odds * (1 + odds), size)
        hessian = upper + np.triu(upper, 1).T
        # The second term keeps cells that no row tells apart from making the system singular.
        hessian[np.diag_indices(size)] += price / hazard + 1e-12 * np.diag(upper)
        target = max(0.1 * gap, 0.01 * _TOLERANCE * total) / size / hazard
        step = np.linalg.solve(hessian, target - gradient)
        price_step = target - price - price / hazard * step
        hazard = hazard + step / max(1, (-step / hazard).max() / 0.9)
        price = price + price_step / max(1, (-price_step / price).max() / 0.99)
    return hazard, False
