"""When each asset's records are complete.

A stretch without orders is a long life without failure, unless the export lacks those months or the
asset was out of use. Silences that chance cannot explain are therefore left out, and named.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from app.engine.arrays import Ints
from app.engine.fits.records.logs import Log, by_class, shown
from app.engine.fits.records.practice import rhythm_of
from app.engine.notice import Notice, notice_about

Span = tuple[int, int]

_SHORTEST_GAP_DAYS = 42  # a works holiday is shorter
_GAP_CHANCE = 1e-4
_SHORTEST_SILENCE_DAYS = 120
_MISSED_ORDERS = 12
_MISSED_SERVICES = 2.5
_MOST_SERVED = 0.8


def with_spans(logs: Sequence[Log], first: int, as_of: int) -> tuple[list[Log], list[Notice]]:
    gaps = _plant_gaps(np.unique(np.concatenate([log.orders for log in logs])), first, as_of)
    covered: dict[str, Log] = {}
    ended: list[str] = []
    paused: list[str] = []
    for members in by_class(logs).values():
        rhythm = rhythm_of(members)
        served = np.mean([len(log.services) > 0 for log in members]) >= _MOST_SERVED
        for log in members:
            entry = log.entry
            life = max(first, entry.installed or 0), min(as_of, entry.retired or as_of)
            whole = replace(log, spans=_without([life], gaps))
            longest = _MISSED_ORDERS * whole.observed_days / max(len(whole.observed(log.orders)), 1)
            if rhythm.regular and (len(log.services) or (served and not len(log.orders))):
                longest = min(longest, _MISSED_SERVICES * rhythm.interval_of(log))
            silences = _silences(whole, max(longest, _SHORTEST_SILENCE_DAYS))
            covered[entry.id] = replace(log, spans=_without(whole.spans, silences))
            if silences and len(log.orders):
                gone = silences[-1][1] >= whole.spans[-1][1] and entry.retired is None
                (ended if gone else paused).append(entry.id)
    return [covered[log.entry.id] for log in logs], [
        *notice_about(
            "gaps_in_records",
            "The whole plant has no order for so long that these days were taken as missing from "
            "the export",
            [f"{shown(start)} to {shown(end)}" for start, end in gaps],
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


def _silences(log: Log, longest: float) -> list[Span]:
    silences = []
    for start, end in log.spans:
        days = log.orders[(log.orders > start) & (log.orders < end)].tolist()
        # An asset that is known to be new may well be quiet at first.
        new = start == log.entry.installed and days
        marks = (*days, end) if new else (start, *days, end)
        silences += [(one, other) for one, other in pairwise(marks) if other - one > longest]
    return silences


def _without(spans: Iterable[Span], holes: Sequence[Span]) -> tuple[Span, ...]:
    kept = []
    for start, end in spans:
        for opens, closes in holes:
            if opens < end and closes > start:
                kept.append((start, opens))
                start = closes
        kept.append((start, end))
    return tuple((start, end) for start, end in kept if start < end)
