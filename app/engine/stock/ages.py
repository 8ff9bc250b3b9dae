"""The number of failures within the lead time L, in positions whose parts have known ages.

A failed part is replaced by a new one, which may fail in its turn. With F_a the distribution of
the life left at age a, and Q_k that of the sum of k new lives,

    P(failures > k) = integral over [0, L] of Q_k(L - t) dF_a(t),    Q_0 = 1.

Q_k comes from `renewal.powers`, on a lattice. The integral uses panels that shrink towards
both ends, where F_a and Q_k may be infinitely steep. Both are refined until two grids agree.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from app.engine.arrays import Floats
from app.engine.distributions import Continuous, Exponential, Poisson, Uniform
from app.engine.distributions.traits import finest_deviation
from app.engine.errors import InvalidInput
from app.engine.notice import Notice
from app.engine.numerics import quadrature
from app.engine.renewal import powers
from app.engine.stock.demand import TARGET, Demand, grid_notices, sum_of_counts, total

_MOST_LIVES = 1000
_MOST_POISSON = 1e8
_MOST_CELLS = 2**17
_MOST_WORK = 5e7  # cells times failures, on one grid
_MOST_PANELS = 512
_FEW_AGES = 64
_PROBES = 12


@dataclass(frozen=True, eq=False)
class AgeDemand:
    demand: Demand
    probabilities: Floats  # of at least one failure
    expected_failures: Floats
    notices: list[Notice]


def age_demand(lifetime: Continuous, lead_time: float, ages: Floats) -> AgeDemand:
    first = _fails_within(lifetime, ages, np.array([lead_time]))[:, 0]
    each = lead_time / lifetime.mean
    if isinstance(lifetime, Exponential) and each * ages.size <= _MOST_POISSON:
        counts, masses = Poisson(max(each * ages.size, 1e-300)).atoms()
        return AgeDemand(Demand(int(counts[0]), masses), first, np.full(ages.size, each), [])
    try:
        if each > _MOST_LIVES:
            raise powers.TooManyLives
        repeats, error = _settled_repeats(lifetime, lead_time, ages)
    except powers.TooManyLives:
        raise InvalidInput(
            f"The lead time is too long for this lifetime: it may hold at most {_MOST_LIVES:,} "
            f"mean lives, and {powers.MOST_LIVES:,} failures in one position. Are both in the "
            "same unit?",
            "lead_time",
        ) from None

    order, expected, demands = np.argsort(ages), np.empty(ages.size), []
    size = max(_FEW_AGES, powers.CHUNK_CELLS // (repeats.depth + 2))
    for start in range(0, ages.size, size):
        chunk = order[start : start + size]
        distinct, which = np.unique(ages[chunk], return_inverse=True)
        later = _by_interpolation(repeats.at, distinct)[which]
        tails = np.column_stack([np.ones(chunk.size), first[chunk], later, np.zeros(chunk.size)])
        tails = np.minimum.accumulate(tails.clip(0, 1), axis=1)
        expected[chunk] = tails[:, 1:].sum(axis=1)
        demands.append(sum_of_counts(tails[:, :-1] - tails[:, 1:]))
    notices = [*_cautions(lifetime, ages), *grid_notices(error)]
    return AgeDemand(total(demands), first, expected, notices)


@np.errstate(invalid="ignore", over="ignore")
def _fails_within(lifetime: Continuous, ages: Floats, times: Floats) -> Floats:
    """F_a(t), a row for each age. A part that has outlived its distribution fails at once."""
    ages = ages[:, None]
    gained = lifetime.cumulative_hazard(ages + times) - lifetime.cumulative_hazard(ages)
    if lifetime.support[1] == math.inf and (brief := times < 1e-7 * ages).any():
        # The difference has lost its digits, but the hazard is as good as constant.
        gained[brief] = (lifetime.hazard(ages) * times)[brief]
    return np.where(times > 0, -np.expm1(-np.where(np.isnan(gained), np.inf, gained)), 0.0)


class _Repeats:
    """P(failures > k) for k = 1 to `depth`, on one grid."""

    def __init__(self, lifetime: Continuous, edges: Floats, cells: int) -> None:
        self._lifetime, lead_time = lifetime, float(edges[-1])
        self._times = quadrature.panel_nodes(edges[:-1], edges[1:])
        left = lead_time - self._times.ravel()
        self._sums = powers.sums_of_lives(lifetime, lead_time, left, cells)
        self.depth = len(self._sums)

    def at(self, ages: Floats) -> Floats:
        if isinstance(self._lifetime, Uniform):
            weights = self._uniform_weights(self._lifetime, ages[:, None])
        else:
            failed = _fails_within(self._lifetime, ages, self._times.ravel())
            weights = quadrature.stieltjes_weights(failed.reshape(ages.size, *self._times.shape))
        return weights.reshape(ages.size, -1) @ self._sums.T

    def _uniform_weights(self, lifetime: Uniform, ages: Floats) -> Floats:
        """F_a has two kinks of its own for each age, so only the panels' parts between count."""
        first = np.maximum(lifetime.low - ages, 0)
        last = np.maximum(lifetime.high - ages, first + 1e-15 * lifetime.high)
        starts, ends = self._times[:, 0], self._times[:, -1]
        low, high = np.clip(first, starts, ends), np.clip(last, starts, ends)
        nodes, weights = quadrature.gauss_rule(5)
        points = (low - starts)[..., None] + (high - low)[..., None] * nodes
        basis = quadrature.interpolation(points / np.maximum(ends - starts, 1e-300)[:, None])
        shares: Floats = (high - low) / (last - first)
        return shares[..., None] * (weights @ basis)


def _settled_repeats(
    lifetime: Continuous, lead_time: float, ages: Floats
) -> tuple[_Repeats, float]:
    probes = np.unique(ages)
    probes = probes[np.unique(np.linspace(0, probes.size - 1, _PROBES).astype(int))]
    sd = max(finest_deviation(lifetime), 1e-9 * lifetime.mean)
    lives = 1 + lead_time / lifetime.mean
    cells = int(max(256, min(2 * lead_time / sd, _MOST_CELLS / 4, _MOST_WORK / 8 / lives)))
    panels = int(np.clip(min(lead_time, lifetime.mean) / sd, 4, _MOST_PANELS / 4))
    ends = _steep_ends(lifetime, lead_time, probes)

    def on_grid(cells: int, panels: int) -> _Repeats:
        spans = min(lead_time, quadrature.breakpoints(lifetime)[-1]), lead_time
        edges = np.union1d(ends, np.outer(spans, np.arange(panels + 1) / panels))
        return _Repeats(lifetime, edges if lead_time else np.zeros(2), cells)

    rough = on_grid(cells, panels).at(probes)
    while True:
        cells, panels = 2 * cells, 2 * panels if panels < _MOST_PANELS else panels + 61
        repeats = on_grid(cells, panels)
        fine = repeats.at(probes)
        shared = min(rough.shape[1], fine.shape[1])
        error = float(np.abs(fine[:, :shared] - rough[:, :shared]).max())
        if error <= TARGET or 2 * cells > min(_MOST_CELLS, _MOST_WORK / repeats.depth):
            return repeats, error
        rough = fine


def _steep_ends(lifetime: Continuous, lead_time: float, ages: Floats) -> Floats:
    """Edges that close in on 0 as far as F_a is steep, and on L as far as Q_k matters."""
    marks = quadrature.breakpoints(lifetime)
    life = min(lead_time, float(marks[-1]))
    shrinking = life * 4.0 ** -np.arange(13)
    near = np.concatenate([shrinking, marks[(marks > shrinking[-1]) & (marks < life)]])
    steep = (4 * near > ages[0]) | (_fails_within(lifetime, ages, near).max(axis=0) > 0.1)
    matters = lifetime.cdf(near) * near > powers.SLIGHT / 100 * lifetime.cdf(life) * life
    matters |= np.isin(near, [part.support[0] for part in lifetime.parts])
    return np.concatenate([near[steep], lead_time - near[matters]])


def _by_interpolation(function: Callable[[Floats], Floats], ages: Floats) -> Floats:
    """The function at many ascending ages, from polynomials wherever they prove exact enough."""
    if ages.size <= _FEW_AGES:
        return function(ages)
    span = ages[-1] - ages[0]
    checks = np.linspace(0, ages.size - 1, _PROBES).astype(int)
    known = function(ages[0] + span * quadrature.NODES)
    values = quadrature.interpolation((ages - ages[0]) / span) @ known
    exact = function(ages[checks])
    if np.abs(values[checks] - exact).max() <= TARGET / 10 * exact.max():
        return values
    return np.vstack([_by_interpolation(function, half) for half in np.array_split(ages, 2)])


def _cautions(lifetime: Continuous, ages: Floats) -> list[Notice]:
    if not (ancient := int((lifetime.sf(ages) < 1e-9).sum())):
        return []
    message = (
        f"{ancient:,} of the parts have reached an age that this lifetime gives a chance of less "
        "than one in a billion. Check the lifetime, and that ages are in its unit."
    )
    return [Notice("age_beyond_lifetime", message)]
