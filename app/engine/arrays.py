"""The array types that the engine passes around, and how it treats their extremes."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

# 0 and inf are the right answers at the ends of the support, and need no warning.
quietly = np.errstate(over="ignore", divide="ignore", invalid="ignore")


def floats(x: ArrayLike) -> Floats:
    return np.asarray(x, dtype=np.float64)


def tail_sums(masses: Floats) -> Floats:
    """The sum from each term on, taken from the small end, and a last 0."""
    return np.append(np.cumsum(masses[::-1])[::-1], 0.0)
