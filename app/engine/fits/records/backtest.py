"""A fit to the earlier records alone, tried on the rest with the services really done."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Floats
from app.engine.fits.records.forecast import AssetForecast
from app.engine.fits.records.logs import Log
from app.engine.fits.records.plant import Records
from app.engine.numerics.counts import draw_counts

# No plant repeats itself exactly. This much drift in its rate of failure is always allowed for.
USUAL_DRIFT = 0.04
_TRIED_SHARE, _LONGEST_DAYS, _SHORTEST_DAYS = 0.25, 365, 30
_FUTURES_PER_DRAW = 16


@dataclass(frozen=True, slots=True)
class Trial:
    predicted: float
    low: int
    high: int
    actual: int


@dataclass(frozen=True)
class Backtest:
    """`drift` is the spread of the plant's log rate of failure that its miss calls for."""

    cutoff: int
    plant: Trial
    classes: dict[str, Trial]
    drift: float


def cutoff_of(records: Records) -> int | None:
    """None if either part would be too short to say anything."""
    ends = [log.spans[-1][1] for log in records.logs if log.spans]
    starts = [log.spans[0][0] for log in records.logs if log.spans]
    tried = min(int(_TRIED_SHARE * (max(ends) - min(starts))), _LONGEST_DAYS)
    cutoff = max(ends) - tried
    return cutoff if tried >= _SHORTEST_DAYS and records.before(cutoff).failure_count else None


def drift_factors(spread: float, draws: int, rng: Generator) -> Floats:
    """Lognormal, with a mean of exactly 1."""
    factors = np.exp(spread * rng.standard_normal(draws))
    return np.asarray(factors / factors.mean())


def _predicted(log: Log, forecast: AssetForecast, cutoff: int) -> Floats:
    """The mean and variance by draw, over the days whose records are complete."""
    services = log.services[log.services >= cutoff].tolist()
    total = np.zeros((2, forecast.parameters.shape[1]))
    spans = np.array(log.spans).reshape(-1, 2)
    for number, (start, end) in enumerate(
        zip([cutoff, *services], [*services, np.inf], strict=True)
    ):
        lengths = (np.clip(spans, start, end) - start).ravel()
        so_far = forecast.moments(number == 0, lengths)
        total += np.maximum(so_far[..., 1::2] - so_far[..., ::2], 0).sum(axis=-1)
    return total


def try_out(
    records: Records,
    cutoff: int,
    forecasts: Sequence[AssetForecast],
    confidence: float,
    rng: Generator,
) -> Backtest:
    """`forecasts` start on `cutoff`, one for each unit."""
    draws = forecasts[0].parameters.shape[1]
    moments = {name: np.zeros((2, draws)) for name in records.classes}
    actual = dict.fromkeys(records.classes, 0)
    for unit, forecast in zip(records.units, forecasts, strict=True):
        log = unit.log
        moments[log.asset_class] += _predicted(log, forecast, cutoff)
        actual[log.asset_class] += int((log.observed(log.failures) >= cutoff).sum())
    drift = drift_factors(USUAL_DRIFT, draws * _FUTURES_PER_DRAW, rng)
    draw = np.arange(len(drift)) % draws
    futures = {
        name: draw_counts(mean[draw] * drift, variance[draw] * drift, rng)
        for name, (mean, variance) in moments.items()
    }

    def trial(names: Sequence[str]) -> Trial:
        totals = np.sum([futures[name] for name in names], axis=0)
        levels = (1 - confidence) / 2, (1 + confidence) / 2
        low, high = np.quantile(totals, levels, method="inverted_cdf").astype(int).tolist()
        predicted = float(sum(moments[name][0].mean() for name in names))
        return Trial(predicted, low, high, sum(actual[name] for name in names))

    plant = trial(list(moments))
    logs = np.log(np.sum(list(futures.values()), axis=0) + 1)
    unexplained = (np.log(plant.actual + 1) - logs.mean()) ** 2 - 2 * logs.var()
    spread = float(np.sqrt(USUAL_DRIFT**2 + np.clip(unexplained, 0, 1)))
    return Backtest(cutoff, plant, {name: trial([name]) for name in moments}, spread)
