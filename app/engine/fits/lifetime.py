"""A lifetime from observed lives: each family's fit, their ranking, and the caveats.

Intervals are Wald intervals from the observed information, taken on the logarithm of each positive
quantity (the delta method), so they are symmetric in ratio and never reach zero.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from app.engine.distributions import Continuous
from app.engine.errors import NoEstimate
from app.engine.fits.estimates import (
    LARGEST,
    LARGEST_LOG,
    Fitted,
    Interval,
    Ranking,
    aic,
    few_failures,
    no_wear,
    normal_margin,
    rank,
    too_regular,
    wear_out_doubts,
)
from app.engine.fits.families import FAMILIES, Family, FamilyName
from app.engine.fits.likelihood import Likelihood
from app.engine.fits.lives import FIELD, Lives, require_estimate
from app.engine.fits.profile_likelihood import Peak
from app.engine.notice import Notice
from app.engine.numerics.roots import Runaway, Stalled

FitName: TypeAlias = Literal[FamilyName, "competing"]  # the last: each mode in its own family

_FLAT = 1e-7
_STEP = 1e-5
_CLOSE_AIC = 2
_NOTABLE_RATIO = 1.5
TIED = "every failure falls at or very near the longest age, so the shape has no bound"


@dataclass(frozen=True, slots=True)
class FamilyFit:
    family: FitName
    lifetime: Continuous
    log_likelihood: float
    aic: float
    intervals: dict[str, Interval]

    @property
    def mean(self) -> float:
        return self.intervals["mean"].estimate

    @property
    def b10(self) -> float:
        return self.intervals["b10"].estimate


def fit_lifetime(
    lives: Lives, family: FamilyName | Literal["auto"] = "auto", confidence: float = 0.95
) -> Fitted[FamilyName, FamilyFit]:
    # Under "auto" too: lives that look fixed are no evidence for a constant hazard.
    require_estimate(lives, with_shape=family != "exponential")
    likelihood, margin = Likelihood(lives), normal_margin(confidence)

    def fit(name: FamilyName) -> FamilyFit:
        return _fit_family(likelihood, name, margin)

    ranking = rank(list(FAMILIES) if family == "auto" else [family], fit)
    if list(ranking.fits) == ["exponential"] and TIED in ranking.refusals.get("weibull", ""):
        raise NoEstimate(ranking.refusals["weibull"], FIELD)
    # The Weibull shape is the usual test for wear-out, whichever family describes the lives.
    yardstick = ranking.best if ranking.best.family == "gamma" else ranking.fits.get("weibull")
    if yardstick is None and family in ("lognormal", "gompertz"):
        with suppress(NoEstimate):
            yardstick = fit("weibull")
    return Fitted(ranking, (*caveats(lives, ranking.best, yardstick), *rivals(ranking)))


@contextmanager
def explained(label: str, family: Family, field: str) -> Iterator[None]:
    """Turn a search that finds no maximum into the reason why there is none."""
    try:
        yield
    except Runaway as runaway:
        reason = TIED if runaway.upward else family.too_flat
        raise NoEstimate(f"The {label} has no finite estimate: {reason}.", field) from None
    except Stalled:
        message = (
            f"The {label} has no estimate: the likelihood has no clear maximum, so the records "
            "do not determine its parameters."
        )
        raise NoEstimate(message, field) from None


def log_estimates(family: Family, peak: Peak) -> dict[str, tuple[float, float]]:
    """The logarithm of each parameter, the mean and the B10 life, with its standard error."""
    if not (peak.curvature < -_FLAT and peak.level_curvature < 0):
        raise Stalled
    a, s = peak.level, peak.log_shape
    up, down = family.logs(a + _STEP, s, 0), family.logs(a - _STEP, s, 0)
    right, left = family.logs(a, s + _STEP, 0), family.logs(a, s - _STEP, 0)
    return {
        name: (
            value,
            peak.standard_error(up[name] - down[name], right[name] - left[name]) / (2 * _STEP),
        )
        for name, value in family.logs(a, s, peak.log_unit).items()
    }


def build_lifetime(family: Family, logs: dict[str, float], label: str, field: str) -> Continuous:
    """The distribution, provided that the decisions can work with it."""
    if all(abs(value) < LARGEST_LOG for value in logs.values()):
        lifetime = family.from_logs(logs)
        if 1 / LARGEST <= lifetime.mean <= LARGEST and lifetime.variance <= LARGEST**2:
            return lifetime
    message = f"The {label} has no usable estimate: its parameters are too extreme to compute with."
    raise NoEstimate(message, field)


def _fit_family(likelihood: Likelihood, name: FamilyName, margin: float) -> FamilyFit:
    family, label = FAMILIES[name], f"{name} family"
    with explained(label, family, FIELD):
        peak = likelihood.maximum(name)
        estimates = log_estimates(family, peak)
    lifetime = build_lifetime(family, {n: log for n, (log, _) in estimates.items()}, label, FIELD)
    intervals = intervals_around(estimates, margin)
    return FamilyFit(name, lifetime, peak.value, aic(peak.value, len(family.parameters)), intervals)


def intervals_around(logs: dict[str, tuple[float, float]], margin: float) -> dict[str, Interval]:
    """From each logarithm and its standard error."""
    return {
        n: Interval(n, log, log - margin * error, log + margin * error)
        if n == "mu"
        else Interval.around_log(n, log, margin * error)
        for n, (log, error) in logs.items()
    }


def caveats(lives: Lives, best: FamilyFit, yardstick: FamilyFit | None) -> Iterator[Notice]:
    yield from few_failures(lives.failures)
    doubts = wear_out_doubts(yardstick.intervals["shape"], yardstick.family) if yardstick else []
    yield from doubts
    yield from no_wear(best.lifetime, doubts)
    if yardstick is not None:
        shape = yardstick.intervals["shape"].estimate
        yield from too_regular(math.sqrt(shape) if yardstick.family == "gamma" else shape)
    first = float(lives.upper.min())
    if lives.failures > 1 and not (lives.failed & (lives.lower != first)).any():
        yield Notice(
            "tied_failures",
            f"All failures are at age {first:g}, so they say little about the shape. If that is "
            "when they were found, give it as failed_by, and the check before as time.",
        )
    longest = float(lives.lower.max())
    if best.mean > 2 * longest:
        yield Notice(
            "extrapolated",
            f"The mean life, {best.mean:.4g}, lies far beyond the oldest age on record, "
            f"{longest:.4g}. Past that age the fit rests on the choice of family, not on data.",
        )


def rivals(ranking: Ranking[Any, Any]) -> Iterator[Notice]:
    """The intervals assume the family, so they hide the doubt about which one is right."""
    best = ranking.best
    for rival in ranking.fits.values():
        ratio = max(abs(math.log(rival.mean / best.mean)), abs(math.log(rival.b10 / best.b10)))
        if rival.aic < best.aic + _CLOSE_AIC and ratio > math.log(_NOTABLE_RATIO):
            yield Notice(
                "families_disagree",
                f"The {rival.family} family fits about as well as the {best.family}, but gives a "
                f"mean life of {rival.mean:.4g} (against {best.mean:.4g}) and a B10 life of "
                f"{rival.b10:.4g} (against {best.b10:.4g}). Try the decision with both.",
            )
            return
