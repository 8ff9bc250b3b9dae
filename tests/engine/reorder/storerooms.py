"""Made-up demand of several kinds, none drawn from the engine's own model."""

import numpy as np


def _rates(rng, shape, log_mean):
    return np.broadcast_to(rng.lognormal(log_mean, 1, (shape[0], 1)), shape)


def slow(rng, shape):
    return rng.poisson(_rates(rng, shape, -1.5))


def lumpy(rng, shape):
    sizes = np.ceil(_rates(rng, shape, 1.2) * rng.lognormal(0, 0.8, shape))
    return (rng.random(shape) < rng.beta(4, 30, (shape[0], 1))) * sizes.astype(np.int64)


def dying(rng, shape):
    alive = np.arange(shape[1]) < rng.exponential(90, (shape[0], 1))
    return rng.poisson(_rates(rng, shape, -0.5) * alive)


def in_sets(rng, shape):
    return slow(rng, shape) * rng.choice([1, 2, 4, 10], (shape[0], 1))


def fast(rng, shape):
    drift = np.exp(rng.normal(0, 0.05, shape).cumsum(axis=1))
    return rng.poisson(_rates(rng, shape, 3) * drift * rng.gamma(8, 1 / 8, shape))


KINDS = (slow, lumpy, dying, in_sets, fast)
