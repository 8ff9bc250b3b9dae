"""The mean and variance of the number of failures N(t) of a unit that each failure renews.

Let G be the distribution of the first life (what is left at the unit's age), F that of a new
unit, and * convolution. The n-th failure has come by t with probability G * F^(n - 1) (t), so

    E[N]             = G + L,  L = G * F / (1 - F)
    E[N (N - 1)] / 2 = Q,      Q = G * F / (1 - F)^2
    Var[N]           = 2 Q + E[N] - E[N]^2

G is exact. L and Q come from lattices of steps h, 2h and 4h (see `transform`), which give two
extrapolations; their difference bounds the error. What happens up to t depends on nothing later,
so only the span in which that bound is above one part in a million is done again with a smaller
step. That gives an unbounded density or a very old unit a fine grid at the start alone.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.sparse import csr_array

from app.engine.arrays import Bools, Floats
from app.engine.distributions.traits import finest_deviation
from app.engine.renewal.lives import Life, failure_chances
from app.engine.renewal.transform import Transform, rounded_cdfs

_TOLERANCE = 1e-6
_NEGLIGIBLE_COUNT = 1e-10
# Work is bounded, so a nearly fixed life can miss the tolerance. This much is worth a warning.
_ROUGH = 100
_ALL_CELLS, _FEWEST_CELLS, _MOST_CELLS = 2**26, 2**13, 2**18
_BATCH_CELLS = 2**16
_STENCIL = 6


@dataclass(frozen=True, eq=False)
class Moments:
    """One row for each life, one column for each time. `rough` marks rows off by over 1e-4."""

    mean: Floats
    variance: Floats
    rough: Bools


def renewal_moments(
    lives: Sequence[Life],
    last: int,
    unit: float = 1.0,
    pulse: Callable[[], None] = lambda: None,
) -> Moments:
    """Moments at the times 0, unit, ..., last * unit, for a `unit` that is a power of two.

    `pulse` is called between batches, and may raise to abandon the work.
    """
    shape = (len(lives), last + 1)
    moments = Moments(np.zeros(shape), np.zeros(shape), np.zeros(len(lives), dtype=bool))
    most_cells = min(max(_ALL_CELLS // len(lives), _FEWEST_CELLS), _MOST_CELLS)
    coarsest = power_of_two(min(last / 128, 32) * unit)
    steps = {x: resolving_step(Life(x)) for x in {life.lifetime for life in lives}}
    resolving = np.array([steps[life.lifetime] for life in lives])
    for row in np.flatnonzero(resolving < coarsest).tolist():
        if lives[row].lifetime.cdf(last * unit) < _NEGLIGIBLE_COUNT:
            resolving[row] = coarsest  # a second failure does not come
    finest = 2 * power_of_two(last * unit / most_cells)

    pending: dict[tuple[float, int], list[int]] = defaultdict(list)
    for row, step in enumerate(np.clip(resolving, finest, coarsest).tolist()):
        pending[step, last].append(row)
    while pending:
        step, span = max(pending)
        waiting = sorted(pending.pop((step, span)))
        size = max(1, int(_BATCH_CELLS / max(span * unit / step, span, 128)))
        for start in range(0, len(waiting), size):
            pulse()
            rows = waiting[start : start + size]
            mean, variance, excess = _estimate(
                [lives[row] for row in rows], span, unit, step, resolving[rows] >= step
            )
            moments.mean[rows, : span + 1] = mean
            moments.variance[rows, : span + 1] = variance
            for index in np.flatnonzero(excess.max(axis=1) > 1):
                finer, shorter = _next_grid(excess[index], step, unit, most_cells)
                row = rows[index]
                moments.rough[row] |= excess[index, shorter + 1 :].max(initial=0) > _ROUGH
                if shorter and not (moments.rough[row] and finer > 4 * resolving[row]):
                    pending[finer, shorter].append(row)
    return moments


def rough_later_failures(lives: Sequence[Life], steps: Floats, cells: int) -> tuple[Floats, Floats]:
    """L on one lattice for each life, from its age and when new, to about a thousandth.

    A step must not pass the life's `resolving_step`.
    """
    pairs = [each for life in lives for each in (life, life.renewed)]
    transform = Transform(cells)
    spectra = transform.spectrum(rounded_cdfs(pairs, steps.repeat(2)[:, None], cells))
    renewals = (spectra[1::2] / (1 - spectra[1::2])).repeat(2, axis=0)
    later = np.maximum(transform.cumulated(spectra * renewals), 0)
    return later[::2], later[1::2]


def power_of_two(value: float) -> float:
    """The largest power of two up to `value`."""
    return math.ldexp(0.5, math.frexp(value)[1])


def resolving_step(life: Life) -> float:
    """A step above this blurs the waves that a regular life leaves in the count."""
    spread = finest_deviation(life.lifetime)
    return power_of_two(min(max(spread / 4, 1e-30), 1e30))


def _next_grid(excess: Floats, step: float, unit: float, most_cells: int) -> tuple[float, int]:
    finer = step / (2 if excess.max() < 10 else 4)
    last_bad = int(np.flatnonzero(excess > 1)[-1])
    # Spans are rounded up, so that many lives share a batch.
    span = min(excess.size - 1, 1 << last_bad.bit_length())
    if span * unit / finer > most_cells:
        finer = step / 2
    return finer, min(span, int(most_cells * finer / unit))


def _estimate(
    lives: list[Life], span: int, unit: float, step: float, resolved: Bools
) -> tuple[Floats, Floats, Floats]:
    """The mean, the variance, and their error as a multiple of the tolerance."""
    rows: dict[Life, int] = {}
    new = [rows.setdefault(life.renewed, len(rows)) for life in lives]
    own = [rows.setdefault(life, len(rows)) for life in lives]
    cells = 4 * (math.ceil(span * unit / (4 * step)) + _STENCIL)
    cdfs = rounded_cdfs(list(rows), step, cells)
    levels = [_later_failures(cdfs, own, new)]
    for _ in range(2):
        cdfs = (cdfs[:, ::2] + cdfs[:, 1::2]) / 2
        levels.append(_later_failures(cdfs, own, new))
    fine, coarse = (
        _resample((4 * levels[k][..., ::2] - levels[k + 1]) / 3, 2 ** (k + 1) * step / unit, span)
        for k in range(2)
    )

    chances = failure_chances(list(rows), np.linspace(0, span * unit, span + 1))
    first, again = chances[own], chances[new]
    # Each further failure needs a whole life within t, which bounds L and Q where both are tiny.
    survives = np.maximum(1 - again, 1e-100)
    most = first * again / survives
    later = np.clip(fine[0], 0, most)
    mean = first + later
    variance = np.maximum(2 * np.clip(fine[1], later, most / survives) + mean - mean**2, 0)

    # The finer estimate is at least of second order, so a third of the difference bounds its error.
    error = (fine - coarse) / 3
    mean_excess = np.abs(error[0]) / (_TOLERANCE * mean + _NEGLIGIBLE_COUNT)
    variance_excess = np.abs(2 * error[1] + (1 - 2 * mean) * error[0]) / (
        _TOLERANCE * (variance + np.minimum(mean, 1)) + _NEGLIGIBLE_COUNT
    )
    excess = np.maximum(mean_excess, variance_excess)
    excess[~resolved] = np.maximum(excess[~resolved], 2)
    return mean, variance, np.minimum(excess, most / (_TOLERANCE * first + _NEGLIGIBLE_COUNT))


def _later_failures(cdfs: Floats, own: list[int], new: list[int]) -> Floats:
    """L and Q on the lattice's nodes."""
    transform = Transform(cdfs.shape[1])
    spectra = transform.spectrum(cdfs)
    renewed = spectra[: max(new) + 1]
    renewals = 1 / (1 - renewed)
    later = spectra[own] * (renewed * renewals)[new]
    return transform.cumulated(np.stack((later, later * renewals[new])))


def _resample(values: Floats, spacing: float, span: int) -> Floats:
    """Values at 0 to `span`, from values at the multiples of `spacing`."""
    if spacing <= 1:
        return values[..., :: round(1 / spacing)][..., : span + 1]
    weights = _lagrange(spacing, span)
    known = values[..., : weights.shape[1]].reshape(-1, weights.shape[1])
    return np.asarray((weights @ known.T).T.reshape(*values.shape[:-1], -1))


@lru_cache(maxsize=64)
def _lagrange(spacing: float, span: int) -> csr_array:
    """A row for each time, and a column for each known value."""
    position = np.arange(span + 1) / spacing
    start = np.maximum(position.astype(np.int64) - (_STENCIL // 2 - 1), 0)
    weights = np.ones((_STENCIL, span + 1))
    for node in range(_STENCIL):
        for other in set(range(_STENCIL)) - {node}:
            weights[node] *= (position - start - other) / (node - other)
    columns = start[:, None] + np.arange(_STENCIL)
    return csr_array((weights.T.ravel(), columns.ravel(), _STENCIL * np.arange(span + 2)))
