"""Q_k, the distribution function of the sum of k new lives, from the cubic lattice."""

from collections.abc import Iterator

import numpy as np
from scipy import fft

from app.engine.arrays import Floats
from app.engine.distributions import Continuous
from app.engine.renewal.cubic_lattice import cumulative, read_back, spread, zoom_levels

MOST_LIVES = 5000
SLIGHT = 1e-7  # a share of an integral that is not worth a finer grid
CHUNK_CELLS = 2_000_000
_SPENT = 1e-24


class TooManyLives(Exception):
    """More than MOST_LIVES may end within the span."""


def sums_of_lives(lifetime: Continuous, span: float, times: Floats, cells: int) -> Floats:
    """Q_k at these times, a row for each k from 1 until nothing is left."""
    rows = [lifetime.cdf(times)]
    # Q_2 is below Q_1 squared, and the shortest times weigh little in an integral over the span.
    wanted = np.flatnonzero(rows[0] ** 2 * times > SLIGHT * span * rows[0].max() ** 2)
    if rows[0].max() ** 2 < _SPENT:
        return np.array(rows)
    for reach, served in zoom_levels(span, times[wanted]):
        columns = wanted[served]
        positions = times[columns] / reach * cells
        count = 1
        for powers in _powers(spread(lifetime, reach / cells, cells + 1)):
            for values in read_back(cumulative(powers), positions):
                if count == len(rows):
                    rows.append(np.zeros_like(times))
                rows[count][columns] = values
                count += 1
    return np.array(rows)


def _powers(masses: Floats) -> Iterator[Floats]:
    """The lattice masses of 2, 3, ... lives, some rows at a time."""
    size = fft.next_fast_len(2 * masses.size, real=True)
    transform, power, rows = fft.rfft(masses, size), masses, []
    for _ in range(MOST_LIVES):
        product = fft.irfft(fft.rfft(power, size) * transform, size)
        power = product[: masses.size]
        # Left in, the transform's rounding would pass for a chance of further failures.
        power[np.abs(power) < 1e-15 * np.abs(product).max()] = 0
        rows.append(power)
        if np.abs(power).sum() < _SPENT:
            yield np.array(rows)
            return
        if len(rows) * size > CHUNK_CELLS:
            yield np.array(rows)
            rows = []
    raise TooManyLives
