"""Inequalities that every full day of a crew keeps, beyond its sum of hours.

Hours alone would let a relaxation fit 1.6 five-hour jobs into eight hours. A dual feasible
function maps job sizes to weights so that any set of jobs that fits still weighs at most 1.
Two families are used, those of Fekete and Schepers and of Martello and Toth, with a job count.
A few jobs that share several resources get more: for a set of them, the most that fit together.
"""

import numpy as np

from app.engine.arrays import Bools, Floats

MAX_EXTRA_ROWS = 3
MAX_STEPS = 12
MAX_THRESHOLDS = 8
MAX_COUNT_ROWS = 16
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


def count_rows(weights: Floats, ceilings: Floats) -> list[tuple[Bools, int]]:
    """Sets of jobs, each with the most of them that keep all these rows: the rank facets.

    It tries every set, so the jobs must be few.
    """
    jobs = weights.shape[1]
    codes, bits = np.arange(2**jobs), 1 << np.arange(jobs)
    sets = (codes[:, None] & bits) > 0
    sizes, fits = sets.sum(axis=1), (sets @ weights.T <= ceilings + ROUNDING).all(axis=1)
    most = sizes * fits
    for bit in bits:
        most = np.maximum(most, most[codes & ~bit])
    widest = (sets | (most[codes[:, None] | bits] > most[:, None])).all(axis=1)
    found = []
    for code in np.flatnonzero(widest & (most < sizes) & (most > 0)):
        tight = sets[fits & (codes & ~code == 0) & (sizes == most[code])]
        if len(tight) >= sizes[code] and np.linalg.matrix_rank(tight * 1.0) == sizes[code]:
            found.append((sets[code], int(most[code])))
    return sorted(found, key=lambda row: row[1] / row[0].sum())[:MAX_COUNT_ROWS]
