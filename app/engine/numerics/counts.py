"""Counts of a given mean and variance: binomial, or negative binomial if that is wider."""

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Floats, Ints

_LARGEST_MEAN = 1e15


def _families(mean: Floats, variance: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean; a binomial's trials; and a negative binomial's size, or 0 where it is binomial."""
    mean = np.clip(mean, 1e-100, _LARGEST_MEAN)
    excess = variance - mean
    size = mean * mean / np.maximum(np.abs(excess), 1e-9 * mean)
    return mean, np.ceil(np.clip(size, mean, _LARGEST_MEAN)), np.where(excess > 0, size, 0)


def draw_counts(mean: Floats, variance: Floats, rng: Generator) -> Floats:
    mean, trials, size = _families(mean, variance)
    narrow = rng.binomial(trials.astype(np.int64), mean / trials)
    rates = rng.standard_gamma(size) * mean / np.maximum(size, 1e-300)
    return np.where(size > 0, rng.poisson(np.minimum(rates, _LARGEST_MEAN)), narrow).astype(float)


def count_quantile(mean: Floats, variance: Floats, level: float | Floats) -> Ints:
    from scipy import stats

    mean, trials, size = _families(mean, variance)
    wide = stats.nbinom.ppf(level, size, size / (size + mean))
    narrow = stats.binom.ppf(level, trials, mean / trials)
    return np.asarray(np.where(size > 0, wide, narrow), dtype=np.int64)
