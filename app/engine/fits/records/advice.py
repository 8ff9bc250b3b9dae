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
from app.engine.fits.estimates import counted
from app.engine.fits.records.costs import ClassCosts
from app.engine.fits.records.forecast import AssetForecast
from app.engine.fits.records.plant import Unit

Basis: TypeAlias = Literal["own_records", "similar_classes", "current_practice"]

_SERVICE_SHARES, _STEPS = (0.5, 0.95), (1.6, 2.5)  # of today's cost; times today's interval
KEPT_WITHIN = 1.15  # room for weekends, shared stops and the horizon's end
_LEAST_GAIN = 0.02
_GAIN_OVER_LOSS = 2.0
_LEAST_CHANCE, _FOR_A_FIRST_SERVICE = 0.6, 0.7  # to be cheaper
_ALIKE = 1.5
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
    gain, loss, cheaper = (
        np.maximum(gains, 0).mean(),
        np.maximum(-gains, 0).mean(),
        np.mean(gains > 0),
    )

    failures = sum(len(unit.log.observed(unit.log.failures)) for unit in past)
    services = sum(len(unit.log.observed(unit.log.services)) for unit in past)
    seen = f"{counted(failures, 'failure')} and {counted(services, 'service')}"
    current, kept = (
        by_interval[len(members) // 2][0].practice.interval,
        [_today(u) for u, _ in sample],
    )
    least = _LEAST_CHANCE if services else 0 if plant.has_unrenewed else _FOR_A_FIRST_SERVICE
    notes = _notes([unit for unit, _ in members])
    if gain - loss < _LEAST_GAIN or gain < _GAIN_OVER_LOSS * loss or cheaper < least:
        why = (
            f"{seen} are too few to support a change, which has a {1 - cheaper:.0%} chance to lose"
        )
        if gain - loss < _LEAST_GAIN:
            why = f"on {seen}, no other interval is expected to save {_LEAST_GAIN:.0%}"
        reason = f"Keep {_practice(kept)}: {why}.{notes}"
        return Advice(
            current, _today(by_interval[len(members) // 2][0]), "current_practice", reason
        )

    intervals = sorted(option.interval for option in options)
    own = failures >= _OWN_FAILURES or services >= _OWN_SERVICES or not plant.has_others
    saved, sure = min(gain - loss, 0.99), min(cheaper, 0.99)
    reason = (
        f"{_practice(intervals).capitalize()} is expected to cost {saved:.0%} less than "
        f"{_practice(kept)}, and is cheaper with a chance of {sure:.0%}. "
        + (f"This rests on its {seen}." if own else f"With {seen}, it leans on the other classes.")
    )
    if np.mean([option.beyond_records for option in options]) >= 0.5:
        reason += " A longer interval may be better still, but the records do not reach that far."
    basis: Basis = "own_records" if own else "similar_classes"
    return Advice(current, intervals[len(intervals) // 2], basis, reason + notes, step)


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


def _practice(intervals: list[float]) -> str:
    """In words, with the range where the assets differ much."""
    served = sorted(interval for interval in intervals if interval < math.inf)
    if not served:
        return "running to failure"
    days = f"every {served[len(served) // 2]:,.0f} days"
    if served[-1] > _ALIKE * served[0]:
        days = f"every {served[0]:,.0f} to {served[-1]:,.0f} days (by asset)"
    return days if len(served) == len(intervals) else f"{days} for some and none for the rest"


def _notes(units: list[Unit]) -> str:
    notes = ""
    if any(_today(unit) != unit.practice.interval for unit in units):
        notes += " Today's interval breaks min_interval_days or max_interval_days; those hold."
    if any(_today(unit) > _STEPS[-1] * unit.practice.recorded for unit in units):
        notes += " The orders show far more frequent services, and cannot vouch for today's."
    if given := sum(unit.log.entry.has_lifetime for unit in units):
        notes += f" The plan goes by the given lifetime instead for {counted(given, 'asset')}."
    return notes
