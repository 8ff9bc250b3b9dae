"""The renewal equation of one policy over a horizon, on an even grid.

With V the distribution of a cycle's length, and R(t) its expected failures by t, the failures
over a horizon solve N = R + V * N. Planned replacements are those on the original timetable, P,
and the same again after each failure that ends a cycle: P + P * N.

P jumps at every multiple of the age T, or climbs steeply there if waits are short. It is taken
in closed form, and the grid carries only what is continuous. That still has kinks at the
multiples of T, so they lie on grid points and no interpolation crosses one. The error is
O(step^2), and the grid is solved at several steps for extrapolation.
"""

import math
from typing import NamedTuple

import numpy as np

from app.engine.ages.asymptote import planned_on_timetable
from app.engine.ages.cycle import Cycle
from app.engine.arrays import Floats
from app.engine.numerics.age_integrals import DecayIntegrals
from app.engine.renewal.sequences import convolve, solve_renewal

_COARSEST = 4  # the longest stride through the grid


class Due(NamedTuple):
    """The planned replacement: its age, discounted chance of happening, and mean wait."""

    age: float
    chance: float
    wait: float


class HorizonGrid:
    """Strides of 1 and 2 are always possible, and one of 4 if `checked`."""

    def __init__(self, cycle: Cycle, due: Due, horizon: float, step: float, checked: bool) -> None:
        self._cycle, self._due, self._horizon = cycle, due, horizon
        kink = min(due.age, horizon)
        if kink < min(due.wait, 4 * _COARSEST * step):  # the wait hides the kinks
            kink = horizon
        self._per_kink = _COARSEST * max(math.ceil(kink / step / _COARSEST), 4 if checked else 2)
        self.step = kink / self._per_kink
        self.cells = _COARSEST * (math.ceil(horizon / self.step / _COARSEST) + 3)
        self._edges = self.step * np.arange(self.cells + 1)
        self._edges[self._per_kink] = kink
        self._before = self._integrate_before_due()
        self._waiting = self._integrate_waiting() if due.wait > 1e-12 * due.age else None

    def cost(self, stride: int) -> float:
        """The expected cost over the horizon, from every `stride`-th grid point."""
        problem, due = self._cycle.problem, self._due
        step = self.step * stride
        rows = self._before if self._waiting is None else self._before + self._waiting
        length, moment, failures = self._merge(rows, stride)
        masses = -np.diff(length, prepend=step) / step
        if problem.discount_rate:
            masses -= problem.discount_rate * _share_out(length, moment / step)
        failed = solve_renewal(masses, _running_total(failures))
        costs = problem.failure_cost * failed
        if self._cycle.ends_at_failure and due.chance:
            costs += problem.preventive_cost * self._planned_beyond_closed_form(failed, stride)
        timetable = planned_on_timetable(*due, self._horizon) if due.chance else 0.0
        return problem.preventive_cost * timetable + self._at_horizon(costs, stride)

    def _planned_beyond_closed_form(self, failed: Floats, stride: int) -> Floats:
        count, step, due = len(failed), self.step * stride, self._due
        if self._waiting is None:
            timetable = np.zeros(count)
            teeth = timetable[self._per_kink // stride :: self._per_kink // stride]
            teeth[:] = due.chance ** np.arange(1, len(teeth) + 1)
            return convolve(timetable, failed, count)
        length, moment, _ = self._merge(self._waiting, stride) / self._cycle.problem.mean_wait
        planned = solve_renewal(_share_out(length, moment / step), failed + _running_total(length))
        # Failures cut long waits short, so these are not exponential as the closed form has
        # them. The grid supplies the difference, which vanishes where a wait is within one cell.
        late = np.maximum(self._edges[::stride] - due.age, 0.0)
        done = -due.chance * np.expm1(-late / due.wait)
        mean_done = np.diff(due.chance * late - due.wait * done) / step
        return planned - failed - solve_renewal(np.diff(mean_done, prepend=0.0), done)

    def _integrate_before_due(self) -> Floats:
        """For each cell: its length, the moment of that about the cell's start, its failures."""
        cycle = self._cycle
        if cycle.problem.discount_rate:
            return self._integrate(cycle.before_due, 0.0, self._due.age)
        rows = np.zeros((3, self.cells))  # the moment only serves discounting
        ages = np.minimum(self._edges[: int(self._due.age / self.step) + 3], self._due.age)
        rows[::2, : len(ages) - 1] = np.diff(cycle.until(ages))
        return rows

    def _integrate_waiting(self) -> Floats:
        cycle, age = self._cycle, self._due.age
        end = age + 40 * cycle.problem.mean_wait if cycle.ends_at_failure else math.inf
        return self._integrate(cycle.while_waiting, age, max(end, age + self.step))

    def _integrate(self, integrals: DecayIntegrals, start: float, end: float) -> Floats:
        end = min(end, self._edges[-1], integrals.knots[-1])
        if not start < end:
            return np.zeros((3, self.cells))
        # The weight may fall off within one cell, and five nodes follow only a gentle fall.
        falling = start + np.arange(1.0, 40.0) / integrals.rate
        cuts = np.concatenate([self._edges, integrals.knots, falling])
        cuts = np.unique(np.r_[start, cuts[(start < cuts) & (cuts < end)], end])
        low = cuts[:-1]
        rows, _ = integrals.span(low, cuts[1:], order=5)
        rows *= self._cycle.before_due.weight(low)
        rows *= np.exp((self._cycle.problem.discount_rate - integrals.rate) * (low - start))
        cell = np.searchsorted(self._edges, low, side="right") - 1
        rows[1] += (low - self._edges[cell]) * rows[0]
        return np.stack([np.bincount(cell, row, self.cells) for row in rows[:3]])

    def _merge(self, rows: Floats, stride: int) -> Floats:
        if stride == 1:
            return rows
        grouped = rows.reshape(3, -1, stride)
        merged: Floats = grouped.sum(axis=2)
        merged[1] += grouped[0] @ (self.step * np.arange(stride))
        return merged

    def _at_horizon(self, values: Floats, stride: int) -> float:
        """Cubic interpolation between the two kinks around the horizon."""
        position, per_kink = self._horizon / (self.step * stride), self._per_kink // stride
        segment = per_kink * (math.ceil(position / per_kink * (1 - 1e-12)) - 1)
        first = min(max(int(position) - 1, segment), segment + per_kink - 3)
        x, nearby = position - first, values[first : first + 4]
        ages = self.step * stride * (np.append(first + np.arange(4), position) - segment)
        sharp = self._first_failure_costs(segment // per_kink, ages)
        a, b, c, d = (nearby - sharp[:4]).tolist()
        second, third = a - 2 * b + c, d - a + 3 * (b - c)
        return float(sharp[4] + a + x * (b - a + (x - 1) / 2 * (second + (x - 2) / 3 * third)))

    def _first_failure_costs(self, kinks: int, ages: Floats) -> Floats:
        """The part of the cost, `ages` after a kink, that is as rough as the lifetime itself.

        It comes from histories with one failure and that many planned replacements.
        """
        problem, due = self._cycle.problem, self._due
        if not kinks or kinks * due.wait > self.step / 4:
            return np.zeros_like(ages)
        cost = problem.failure_cost + self._cycle.ends_at_failure * kinks * problem.preventive_cost
        failures = self._cycle.until(np.maximum(ages - kinks * due.wait, 0.0))[1]
        return due.chance**kinks * cost * failures


def _share_out(masses: Floats, right_parts: Floats) -> Floats:
    """Each cell's mass on its two grid points, keeping its mean."""
    shared = masses - right_parts
    shared[1:] += right_parts[:-1]
    return shared


def _running_total(cells: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(cells[:-1])])
