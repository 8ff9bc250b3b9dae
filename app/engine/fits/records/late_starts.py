"""Records that begin later than the plant's.

Machines are bought, exports cover different years, and failures come to be booked. Taken for a life
without failure, the empty time before would pass for steep wear. An asset that is known to be new
may well be quiet at first, and is left alone.
"""

from collections.abc import Callable, Sequence

import numpy as np

from app.engine.fits.records.logs import Log, by_class

_WONDER = 1e-3
_BURST_DAYS = 14  # orders so close count as one
_OWN_RATE_WEIGHT = 3  # the class's rate counts for this many of an asset's own orders
_PRESENT_ASSETS = 8  # counted as there from the start, before any is seen
_LIKELY = 0.7


def cut(logs: Sequence[Log]) -> tuple[list[list[Log]], set[str]]:
    """Each class's logs from the day on which they count, and the assets that start late."""
    late: set[str] = set()

    def cut_by(rule: Callable[[Sequence[Log]], dict[str, int]], group: Sequence[Log]) -> list[Log]:
        starts = rule(group)
        late.update(starts)
        return [
            log.without([(0, starts[log.entry.id])]) if log.entry.id in starts else log
            for log in group
        ]

    classes = by_class(cut_by(_by_failures, logs)).values()
    return [cut_by(_by_orders, cut_by(_by_failures, members)) for members in classes], late


def _days_before(log: Log, day: int) -> int:
    return sum(max(min(end, day) - start, 0) for start, end in log.spans)


def _undated(logs: Sequence[Log]) -> list[Log]:
    return [log for log in logs if log.spans and log.spans[0][0] != log.entry.installed]


def _by_failures(logs: Sequence[Log]) -> dict[str, int]:
    """By asset, the day from which its records count, if this group's first failure is a wonder."""
    logs = _undated(logs)
    failures = [day for log in logs for day in log.observed(log.failures).tolist()]
    count = len({day // _BURST_DAYS for day in failures})
    if count < 2:
        return {}
    first, last = min(failures), max(log.spans[-1][1] for log in logs)
    quiet = sum(_days_before(log, first) for log in logs) / sum(log.observed_days for log in logs)
    if (1 - quiet) ** count > _WONDER:
        return {}
    return {log.entry.id: first - (last - first) // len(failures) for log in logs}


def _by_orders(members: Sequence[Log]) -> dict[str, int]:
    """The same for those of a class's assets that were most likely added later.

    An asset's orders come at a rate of its own, which is gamma around the class's. Its wait for the
    first is weighed against a start at any time, and the share of late assets is found by EM.
    """
    logs = [log for log in _undated(members) if len(log.observed(log.orders))]
    seen = [log.observed(log.orders) for log in logs]
    later = np.array([len(np.unique(days // _BURST_DAYS)) - 1 for days in seen])
    wait = np.array([_days_before(log, days[0]) for log, days in zip(logs, seen, strict=True)])
    whole = np.array([log.observed_days for log in logs])
    if later.sum() < 2 * _OWN_RATE_WEIGHT:
        return {}
    shape = later + _OWN_RATE_WEIGHT
    scale = whole - wait + _OWN_RATE_WEIGHT * (whole - wait).sum() / later.sum()
    quiet = (1 + wait / scale) ** -shape
    present, added = quiet * shape / (scale + wait), (1 - quiet) / whole
    late = np.full(len(logs), 0.5)
    for _ in range(30):
        share = (late.sum() + 0.1) / (len(logs) + _PRESENT_ASSETS)
        late = share * added / (share * added + (1 - share) * present)
    return {
        log.entry.id: int(days[0] - min(usual, waited / 2))
        for log, days, usual, waited, chance in zip(
            logs, seen, scale / shape, wait, late, strict=True
        )
        if chance > _LIKELY
    }
