"""Renewal equations on an even grid.

Z(t) = g(t) + integral Z(t - x) dF(x) becomes z = g + f * z for sequences, where * is
convolution and f holds the masses of F on the grid. Then z = u * g with the renewal sequence
u = 1 / (1 - f), a power series that Newton's iteration inverts in O(n log n).

`lattice_masses` keeps the mean of F, which equals interpolating Z linearly between grid points.
The error is O(step^2) for a smooth density, and O(step^(1 + k)) where F grows like x^k, k < 1.
Sequences lie along the last axis; leading axes are independent problems.
"""

import numpy as np
from scipy import fft

from app.engine.arrays import Floats
from app.engine.distributions import Distribution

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


def lattice_masses(distribution: Distribution, step: float, count: int) -> Floats:
    """Masses at 0, step, ..., each value being shared between its two neighbours."""
    mean_survival = np.diff(distribution.restricted_mean(step * np.arange(count + 1))) / step
    return -np.diff(mean_survival, prepend=1.0)


def renewal_function(lifetime: Distribution, step: float, count: int) -> Floats:
    """The expected number of failures by 0, step, ..., (count - 1) * step."""
    sequence = renewal_sequence(lattice_masses(lifetime, step, count))
    return convolve(sequence, lifetime.cdf(step * np.arange(count)), count)
