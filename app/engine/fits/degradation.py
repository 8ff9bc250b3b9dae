"""A wear process from readings taken at any times.

A step that lasts t rises by x, independently of the others. With the rate r = sum(x) / sum(t):

    wiener   x ~ Normal(drift t, volatility^2 t);  drift = r,  volatility^2 = mean((x - r t)^2 / t)
    gamma    x ~ Gamma(shape_rate t, scale);       scale = r / shape_rate, and shape_rate solves
             sum(t (log(shape_rate t) - digamma(shape_rate t))) = sum(t log(r t / x))

The left side falls from infinity to 0, so that root is unique. The Wiener intervals are exact
(Student and chi-squared); the gamma's are Wald intervals on the logarithms.
"""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from scipy import special

from app.engine.arrays import Floats
from app.engine.errors import NoEstimate
from app.engine.fits.estimates import LARGEST, Fitted, Interval, aic, normal_margin, rank
from app.engine.fits.wear import FIELD, Wear, wear_caveats
from app.engine.notice import Notice
from app.engine.numerics.roots import Runaway, Stalled, newton_maximum

Process: TypeAlias = Literal["wiener", "gamma"]

_LEAST_SCATTER = 1e-6  # Relative to the rise. Below it lies the rounding of the levels.


@dataclass(frozen=True, slots=True)
class ProcessFit:
    process: Process
    parameters: dict[str, float]
    mean_rate: float
    log_likelihood: float
    aic: float
    intervals: dict[str, Interval]


def fit_degradation(
    wear: Wear, process: Process | Literal["auto"] = "auto", confidence: float = 0.95
) -> Fitted[Process, ProcessFit]:
    _require_wear(wear)
    fitters = {"wiener": _fit_wiener, "gamma": _fit_gamma}
    processes: list[Process] = ["wiener", "gamma"] if process == "auto" else [process]
    ranking = rank(processes, lambda name: fitters[name](wear, confidence))
    notices = list(wear_caveats(wear))
    if (ranking.best.intervals["mean_rate"].low or 0) <= 0:
        message = "The interval for the rate of wear includes 0: the readings may be only noise."
        notices.append(Notice("wear_not_shown", message))
    return Fitted(ranking, tuple(notices))


def _require_wear(wear: Wear) -> None:
    if not wear.rise.sum() > 0:
        raise NoEstimate(
            "The levels do not rise over time, so they show no wear. If wear lowers this reading, "
            "as it does a wall's thickness, give the loss since new. If parts were replaced, give "
            "each new part an asset_id of its own.",
            FIELD,
        )
    steady = wear.rise.sum() * (wear.duration / wear.duration.sum())
    if (np.abs(wear.rise - steady) <= _LEAST_SCATTER * steady).all():
        raise NoEstimate(
            "Every step rises at the same rate, so the readings show no scatter to estimate.", FIELD
        )


def _result(
    process: Process, log_likelihood: float, rate: Interval, *parameters: Interval
) -> ProcessFit:
    if not all(1 / LARGEST <= found.estimate <= LARGEST for found in (rate, *parameters)):
        message = (
            f"The {process} process has no usable estimate: its parameters are too extreme to "
            "compute with. Use other units."
        )
        raise NoEstimate(message, FIELD)
    return ProcessFit(
        process,
        {found.parameter: found.estimate for found in parameters},
        rate.estimate,
        log_likelihood,
        aic(log_likelihood, 2),
        {found.parameter: found for found in (*parameters, rate)},
    )


def _fit_wiener(wear: Wear, confidence: float) -> ProcessFit:
    steps, time, tail = len(wear.rise), float(wear.duration.sum()), (1 - confidence) / 2
    unit = float(np.abs(wear.rise).max())
    residual = (wear.rise - wear.rise.sum() * (wear.duration / time)) / unit
    root_sum = math.sqrt((residual**2 / (wear.duration / time)).sum()) * unit / math.sqrt(time)
    drift, volatility = float(wear.rise.sum()) / time, root_sum / math.sqrt(steps)
    margin = -float(special.stdtrit(steps - 1, tail)) * root_sum / math.sqrt((steps - 1) * time)
    low, high = (root_sum / math.sqrt(special.chdtri(steps - 1, p)) for p in (tail, 1 - tail))
    log_likelihood = -steps * (float(np.log(volatility)) + (1 + math.log(2 * math.pi)) / 2)
    return _result(
        "wiener",
        log_likelihood - float(np.log(wear.duration).sum()) / 2,
        Interval("mean_rate", drift, drift - margin, drift + margin),
        Interval("drift", drift, drift - margin, drift + margin),
        Interval("volatility", volatility, min(low, volatility), high),
    )


def _stirling(k: Floats) -> tuple[Floats, Floats, Floats]:
    """g(k) = k log k - k - log Gamma(k), k g'(k) and k^2 g''(k), by series where they cancel."""
    near, far = np.minimum(k, 100), np.maximum(k, 100)
    direct = (
        near * np.log(near) - near - special.gammaln(near),
        near * (np.log(near) - special.digamma(near)),
        near - 1 - near**2 * special.zeta(2, near + 1),
    )
    series = (
        np.log(far / (2 * math.pi)) / 2 - (1 - 1 / (30 * far**2)) / (12 * far),
        0.5 + (1 - 1 / (10 * far**2)) / (12 * far),
        -0.5 - (1 - 1 / (5 * far**2)) / (6 * far),
    )
    value, first, second = np.where(k < 100, direct, series)
    return value, first, second


def _fit_gamma(wear: Wear, confidence: float) -> ProcessFit:
    if (stalls := wear.rise <= 0).any():
        first = np.flatnonzero(stalls)[wear.row[stalls].argmin()]
        raise NoEstimate(
            f"Gamma wear rises in every step, but {stalls.sum():,} of {len(stalls):,} steps do "
            f"not: on {wear.asset_ids[wear.asset[first]]} the level changes by "
            f"{wear.rise[first]:.6g}. The wiener process allows for that.",
            *(FIELD, int(wear.row[first]), "level"),
        )
    log_time, log_rise = math.log(wear.duration.sum()), math.log(wear.rise.sum())
    share = wear.duration / wear.duration.sum()
    log_ratio = np.log(wear.rise) - log_rise - np.log(share)
    # The sum of share * log_ratio, plus terms that total zero and keep it from cancelling.
    scatter = float(share @ (np.expm1(log_ratio) - log_ratio))
    shares, counts = np.unique(share, return_counts=True)
    log_shape = value = curvature = 0.0

    def derivatives(log_total_shape: float) -> tuple[float, float]:
        nonlocal log_shape, value, curvature
        log_shape, loss = log_total_shape, math.exp(log_total_shape) * scatter
        level, first, second = (float(counts @ g) for g in _stirling(math.exp(log_shape) * shares))
        value, curvature = level - loss, first + second - loss
        return first - loss, curvature

    try:
        step = newton_maximum(derivatives, math.log(len(share) / (2 * scatter)), -300, 300)
    except (Runaway, Stalled, ZeroDivisionError):
        message = "The gamma process has no finite estimate: the steps show no scatter."
        raise NoEstimate(message, FIELD) from None
    log_shape += step
    margin, log_rate = normal_margin(confidence), log_rise - log_time
    # The rate and the shape are orthogonal, so their errors add in squares.
    shape_error, rate_error = margin / math.sqrt(-curvature), margin * math.exp(-log_shape / 2)
    return _result(
        "gamma",
        value - float(np.log(wear.rise).sum()),
        Interval.around_log("mean_rate", log_rate, rate_error),
        Interval.around_log("shape_rate", log_shape - log_time, shape_error),
        Interval.around_log("scale", log_rise - log_shape, math.hypot(shape_error, rate_error)),
    )
