"""Each asset's own time, which runs with its meter.

It is counted in the days that a usual asset of its class takes for that much use, so that classes
with hours, kilometres or no meter at all can learn from each other.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from app.engine.arrays import Floats, floats
from app.engine.fits.records.logs import Log

_FEWEST_DAYS = 14  # of readings, for a rate
_RECENT_DAYS = 365
_WILDEST_RATE = 10  # times the asset's usual one; more is a typing error or another counter
_STALLED_SHARE = 0.25  # of readings that do not rise; with more, the meter restarts at services
_IDLE_PACE = 0.02  # standing still ages an asset a little
_FAR = 1e7


@dataclass(frozen=True, eq=False)
class OwnTime:
    """`pace` is the own time that a day will bring from now on."""

    days: Floats
    times: Floats
    pace: float
    usage_per_day: float | None
    faulty: bool = False  # some readings were passed over

    def at(self, days: ArrayLike) -> Floats:
        return np.asarray(np.interp(floats(days), self.days, self.times))

    def between(self, start: float, end: float) -> float:
        return float(self.at(end) - self.at(start))


def _rates(log: Log) -> tuple[Floats, bool] | None:
    """The use per day from each reading to the next, and whether some had to be guessed."""
    lengths = np.diff(log.meter_days)
    rates = np.diff(log.meters) / lengths
    if not (rates > 0).any():
        return None
    sound = (rates >= 0) & (rates <= _WILDEST_RATE * np.median(rates[rates > 0]))
    # One wrong reading spoils the steps to it and from it.
    fell = np.append(rates < 0, False)
    sound &= ~fell[1:] & ~np.roll(fell, 1)[:-1]
    if lengths[sound].sum() < _FEWEST_DAYS or not rates[sound].any():
        return None
    return np.where(sound, rates, np.average(rates[sound], weights=lengths[sound])), not sound.all()


def own_times(members: Sequence[Log]) -> list[OwnTime]:
    """For each asset of one class."""
    steps = np.concatenate([np.diff(log.meters) for log in members])
    restarts = np.count_nonzero(steps <= 0) > max(_STALLED_SHARE * len(steps), 2)
    found = [None if restarts else _rates(log) for log in members]
    means = [
        float(np.average(read[0], weights=np.diff(log.meter_days)))
        if read
        else log.entry.usage_per_day
        for log, read in zip(members, found, strict=True)
    ]
    usual = float(np.median([mean for mean in means if mean] or [1.0]))
    times = []
    for log, read, mean in zip(members, found, means, strict=True):
        days, rates, recent = np.zeros(1), np.zeros(0), mean
        if read:
            days, rates = log.meter_days.astype(float), read[0]
            weights = np.diff(np.maximum(days, days[-1] - _RECENT_DAYS))
            recent = float(np.average(rates, weights=weights))
        ahead = log.entry.usage_per_day or recent
        days = np.concatenate(([-_FAR], days, [_FAR]))
        rates = np.array([mean or usual, *rates, usual if recent is None else recent])
        elapsed = np.append(0, np.cumsum(np.maximum(rates / usual, _IDLE_PACE) * np.diff(days)))
        pace = 1.0 if ahead is None else max(ahead / usual, _IDLE_PACE)
        faulty = read[1] if read else restarts and len(log.meters) > 0
        times.append(OwnTime(days, elapsed, pace, ahead or None, bool(faulty)))
    return times
