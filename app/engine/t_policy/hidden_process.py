"""Simulation of a unit whose repairs renew it by chance, unseen.

Failures come from the true age. The choice of repair sees only the expected age, which grows with
time and is cut by the share p at each repair. Many independent histories run side by side, and
all thresholds share their random numbers. Each history is measured from one renewal to another,
after a run-in, so that no part of a cycle biases it. The sums of its random numbers, whose means
are known, serve as control variates; the spread between histories gives the standard error.
"""

import math
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Bools, Floats
from app.engine.numerics.knots import CEILING
from app.engine.t_policy.problem import RepairProblem

# Ages are tabulated against log H, which is far quicker than inverting H, and good to 2e-6.
_LOG_LEVELS = np.linspace(-20.0, 44.0, 2**14 + 1)
_PER_LOG = 2**14 / 64
_MAX_STEPS = 12_000
_MAX_OVERRUN = 5  # times the planned work, spent waiting for the last cycles to end
_LEAST_HISTORIES = 48


class Simulated(NamedTuple):
    """One value for each threshold. `finished` is false where cycles outlast the simulation."""

    rates: Floats
    errors: Floats
    finished: Bools

    @property
    def cautious_rates(self) -> Floats:
        """A threshold must not win on an estimate that is merely noisy."""
        return np.where(self.finished, self.rates + self.errors, math.inf)


class HiddenProcess:
    def __init__(self, problem: RepairProblem) -> None:
        self.problem = problem
        self._unit = problem.lifetime.mean
        ages = problem.lifetime.inverse_cumulative_hazard(np.exp(_LOG_LEVELS))
        self._ages = np.minimum(ages / self._unit, CEILING)
        self._gaps = np.append(np.diff(self._ages), 0.0)

    def steps_per_cycle(self, threshold: float) -> float:
        (_, p1), (_, p2) = self.problem.light, self.problem.thorough
        if not p1:  # the light repairs before a thorough one take a single step
            return 1 / p2
        return min(1 / p1, float(self.problem.lifetime.cumulative_hazard(threshold)) + 1 / p2)

    def run(
        self, thresholds: Floats, typical: float, failures: float, rng: np.random.Generator
    ) -> Simulated:
        """About `failures` steps in all, in histories that suit the threshold `typical`."""
        cycle = min(self.steps_per_cycle(typical), _MAX_STEPS / 12)
        run_in = math.ceil(2 * cycle + 20)
        stop = run_in + math.ceil(max(4 * cycle, 200))
        count = max(int(failures / len(thresholds) / (stop + 2 * cycle)), _LEAST_HISTORIES)
        histories = _Histories(self, thresholds / self._unit, count, rng)
        sums, finished = _measure(histories, run_in, stop, _MAX_OVERRUN * failures)
        by_threshold = sums.reshape(4, len(thresholds), count).swapaxes(0, 1)
        rates, errors = np.array([_ratio(*columns) for columns in by_threshold]).T
        scale = self.problem.thorough.cost / self._unit
        shares = finished.reshape(len(thresholds), count).mean(axis=1)
        return Simulated(rates * scale, errors * scale, shares > 0.998)

    def age_at(self, levels: Floats) -> Floats:
        position = (np.log(levels) - _LOG_LEVELS[0]) * _PER_LOG
        np.clip(position, 0, len(_LOG_LEVELS) - 1, out=position)
        index = position.astype(np.intp)
        return np.asarray(self._ages.take(index) + (position - index) * self._gaps.take(index))

    def level_at(self, ages: Floats) -> Floats:
        return np.exp(np.interp(ages, self._ages, _LOG_LEVELS))


class _Histories:
    """Times are in mean lives, and costs in thorough repairs."""

    def __init__(
        self, process: HiddenProcess, thresholds: Floats, count: int, rng: np.random.Generator
    ) -> None:
        self._process, self._count, self._rng = process, count, rng
        self._thresholds = np.repeat(thresholds, count)
        self.numbers = np.arange(len(self._thresholds))
        self._streams = self.numbers % count
        self._age, self._level, self._expected = np.zeros((3, len(self.numbers)))
        # Cost, time, and the luck in lives and in repairs, both of which have mean zero.
        self.totals = np.zeros((4, len(self.numbers)))

    def keep(self, kept: Bools) -> None:
        self.numbers, self._streams = self.numbers[kept], self._streams[kept]
        self._age, self._level = self._age[kept], self._level[kept]
        self._expected, self._thresholds = self._expected[kept], self._thresholds[kept]
        self.totals = self.totals.compress(kept, axis=1)

    def advance(self) -> Bools:
        """Go to the next failure and repair it. Tells which histories that renewed."""
        (c1, p1), (c2, p2) = self._process.problem.light, self._process.problem.thorough
        cost, time, life_luck, repair_luck = self.totals
        if not p1:
            self._skip_to_threshold(c1 / c2)
        draws = self._rng.standard_exponential(self._count).take(self._streams)
        self._level += draws
        age = self._process.age_at(self._level)
        gap = age - self._age
        self._expected += gap
        light = (self._expected <= self._thresholds) * float(p1 > 0)
        chance = p2 + (p1 - p2) * light
        renewed = self._rng.random(self._count).take(self._streams) < chance
        cost += light * (c1 / c2) + (1 - light)
        time += gap
        life_luck += draws - 1
        # An outcome so rare that a run may never see it would make a misleading control.
        repair_luck += (renewed - chance) * (np.abs(chance - 0.5) < 0.497)
        self._expected *= 1 - chance
        kept = 1.0 - renewed
        self._age = age * kept
        self._level *= kept
        return renewed

    def _skip_to_threshold(self, light_cost: float) -> None:
        """Repairs that change nothing need no simulation: their mean number is the rise of H."""
        wait = np.maximum(self._thresholds - self._expected, 0.0)
        self._age += wait
        self._expected += wait
        level = self._process.level_at(self._age)
        self.totals[0] += light_cost * (level - self._level) * (wait > 0)
        self.totals[1] += wait
        self._level = level


def _measure(histories: _Histories, run_in: int, stop: int, overrun: float) -> tuple[Floats, Bools]:
    """Each history's totals from its first renewal after `run_in` to its next after `stop`."""
    opening = np.zeros_like(histories.totals)
    unopened = np.ones(len(histories.numbers), dtype=bool)
    closing, finished = opening.copy(), ~unopened
    for step in range(_MAX_STEPS):
        renewed, numbers = histories.advance(), histories.numbers
        if step >= stop:
            closed = renewed & ~(unopened | finished)[numbers]
            closing[:, numbers[closed]] = histories.totals[:, closed]
            finished[numbers[closed]] = True
        if step >= run_in and unopened.any():
            opened = renewed & unopened[numbers]
            opening[:, numbers[opened]] = histories.totals[:, opened]
            unopened[numbers[opened]] = False
        if step >= stop:
            running = ~finished[numbers]
            overrun -= len(numbers)
            if overrun < 0 or not running.any():
                break
            if running.mean() < 0.7:
                histories.keep(running)
    histories.keep(~finished[histories.numbers])
    closing[:, histories.numbers] = histories.totals
    return closing - opening, finished


def _ratio(cost: Floats, time: Floats, *luck: Floats) -> tuple[float, float]:
    """Mean cost over mean time and its standard error, with the luck regressed out."""
    rate, mean_time = cost.sum() / time.sum(), time.mean()
    if not np.isfinite(rate):
        return math.inf, 0.0
    design = np.stack([np.ones_like(cost), *luck], axis=1)
    excess = (cost - rate * time) / mean_time
    fit = np.linalg.lstsq(design, excess)[0]
    spread = np.std(excess - design @ fit, ddof=len(fit))
    return float(rate + fit[0]), float(spread / math.sqrt(len(cost)))
