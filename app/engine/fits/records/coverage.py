"""When each asset's records are complete.

A stretch without orders is a long life without failure, unless the export lacks those months or the
asset was out of use. Silences that chance cannot explain are therefore left out, and named.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from app.engine.arrays import Ints
from app.engine.fits.records import late_starts
from app.engine.fits.records.logs import Log, shown
from app.engine.fits.records.practice import rhythm_of
from app.engine.notice import Notice, notice_about

Span = tuple[int, int]

_SHORTEST_GAP_DAYS = 42  # a works holiday is shorter
_GAP_CHANCE = 1e-4
_SHORTEST_SILENCE_DAYS = 120
_MISSED_ORDERS = 12
_MISSED_SERVICES = 2.5
_MOST_SERVED = 0.8
_ONCE_USUAL = 0.85  # a quantile of the intervals, each weighed by its length


def with_spans(logs: Sequence[Log], first: int, as_of: int) -> tuple[list[Log], list[Notice]]:
    gaps = _plant_gaps(np.unique(np.concatenate([log.orders for log in logs])), first, as_of)
    alive = [replace(log, spans=(_life(log, first, as_of),)).without(gaps) for log in logs]
    classes, late = late_starts.cut(alive)
    covered: dict[str, Log] = {}
    ended: list[str] = []
    paused: list[str] = []
    for members in classes:
        for log, silences in _silences_of(members):
            covered[log.entry.id] = log.without(silences)
            if silences and len(log.orders):
                gone = silences[-1][1] >= log.spans[-1][1] and log.entry.retired is None
                (ended if gone else paused).append(log.entry.id)
    return [covered[log.entry.id] for log in logs], [
        *notice_about(
            "gaps_in_records",
            "The whole plant has no order for so long that these days were taken as missing from "
            "the export",
            [f"{shown(start)} to {shown(end)}" for start, end in gaps],
        ),
        *notice_about(
            "late_starts",
            "The first orders or failures come so late that the time before was not taken as a "
            "life without failure. If they were bought later, give installed_on for",
            sorted(late),
        ),
        *notice_about(
            "silent_assets",
            "These have had no order for far longer than is usual. That time was not taken as a "
            "life without failure, but they are planned. If one is gone, give its retired_on",
            ended,
        ),
        *notice_about(
            "pauses_in_records",
            "A long time without any order was taken as a time out of use for",
            paused,
        ),
    ]


def _life(log: Log, first: int, as_of: int) -> Span:
    return max(first, log.entry.installed or 0), min(as_of, log.entry.retired or as_of)


def _plant_gaps(days: Ints, first: int, as_of: int) -> list[Span]:
    """The longest silences, while a run of so many empty weeks would be a wonder."""
    days = days[days >= first]
    ends = np.concatenate(([first], days, [as_of]))
    lengths = np.diff(ends)
    busy, weeks = len(np.unique(days // 7)), (as_of - first) / 7 + 2
    gaps = []
    for index in np.argsort(-lengths, kind="stable"):
        empty = lengths[index] / 7 - 1
        share = min(busy / weeks, 0.99)
        if lengths[index] < _SHORTEST_GAP_DAYS or weeks * (1 - share) ** empty > _GAP_CHANCE:
            break
        gaps.append((int(ends[index]), int(ends[index + 1])))
        weeks -= empty
    return sorted(gaps)


def _silences_of(members: Sequence[Log]) -> Iterator[tuple[Log, list[Span]]]:
    """A silence is too long for the asset's own orders, or for its class's regular services."""
    rhythm = rhythm_of(members)
    served = np.mean([len(log.services) > 0 for log in members]) >= _MOST_SERVED
    began = min((log.services[0] for log in members if len(log.services)), default=0)
    # Services may once have been rarer than they are today.
    intervals = np.sort(np.concatenate([[0], *(np.diff(log.services) for log in members)]))
    rarest = intervals[np.searchsorted(np.cumsum(intervals), _ONCE_USUAL * intervals.sum())]
    for log in members:
        by_orders = _MISSED_ORDERS * log.observed_days / max(len(log.observed(log.orders)), 1)
        interval, silences = np.inf, []
        if rhythm.regular and (len(log.services) or (served and not len(log.orders))):
            interval = rhythm.interval_of(log)
        for one, other in _quiet_times(log):
            usual = interval if one >= log.services.max(initial=0) else max(interval, rarest)
            missed = other - one > by_orders or other - max(one, began) > _MISSED_SERVICES * usual
            if missed and other - one > _SHORTEST_SILENCE_DAYS:
                silences.append((one, other))
        yield log, silences


def _quiet_times(log: Log) -> Iterator[Span]:
    for start, end in log.spans:
        days = log.orders[(log.orders > start) & (log.orders < end)].tolist()
        # An asset that is known to be new may well be quiet at first.
        new = start == log.entry.installed and days
        yield from pairwise((*days, end) if new else (start, *days, end))
