"""Inequalities that every full day of a crew keeps, beyond its sum of hours.

Hours alone would let a relaxation fit 1.6 five-hour jobs into eight hours. A dual feasible
function maps job sizes to weights so that any set of jobs that fits still weighs at most 1.
Two families are used, those of Fekete and Schepers and of Martello and Toth, with a job count.
"""

import numpy as np

from app.engine.arrays import Floats

MAX_EXTRA_ROWS = 3
MAX_STEPS = 12
MAX_THRESHOLDS = 8
ROUNDING = 1e-12


def _candidates(sizes: Floats, ceiling: float) -> list[Floats]:
    # A set may pass 1 by the tolerance, so sizes are rounded only when clear of it.
    margin = 100 * (ceiling - 1 + ROUNDING)
    rows = []
    for steps in range(1, MAX_STEPS + 1):
        scaled = sizes * (steps + 1)
        whole = np.abs(scaled - np.rint(scaled)) < ROUNDING
        rows.append(np.where(whole, sizes, np.maximum(np.floor(scaled - margin), 0) / steps))
    distinct = np.unique(sizes)
    for small in distinct[:: max(1, len(distinct) // MAX_THRESHOLDS)]:
        if small <= 0.5:
            rows.append(np.where(sizes + small > ceiling + margin, 1.0, sizes * (sizes >= small)))
        most = np.searchsorted(np.cumsum(np.sort(sizes[sizes >= small])), ceiling + margin, "right")
        rows.append((sizes >= small) / max(most, 1))
    return rows


def packing_rows(sizes: Floats, ceiling: float) -> list[Floats]:
    """Weights w with w @ x <= ceiling on all these rows exactly when sizes @ x <= ceiling.

    `sizes` are shares of the day. Of the valid rows, those that are the most loaded are kept.
    """
    rows = [sizes]
    if ceiling > 1 + 1e-5:  # a day of seconds: the tolerance is no longer small
        return rows
    for row in sorted(_candidates(sizes, ceiling), key=lambda row: -row.sum()):
        if len(rows) > MAX_EXTRA_ROWS:
            break
        # A row implies any other whose weights are nowhere greater.
        if row.sum() > 0.5 * sizes.sum() and not any((kept >= row).all() for kept in rows):
            rows = [*(kept for kept in rows if not (row >= kept).all()), row]
    return rows
