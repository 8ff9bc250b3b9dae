"""The records as arrays: for each process, and each asset in it, the steps of its past.

A class always has one process of all its failures. If they carry modes, it also has one for each
common mode and one for the rest, and the two accounts compete.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Bools, Floats, Ints
from app.engine.fits.records.laws import ENTRY_AGES, KEPT, REPEAT_DAYS, SHAPES
from app.engine.fits.records.plant import Records, Unit

ENTER, FAILURE, SERVICE, LEAVE = range(4)
OTHER_MODES = "other"

_MOST_MODES = 4
_FEWEST_OF_A_MODE = 3
_OLDEST_DAYS = 40 * 365.0


class Steps(NamedTuple):
    """A *watch* is one asset in one process. Times are the asset's own (see `meters`)."""

    first: Ints  # of each watch's steps
    process: Ints
    unit: Ints
    kind: Ints
    length: Floats  # since the step before. On entering: the time since the last service
    unknown: Floats  # on entering: 1 if the class's entry age must be added to that
    recent: Floats  # at a failure: the rate of repeats that the ones before would cause
    interval: Floats  # each process's T


class Process(NamedTuple):
    """`mode` is None for all of a class's failures."""

    asset_class: str
    mode: str | None
    failures: int
    exposure: float
    interval: float  # infinite if the class runs to failure
    cost_ratio: float


@dataclass(frozen=True, eq=False)
class Processes:
    listed: list[Process]
    steps: Steps

    @cached_property
    def watch_failures(self) -> Ints:
        watch = np.repeat(np.arange(len(self.steps.unit)), np.diff(self.steps.first))
        return np.bincount(watch[self.steps.kind == FAILURE], minlength=len(self.steps.unit))

    @cached_property
    def watches_from(self) -> Ints:
        return np.searchsorted(self.steps.process, np.arange(len(self.listed) + 1))

    @cached_property
    def undated(self) -> Bools:
        """The processes in which no service or installation dates any of the time on record."""
        watch, starts, ends, unknown = self.stretches()
        dated = np.bincount(self.steps.process[watch], (ends - starts) * ~unknown, len(self.listed))
        return np.asarray(dated < 0.05 * self.column("exposure"))

    def column(self, field: str) -> Floats:
        return np.array([getattr(process, field) for process in self.listed], dtype=float)

    def total(self, by_watch: Floats) -> Floats:
        return np.add.reduceat(by_watch, self.watches_from[:-1], axis=-1)

    def stretches(self, kept: float = 1.0) -> tuple[Ints, Floats, Floats, Bools]:
        """For each step that ends some time: its watch, the ages at both ends, and whether the
        entry age adds to them. A failure leaves the share `kept` of the age."""
        kind, length = self.steps.kind, self.steps.length
        ends, age = [], 0.0
        for step, days in zip(kind.tolist(), length.tolist(), strict=True):
            # An old part has most likely been repaired since.
            age = days * (kept == 1) if step == ENTER else age + days
            ends.append(age)
            age *= kept if step == FAILURE else step != SERVICE
        rows, resets = np.flatnonzero(kind != ENTER), (kind == ENTER) | (kind == SERVICE)
        origin = np.maximum.accumulate(np.where(resets, np.arange(len(kind)), 0))[rows - 1]
        watch, last = np.searchsorted(self.steps.first, rows, "right") - 1, np.array(ends)[rows]
        unknown = (self.steps.unknown[origin] > 0) & (kept == 1)
        return watch, np.maximum(last - length[rows], 0), last, unknown

    def log_wear_exposure(self, log_lives: Floats) -> Floats:
        """Roughly the log of the failures by wear to expect at a scale of 1, by process, law, shape
        and entry age. `log_lives` has each unit's factor on its life."""
        size = len(self.listed)
        sums = np.zeros((size, len(KEPT), len(SHAPES), len(ENTRY_AGES)))
        for kept in np.unique(KEPT).tolist():
            watch, starts, ends, unknown = self.stretches(kept)
            process, speed = self.steps.process[watch], np.exp(-log_lives[self.steps.unit[watch]])
            for rows, ages in ((~unknown, np.zeros(1)), (unknown, ENTRY_AGES)):
                for slot, age in enumerate(ages):
                    low, high = (starts[rows] + age) * speed[rows], (ends[rows] + age) * speed[rows]
                    for index, shape in enumerate(SHAPES):
                        gathered = np.bincount(process[rows], high**shape - low**shape, size)
                        where = slice(None) if len(ages) == 1 else slice(slot, slot + 1)
                        sums[:, kept == KEPT, index, where] += gathered[:, None, None]
        return np.log(np.maximum(sums, 1.0))


def processes_of(records: Records) -> Processes:
    listed: list[Process] = []
    watches: list[tuple[int, int]] = []
    first, steps, number = [0], [], 0
    for name, units in records.classes.items():
        costs = records.costs[name]
        ratio = costs["failure_cost"].mean / max(costs["preventive_cost"].mean, 1e-300)
        interval = float(np.median([u.practice.interval * u.time.pace for u in units]))
        exposure = sum(u.time.between(*span) for u in units for span in u.log.spans)
        for mode, others in _modes(units):
            failures = 0
            for index, unit in enumerate(units, number):
                log = unit.log
                chosen = [
                    each == mode or (others is not None and each not in others)
                    for each in log.modes
                ]
                days = log.failures[np.array(chosen, dtype=bool)]
                failures += len(log.observed(days))
                steps += _steps(unit, days, records)
                first.append(len(steps))
                watches.append((len(listed), index))
            listed.append(Process(name, mode, failures, exposure, interval, ratio))
        number += len(units)
    kind, length, unknown, recent = np.array(steps, dtype=float).T.copy()
    process, unit_of = np.array(watches, dtype=np.int64).T.copy()
    usual = np.array([min(each.interval, 365.0) for each in listed])
    arrays = (
        np.array(first),
        process,
        unit_of,
        kind.astype(np.int64),
        length,
        unknown,
        recent,
        usual,
    )
    return Processes(listed, Steps(*arrays))


def _modes(units: list[Unit]) -> Iterator[tuple[str | None, set[str] | None]]:
    """Each process's mode; and for one that takes the rest, the modes that it leaves."""
    yield None, set()
    counts = Counter(mode for unit in units for mode in unit.log.modes)
    common = sorted(counts, key=lambda mode: (-counts[mode], mode))
    common = [m for m in common if m not in ("", OTHER_MODES) and counts[m] >= _FEWEST_OF_A_MODE]
    if (own := set(common[:_MOST_MODES])) and len(counts) > 1:
        yield from ((mode, None) for mode in sorted(own))
        if len(counts) > len(own):
            yield OTHER_MODES, own


def _entry(unit: Unit, start: int, records: Records) -> tuple[float, bool]:
    """The time since the last service as a span opens, and whether the entry age adds to it."""
    log, practice, time = unit.log, unit.practice, unit.time
    known = max(log.services[log.services < start].max(initial=0), log.entry.installed or 0)
    since = min(time.between(known, start), _OLDEST_DAYS) if known else math.inf
    following = log.services[log.services >= start].min(initial=records.as_of) - start
    if start - known <= practice.interval * 1.25 and known:
        return since, False
    if practice.from_failures or following <= practice.interval * 1.25 < math.inf:
        # The service before the first one seen came an interval earlier.
        failure = log.failures[log.failures >= start].min(initial=records.as_of) - start
        back = max(practice.interval - following, 0)
        if start + following == records.as_of or (practice.from_failures and failure < following):
            back = max(practice.interval - min(following, failure), 0) / 2
        if back < math.inf:
            return min(since, time.between(start - back, start)), False
    return (since, False) if known else (time.between(records.first, start), True)


def followed_spans(unit: Unit, records: Records) -> tuple[tuple[int, int], ...]:
    """The spans of its log. A forecast needs an age even if they end before its last service."""
    log = unit.log
    last = max(records.first, log.entry.installed or 0, *log.services[-1:].tolist())
    return log.spans if log.spans and last <= log.spans[-1][1] else (*log.spans, (last, last))


def _steps(unit: Unit, failures: Ints, records: Records) -> list[tuple[int, float, bool, float]]:
    """A failure comes at noon. A service comes at dawn, or after that day's failure."""
    log, steps = unit.log, []
    failed = set(log.failures.tolist())
    events = [(day + 0.5, FAILURE) for day in failures.tolist()]
    events += [(day + 0.75 * (day in failed), SERVICE) for day in log.services.tolist()]
    events.sort()
    for start, end in followed_spans(unit, records):
        inside = [event for event in events if start <= event[0] < end + 1]
        moments = [start, *(moment for moment, _ in inside)]
        lengths = np.diff(unit.time.at([*moments, max(end, moments[-1])])).tolist()
        steps.append((ENTER, *_entry(unit, start, records), 0.0))
        recent = 0.0
        for length, kind in zip(lengths, [*(kind for _, kind in inside), LEAVE], strict=True):
            recent *= math.exp(-length / REPEAT_DAYS)
            steps.append((kind, length, False, recent))
            recent += (kind == FAILURE) / REPEAT_DAYS
    return steps
