"""Renewal equations on an even grid.

Z(t) = g(t) + integral Z(t - x) dF(x) becomes z = g + f * z for sequences, where * is
convolution and f holds the masses of F on the grid. Then z = u * g with the renewal sequence
u = 1 / (1 - f), a power series that Newton's iteration inverts in O(n log n).

`linear_masses` keeps the mean of F, which equals interpolating Z linearly between grid points.
The error is O(step^2) for a smooth density, and O(step^(1 + k)) where F grows like x^k, k < 1.
Sequences lie along the last axis; leading axes are independent problems.
"""

import numpy as np
from scipy import fft

from app.engine.arrays import Floats

_DIRECT_PRODUCTS = 100_000  # below this, a plain sum beats three transforms


def convolve(a: Floats, b: Floats, count: int | None = None) -> Floats:
    """The first `count` terms of a * b, by default all. Errors are about 1e-16 of the largest."""
    a, b = a[..., :count], b[..., :count]
    length = a.shape[-1] + b.shape[-1] - 1
    if a.ndim == b.ndim == 1 and a.size * b.size <= _DIRECT_PRODUCTS:
        return np.convolve(a, b)[:count]
    size = fft.next_fast_len(length, real=True)
    product: Floats = fft.irfft(fft.rfft(a, size) * fft.rfft(b, size), size)
    return product[..., :length][..., :count]


def renewal_sequence(masses: Floats) -> Floats:
    """u[k], the expected number of renewals at grid point k, the one at the start included."""
    count = masses.shape[-1]
    sequence: Floats = 1 / (1 - masses[..., :1])
    while (known := sequence.shape[-1]) < count:
        wanted = min(2 * known, count)
        carried = convolve(masses, sequence, wanted)[..., known:]
        sequence = np.concatenate([sequence, convolve(sequence, carried, wanted - known)], axis=-1)
    return sequence


def solve_renewal(masses: Floats, forcing: Floats) -> Floats:
    """The z of z = forcing + masses * z."""
    return convolve(renewal_sequence(masses), forcing, masses.shape[-1])


def linear_masses(areas: Floats, step: float | Floats) -> Floats:
    """Masses at 0, step, ..., from the area under the survival function in each cell."""
    return -np.diff(areas / step, prepend=1.0)
