"""Each class's interval: the cheapest on average over the posterior, if the records support it.

Today's practice stays unless a change is expected to gain much more than it may lose. As records
say nothing of ages beyond today's interval, one plan lengthens it by a limited step. The next plan
has seen those ages, and may go further. Where failures are much of today's cost, a longer step has
little to gain, and they may hide the first signs of wear, so the step is shorter there.
"""

import math
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from app.engine.fits.estimates import counted
from app.engine.fits.records.costs import ClassCosts
from app.engine.fits.records.forecast import AssetForecast
from app.engine.fits.records.plant import Unit

Basis: TypeAlias = Literal["own_records", "similar_classes", "current_practice"]

_SERVICE_SHARES, _STEPS = (0.5, 0.95), (1.6, 2.5)  # of today's cost; times today's interval
KEPT_WITHIN = 1.15  # room for weekends, shared stops and the horizon's end
_LEAST_GAIN = 0.02
_GAIN_OVER_LOSS = 2.0
_FAR_DAYS = 15 * 365.0  # stands for running to failure
_INTERVALS = np.geomspace(1, _FAR_DAYS, 120)
_SAMPLED_ASSETS = 12
_OWN_FAILURES, _OWN_SERVICES = 5, 30


@dataclass(frozen=True)
class Advice:
    """Intervals are those of the class's middle asset, and infinite for running to failure."""

    current: float
    interval: float
    basis: Basis
    reason: str
    longest_step: float = KEPT_WITHIN

    def limits(self, unit: Unit) -> tuple[float, float]:
        """The least and the most days between services that the records support."""
        today = unit.practice.interval
        least = today / KEPT_WITHIN if self.basis == "current_practice" else 0.0
        return least, today * self.longest_step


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


def advise(members: list[tuple[Unit, AssetForecast]], costs: ClassCosts, others: bool) -> Advice:
    """`others` says whether there are other classes to learn from."""
    by_interval = sorted(members, key=lambda member: member[0].practice.interval)
    current = by_interval[len(members) // 2][0].practice.interval
    chosen = np.unique(np.linspace(0, len(members) - 1, _SAMPLED_ASSETS).round().astype(int))
    sample = [by_interval[index] for index in chosen]
    today, advised, intervals, capped, step = 0.0, 0.0, [], [], _longest_step(sample, costs)
    for unit, forecast in sample:
        longest, (service, failure) = step * unit.practice.interval, _costs(unit, costs)
        tried = np.array([*_INTERVALS[longest > _INTERVALS], longest, unit.practice.interval])
        lengths = np.minimum(tried, np.where(np.isinf(tried), _FAR_DAYS, np.inf))
        failures = forecast.recurring().moments(False, lengths)[0]
        if math.isinf(longest):  # an asset that is left alone goes on from the age that it has
            failures[:, -2:] = forecast.recurring().moments(True, lengths[-1:])[0]
        rates = (service * np.isfinite(tried) + failure * failures) / lengths
        best = int(rates[:, :-1].mean(axis=0).argmin())
        today, advised = today + rates[:, -1], advised + rates[:, best]
        intervals.append(float(tried[best]))
        capped.append(tried[best] == longest < math.inf)

    gains = (today - advised) / max(float(np.mean(today)), 1e-300)
    gain, loss = np.maximum(gains, 0).mean(), np.maximum(-gains, 0).mean()
    failures_seen = sum(len(u.log.observed(u.log.failures)) for u, _ in members)
    services = sum(len(u.log.observed(u.log.services)) for u, _ in members)
    seen = f"{counted(failures_seen, 'failure')} and {counted(services, 'service')}"
    practice = "running to failure" if math.isinf(current) else f"every {current:,.0f} days"
    if gain - loss < _LEAST_GAIN:
        why = f"no other interval is expected to save {_LEAST_GAIN:.0%}"
        return Advice(current, current, "current_practice", f"Keep {practice}: on {seen}, {why}.")
    if gain < _GAIN_OVER_LOSS * loss:
        why = (
            f"are too few to support a change, which has a {np.mean(gains < 0):.0%} chance to lose"
        )
        return Advice(current, current, "current_practice", f"Keep {practice}: {seen} {why}.")

    interval = sorted(intervals)[len(intervals) // 2]
    own = failures_seen >= _OWN_FAILURES or services >= _OWN_SERVICES or not others
    change = "Running to failure" if math.isinf(interval) else f"Every {interval:,.0f} days"
    reason = (
        f"{change} is expected to cost {gain - loss:.0%} less than {practice}, and is cheaper with "
        f"a chance of {min(np.mean(gains > 0), 0.99):.0%}. This rests "
        + (f"on its {seen}." if own else f"mostly on the other classes, as it has only {seen}.")
    )
    if np.mean(capped) >= 0.5:
        reason += " A longer interval may be better still, but the records do not reach that far."
    return Advice(current, interval, "own_records" if own else "similar_classes", reason, step)
