"""The spares that a plan needs, month by month.

Each service and each failure uses one of its asset's part. The failures up to a month's end are a
sum over independent intervals, the last one cut short, so their generating function is a product.
It is taken at roots of unity and inverted by FFT, and the stock is the planned demand plus the
quantile of that distribution. Nothing is simulated.

Under `renewal` an interval's distribution comes from P(N >= n) = G * F^(n - 1) on a lattice (see
`renewal.moments`), good to about 1e-4. Where failures are too many for that, the quantile comes
from the exact mean and variance by Cornish and Fisher's expansion. Where parameters are in doubt,
it is that of a count with the mean and variance over all draws.
"""

import math
from collections import defaultdict
from datetime import timedelta
from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy import fft, special

from app.engine.arrays import Floats, Ints
from app.engine.notice import Notice, notice_about
from app.engine.numerics.counts import count_quantile
from app.engine.renewal.lives import Life, failure_chances
from app.engine.renewal.moments import power_of_two, resolving_step
from app.engine.renewal.transform import Spectrum, Transform, rounded_cdfs
from app.engine.schedule.costs.failure_tables import FailureTables
from app.engine.schedule.problem import Plan, Problem

_MOST_RENEWALS = 50  # of one asset
_WIDEST_SPREAD = 200  # of one part's demand
_MOST_TERMS = 500_000
_SPREADS = 12  # standard deviations either side of the mean that hold all the mass that matters
_LEVELS = (np.arange(1000) + 0.5) / 1000


class PartMonth(NamedTuple):
    part_number: str
    month: str
    planned_demand: int
    expected_failure_demand: float
    stock: int
    order_quantity: int


class _Pieces(NamedTuple):
    """One asset's whole intervals, followed by the one that is running at each month's end."""

    asset: int
    rows: Ints  # of the failure tables
    lengths: Ints
    served: Ints  # the services before each month's end

    def so_far(self, values: np.ndarray, combine: np.ufunc) -> np.ndarray:
        """Combine the pieces' values into one for each month's end."""
        whole, running = np.split(values, [len(values) - len(self.served)])
        nothing = np.full((1, *values.shape[1:]), combine.identity)
        done = combine.accumulate(np.concatenate((nothing, whole)))
        return np.asarray(combine(done[self.served], running))


def monthly_spares(
    problem: Problem, tables: FailureTables, plan: Plan, service_level: float
) -> tuple[list[PartMonth], list[Notice]]:
    parts = defaultdict(list)
    for index, asset in enumerate(problem.assets):
        if asset.part_number is not None:
            parts[asset.part_number].append(index)
    if not parts:
        return [], []

    months, ends = _months(problem)
    rows, approximated = [], []
    for part, assets in parts.items():
        pieces = [_pieces(tables, index, plan[index], ends) for index in assets]
        means = np.array([p.so_far(tables.moments.mean[p.rows, p.lengths], np.add) for p in pieces])
        mean = means.sum(axis=0)
        variance = np.sum(
            [p.so_far(tables.moments.variance[p.rows, p.lengths], np.add) for p in pieces], axis=0
        )
        failures = _expanded_quantile(mean, variance, service_level)
        doubted = [p for p in pieces if problem.assets[p.asset].doubt]
        if doubted:
            variance += _shared_variance(problem, tables, doubted)
            failures = count_quantile(mean, variance, service_level)

        small = variance <= _WIDEST_SPREAD**2
        if any(problem.model_of(problem.assets[index]) == "renewal" for index in assets):
            small &= means.max(axis=0) <= _MOST_RENEWALS
        exact = 0 if doubted else int(np.cumprod(small).sum())
        if exact:
            early = [_pieces(tables, index, plan[index], ends[:exact]) for index in assets]
            counts, chances = _distribution(
                problem, tables, early, mean[:exact], variance[:exact].max()
            )
            is_enough = np.cumsum(chances, axis=1) >= service_level - 1e-12
            failures[:exact] = counts[:, 0] + is_enough.argmax(axis=1)
        if exact < len(ends) and not doubted:
            approximated.append(part)

        planned = np.sum([piece.served for piece in pieces], axis=0)
        stock = np.maximum.accumulate(planned + failures)
        columns = [column.tolist() for column in (planned, mean, stock, np.diff(stock, prepend=0))]
        rows += [PartMonth(part, *row) for row in zip(months, *columns, strict=True)]
    text = "Failures are so many that the stock is taken from their exact mean and variance for"
    return rows, notice_about("spares_approximated", text, approximated)


def failure_distribution(
    problem: Problem, tables: FailureTables, index: int, days: tuple[int, ...]
) -> tuple[Ints, Floats]:
    """Counts of one asset's failures over the horizon, and their chances.

    Where they are many or in doubt, the counts are quantiles from the mean and the variance.
    """
    pieces, asset = _pieces(tables, index, days, tables.ends[[index]]), problem.assets[index]
    mean, variance = (
        table[pieces.rows, pieces.lengths].sum(keepdims=True)
        for table in (tables.moments.mean, tables.moments.variance)
    )
    if asset.doubt or mean[0] > _MOST_RENEWALS:
        quantile = _expanded_quantile if mean[0] > _MOST_RENEWALS else count_quantile
        return quantile(mean, variance, _LEVELS), np.full(_LEVELS.size, 1 / _LEVELS.size)
    counts, chances = _distribution(problem, tables, [pieces], mean, float(variance[0]))
    return counts[0], chances[0]


def _shared_variance(problem: Problem, tables: FailureTables, assets: list[_Pieces]) -> Floats:
    """What the tables' variances lack: a draw is wrong for all stretches and assets together."""
    by_draw, tabled = np.zeros((2, 1, 1)), np.zeros(1)
    for pieces in assets:
        doubt = problem.assets[pieces.asset].doubt
        assert doubt
        moments = doubt.forecast.moments(False, pieces.lengths.astype(float))
        first = pieces.rows == tables.aged[pieces.asset]
        moments[..., first] = doubt.forecast.moments(True, pieces.lengths[first].astype(float))
        by_draw = by_draw + pieces.so_far(moments.T, np.add).T * doubt.drift[:, None]
        tabled = tabled + pieces.so_far(
            tables.moments.variance[pieces.rows, pieces.lengths], np.add
        )
    return np.asarray(by_draw[1].mean(axis=0) + by_draw[0].var(axis=0) - tabled)


def _months(problem: Problem) -> tuple[list[str], Ints]:
    """Each month's name, and the day that follows its part of the horizon."""
    names = [str(problem.start_date + timedelta(day))[:7] for day in range(problem.horizon_days)]
    lengths = {name: len(list(days)) for name, days in groupby(names)}
    return list(lengths), np.cumsum(list(lengths.values()))


def _pieces(tables: FailureTables, asset: int, days: tuple[int, ...], ends: Ints) -> _Pieces:
    ends = np.minimum(ends, tables.ends[asset])
    served = np.searchsorted(np.array(days, dtype=np.int64), ends)
    starts = np.array((0, *days[: served[-1]]))
    interval = np.concatenate((np.arange(served[-1]), served))
    rows = np.where(interval == 0, tables.aged[asset], tables.new[asset])
    return _Pieces(asset, rows, np.concatenate((np.diff(starts), ends - starts[served])), served)


def _expanded_quantile(mean: Floats, variance: Floats, level: float | Floats) -> Ints:
    z = special.ndtri(level)
    # The skew of the binomial, Poisson or negative binomial count with these two moments.
    skew = (2 * variance / np.maximum(mean, 1e-300) - 1) * np.minimum(variance, 1)
    quantile = mean + z * np.sqrt(variance) + skew * (z * z - 1) / 6
    return np.asarray(np.maximum(np.ceil(quantile - 0.5), 0), dtype=np.int64)


def _distribution(
    problem: Problem, tables: FailureTables, assets: list[_Pieces], mean: Floats, variance: float
) -> tuple[Ints, Floats]:
    """Counts and their chances, a row for each month's end."""
    size = fft.next_fast_len(int(2 * _SPREADS * math.sqrt(variance)) + 48, real=True)
    roots = np.exp(-2j * np.pi * np.arange(size // 2 + 1) / size)
    generating = np.ones((mean.size, roots.size), dtype=complex)
    poisson = np.zeros(mean.size)
    for pieces in assets:
        if problem.model_of(problem.assets[pieces.asset]) == "minimal_repair":
            poisson += pieces.so_far(tables.moments.mean[pieces.rows, pieces.lengths], np.add)
        else:
            generating *= pieces.so_far(_generating(problem, tables, pieces, roots), np.multiply)
    generating *= np.exp(np.outer(poisson, roots - 1))
    # The transform holds counts modulo its size, which is unambiguous around the mean.
    counts = np.maximum(mean.astype(np.int64) - size // 2, 0)[:, None] + np.arange(size)
    return counts, np.take_along_axis(fft.irfft(generating, size), counts % size, axis=1)


def _generating(
    problem: Problem, tables: FailureTables, pieces: _Pieces, roots: Spectrum
) -> Spectrum:
    """E[z^N] = 1 + (z - 1) * sum of P(N > n) z^n, for each piece."""
    mean = tables.moments.mean[pieces.rows, pieces.lengths]
    tails, asset = mean[:, None], problem.assets[pieces.asset]
    if problem.model_of(asset) == "renewal":
        spread = np.sqrt(tables.moments.variance[pieces.rows, pieces.lengths])
        lives = [asset.life.renewed, asset.life]
        is_aged = (pieces.rows != tables.new[pieces.asset]).astype(np.int64)
        terms = int((mean + _SPREADS * spread).max()) + 4
        tails = _renewal_tails(lives, is_aged, pieces.lengths, mean, terms)
    return 1 + (roots - 1) * (tails @ np.vander(roots, tails.shape[1], increasing=True).T)


def _renewal_tails(lives: list[Life], row: Ints, lengths: Ints, mean: Floats, terms: int) -> Floats:
    """P(N >= 1), P(N >= 2), ... for each piece. The first of `lives` is the new unit."""
    span = max(int(lengths.max()), 1)
    first = failure_chances(lives, lengths.astype(float))[row, np.arange(row.size)]
    fine = min(resolving_step(lives[0]) / 4, power_of_two(span / max(128, 32 * mean.max())))
    step = min(max(fine, 2 * power_of_two(span * terms / _MOST_TERMS)), 1.0)
    cells = round(span / step) + 1
    transform = Transform(cells)
    spectra = transform.spectrum(rounded_cdfs(lives, step, cells))
    nodes = lengths * round(1 / step)

    later, power = [], spectra
    for _ in range(terms):
        power = power * spectra[0]
        later.append(np.clip(transform.cumulated(power)[row, nodes], 0, first))
        if later[-1].max() < 1e-10:
            break
    tails = np.column_stack(later)
    # The tails sum to the mean, which is known more exactly than this one lattice gives it.
    tails *= (np.maximum(mean - first, 0) / np.maximum(tails.sum(axis=1), 1e-12))[:, None]
    return np.column_stack((first, tails))
