"""The survival curve that the records give without any family, and the fit beside it.

Exact failures give the Kaplan-Meier estimate, in which a unit is at risk from just after its entry
up to and including its last age. Its band is Greenwood's, on log(-log S). Failures in intervals
give Turnbull's estimate, without a band. When every unit entered late, the records say nothing of
earlier ages, so both curves are conditional on reaching the first entry.

On probability paper, an exact failure stands halfway up its step, which for n complete lives is
(i - 1/2) / n. Turnbull's estimate is known only where a cell ends, and stands there.
"""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.distributions import Continuous
from app.engine.fits.estimates import normal_margin
from app.engine.fits.hazard_steps import HazardStep, hazard_steps
from app.engine.fits.lives import Lives
from app.engine.fits.turnbull import turnbull
from app.engine.notice import Notice

MAX_POINTS = 200
_POINTS_IN_ALL, _FEWEST_POINTS = 20_000, 5
# A misfit is reported when it is both beyond chance and large enough to move a decision.
_MISFIT_ERRORS = 3.5
_MISFIT_SHARE = 0.05
_EMPTY_CELL = 1e-3  # of a unit: what Turnbull's search may leave where nothing failed


@dataclass(frozen=True, eq=False)
class SurvivalCurve:
    """The share alive just after each age. `low` and `high` are NaN where there is no band."""

    method: Literal["kaplan_meier", "turnbull"]
    start_age: float
    time: Floats
    survival: Floats
    low: Floats
    high: Floats
    fitted: Floats
    notices: tuple[Notice, ...]
    positions: Floats = field(default_factory=lambda: np.zeros(0))  # NaN where nothing failed
    hazard: tuple[HazardStep, ...] = ()


def points_for_each(curves: int) -> int:
    return min(MAX_POINTS, max(_FEWEST_POINTS, _POINTS_IN_ALL // curves))


def survival_curve(
    lives: Lives, lifetime: Continuous, confidence: float = 0.95, points: int = MAX_POINTS
) -> SurvivalCurve:
    notices = []
    has_intervals, start = lives.has_intervals, float(lives.entry.min())
    if has_intervals:
        time, survival, converged = turnbull(lives)
        spread = np.full_like(time, np.nan)
        if not converged:
            message = "The nonparametric curve did not converge. The fit does not depend on it."
            notices.append(Notice("curve_not_converged", message))
    else:
        time, survival, spread = _kaplan_meier(lives)
    longest = lives.lower.max()
    if survival[-1] == 0 and (end := time[np.argmax(survival == 0)]) < longest:
        message = (
            f"The nonparametric curve falls to zero at age {end:g}, where the few units then on "
            "record all failed. It cannot show the units that entered later; the fit uses them."
        )
        notices.append(Notice("curve_ends_early", message))
    before = np.concatenate([[1], survival[:-1]])
    margin = normal_margin(confidence)
    steps = hazard_steps(start, time, survival, spread, lives.failures, margin)
    if longest > time[-1]:
        time = np.append(time, longest)
        before = np.append(before, survival[-1])
        survival, spread = np.append(survival, survival[-1]), np.append(spread, spread[-1])

    kept = thin(time, survival, points)
    time, survival, spread, before = time[kept], survival[kept], spread[kept], before[kept]
    hazard = lifetime.cumulative_hazard(np.append(time, start))
    fitted = np.exp(np.minimum(hazard[-1] - hazard[:-1], 0))
    positions = 1 - (survival if has_intervals else (before + survival) / 2)
    least_step = _EMPTY_CELL / lives.count.sum() if has_intervals else 0
    positions[(before - survival <= least_step) | (positions >= 1)] = np.nan
    with np.errstate(all="ignore"):
        low, high = (survival ** np.exp(sign * margin * spread) for sign in (1, -1))
        # Rounded ages put the true curve anywhere between the top and the foot of a step.
        floor = np.minimum(survival ** np.exp(_MISFIT_ERRORS * spread), survival - _MISFIT_SHARE)
        ceiling = np.maximum(before ** np.exp(-_MISFIT_ERRORS * spread), before + _MISFIT_SHARE)
    misfit = np.fmax(floor - fitted, fitted - ceiling)
    if (misfit > 0).any():
        worst = np.nanargmax(misfit)
        message = (
            f"The fit departs from the records: it has {fitted[worst]:.0%} surviving age "
            f"{time[worst]:.4g}, where they show {survival[worst]:.0%}. Try another family, or "
            "separate kinds of unit or of failure."
        )
        notices.append(Notice("poor_fit", message))
    method: Literal["kaplan_meier", "turnbull"] = "turnbull" if has_intervals else "kaplan_meier"
    return SurvivalCurve(
        method, start, time, survival, low, high, fitted, tuple(notices), positions, steps
    )


def _kaplan_meier(lives: Lives) -> tuple[Floats, Floats, Floats]:
    """Failure ages, the survival after each, and the standard error of log(-log survival)."""
    ages, index = np.unique(lives.lower, return_inverse=True)
    died = np.bincount(index, lives.count * lives.failed)
    joins = np.zeros_like(index)
    late = np.flatnonzero(lives.entry)
    joins[late] = np.searchsorted(ages, lives.entry[late], side="right")
    # A unit that failed at its entry was at risk for that instant.
    joins = np.where(lives.failed, np.minimum(joins, index), joins)
    size = len(ages) + 1
    change = np.bincount(joins, lives.count, size) - np.bincount(index + 1, lives.count, size)
    steps = np.flatnonzero(died)
    deaths = died[steps]
    at_risk = np.maximum(np.cumsum(change)[steps], deaths)
    with np.errstate(all="ignore"):
        hazard = -np.cumsum(np.log1p(-deaths / at_risk))
        spread = np.sqrt(np.cumsum(deaths / (at_risk * (at_risk - deaths)))) / hazard
    return ages[steps], np.exp(-hazard), spread


def thin(x: Floats, y: Floats, points: int) -> Ints:
    """Indices of at most `points` points, evenly spaced along a curve that is monotone in both."""
    if len(x) <= points:
        return np.arange(len(x))
    length = (x - x[0]) / (x[-1] - x[0]) + (y - y[0]) / ((y[-1] - y[0]) or 1)
    return np.unique(np.searchsorted(length, np.linspace(0, length[-1], points)))
