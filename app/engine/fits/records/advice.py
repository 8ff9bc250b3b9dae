"""Each class's interval: the cheapest on average over the posterior, if the records support it.

Today's practice stays unless a change is expected to gain much more than it may lose. As records
say nothing of ages beyond today's interval, one plan lengthens it by a limited step. The next plan
has seen those ages, and may go further. Where failures are much of today's cost, a longer step has
little to gain, and they may hide the first signs of wear, so the step is shorter there.
"""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from app.engine.arrays import Floats
from app.engine.fits.records.costs import ClassCosts
from app.engine.fits.records.forecast import AssetForecast
from app.engine.fits.records.plant import Unit
from app.engine.fits.records.reasons import Caveats, Findings, Verdict, reason

Basis: TypeAlias = Literal["own_records", "similar_classes", "current_practice"]

_SERVICE_SHARES, _STEPS = (0.5, 0.95), (1.6, 2.5)  # of today's cost; times today's interval
KEPT_WITHIN = 1.15  # room for weekends, shared stops and the horizon's end
_LEAST_GAIN = 0.02
_GAIN_OVER_LOSS = 2.0
_LEAST_CHANCE, _FOR_A_FIRST_SERVICE = 0.6, 0.7  # to be cheaper
_FAR_DAYS = 15 * 365.0  # stands for running to failure
_INTERVALS = np.geomspace(1, _FAR_DAYS, 120)
_SAMPLED_ASSETS = 12
_OWN_FAILURES, _OWN_SERVICES = 5, 30


class Plant(NamedTuple):
    """What a class can lean on. Where repairs surely do not renew some class, a first service of
    another has a precedent."""

    has_others: bool
    has_unrenewed: bool


@dataclass(frozen=True)
class Advice:
    """Intervals are those of the class's middle asset, and infinite for running to failure."""

    current: float
    interval: float
    basis: Basis
    reason: str
    step: float = 1.0
    saving: float = 0.0  # a share of today's cost

    def limits(self, unit: Unit) -> tuple[float, float]:
        """The least and the most days between services that the records support."""
        if self.basis == "current_practice":
            return _today(unit) / KEPT_WITHIN, _today(unit) * KEPT_WITHIN
        return 0.0, _longest(unit, self.step)


def _today(unit: Unit) -> float:
    """No plant goes on breaking its own rules."""
    return float(np.clip(unit.practice.interval, *unit.log.entry.allowed_intervals))


def _longest(unit: Unit, step: float) -> float:
    """The step starts from the ages that the orders show, if they show services."""
    stated, seen = unit.practice.interval, unit.practice.recorded
    return max(stated, step * (stated if math.isinf(seen) else seen))


def _costs(unit: Unit, costs: ClassCosts) -> tuple[float, float]:
    """Of a service and of a failure."""
    service, failure = (
        costs[name].mean if (own := getattr(unit.log.entry, name)) is None else own
        for name in ("preventive_cost", "failure_cost")
    )
    return service, failure


def _longest_step(members: list[tuple[Unit, AssetForecast]], costs: ClassCosts) -> float:
    spent = np.full(2, 1e-300)
    for unit, forecast in members:
        if (interval := unit.practice.interval) < math.inf:
            failures = forecast.recurring().moments(False, np.array([interval]))[0].mean()
            spent += np.array([1, failures]) * _costs(unit, costs) / interval
    return float(np.interp(spent[0] / spent.sum(), _SERVICE_SHARES, _STEPS))


def advise(
    members: list[tuple[Unit, AssetForecast]], past: list[Unit], costs: ClassCosts, plant: Plant
) -> Advice:
    """`past` has the retired assets too."""
    by_interval = sorted(members, key=lambda member: member[0].practice.interval)
    chosen = np.unique(np.linspace(0, len(members) - 1, _SAMPLED_ASSETS).round().astype(int))
    sample = [by_interval[index] for index in chosen]
    step = _longest_step(sample, costs)
    options = [_best_option(unit, forecast, costs, step) for unit, forecast in sample]
    today, advised = np.sum([option.rates for option in options], axis=0)
    gains = (today - advised) / max(float(np.mean(today)), 1e-300)
    gain, loss = np.maximum(gains, 0).mean(), np.maximum(-gains, 0).mean()
    found = Findings(
        today=[_today(unit) for unit, _ in sample],
        best=sorted(option.interval for option in options),
        saving=float(gain - loss),
        chance=float(np.mean(gains > 0)),
        failures=sum(len(unit.log.observed(unit.log.failures)) for unit in past),
        services=sum(len(unit.log.observed(unit.log.services)) for unit in past),
        beyond_records=2 * sum(option.beyond_records for option in options) >= len(options),
        caveats=_caveats([unit for unit, _ in members]),
    )
    middle = by_interval[len(members) // 2][0]
    current = middle.practice.interval
    verdict = _verdict(found, gain >= _GAIN_OVER_LOSS * loss, plant)
    if verdict == "little_gain" or verdict == "too_uncertain":
        return Advice(current, _today(middle), "current_practice", reason(verdict, found))
    interval = found.best[len(found.best) // 2]
    return Advice(current, interval, verdict, reason(verdict, found), step, found.saving)


def _verdict(found: Findings, outweighs_loss: bool, plant: Plant) -> Verdict:
    least = _LEAST_CHANCE if found.services else 0 if plant.has_unrenewed else _FOR_A_FIRST_SERVICE
    if found.saving < _LEAST_GAIN:
        return "little_gain"
    if not outweighs_loss or found.chance < least:
        return "too_uncertain"
    has_own = found.failures >= _OWN_FAILURES or found.services >= _OWN_SERVICES
    return "own_records" if has_own or not plant.has_others else "similar_classes"


class _Option(NamedTuple):
    interval: float
    rates: Floats  # the cost of a day by draw: today's, and at this interval
    beyond_records: bool


def _best_option(unit: Unit, forecast: AssetForecast, costs: ClassCosts, step: float) -> _Option:
    (service, failure), reach = _costs(unit, costs), _longest(unit, step)
    tried = np.clip([*_INTERVALS[reach > _INTERVALS], reach], *unit.log.entry.allowed_intervals)
    tried = np.append(tried, _today(unit))
    left_alone = np.isinf(tried)
    lengths = np.where(left_alone, _FAR_DAYS, tried)
    failures = forecast.recurring().moments(False, lengths)[0]
    if left_alone.any():  # it goes on from the age that it has
        failures[:, left_alone] = forecast.recurring().moments(True, np.array([_FAR_DAYS]))[0]
    rates = (service * ~left_alone + failure * failures) / lengths
    best = int(rates[:, :-1].mean(axis=0).argmin())
    return _Option(float(tried[best]), rates[:, [-1, best]].T, tried[best] == reach < math.inf)


def _caveats(units: list[Unit]) -> Caveats:
    return Caveats(
        breaks_rules=any(_today(unit) != unit.practice.interval for unit in units),
        unrecorded=any(_today(unit) > _STEPS[-1] * unit.practice.recorded for unit in units),
        given_lifetimes=sum(unit.log.entry.has_lifetime for unit in units),
    )
