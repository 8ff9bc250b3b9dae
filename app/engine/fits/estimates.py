"""What all fits share: intervals, ranking by AIC, and wording."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, Protocol, TypeVar

from scipy import special

from app.engine.distributions import Continuous, Exponential
from app.engine.distributions.traits import hazard_trend
from app.engine.errors import NoEstimate
from app.engine.notice import Notice

LARGEST = 1e100  # The decisions refuse a mean or a spread beyond it.
LARGEST_LOG = 690.0
FEW_FAILURES = 10
_IMPLAUSIBLE_SHAPE = 20


@dataclass(frozen=True, slots=True)
class Interval:
    """A confidence interval. An end is None where the data set no representable bound."""

    parameter: str
    estimate: float
    low: float | None
    high: float | None

    @classmethod
    def from_logs(cls, parameter: str, estimate: float, low: float, high: float) -> "Interval":
        ends = [math.exp(end) if abs(end) < LARGEST_LOG else None for end in (low, high)]
        return cls(parameter, math.exp(min(estimate, LARGEST_LOG)), *ends)

    @classmethod
    def around_log(cls, parameter: str, estimate: float, margin: float) -> "Interval":
        return cls.from_logs(parameter, estimate, estimate - margin, estimate + margin)


def normal_margin(confidence: float) -> float:
    """The standard errors on either side of an estimate that its interval spans."""
    return -float(special.ndtri((1 - confidence) / 2))


def aic(log_likelihood: float, parameters: int) -> float:
    return 2 * parameters - 2 * log_likelihood


class _Scored(Protocol):
    @property
    def aic(self) -> float: ...


Name = TypeVar("Name", bound=str)
Fit = TypeVar("Fit", bound=_Scored)


@dataclass(frozen=True)
class Ranking(Generic[Name, Fit]):
    """The models that have an estimate, best first, and why each other one has none."""

    fits: dict[Name, Fit]
    refusals: dict[Name, str]

    @property
    def best(self) -> Fit:
        return next(iter(self.fits.values()))


@dataclass(frozen=True)
class Fitted(Generic[Name, Fit]):
    ranking: Ranking[Name, Fit]
    notices: tuple[Notice, ...]


def rank(names: Sequence[Name], fit: Callable[[Name], Fit]) -> Ranking[Name, Fit]:
    """Fit each model. Ties go to the earlier name; if none has an estimate, the first says why."""
    fits: dict[Name, Fit] = {}
    errors: dict[Name, NoEstimate] = {}
    for name in names:
        try:
            fits[name] = fit(name)
        except NoEstimate as error:
            errors[name] = error
    if not fits:
        raise errors[names[0]]
    least = min(found.aic for found in fits.values())
    order = sorted(fits, key=lambda name: round(fits[name].aic - least, 6))
    return Ranking(
        {name: fits[name] for name in order},
        {name: error.message for name, error in errors.items()},
    )


def counted(count: float, noun: str) -> str:
    return f"{count:,.0f} {noun}" + ("" if count == 1 else "s")


def few_failures(failures: float) -> list[Notice]:
    if failures >= FEW_FAILURES:
        return []
    message = (
        f"The fit rests on only {counted(failures, 'failure')}. The estimates are rough, and "
        "even their intervals may be too narrow."
    )
    return [Notice("few_failures", message)]


def wear_out_doubts(shape: Interval, label: str) -> list[Notice]:
    """Preventive work pays only if the hazard rises, which takes a shape above 1."""
    if shape.low is not None and shape.low > 1:
        return []
    span = f"{shape.low or 0:.3g} to " + (f"{shape.high:.3g}" if shape.high else "no limit")
    if shape.high is not None and shape.high < 1:
        message = (
            f"The interval for the {label} shape ({span}) lies below 1: failures become rarer "
            "with age, so preventive replacement does not pay."
        )
        return [Notice("falling_hazard", message)]
    message = (
        f"The interval for the {label} shape ({span}) includes 1: the records do not show that "
        "failures become likelier with age, so preventive work may not pay."
    )
    return [Notice("wear_out_not_shown", message)]


def no_wear(lifetime: Continuous, doubts: list[Notice]) -> list[Notice]:
    """What follows from a chosen lifetime whose hazard never rises, given `wear_out_doubts`."""
    falls = any(doubt.code == "falling_hazard" for doubt in doubts)
    is_constant = all(isinstance(part, Exponential) for part in lifetime.parts)
    if not is_constant and (falls or hazard_trend(lifetime) not in ("flat", "falling")):
        return []
    message = (
        f"This {lifetime.family} lifetime does not wear, so every decision made from it runs the "
        "asset to failure and advises no preventive work."
    )
    if not falls:
        message += (
            " That is no proof that today's services are useless: few failures, mixed failure "
            "modes, or services that come before the wear can all hide it."
        )
    return [Notice("constant_hazard", message)]


def too_regular(weibull_shape: float) -> list[Notice]:
    if weibull_shape <= _IMPLAUSIBLE_SHAPE:
        return []
    message = (
        "The failures fall at nearly the same age, which is rare. Check whether planned "
        "replacements are recorded as failures."
    )
    return [Notice("very_regular_lives", message)]
