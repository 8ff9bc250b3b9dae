"""The expected cost of one replacement age over a finite horizon, starting with a new unit.

A cost counts if it falls within the horizon, its last instant included. Nothing is credited for
the life left at the end. Timetables that no failure disturbs have a closed form, very long
horizons follow their asymptote, and the rest is solved on a grid that is refined until two
extrapolations agree.
"""

import math
from typing import NamedTuple

import numpy as np

from app.engine.ages.asymptote import geometric_sum, long_horizon_cost, whole_cycles
from app.engine.ages.cycle import Cycle
from app.engine.ages.horizon_grid import Due, HorizonGrid
from app.engine.arrays import quietly
from app.engine.distributions.traits import finest_spread, grid_order

_FORGOTTEN = 40.0  # discount rate times horizon, past which the horizon's end has no weight
_MANY_CYCLES, _TOO_MANY_CYCLES = 200, 8000  # the asymptote is tried; it has to do
_MAX_CELLS, _ROUGH_MAX_CELLS = 2**17, 2**12
_ROUGH_TOLERANCE = 3e-6


class Estimate(NamedTuple):
    value: float
    error: float


class HorizonCost:
    def __init__(self, cycle: Cycle, horizon: float) -> None:
        self.cycle, self.horizon = cycle, horizon
        has_jumps = math.isfinite(cycle.lifetime.support[1])  # in its density
        self._step = finest_spread(cycle.lifetime) / (96 if has_jumps else 12)
        self._gain = 1 / (2 ** grid_order(cycle.lifetime) - 1)

    def rough(self, age: float) -> float:
        """From one pair of grids: good enough to rank ages, at about 1e-6."""
        return self.exact(age, None).value

    @quietly
    def exact(self, age: float, tolerance: float | None = 1e-8) -> Estimate:
        """`tolerance` is relative. The error may stay above it if the finest grid is reached."""
        cycle, problem, horizon = self.cycle, self.cycle.problem, self.horizon
        if age > horizon * (1 + 1e-14):
            age = math.inf
            if problem.policy == "block":
                return HorizonCost(cycle.unplanned, horizon).exact(age, tolerance)
        elif age == 0 and not problem.mean_wait:
            return Estimate(math.inf, 0.0)
        if not cycle.ends_at_failure and (math.isinf(age) or not problem.mean_wait):
            return Estimate(self._on_timetable(age), 0.0)
        if problem.discount_rate * horizon > _FORGOTTEN:
            rate = cycle.rates(np.array([age]))[0] if age < math.inf else cycle.failure_rate
            return Estimate(float(rate) / problem.discount_rate, 0.0)

        ages = np.array([min(age, horizon)])
        length = float(cycle.until(ages)[0][0])
        due = Due(float(ages[0]), 0.0, 0.0)
        if age < math.inf and problem.mean_wait:
            terms = cycle.terms(ages)
            length = float(terms.length[0])
            due = Due(age, float(terms.planned[0]), float(terms.planned_wait[0]))
        elif age < math.inf:
            wear = float(cycle.lifetime.cumulative_hazard(age))
            due = Due(age, math.exp(-wear - problem.discount_rate * age), 0.0)

        if horizon > _MANY_CYCLES * length:
            terms = cycle.terms(ages)
            line = Estimate(*long_horizon_cost(cycle, due.age, terms, horizon))
            # With a heavy tail, the rare long cycles decide how soon the asymptote holds.
            long_cycle = 2 * float(terms.length_moment[0]) / length
            settled = line.error <= (tolerance or _ROUGH_TOLERANCE) * line.value
            if horizon > _TOO_MANY_CYCLES * long_cycle or (settled and long_cycle < 3 * length):
                return line
        return self._on_grid(due, length, tolerance)

    def _on_timetable(self, age: float) -> float:
        problem = self.cycle.problem
        count = whole_cycles(age, self.horizon)
        if not count:
            return problem.failure_cost * float(self.cycle.until(np.array([self.horizon]))[1][0])
        rest = min(max(self.horizon - count * age, 0.0), age)
        whole, partial = self.cycle.until(np.array([age, rest]))[1].tolist()
        if math.isinf(whole):
            return math.inf
        decay = problem.discount_rate * age
        each = problem.failure_cost * whole + problem.preventive_cost * math.exp(-decay)
        last = math.exp(-decay * count) * problem.failure_cost * partial
        return float(each * geometric_sum(decay, count) + last)

    def _on_grid(self, due: Due, length: float, tolerance: float | None) -> Estimate:
        finest = self.horizon / (_MAX_CELLS if tolerance else _ROUGH_MAX_CELLS)
        step = max(min(length / 24, self._step, self.horizon / 96), finest)
        if due.wait > finest / 4 and due.age > due.wait:
            count, rest = divmod(self.horizon + 2 * step, due.age)
            if rest < 4 * step + (2 * count + 6) * due.wait:  # the horizon is on a rounded tooth
                step = max(min(step, due.wait / 2), finest)
        while True:
            grid = HorizonGrid(self.cycle, due, self.horizon, step, checked=tolerance is not None)
            fine, middle = grid.cost(1), grid.cost(2)
            value = max(fine + (fine - middle) * self._gain, 0.0)
            if tolerance is None:
                return Estimate(value, abs(fine - middle))
            error = abs(value - middle - (middle - grid.cost(4)) * self._gain)
            if error <= tolerance * value or grid.step < 1.5 * finest:
                return Estimate(value, error)
            step = max(grid.step / 4, finest)
