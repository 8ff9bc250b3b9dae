"""Lives rounded to a lattice, on which sums of lives are products of Fourier transforms.

A life is rounded at random to one of the two nearest multiples of the step h, keeping its mean.
The rounded life's distribution function at node j is then the average of the true one over cell
j. A sum of rounded lives, with half of its mass at a node counted, has the true sum's distribution
function there to O(h^2), and after Richardson's extrapolation to O(h^(2 + k)) for a density that
behaves as t^(k - 1) at zero.

Sequences are damped geometrically before the transform, so that a whole power series such as
1 / (1 - P) can be summed in one step without wrapping round (Gruebel and Hermesmeier's tilting).
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from app.engine.arrays import Floats
from app.engine.numerics.quadrature import gauss_rule
from app.engine.renewal.lives import Life, failure_chances

Spectrum = NDArray[np.complex128]

# Wrapped mass is damped by this factor; rounding errors grow by its cube root at most.
_WRAPPED = 1e-13
_HALVINGS = 24


@cache
def _first_cell() -> tuple[Floats, Floats]:
    """A rule graded towards zero, where a density may be unbounded and a worn unit fails."""
    nodes, weights = gauss_rule(4)
    starts = 0.5 ** np.arange(1, _HALVINGS + 1)
    return np.outer(starts, 1 + nodes).ravel(), np.outer(starts, weights).ravel()


def rounded_cdfs(lives: Sequence[Life], step: float | Floats, cells: int) -> Floats:
    """Each rounded life's distribution function at the nodes 0 to `cells - 1`.

    `step` may be a column, with one for each life.
    """
    nodes, weights = gauss_rule(3)
    first_nodes, first_weights = _first_cell()
    later_nodes = (np.arange(1, cells)[:, None] + nodes).ravel()
    chances = failure_chances(lives, step * np.concatenate((first_nodes, later_nodes)))
    first, later = np.split(chances, [first_nodes.size], axis=1)
    cdfs = np.empty((len(lives), cells))
    cdfs[:, 0] = first @ first_weights + first[:, -4] * 0.5**_HALVINGS
    cdfs[:, 1:] = (later.reshape(-1, nodes.size) @ weights).reshape(len(lives), cells - 1)
    return cdfs


class Transform:
    """The damped Fourier transform for sequences of `cells` terms.

    A `precise` one is longer and damped harder, for results that will be differentiated.
    """

    def __init__(self, cells: int, *, precise: bool = False) -> None:
        self._cells = cells
        self._size = fft.next_fast_len((4 if precise else 3) * cells, real=True)
        k = np.arange(cells)
        self._damping = np.exp(-32 / self._size * k) if precise else _WRAPPED ** (k / self._size)

    def spectrum(self, cdfs: Floats) -> Spectrum:
        masses = np.diff(cdfs, prepend=0.0)
        return np.asarray(fft.rfft(masses * self._damping, self._size))

    def solve(self, masses: Floats, forcing: Floats) -> Floats:
        """The z of z = forcing + masses * z, to about 1e-12 of its largest term."""
        ends, forced = fft.rfft(np.stack([masses, forcing]) * self._damping, self._size)
        return self._sequence(forced / (1 - ends))

    def cumulated(self, spectrum: Spectrum) -> Floats:
        """The measure of [0, t] at each node t, for a measure without an atom at zero."""
        masses = self._sequence(spectrum)
        total: Floats = np.cumsum(masses, axis=-1) - masses / 2
        total[..., 0] = 0.0
        return total

    def _sequence(self, spectrum: Spectrum) -> Floats:
        return np.asarray(fft.irfft(spectrum, self._size)[..., : self._cells] / self._damping)
