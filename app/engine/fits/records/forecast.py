"""What each asset will do from a given day, for every draw from the posterior."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Bools, Floats
from app.engine.distributions import Distribution
from app.engine.fits.records import counts, likelihood
from app.engine.fits.records.laws import SHAPES
from app.engine.fits.records.plant import Records
from app.engine.fits.records.processes import Processes, followed_spans
from app.engine.fits.records.sampler import Posterior

_BEYOND_RECORDS = 1.5  # how far past the oldest age seen a hazard is trusted to go on rising
_FIRST_FAILURES = 12


@dataclass(frozen=True, eq=False)
class AssetForecast:
    """`parameters` are by process and draw, with the columns of `counts`."""

    parameters: Floats
    delay: float = 0.0  # the days until it is installed
    once: bool = False  # only the first failure after a service counts
    remaining_life: Distribution | None = None

    @property
    def smooth(self) -> bool:
        return not self.delay and self.remaining_life is None

    def at_age(self, days: float) -> "AssetForecast":
        parameters = self.parameters.copy()
        parameters[..., [counts.WEAR_AGE, counts.SERVICE_AGE]] = max(days, 0)
        return replace(self, parameters=parameters, delay=max(-days, 0))

    def served_since(self, days: float) -> "AssetForecast":
        """After a service that the records may lack."""
        parameters = self.parameters.copy()
        parameters[..., counts.WEAR_AGE] = np.minimum(parameters[..., counts.WEAR_AGE], days)
        parameters[..., counts.SERVICE_AGE] = days
        return replace(self, parameters=parameters)

    def recurring(self) -> "AssetForecast":
        return replace(self, once=False)

    def moments(self, from_now: bool, lengths: Floats) -> Floats:
        """Means and variances of the failures in stretches from now, or from a service."""
        if from_now and self.remaining_life is not None:
            return self._after_remaining_life(self.remaining_life, lengths)
        running = np.maximum(lengths - self.delay * from_now, 0)
        return counts.failure_counts(self.parameters, from_now, running, self.once)

    def _after_remaining_life(self, life: Distribution, lengths: Floats) -> Floats:
        """The first failure comes when that life ends, and leaves the asset as new."""
        first = life.cdf(lengths)
        levels = np.outer(first, (np.arange(_FIRST_FAILURES) + 0.5) / _FIRST_FAILURES)
        left = np.maximum(lengths[:, None] - life.quantile(levels), 0) * (not self.once)
        mean, variance = self.moments(False, left.ravel()).reshape(2, -1, *left.shape)
        count, square = (1 + mean).mean(axis=-1), (variance + (1 + mean) ** 2).mean(axis=-1)
        return np.stack((first * count, np.maximum(first * square - (first * count) ** 2, 0)))


@dataclass(frozen=True, eq=False)
class Forecasts:
    assets: list[AssetForecast]  # in the order of the records' units
    in_use: Bools  # by draw and process: whether it is part of its class's account
    log_frailties: Floats  # by draw and unit, over all its processes, and against its class


def forecasts(
    records: Records, processes: Processes, posterior: Posterior, day: int, rng: Generator
) -> Forecasts:
    steps, drawn = processes.steps, posterior.parameters
    fitted = likelihood.follow(steps, drawn, posterior.log_lives, rng)
    in_use = _accounts(processes, processes.total(fitted.log_likelihood).mean(axis=0), len(drawn))
    oldest = _oldest_ages(processes, drawn[..., likelihood.ENTRY_AGE])
    watches = np.argsort(steps.unit, kind="stable")
    watches = watches[in_use.sum(axis=0)[steps.process[watches]] > 0]
    bounds = np.searchsorted(steps.unit[watches], np.arange(len(records.units) + 1))
    assets, log_frailties = [], np.zeros_like(posterior.log_lives)
    for number, unit in enumerate(records.units):
        own = watches[bounds[number] : bounds[number + 1]]
        process, pace = steps.process[own], unit.time.pace
        law, shape, log_scale, chance, early, repeats, variance, _ = drawn[:, process].T
        used, expected = in_use[:, process].T, fitted.expected[:, own].T
        sureness = 1 / np.maximum(variance, 1e-12)
        frailty = rng.gamma(sureness + processes.watch_failures[own, None]) / (sureness + expected)
        frailty = np.maximum(frailty, 1e-6)
        weights = used * (expected + 1e-9)
        log_frailties[:, number] = np.log((weights * frailty).sum(axis=0) / weights.sum(axis=0))
        log_life = posterior.log_lives[:, number]
        log_scale = np.where(used, log_scale + log_life - np.log(frailty) / shape, np.inf)
        chance = chance * used * frailty * np.exp(-log_life)
        since = followed_spans(unit, records)[-1][1]
        unseen = max(unit.time.between(since, day), 0)
        columns = (
            law,
            np.searchsorted(SHAPES, shape),
            log_scale - np.log(pace),
            (fitted.wear_age[:, own].T + unseen) / pace,
            chance * (1 - early) * pace,
            chance * early * np.sqrt(steps.interval[process, None] * pace),
            (fitted.service_age[:, own].T + unseen) / pace,
            repeats,
            _BEYOND_RECORDS * np.maximum(oldest[:, process].T, np.exp(log_scale)) / pace,
        )
        delay = max((unit.log.entry.installed or 0) - day, 0)
        assets.append(AssetForecast(np.ascontiguousarray(np.stack(columns, axis=-1)), delay))
    sizes = [len(units) for units in records.classes.values()]
    for members in np.split(log_frailties, np.cumsum(sizes)[:-1], axis=1):
        members -= members.mean(axis=1, keepdims=True)
    return Forecasts(assets, in_use, log_frailties)


def _accounts(processes: Processes, fits: Floats, draws: int) -> Bools:
    """Share the draws of a class between its account by modes, and that in which modes are only
    labels. The mean log-likelihood over the posterior already pays for idle parameters in part."""
    in_use = np.ones((draws, len(fits)), dtype=bool)
    names = np.array([process.asset_class for process in processes.listed], dtype=object)
    for whole, process in enumerate(processes.listed):
        if process.mode is None and len(modes := np.flatnonzero(names == names[whole])[1:]):
            failures = processes.column("failures")[modes]
            labels = failures @ np.log(np.maximum(failures, 1) / max(failures.sum(), 1))
            odds = np.clip(fits[modes].sum() - fits[whole] - labels, -30, 30)
            by_modes = (np.arange(draws) + 0.5) / draws < 1 / (1 + np.exp(-odds))
            in_use[:, whole], in_use[:, modes] = ~by_modes, by_modes[:, None]
    return in_use


def _oldest_ages(processes: Processes, entry_ages: Floats) -> Floats:
    """By draw and process, the longest time without a service that the records show."""
    watch, _, ends, unknown = processes.stretches()
    oldest = np.full((2, len(processes.listed)), -np.inf)
    np.maximum.at(oldest, (unknown.astype(np.int64), processes.steps.process[watch]), ends)
    return np.asarray(np.maximum(oldest[0], oldest[1] + entry_ages))
