"""How often each asset is served today.

Some plants serve by the calendar, whatever has failed. Others count from the last failure too. The
reading under which a class's intervals vary least is taken. Practice changes, so only the last few
intervals count, and fewer still if those agree on something new.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.engine.arrays import Ints
from app.engine.fits.records.logs import Log

_RECENT_INTERVALS = 5
_NEW_RHYTHM = 4  # intervals of the class that show it
_REGULAR_SCATTER = 0.25  # of log intervals
_OVERRUN, _MOST_OVERRUNS = 1.3, 0.15
_OWN_DIFFERENCE = 0.2  # an asset's own interval counts when it is further from its class's


@dataclass(frozen=True)
class Rhythm:
    """A class's interval in days, which is infinite if the records show none."""

    interval: float = math.inf
    from_failures: bool = False
    scatter: float = math.inf
    recent: int = _RECENT_INTERVALS

    @property
    def regular(self) -> bool:
        return self.scatter < _REGULAR_SCATTER

    def interval_of(self, log: Log) -> float:
        if len(own := _intervals(log, self.from_failures)[-self.recent :]) >= 2:
            usual = float(np.median(own))
            if abs(math.log(usual / self.interval)) > _OWN_DIFFERENCE:
                return usual
        return self.interval


@dataclass(frozen=True, slots=True)
class Practice:
    """The interval is infinite for running to failure. `since` is the day from which it counts.

    `recorded` is the interval that the orders show, whatever the register says.
    """

    interval: float
    since: int
    from_failures: bool
    recorded: float


def _intervals(log: Log, from_failures: bool) -> Ints:
    starts = np.union1d(log.services, log.failures) if from_failures else log.services
    before = np.searchsorted(starts, log.services) - 1
    return (log.services - starts[before])[before >= 0]


def rhythm_of(members: Sequence[Log]) -> Rhythm:
    intervals = [[_intervals(log, counted) for log in members] for counted in (False, True)]
    rhythm = _rhythm(members, intervals, _RECENT_INTERVALS)
    for recent in (3, 2, 1):
        new = _rhythm(members, intervals, recent)
        changed = new.regular and abs(math.log(new.interval / rhythm.interval)) > _OWN_DIFFERENCE
        if changed or (new.scatter < _REGULAR_SCATTER / 2 and not rhythm.regular):
            rhythm = new
    return rhythm


def _rhythm(members: Sequence[Log], intervals: list[list[Ints]], recent: int) -> Rhythm:
    readings, is_new = [Rhythm()], recent < _RECENT_INTERVALS
    for from_failures, by_asset in zip((False, True), intervals, strict=True):
        each = [own[-recent:] for own in by_asset if len(own)]
        if sum(map(len, each)) < (_NEW_RHYTHM if is_new else 1) + 2 * from_failures:
            continue
        usual = float(np.median(np.concatenate(each)))
        ratios = np.concatenate([own / (np.median(own) if len(own) > 2 else usual) for own in each])
        scatter = float(np.quantile(np.abs(np.log(ratios)), 0.7))
        reading = Rhythm(usual, from_failures, scatter + 0.02 * from_failures, recent)
        if not (is_new or from_failures) or _is_kept(reading, members):
            readings.append(reading)
    return min(readings, key=lambda reading: reading.scatter)


def _is_kept(rhythm: Rhythm, members: Sequence[Log]) -> bool:
    """A few services may agree by chance, above all where failures come every few days. Then the
    other times since the first of them are often longer than the interval."""
    overruns = []
    for log in (log for log in members if len(log.services) and log.spans):
        days = np.union1d(log.services, log.failures) if rhythm.from_failures else log.services
        days = days[days >= log.services[-rhythm.recent :][0]]
        times = np.diff(days, append=max(log.spans[-1][1], days[-1]))
        overruns += (times > _OVERRUN * rhythm.interval_of(log)).tolist()
    return sum(overruns) <= _MOST_OVERRUNS * len(overruns)


def practices(members: Sequence[Log], first: int) -> list[Practice]:
    """For each asset of one class. `first` is the day on which the records begin."""
    rhythm = rhythm_of(members)
    services = sum(len(log.observed(log.services)) for log in members)
    by_count = sum(log.observed_days for log in members) / services if services else math.inf
    found = []
    for log in members:
        interval = rhythm.interval_of(log) if rhythm.regular else by_count
        renewals = [log.entry.installed or 0, *log.services[-1:].tolist()]
        if rhythm.regular and rhythm.from_failures:
            renewals += log.failures[-1:].tolist()
        since = max(renewals) or first
        quiet = log.spans[-1][1] - max(since, log.spans[-1][0]) if log.spans else 0
        if not rhythm.regular and len(log.services) > 1:
            # A few services say little of one asset, so its class counts as two more.
            own = len(log.observed(log.services))
            interval = (log.observed_days + 2 * by_count) / (own + 2) if services else math.inf
        elif rhythm.regular and quiet > 2 * interval:
            interval = math.inf
        interval, from_failures = max(interval, 1.0), rhythm.regular and rhythm.from_failures
        found.append(Practice(log.entry.interval or interval, since, from_failures, interval))
    return found
