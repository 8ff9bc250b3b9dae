"""Made-up parts whose true day is known, simulated without the engine's code."""

from typing import NamedTuple

import numpy as np

DAYS = np.arange(0, 600, 0.5)
STEP = DAYS[1]


class Kind(NamedTuple):
    name: str
    paths: object  # from a generator and a column of rates, the true levels on DAYS
    limit: float
    noise: float
    spread: float = 0.3


def _summed(steps):
    return steps.cumsum(axis=1) - steps[:, :1]


def _gamma(shape_rate):
    def paths(rng, rates):
        steps = rng.gamma(shape_rate * STEP, 0.1 / shape_rate, (len(rates), len(DAYS)))
        return rates * _summed(steps)

    return paths


def _wiener(rng, rates):
    return 0.1 * rates * DAYS + _summed(rng.normal(0, 0.15 * STEP**0.5, (len(rates), len(DAYS))))


def _crack(rng, rates):
    return np.maximum(1 - 0.05 * _gamma(3)(rng, rates), 0.01) ** -2.0


def _engine(rng, rates):
    base = rng.normal(640, 0.15, rates.shape)
    return base + 0.03 * np.exp(np.minimum((rates * DAYS / 37) ** 1.4, 50))


KINDS = (
    Kind("straight", lambda rng, rates: 0.1 * rates * DAYS, 10, 0.3),
    Kind("gamma", _gamma(0.5), 10, 0),
    Kind("jumps", _gamma(0.08), 10, 0),
    Kind("wiener", _wiener, 10, 0.1),
    Kind("crack", _crack, 4, 0.01),
    Kind("running_in", lambda rng, rates: np.sqrt(rates * DAYS), 10, 0.1),
    Kind("speeding_up", lambda rng, rates: (rates * DAYS / 100) ** 2.5, 1, 0.01),
    Kind("thinning", lambda rng, r: rng.normal(12, 0.3, r.shape) - 0.04 * r * DAYS, 8, 0.15),
    Kind("fading", lambda rng, rates: 100 * np.exp(-0.009 * rates * DAYS), 40, 0.7),
    Kind("engine", _engine, 642, 0.12, 0.2),
)


def simulate(kind, parts, seed, most_readings=15):
    """Ids, times and levels, and each part's true time from its latest reading to the limit.

    A part is read on uneven days, up to a day that does not depend on its wear; one in ten only
    once. Those already past the limit by then have a life of 0.
    """
    rng = np.random.default_rng(seed)
    paths = kind.paths(rng, rng.lognormal(0, kind.spread, (parts, 1)))
    is_past = (paths - kind.limit) * np.sign(kind.limit - paths[:, :1]) >= 0
    ends = np.where(is_past.any(axis=1), DAYS[is_past.argmax(axis=1)] - STEP / 2, np.inf)
    ids, times, levels, lives = [], [], [], []
    for part in range(parts):
        count = 1 if rng.random() < 0.1 else rng.integers(3, most_readings + 1)
        steps = np.sort(rng.choice(rng.integers(60, 170), count, replace=False))
        # Readings stop at the first one past the limit.
        steps = steps[: 1 + np.searchsorted(DAYS[steps], ends[part])]
        ids += [str(part)] * len(steps)
        times += DAYS[steps].tolist()
        levels += (paths[part, steps] + rng.normal(0, kind.noise, len(steps))).tolist()
        lives.append(max(ends[part] - DAYS[steps[-1]], 0))
    return ids, np.array(times), np.array(levels), np.array(lives)
