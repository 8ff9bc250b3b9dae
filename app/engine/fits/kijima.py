"""The likelihood of repairable assets at a given repair effect, and the search for the best one.

A spell that starts at virtual age v and lasts x adds H(v) - H(v + x), and log h(v + x) if it ends
in failure (Kijima 1989). For a given q, that is a left-truncated Weibull fit, which is concave. The
profile over q is not: it can have several maxima, sharp ones near q = 0 and 1 when histories are
long, or its maximum at either end. So it is scanned on a grid in logit q, with both ends, and the
highest local maxima are refined by Brent's method.

Two failures at one instant have no density after a full repair. The second is counted, at a virtual
age of at least half the shortest spell on record. This changes nothing under minimal repair.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from app.engine.errors import NoEstimate
from app.engine.fits.histories import FIELD, Histories, Repair
from app.engine.fits.power_law import fit_power_law
from app.engine.fits.profile_likelihood import Peak
from app.engine.numerics.minima import minimum_between
from app.engine.numerics.roots import root_between

_REFINED_MAXIMA = 3
_LEAST_FAILURES = 4
_FLAT = 1e-7


class Profile:
    """The log-likelihood as a function of q. `slices` keeps the best Weibull at each q."""

    def __init__(self, histories: Histories, repair: Repair) -> None:
        self._histories, self._repair = histories, repair
        lasting = histories.length > 0
        self._lasting, self._tied = np.flatnonzero(lasting), np.flatnonzero(~lasting)
        self._repaired = np.flatnonzero(lasting & (histories.repairs > 0))
        self._lengths = histories.length[lasting]
        self._failed = histories.failed[lasting].astype(np.float64)
        self._weights = np.repeat([1.0, -1.0], [len(self._lasting), len(self._repaired)])
        self._failures = histories.failures
        self._log_shape = 0.0
        self.slices: dict[float, Peak] = {}

    def __call__(self, q: float) -> float:
        if q not in self.slices:
            self.slices[q] = self._fit(q)
        return self.slices[q].value

    def _fit(self, q: float) -> Peak:
        age = self._histories.virtual_age(self._repair, q)
        ages = age[self._lasting] + self._lengths
        if q > 0:
            ages = np.concatenate([ages, age[self._repaired]])
        log_unit = math.log(ages.max())
        with np.errstate(divide="ignore"):
            log_ages = np.maximum(np.log(ages) - log_unit, -1e4)
        log_sum = float(log_ages[: len(self._failed)] @ self._failed)
        if len(self._tied):
            doubled = np.maximum(2 * age[self._tied], self._lengths.min())
            log_sum += float((np.log(doubled) - math.log(2) - log_unit).sum())
        weights = self._weights[: len(log_ages)]
        peak = fit_power_law(self._failures, log_sum, log_ages, weights, self._log_shape)
        self._log_shape = peak.log_shape
        value = peak.value - log_sum - self._failures * log_unit
        return replace(peak, value=value, log_unit=log_unit)


def best_q(profile: Profile, histories: Histories) -> float:
    if histories.failures < _LEAST_FAILURES:
        message = f"A Kijima model has three parameters and needs {_LEAST_FAILURES} failures."
        raise NoEstimate(message, FIELD)
    grid = _grid(histories)
    values = np.array([profile(q) for q in grid])
    if np.ptp(values) < _FLAT:
        raise NoEstimate(
            "No asset was observed after a repair, or repairs make no difference to the fit, so "
            "their effectiveness has no estimate. Choose renewal or minimal_repair.",
            FIELD,
        )
    padded = np.concatenate([[-np.inf], values, [-np.inf]])
    maxima = np.flatnonzero((values >= padded[:-2]) & (values >= padded[2:]))
    for index in maxima[np.argsort(-values[maxima])][:_REFINED_MAXIMA]:
        low, high = grid[max(index - 1, 0)], grid[min(index + 1, len(grid) - 1)]
        inward = {0: low + 1e-4 * (high - low), len(grid) - 1: high - 1e-4 * (high - low)}
        if index in inward and profile(inward[index]) <= values[index]:
            continue
        minimum_between(lambda q: -profile(q), low, high - low, 1e-6)
    return max(profile.slices, key=lambda q: profile(q) + (_FLAT if q in (0, 1) else 0))


def _grid(histories: Histories) -> list[float]:
    """Few spells make narrow peaks, and are cheap to scan finely."""
    spells, depth = len(histories.length), math.log1p(histories.repairs.max())
    step = 0.2 if spells < 300 else 0.5 if spells < 3000 else 1.0
    logits = np.arange(-3 - depth, 3 + depth + step, step)
    remote = logits[0] - np.array([12, 8, 5, 3, 1.5])
    return [0.0, *special.expit(np.concatenate([remote, logits])).tolist(), 1.0]


def plausible_q(profile: Profile, q: float, drop: float) -> tuple[float, float]:
    """The least and the greatest q whose log-likelihood is within `drop` of that at the best."""
    floor = profile(q) - drop
    known = sorted(profile.slices)
    inside = [index for index, near in enumerate(known) if profile(near) >= floor]

    def edge(inner: int, outer: int) -> float:
        if not 0 <= outer < len(known):
            return known[inner]
        ends = known[inner], known[outer]

        def excess(near: float) -> float:
            # The root of the drop is nearly linear in q, so few steps are needed.
            return math.sqrt(max(profile(q) - profile(near), 0)) - math.sqrt(profile(q) - floor)

        return root_between(excess, *ends, xtol=1e-5 * abs(ends[1] - ends[0]))

    return edge(inside[0], inside[0] - 1), edge(inside[-1], inside[-1] + 1)
