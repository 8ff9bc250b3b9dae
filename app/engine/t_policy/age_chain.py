"""The cost rate of one rule when a repair cuts the age from x to (1 - p) x.

Let g be the rate, and u(y) what a unit that restarts at age y will cost more than a new one.
With X the age at its next failure, and c and p those of the repair that the rule picks at X,

    u(y) = E[c + u((1 - p) X) - g (X - y) | X > y],        u(0) = 0

Between neighbouring nodes the expectation is a two-point Gauss rule in the cumulative hazard H,
and what survives the cell is carried by u at the next node. u is a local cubic that never
reaches across a switch of the rule, where it has a kink. That gives one linear system for u and
g, whose error falls with the fourth power of the spacing, also where a cell holds many failures.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from app.engine.arrays import Floats, Ints
from app.engine.numerics.knots import age_knots
from app.engine.t_policy.problem import RepairProblem, Rule

_UNREACHED = 30.0  # minus the logarithm of the share of time spent beyond the last node
_MAX_SIZE = 24.0  # a wider range of ages gets thinner nodes, not more of them
_STENCIL = np.arange(4)


@dataclass(frozen=True, slots=True)
class Grid:
    nodes: Floats
    breaks: Ints  # the nodes that end a smooth piece, first and last included

    def interpolation(self, ages: Floats) -> tuple[Ints, Floats]:
        """For each age, four nodes and their Lagrange weights."""
        ages = np.minimum(ages, self.nodes[-1])
        cell = np.clip(np.searchsorted(self.nodes, ages) - 1, 0, len(self.nodes) - 2)
        piece = np.searchsorted(self.breaks, cell, side="right")
        first = np.minimum(np.maximum(cell - 1, self.breaks[piece - 1]), self.breaks[piece] - 3)
        index = np.maximum(first, 0)[:, None] + _STENCIL
        nodes = self.nodes[index]
        weights = np.ones(index.shape)
        for shift in (1, 2, 3):
            others = nodes[:, (_STENCIL + shift) % 4]
            weights *= (ages[:, None] - others) / (nodes - others)
        return index, weights


@dataclass(frozen=True, slots=True)
class Solution:
    problem: RepairProblem
    rate: float
    grid: Grid
    values: Floats

    def light_excess(self, ages: Floats) -> Floats:
        """What the light repair costs more than the thorough one, the future included."""
        (c1, p1), (c2, p2) = self.problem.light, self.problem.thorough
        index, weights = self.grid.interpolation(np.concatenate([(1 - p1) * ages, (1 - p2) * ages]))
        light, thorough = (self.values[index] * weights).sum(axis=1).reshape(2, -1)
        return np.asarray(c1 - c2 + light - thorough)


class AgeChain:
    def __init__(self, problem: RepairProblem) -> None:
        self._problem = problem
        lifetime = problem.lifetime
        self.knots = age_knots(lifetime, 1e18)
        safe, self._median = lifetime.inverse_cumulative_hazard([1e-10, math.log(2)]).tolist()
        # Before failures begin u is a straight line, which must not be bent by what follows.
        safe = lifetime.support[0] or safe
        onsets = {safe, *(part.support[0] for part in lifetime.parts)}
        self._breaks = sorted(age for age in onsets if age > 1e-3 * self._median)

    def solve(self, rule: Rule, density: float) -> Solution:
        """`density` is the number of cells for each factor e in age or hazard."""
        (c1, p1), (c2, p2) = self._problem.light, self._problem.thorough
        lifetime, grid = self._problem.lifetime, self._grid(rule, density)
        nodes, count = grid.nodes, len(grid.nodes)
        levels = lifetime.cumulative_hazard(nodes)
        rises = np.append(np.maximum(np.diff(levels), 0.0), math.inf)
        offsets, chances = _gauss_points(rises)
        ends = np.append(nodes[1:], math.inf)
        failures = lifetime.inverse_cumulative_hazard(levels + offsets).clip(nodes, ends)
        light = rule.is_light(np.append((nodes[:-1] + nodes[1:]) / 2, nodes[-1]))

        index, weights = grid.interpolation((np.where(light, 1 - p1, 1 - p2) * failures).ravel())
        places = np.tile(np.arange(count) * count, 2)[:, None] + index
        moves = np.bincount(places.ravel(), (chances.reshape(-1, 1) * weights).ravel(), count**2)
        system = np.eye(count) - moves.reshape(count, count)
        survived, rows = np.exp(-rises[:-1]), np.arange(count - 1)
        system[rows, rows + 1] -= survived
        times = (chances * (failures - nodes)).sum(axis=0)
        times[:-1] += survived * np.diff(nodes)
        system[:, 0] = times / self._median  # u(0) is known, so its column serves for g
        values = np.linalg.solve(system, np.where(light, c1, c2) * chances.sum(axis=0))
        rate, values[0] = max(float(values[0]) / self._median, 0.0), 0.0
        return Solution(self._problem, rate, grid, values)

    def rarity(self, rule: Rule, ages: Floats) -> Floats:
        """Roughly, minus the logarithm of the share of time that the unit spends past each age.

        H climbs by 1 between failures and falls by some J at each repair, so where J > 1 the
        chance of getting further decays like exp(-(1 - 1 / J) H). The list ends once negligible.
        """
        (_, p1), (_, p2) = self._problem.light, self._problem.thorough
        lifetime = self._problem.lifetime
        kept = np.where(rule.is_light((ages[:-1] + ages[1:]) / 2), 1 - p1, 1 - p2)
        levels = lifetime.cumulative_hazard(ages)
        falls = levels[:-1] - lifetime.cumulative_hazard(kept * ages[:-1])
        gains = (1 - 1 / falls) * np.diff(levels) - np.diff(np.log(ages))
        rarity = [0.0]
        for gain in np.where(falls > 1, gains, -math.inf).tolist():
            rarity.append(max(rarity[-1] + gain, 0.0))
            if rarity[-1] > _UNREACHED:
                break
        return np.array(rarity)

    def _layer(self, rule: Rule) -> Floats:
        """Ages that close in on a threshold from below, halving the distance in H.

        Where light repairs nearly hold the age down, the unit gets to the threshold by luck, and
        u changes within a few failures of it.
        """
        lifetime, kept = self._problem.lifetime, 1 - self._problem.light.effectiveness
        if not (rule.starts_light and rule.switches):
            return np.zeros(0)
        threshold = rule.switches[0]
        level, repaired = lifetime.cumulative_hazard([threshold, kept * threshold]).tolist()
        if not (4 < level < math.inf and level - repaired > 0.3):
            return np.zeros(0)
        distances = 2.0 ** np.arange(int(math.log2(level)), 0, -1) - 1
        return np.append(lifetime.inverse_cumulative_hazard(level - distances), threshold)

    def _grid(self, rule: Rule, density: float) -> Grid:
        lifetime = self._problem.lifetime
        kinks = [age for age in (*self._breaks, *rule.switches) if age < self.knots[-1]]
        layer = self._layer(rule)
        ages = np.union1d(self.knots, np.r_[kinks, layer])
        rarity = self.rarity(rule, ages)
        ages = ages[: len(rarity)]
        levels = lifetime.cumulative_hazard(ages)
        changes = np.abs(np.diff(np.log([ages, levels, lifetime.hazard(ages)])))
        sizes = np.nan_to_num(changes, posinf=0.0).max(axis=0)
        sizes *= np.minimum(levels[1:], 1) ** 0.25 * np.exp(-rarity[:-1] / 5)
        sizes += np.diff(np.minimum(ages / self._median, 1.0)) + 1e-9
        if layer.size:
            sizes += np.diff(np.interp(ages, layer, np.arange(len(layer)) * math.log(2)))
        position = np.append(0.0, np.cumsum(sizes))
        density *= min(1.0, _MAX_SIZE / position[-1])

        ends = [0.0]
        for age in sorted(kinks):
            if ends[-1] * (1 + 1e-14) < age < ages[-1] * (1 - 1e-14):
                ends.append(age)
        ends.append(float(ages[-1]))
        marks = np.interp(ends, ages, position)
        pieces = [np.zeros(1)]
        for index, end in enumerate(ends[1:]):
            cells = max(math.ceil(density * (marks[index + 1] - marks[index])), 3)
            inner = np.linspace(marks[index], marks[index + 1], cells + 1)[1:-1]
            pieces.append(np.append(np.interp(inner, position, ages), end))
        nodes = np.unique(np.concatenate(pieces))
        return Grid(nodes, np.searchsorted(nodes, ends))


def _gauss_points(rises: Floats) -> tuple[Floats, Floats]:
    """Two points and weights for the weight exp(-e) on each range from 0 to a rise."""
    ranges = np.clip(rises, 1e-8, 700.0)
    mass = -np.expm1(-ranges)
    mean, square, cube = (
        math.factorial(power) * special.gammainc(power + 1, ranges) / mass for power in (1, 2, 3)
    )
    variance = square - mean**2
    lean = (cube - 3 * mean * square + 2 * mean**3) / variance / 2
    half = np.sqrt(variance + lean**2)
    sides = np.array([[-1.0], [1.0]])
    points = (mean + lean + sides * half) * np.minimum(rises / ranges, 1.0)
    return points, -np.expm1(-rises) * (1 - sides * lean / half) / 2
