"""Costs over a horizon t that holds many cycles.

With Z the length of a cycle and Y its cost, Christer (1978) gives the line that the expected
cost approaches:

    t E[Y] / E[Z] + E[Y] E[Z^2] / (2 E[Z]^2) - E[Y Z] / E[Z]

Where failures are paid for during the cycle, each cost in E[Y Z] is weighted by the age at which
it falls. The exact cost saws around this line for as long as the unit may still be on its
original timetable; `long_horizon_cost` adds that saw back.
"""

import math

import numpy as np
from scipy import special

from app.engine.ages.cycle import Cycle, Terms
from app.engine.arrays import Floats, quietly
from app.engine.renewal.function import renewal_line

_MAX_TEETH = 1e7  # past this many cycles the saw is below 1e-7 of the cost


@quietly
def christer_costs(cycle: Cycle, ages: Floats, horizon: float) -> Floats:
    offsets = _offsets(cycle, ages, cycle.terms(ages))
    costs = cycle.rates(ages) * horizon + offsets[0] + offsets[1]
    return np.where(np.isnan(costs), math.inf, costs)


def christer_cost(cycle: Cycle, age: float, horizon: float) -> float | None:
    """None where there is no line: under discounting, or if minimal repair never replaces."""
    problem = cycle.problem
    if problem.discount_rate or (math.isinf(age) and problem.policy == "minimal_repair"):
        return None
    if math.isinf(age):
        return problem.failure_cost * float(renewal_line(cycle.lifetime, horizon))
    return float(christer_costs(cycle, np.array([age]), horizon)[0])


def discounted_time(discount_rate: float, horizon: float) -> float:
    return horizon * float(special.exprel(-discount_rate * horizon))


def geometric_sum(decay: float, count: float) -> float:
    """1 + exp(-decay) + exp(-2 decay) + ... with `count` terms."""
    return count * float(special.exprel(-count * decay) / special.exprel(-decay))


def _power_sum(chance: float, count: float) -> float:
    """chance + chance^2 + ... with `count` terms."""
    return chance * geometric_sum(-math.log(min(chance, 1.0)), count)


def planned_on_timetable(age: float, chance: float, wait: float, horizon: float) -> float:
    """The planned replacements before any failure ends a cycle, if waits are exponential.

    `chance` is the discounted chance that a cycle ends in one. One at the horizon counts.
    """
    if not wait:
        return _power_sum(chance, whole_cycles(age, horizon))
    middle = horizon / (age + wait)
    sure = max(math.floor(middle - 10 * math.sqrt(middle)) - 30, 0)
    total = _power_sum(chance, sure)
    if chance**sure > 1e-18:
        counts = np.arange(sure + 1, middle + 10 * math.sqrt(middle) + 30)
        left = np.maximum(horizon - counts * age, 0.0)
        total += float(chance**counts @ special.gammainc(counts, left / wait))
    return total


def whole_cycles(age: float, horizon: float) -> float:
    # 0.3 / 0.1 is below 3 in floats.
    return float(np.floor(horizon / age * (1 + 1e-14)))


@quietly
def long_horizon_cost(
    cycle: Cycle, age: float, terms: Terms, horizon: float
) -> tuple[float, float]:
    """The expected cost, and an estimate of its error. `terms` are those of `age`."""
    problem, ages = cycle.problem, np.array([age])
    failure_offset, planned_offset = (float(part[0]) for part in _offsets(cycle, ages, terms))
    length, failures = float(terms.length[0]), float(terms.failures[0])
    chance, wait = float(terms.planned[0]), float(terms.planned_wait[0])
    cycle_cost = problem.failure_cost * failures + problem.preventive_cost * chance
    end_value = math.exp(-problem.discount_rate * horizon)
    cost = cycle_cost / length * discounted_time(problem.discount_rate, horizon)
    cost += end_value * (failure_offset + planned_offset)

    period = age + wait
    count, jitter = horizon / period, wait / period
    in_step = 0.0
    if count < _MAX_TEETH and chance > 0:
        smooth = _power_sum(chance, count - (1 - jitter**2) / 2)
        planned = planned_on_timetable(age, chance, wait, horizon)
        cost += problem.preventive_cost * (planned - smooth)
        in_step = min(chance, 1.0) ** count * math.exp(-2 * math.pi**2 * count * jitter**2)
        run, failed = cycle.until(np.array([horizon % period]))
        saw = problem.failure_cost * float(failed[0] - failures / length * run[0])
        cost += in_step * (saw - failure_offset)

    scatter = max(2 * float(terms.length_moment[0]) / length / length - 1, 0.0)
    waves = end_value * math.exp(-2 * math.pi**2 * horizon / length * scatter)
    error = problem.failure_cost * failures * max(waves - in_step**2, 0.0) / 4
    error += problem.preventive_cost * chance * max(waves - in_step, 0.0) / 3
    return cost, error + cycle_cost * problem.discount_rate * length * end_value


def _offsets(cycle: Cycle, ages: Floats, terms: Terms) -> tuple[Floats, Floats]:
    """The line's height at t = 0: the part of the failures, and that of the planned work."""
    problem, mean_age = cycle.problem, terms.length_moment / terms.length
    failures = (terms.failures * mean_age - terms.failure_moment) / terms.length
    planned = terms.planned * (mean_age - ages - terms.planned_wait) / terms.length
    return problem.failure_cost * failures, problem.preventive_cost * planned
