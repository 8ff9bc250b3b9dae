"""Smooth rows of a table in about a byte a value, of which one can be read back alone.

A row is rounded to whole steps. Its differences of a high order are then tiny, and summing them
gives the whole steps back exactly. The few that no byte holds are listed apart.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.engine.arrays import Floats, Ints

_ORDER = 5
_STEP = 2.0**-36
_FINEST = 2.0**-56  # of a row's largest value, so that its steps fit an integer
_APART = -128
_BATCH_VALUES = 2**14


class PackedRows(NamedTuple):
    steps: Floats
    small: NDArray[np.int8]
    large: Ints
    large_ends: Ints  # by row

    def row(self, index: int) -> Floats:
        values = self.small[index].astype(np.int64)
        apart, end = values == _APART, self.large_ends[index]
        values[apart] = self.large[end - apart.sum() : end]
        for _ in range(_ORDER):
            values = values.cumsum()
        return np.asarray(values * self.steps[index])


def packed(rows: Floats, scales: Floats | float) -> PackedRows:
    """Each value is kept to 1e-11 of its row's scale, or of the row if smaller."""
    largest = np.maximum(rows.max(axis=1), -rows.min(axis=1))
    steps = np.maximum(np.minimum(largest, scales) * _STEP, largest * _FINEST + 1e-300)
    small, large = np.empty(rows.shape, dtype=np.int8), []
    counts = np.empty(len(rows), dtype=np.int64)
    size = max(_BATCH_VALUES // rows.shape[1], 1)
    for batch in (slice(first, first + size) for first in range(0, len(rows), size)):
        values = np.rint(rows[batch] / steps[batch, None]).astype(np.int64)
        values = np.diff(values, _ORDER, prepend=np.zeros((len(values), _ORDER), dtype=np.int64))
        apart = np.abs(values) >= -_APART
        large.append(values[apart])
        values[apart] = _APART
        small[batch], counts[batch] = values, apart.sum(axis=1)
    return PackedRows(steps, small, np.concatenate(large), counts.cumsum())
