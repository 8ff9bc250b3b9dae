"""The renewal function M and its density at any age, for block replacement.

M - F, the failures after the first, is solved on grids that each cover a quarter of the one
before, so that small ages are as well resolved as large ones. Each grid is solved at two step
sizes and extrapolated, and one spline joins them. Past the last, M grows by 1 per mean life.
M is good to about 1e-7 up to a mean life and 1e-6 beyond, for a smooth rising hazard.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from app.engine.arrays import Floats, floats, quietly
from app.engine.distributions import Continuous
from app.engine.distributions.traits import finest_spread, grid_order
from app.engine.numerics.knots import age_knots
from app.engine.renewal.sequences import linear_masses
from app.engine.renewal.transform import Transform

_NEAR_LIVES = 16  # no block interval longer than this many mean lives is ever the best
_MAX_GRIDS = 10  # in each direction
_MAX_CELLS = 2**16


def renewal_line(lifetime: Continuous, ages: ArrayLike) -> Floats:
    """The straight line that M approaches."""
    mean = lifetime.mean
    return floats(ages) / mean + (lifetime.variance / mean / mean - 1) / 2


class RenewalCurve:
    """Accurate up to the age `reach`. `knots` go that far, `search_knots` to the last dip."""

    def __init__(self, lifetime: Continuous, reach: float) -> None:
        from scipy.interpolate import CubicSpline

        self._lifetime = lifetime
        self._mean = lifetime.mean
        self._spread = finest_spread(lifetime)
        near = _NEAR_LIVES * self._mean
        ages, repeats = self._near_grids(near)
        for _ in range(_MAX_GRIDS // 2):
            if ages[-1] >= reach or self._has_settled(ages, repeats):
                break
            end = 4 * ages[-1]
            more = self._solve(np.array([end]), self._cells(end, least=4096))
            outer = more[0] > ages[-1] * (1 + 1e-9)
            ages, repeats = np.r_[ages, more[0][outer]], np.r_[repeats, more[1][outer]]
        self._end = float(ages[-1])
        self._repeats = CubicSpline(ages / self._mean, repeats)

        own = age_knots(lifetime, 64.0)
        steps = min(math.ceil(2 * near / self._spread), 1024)
        last_age = min(lifetime.support[1], near)
        self.search_knots = np.unique(np.r_[own[own < near], np.linspace(0, near, steps), last_age])
        wavy = np.geomspace(near, self._end, 1 + 64 * round(math.log(self._end / near, 4)))
        straight = self._end * 4.0 ** np.arange(1, 3 + math.log(max(reach / self._end, 1), 4))
        self.knots = np.unique(np.r_[self.search_knots, wavy, straight])

    def count(self, ages: Floats) -> Floats:
        inside = np.minimum(ages, self._end)
        repeats = np.maximum(self._repeats(inside / self._mean), 0.0)
        return floats(self._lifetime.cdf(inside) + repeats + (ages - inside) / self._mean)

    def density(self, ages: Floats) -> Floats:
        inside = np.minimum(ages, self._end)
        repeats = np.maximum(self._repeats(inside / self._mean, 1), 0.0) / self._mean
        return np.where(ages < self._end, self._lifetime.pdf(inside) + repeats, 1 / self._mean)

    def _cells(self, end: float, least: int) -> int:
        wanted = min(max(8 * end / self._spread, least), _MAX_CELLS)
        return int(2 ** math.ceil(math.log2(wanted)))

    def _near_grids(self, near: float) -> tuple[Floats, Floats]:
        ends = near / 4.0 ** np.arange(_MAX_GRIDS)
        # Second failures are of the order F^2, so a grid on which F stays tiny adds nothing.
        ends = ends[self._lifetime.cdf(ends) > 1e-3][::-1]
        least = 2048 if grid_order(self._lifetime) < 2 else 256
        cells = self._cells(near / 2, least)
        ages, repeats = self._solve(ends, cells)
        outer = np.ones(ages.shape, dtype=bool)
        outer[1:, : cells // 8 + 1] = False
        return ages[outer], repeats[outer]

    @quietly
    def _solve(self, ends: Floats, cells: int) -> tuple[Floats, Floats]:
        """Ages and M - F, one row for each grid, at every second point."""
        ages = ends[:, None] * (np.arange(cells + 3) / cells)
        areas, first = self._lifetime.restricted_mean(ages), self._lifetime.cdf(ages[:, :-1])

        def failures(stride: int) -> Floats:
            masses = linear_masses(np.diff(areas[:, ::stride]), ages[:, stride, None])
            return Transform(masses.shape[1], precise=True).solve(masses, first[:, ::stride])

        fine = failures(1)[:, ::2]
        total = fine + (fine - failures(2)) / (2 ** grid_order(self._lifetime) - 1)
        once = first[:, ::2]
        # The upper bound removes the transforms' noise where failures are rare.
        return ages[:, :-1:2], np.clip(total - once, 0.0, once * once / (1 - once))

    def _has_settled(self, ages: Floats, repeats: Floats) -> bool:
        late = ages > 0.75 * ages[-1]
        total = repeats[late] + self._lifetime.cdf(ages[late])
        return bool(
            np.abs(total - renewal_line(self._lifetime, ages[late])).max() < 1e-6 * total[-1]
        )
