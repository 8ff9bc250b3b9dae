"""What a process is likely to be before its own records are seen, as learned from all the others.

Each trait (see `laws`) has weights, which start broad and follow the plant's processes; modes of
one name learn among themselves. A log life is normal around a regression on today's interval, or on
a usual life where there is none. Two things are added to that. One life in ten comes from a broad
law that is never learned, which keeps room for wear that no record shows yet. And a learned share
of the classes is tuned: today's interval is about the best one.

Every chain has its own values of all this, so the doubt about them is counted too.
"""

import numpy as np
from numpy.random import Generator
from scipy import special

from app.engine.arrays import Bools, Floats, Ints
from app.engine.fits.records.laws import HAS_CHANCE, HAS_WEAR, SHAPES
from app.engine.fits.records.processes import Processes

# Each trait's first weights. Their sum is the number of processes that they count for.
_COUNTS = {
    "model": np.array([0.8, 0.3, 0.3, 1.1, 0.6, 0.2, 0.2, 0.6]),
    "early": np.array([1.6, 0.8, 0.4, 0.3]),
    "repeats": np.array([1.6, 0.3, 0.25, 0.2, 0.15, 0.1, 0.05]),
    "frailty": np.array([1.6, 0.5, 0.3, 0.2, 0.1]),
    "entry": np.array([0.25, 0.1, 0.2, 0.45, 0.7, 0.9, 1.0, 1.0, 0.8, 0.6]),
}
TRAITS = (*_COUNTS, "shape")
# Some plants' classes are much alike and others not, so that sum is multiplied by one of these.
_VARIETIES = np.array([0.1, 0.35, 1.5])

# The log shape is normal, with one of these centres and spreads.
_CENTRES, _SPREADS = (
    grid.ravel() for grid in np.meshgrid(np.linspace(0.2, 1.8, 17), [0.18, 0.25, 0.35, 0.5, 0.7])
)
_LOG_SHAPE_LAWS = special.log_softmax(
    -(((np.log(SHAPES) - _CENTRES[:, None]) / _SPREADS[:, None]) ** 2) / 2, axis=1
)
_LOG_LAW_WEIGHTS = (
    -(((_CENTRES - np.log(2.5)) / 0.25) ** 2 + (np.log(_SPREADS / 0.4) / 0.5) ** 2) / 2
)

_USUAL_LIFE_DAYS, _LIFE_IN_INTERVALS = 1000.0, 2.0
_COEFFICIENT_SPREADS = np.array([0.8, 1.2, 0.4])  # served, not served, slope on the log interval
_LIFE_SPREAD, _ITS_WEIGHT = 0.7, 4
_BROAD_SHARE, _BROAD_SPREAD = 0.1, 1.6
_TUNED_COUNTS, _TUNED_SPREAD = (0.6, 1.8), 0.17
_SHORTEST_WEAR_DAYS = 5.0  # a day's failures count as one, which would pass for quicker wear


def _normal(x: Floats, centre: Floats, spread: Floats | float) -> Floats:
    return np.asarray(np.exp(-(((x - centre) / spread) ** 2) / 2) / spread)


def pick(weights: Floats, rng: Generator) -> Ints:
    """An index along the last axis, in proportion to the weights."""
    total = np.cumsum(weights, axis=-1)
    return np.asarray((total < rng.random((*total.shape[:-1], 1)) * total[..., -1:]).sum(axis=-1))


def _dirichlet(counts: Floats, first: Floats, rng: Generator) -> Floats:
    """Unscaled weights by chain and group, under a variety that is drawn by its evidence."""
    starts = np.outer(_VARIETIES, first + 1e-12)[:, None, None]
    total = starts.sum(axis=-1)
    fit = (special.gammaln(counts + starts) - special.gammaln(starts)).sum(axis=-1)
    fit += special.gammaln(total) - special.gammaln(total + counts.sum(axis=-1))
    variety = _VARIETIES[pick(special.softmax(fit.sum(axis=-1).T, axis=-1), rng)]
    return np.asarray(rng.standard_gamma(counts + variety[:, None, None] * first) + 1e-4 * first)


class LifePrior:
    """The law of log lives, by chain and process."""

    def __init__(self, processes: Processes, chains: int) -> None:
        log_interval = np.log(processes.column("interval"))
        served = np.isfinite(log_interval)
        known = np.where(served, log_interval, 0)
        self._base = np.where(served, known + np.log(_LIFE_IN_INTERVALS), np.log(_USUAL_LIFE_DAYS))
        slope = np.where(served, known - known.sum() / max(served.sum(), 1), 0)
        self._features = np.column_stack((served, ~served, slope))
        self._centre = np.tile(self._base, (chains, 1))
        self._spread = np.full((chains, 1), 1.0)

    def densities(self, log_life: Floats) -> tuple[Floats, Floats]:
        """Under the learned law and under the broad one, each times its share."""
        return (
            (1 - _BROAD_SHARE) * _normal(log_life, self._centre, self._spread),
            _BROAD_SHARE * _normal(log_life, self._base, _BROAD_SPREAD) + 1e-300,
        )

    def learn(self, log_life: Floats, counted: Bools, rng: Generator) -> None:
        learned, broad = self.densities(log_life)
        counted = counted & (rng.random(counted.shape) * (learned + broad) < learned)
        above = np.where(counted, log_life - self._base, 0)
        weights, features = counted / self._spread**2, self._features
        precision = (features.T * weights[:, None]) @ features + np.diag(_COEFFICIENT_SPREADS**-2)
        noise = np.linalg.cholesky(precision) @ rng.standard_normal((len(above), 3, 1))
        pull = ((above * weights) @ features)[..., None] + noise
        shift = np.linalg.solve(precision, pull)[..., 0] @ features.T
        squares = (counted * (above - shift) ** 2).sum(axis=1) + _ITS_WEIGHT * _LIFE_SPREAD**2
        self._centre = self._base + shift
        self._spread = np.sqrt(squares / rng.chisquare(_ITS_WEIGHT + counted.sum(axis=1)))[:, None]


class Prior:
    def __init__(self, processes: Processes, chains: int, models: Bools) -> None:
        """`models` marks those that the caller allows."""
        modes = [process.mode for process in processes.listed]
        numbers = {mode: number for number, mode in enumerate(dict.fromkeys(modes))}
        self._group, self._groups = np.array([numbers[mode] for mode in modes]), len(numbers)
        self._counts = _COUNTS | {"model": _COUNTS["model"] * models}
        first = self._counts | {"shape": np.exp(_LOG_LAW_WEIGHTS) @ np.exp(_LOG_SHAPE_LAWS)}
        self.weights = {
            name: np.tile(counts / counts.sum(), (chains, self._groups, 1))
            for name, counts in first.items()
        }
        self.wear, self.chance = LifePrior(processes, chains), LifePrior(processes, chains)
        # Under Weibull wear the best interval is near scale / ((shape - 1) * ratio)^(1 / shape).
        ratio, interval = processes.column("cost_ratio"), processes.column("interval")
        self._tunable = np.isfinite(interval) & (ratio > 1)
        factor = np.log((SHAPES - 1) * np.clip(ratio, 1, 1e6)[:, None]) / SHAPES
        self._tuned_scale = np.log(np.where(self._tunable, interval, 1))[:, None] + factor
        self._tuned_share = np.tile(0.25 * self._tunable, (chains, 1))

    def draw(self, name: str, rng: Generator) -> Ints:
        return pick(self.weights[name][:, self._group], rng)

    def log_weight(self, name: str, values: Ints) -> Floats:
        chosen = self.weights[name][np.arange(len(values))[:, None], self._group, values]
        return np.asarray(np.log(chosen + 1e-300))

    def _wear_densities(self, log_scale: Floats, shape: Ints) -> tuple[Floats, Floats]:
        centre = self._tuned_scale[np.arange(shape.shape[1]), shape]
        tuned = self._tuned_share * _normal(log_scale, centre, _TUNED_SPREAD)
        return tuned, (1 - self._tuned_share) * np.add(*self.wear.densities(log_scale))

    def log_wear_density(self, log_scale: Floats, shape: Ints) -> Floats:
        too_short = np.minimum(log_scale - np.log(_SHORTEST_WEAR_DAYS), 0)
        return np.asarray(np.log(np.add(*self._wear_densities(log_scale, shape))) + 1e4 * too_short)

    def log_chance_density(self, log_life: Floats) -> Floats:
        return np.asarray(np.log(np.add(*self.chance.densities(log_life))))

    def learn(
        self, traits: dict[str, Ints], log_lives: tuple[Floats, Floats], rng: Generator
    ) -> None:
        """One Gibbs step. The lives are those of wear and of chance."""
        has = HAS_WEAR[traits["model"]], HAS_CHANCE[traits["model"]]
        chains = np.arange(len(has[0]))[:, None]
        counted = {"shape": has[0], "early": has[1]}
        for name, values in traits.items():
            counts = np.zeros((len(chains), self._groups, self.weights[name].shape[-1]))
            np.add.at(counts, (chains, self._group, values), counted.get(name, True))
            if name == "shape":
                fit = special.softmax(counts @ _LOG_SHAPE_LAWS.T + _LOG_LAW_WEIGHTS, axis=-1)
                weights = np.exp(_LOG_SHAPE_LAWS[pick(fit, rng)])
            else:
                weights = _dirichlet(counts, self._counts[name], rng)
            self.weights[name] = weights / weights.sum(axis=-1, keepdims=True)

        tuned, others = self._wear_densities(log_lives[0], traits["shape"])
        is_tuned = has[0] & (rng.random(tuned.shape) * (tuned + others) < tuned)
        yes, no = is_tuned.sum(axis=1), (has[0] & self._tunable & ~is_tuned).sum(axis=1)
        share = rng.beta(_TUNED_COUNTS[0] + yes, _TUNED_COUNTS[1] + no)
        self._tuned_share = np.minimum(share, 0.99)[:, None] * self._tunable
        self.wear.learn(log_lives[0], has[0] & ~is_tuned, rng)
        self.chance.learn(log_lives[1], has[1], rng)
