"""The Poisson-binomial distribution of a large fleet, from a few power sums.

With r = 2p - 1 for each part and w = tanh(s / 2), log E[exp(s (demand - mean))] is the sum over
the parts and over k = 2, 4, 6, ... of

    (1 - r^k) (w^k / k - r w^(k + 1) / (k + 1)).

The transform is negligible unless |Im s| < 11 / sd, so with a large variance w is small, and some
twenty terms reach double precision. An inverse transform is exact only near its peak. Real parts
of s move that peak into the tails (exponential tilting), so that every probability has a relative
error of about 1e-13.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from app.engine.arrays import Floats

LEAST_VARIANCE = 900.0

# In standard deviations of the demand, or their reciprocals.
_TILTS = np.array([-8.0, -4.0, 0.0, 4.0, 8.0])
_REACH = 11.0
_PERIOD = 32.0
_CHUNK = 16_384  # stays in the processor's cache


def masses_of_many(probabilities: Floats, variance: float) -> tuple[int, Floats]:
    """The least count of note, and the probabilities from it on."""
    sd, mean = math.sqrt(variance), float(probabilities.sum())
    size = fft.next_fast_len(math.ceil(_PERIOD * sd), real=True)
    angles = 2 * math.pi / size * np.arange(math.ceil(_REACH / sd * size / 2 / math.pi))
    s = _TILTS[:, None] / sd + 1j * angles
    centre = round(mean)
    logs = _log_transform(probabilities, s) + (mean - centre) * s
    scales = logs[:, 0].real
    tilted = fft.irfft(np.exp(logs - scales[:, None]).conj(), size)

    offsets = np.arange(-math.ceil(_REACH * sd), math.ceil(_REACH * sd) + 1)
    nearest = np.abs(offsets / sd - _TILTS[:, None]).argmin(axis=0)
    masses = tilted[nearest, offsets] * np.exp(scales[nearest] - _TILTS[nearest] / sd * offsets)
    return centre + int(offsets[0]), masses


def _log_transform(probabilities: Floats, s: NDArray[np.complex128]) -> NDArray[np.complex128]:
    w = np.tanh(s / 2)
    terms = math.ceil(math.log(1e-15 / probabilities.size) / math.log(np.abs(w).max()))
    # 1 - r^k is built up as (1 - r^2)(1 + r^2 + ...), which does not cancel near p = 0 or 1.
    even, odd = np.zeros(terms // 2 + 1), np.zeros(terms // 2 + 1)
    for start in range(0, probabilities.size, _CHUNK):
        chances = probabilities[start : start + _CHUNK]
        r, spread = 2 * chances - 1, 4 * chances * (1 - chances)
        square = r * r
        for j in range(even.size):
            even[j] += spread.sum()
            odd[j] -= spread @ r
            spread *= square
    coefficients = np.append([0.0, 0.0], np.column_stack([even.cumsum(), odd.cumsum()]))
    coefficients[2:] /= np.arange(2, coefficients.size)
    return np.asarray(np.polynomial.polynomial.polyval(w, coefficients))
