"""The likelihood of censored and truncated lives, and its maximum in one family.

With H the cumulative hazard and f the density, each unit adds H(entry), and

    log f(t)                                        if it failed at t
    -H(t)                                           if it was still working at t
    -H(l) + log(1 - exp(-(H(u) - H(l))))            if it failed between l and u

(Meeker and Escobar, Statistical Methods for Reliability Data). The best level is found for each
shape, and the best shape along that ridge. Both searches are bracketed, so a likelihood that has
no maximum shows as a shape that leaves its range, never as a false convergence.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Floats
from app.engine.fits.families import FAMILIES, Family, FamilyName
from app.engine.fits.lives import Lives
from app.engine.fits.power_law import fit_power_law
from app.engine.fits.profile_likelihood import Peak, maximise_profile
from app.engine.numerics.roots import Runaway, Stalled, newton_maximum

# In an interval narrower than this share of its age, H(u) - H(l) loses more to rounding than the
# density at its middle is off.
NARROW = 1e-5
_SKETCH_ROWS = 4000
_BLOCK_ROWS = 16384  # Keeps a jet in the processor's cache.
_LARGEST_HAZARD = 1e9  # Beyond it, H(t) - H(entry) is mostly rounding.


@dataclass(frozen=True, eq=False)
class _Rows:
    """Weighted log ages. A row that spans an interval has a second age."""

    x: Floats
    weight: Floats
    until: Floats | None = None

    def merged(self) -> "_Rows":
        if self.until is None:
            x, index = np.unique(self.x, return_inverse=True)
            return _Rows(x, _sums(index, self.weight))
        pairs, index = np.unique(self.x + 1j * self.until, return_inverse=True)
        return _Rows(pairs.real.copy(), _sums(index, self.weight), pairs.imag.copy())

    def sketch(self) -> "_Rows":
        """Far fewer rows with nearly the same likelihood. The rows must be in order."""
        if len(self.x) <= _SKETCH_ROWS:
            return self
        edges = np.linspace(0, len(self.x), _SKETCH_ROWS + 1).astype(np.int64)
        middle = (edges[:-1] + edges[1:]) // 2
        until = None if self.until is None else self.until[middle]
        return _Rows(self.x[middle], np.add.reduceat(self.weight, edges[:-1]), until)

    def blocks(self) -> list[slice]:
        return [slice(start, start + _BLOCK_ROWS) for start in range(0, len(self.x), _BLOCK_ROWS)]


def _sums(index: np.ndarray, weight: Floats) -> Floats:
    return np.bincount(index, weight).astype(np.float64)


class _Terms(NamedTuple):
    exact: _Rows
    survived: _Rows
    entered: _Rows
    before: _Rows  # Failed by x, with no earlier sighting.
    between: _Rows

    def jet(self, family: Family, a: float, s: float) -> Floats:
        total = np.zeros(6)
        for rows in self:
            for block in rows.blocks():
                x, weight = rows.x[block], rows.weight[block]
                if rows is self.exact:
                    total += family.log_density(x, a, s) @ weight
                    continue
                jet = family.cumulative_hazard(x, a, s)
                if rows.until is not None:
                    jet = log_chance(family.cumulative_hazard(rows.until[block], a, s) - jet) - jet
                elif rows is self.before:
                    jet = log_chance(jet)
                total += jet @ (-weight if rows is self.survived else weight)
        return total


def log_chance(hazard: Floats) -> Floats:
    """The jet of log(1 - exp(-D)), from that of D."""
    odds = 1 / np.expm1(hazard[0])
    jet: Floats = hazard * odds
    jet[0] = np.log(-np.expm1(-hazard[0]))
    jet[3:] -= jet[[1, 1, 2]] * ((1 + odds) * hazard[[1, 2, 2]])
    return jet


class Likelihood:
    """Lives sorted by the term that they add, ready for any family."""

    def __init__(self, lives: Lives) -> None:
        lower, upper, count = lives.lower, lives.upper, lives.count
        self._log_unit = math.log(lower.max())
        self._failures = lives.failures

        def rows(ages: Floats, mask: np.ndarray) -> _Rows:
            index = np.flatnonzero(mask)
            return _Rows(np.log(ages[index]) - self._log_unit, count[index])

        failed, is_exact, seen = lives.failed, upper == lower, lower > 0
        spans = failed & ~is_exact
        exact = rows(lower, is_exact)
        # Turns densities of x into densities of the caller's time.
        self._constant = -float(exact.weight @ (exact.x + self._log_unit))
        before = between = _Rows(np.empty(0), np.empty(0))
        if spans.any():
            narrow = spans & (upper - lower < NARROW * lower)
            near, widths = rows(lower, narrow), np.log1p((upper - lower)[narrow] / lower[narrow])
            exact = _Rows(np.r_[exact.x, near.x + widths / 2], np.r_[exact.weight, near.weight])
            self._constant += float(near.weight @ np.log(widths))
            wide = spans & seen & ~narrow
            before = rows(upper, spans & ~seen)
            between = replace(rows(lower, wide), until=rows(upper, wide).x)
        survived, entered = rows(lower, ~failed & seen), rows(lives.entry, lives.entry > 0)
        self._terms = _Terms(exact, survived, entered, before, between)
        self._lives = lives

    def maximum(self, name: FamilyName, shape: float | None = None) -> Peak:
        """At the given `shape`, if any. Raises Runaway or Stalled where there is none."""
        family, terms = FAMILIES[name], self._terms
        is_exact = not len(terms.before.x) and not len(terms.between.x)
        with np.errstate(all="ignore"):
            if name == "exponential":
                peak = self._constant_hazard(is_exact)
            elif shape is not None:
                peak = self._at_shape(family, math.log(shape))
            elif name == "weibull" and is_exact:
                peak = fit_power_law(
                    self._failures,
                    float(terms.exact.x @ terms.exact.weight),
                    np.concatenate([terms.exact.x, terms.survived.x, terms.entered.x]),
                    np.concatenate(
                        [terms.exact.weight, terms.survived.weight, -terms.entered.weight]
                    ),
                )
            else:
                peak = self._maximise(family)
            if peak.level > 20 and _is_too_high(family, peak.level, peak.log_shape):
                raise Stalled
        return replace(peak, value=peak.value + self._constant, log_unit=self._log_unit)

    @cached_property
    def _merged(self) -> _Terms:
        return _Terms(*(rows.merged() for rows in self._terms))

    @cached_property
    def _rough_level(self) -> float:
        """That of a constant hazard: exact, unless some failures lie in intervals."""
        lives = self._lives
        exposure = lives.count @ ((lives.lower - lives.entry) / lives.lower.max())
        return math.log(self._failures) - math.log(exposure)

    def _constant_hazard(self, is_exact: bool) -> Peak:
        level, exact = self._rough_level, self._terms.exact
        if is_exact:
            value = self._failures * (level - 1) + float(exact.x @ exact.weight)
            return Peak(level, 0.0, value, -self._failures)
        return self._at_shape(FAMILIES["exponential"], 0.0)

    def _at_shape(self, family: Family, log_shape: float) -> Peak:
        peak = _best_level(self._merged, family, self._rough_level, log_shape)
        if peak is None:
            raise Stalled
        return Peak(peak.level, log_shape, peak.value, peak.level_curvature)

    def _maximise(self, family: Family) -> Peak:
        low, high = (math.log(shape) for shape in family.shapes)

        def top(terms: _Terms, level: float, log_shape: float) -> Peak:
            def peak_at(s: float, last: Peak | None) -> Peak | None:
                guess = level if last is None else last.level + last.tilt * (s - last.log_shape)
                return _best_level(terms, family, guess, s)

            return maximise_profile(peak_at, log_shape, low, high)

        start = self._rough_level, 0.0
        if sum(len(rows.x) for rows in self._merged) > 5 * _SKETCH_ROWS:
            # Most of the way is covered on a sketch; only the full records decide.
            with suppress(Runaway, Stalled):
                rough = top(_Terms(*(rows.sketch() for rows in self._merged)), *start)
                start = rough.level, rough.log_shape
        return top(self._merged, *start)


def _is_too_high(family: Family, a: float, s: float) -> bool:
    return not family.cumulative_hazard(np.zeros(1), a, s)[0, 0] < _LARGEST_HAZARD


def _best_level(terms: _Terms, family: Family, start: float, s: float) -> Peak | None:
    level, jet = start, np.zeros(6)

    def derivatives(a: float) -> tuple[float, float]:
        nonlocal level, jet
        level, jet = a, terms.jet(family, a, s)
        if a > 10 and _is_too_high(family, a, s):
            return -1.0, 0.0
        # Otherwise only an interval whose chance underflows can spoil the sum.
        return (float(jet[1]), float(jet[3])) if np.isfinite(jet).all() else (1.0, 0.0)

    try:
        step = newton_maximum(derivatives, start, -1e7, 1e7)
    except (Runaway, Stalled):
        return None
    value, by_a, by_s, by_aa, by_as, by_ss = jet.tolist()
    tilt = -by_as / by_aa
    slope, curvature = by_s + by_a * tilt, by_ss + by_as * tilt
    return Peak(level + step, s, value + by_a * step / 2, by_aa, tilt, slope, curvature)
