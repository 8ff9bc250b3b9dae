"""Repairs that cut the age from x to (1 - p) x: the best threshold, and the best rule of all.

`AgeChain` gives a rule's cost rate g and relative values u. The light repair's excess at age x is

    d(x) = c1 + u((1 - p1) x) - c2 - u((1 - p2) x)

The rate's slope in a threshold t has the sign of d(t), so the best threshold is a bracketed
root. Policy iteration then picks the light repair wherever d < 0, until the rate stops falling:
that solves the optimality equation (2.3 of the source). Rates are good to about 1e-7, and each
is checked on a grid of half the density.

Source: Segawa's model B, which is Kijima's type II.
"""

import math
from collections import defaultdict
from functools import cached_property

import numpy as np

from app.engine.arrays import Floats, quietly
from app.engine.distributions.traits import final_hazard, hazard_trend
from app.engine.numerics.minima import Optimum, rising_brackets
from app.engine.numerics.quadrature import subdivided
from app.engine.numerics.roots import root_between
from app.engine.policy import LEAST_SAVING
from app.engine.t_policy.age_chain import AgeChain, Solution
from app.engine.t_policy.problem import Repair, RepairProblem, Rule, choose

_SCAN, _SEARCH, _FINAL = 6.0, 20.0, 40.0  # densities of the grid
_STEADY_LEVEL = 1e7  # from this H on, the age hardly scatters around its balance
_LAST_LEVEL = 1e12  # past this H, one failure's step in age is lost in rounding
_ROUNDING = 4e-15  # a rate's relative noise, for each unit of H at the threshold
_MAX_SWITCHES = 12


class AgeReduction:
    """`errors` has the relative error of each threshold's rate found so far: grids and rounding."""

    @quietly
    def __init__(self, problem: RepairProblem) -> None:
        self._problem = problem
        self._chain = AgeChain(problem)
        self.errors: dict[float, float] = defaultdict(float)
        self.light_rate = self._alone(problem.light, math.inf)
        self.thorough_rate = self._alone(problem.thorough, 0.0)

    def best(self) -> Optimum:
        local = self.best_local
        doubt = self.errors[local.age] + self.errors[math.inf]
        return choose(local, self.light_rate, self.thorough_rate, doubt * local.cost)

    @cached_property
    @quietly
    def best_local(self) -> Optimum:
        thresholds = self._candidates()
        found = [Optimum(math.inf, self.light_rate)]
        if thresholds.size and hazard_trend(self._problem.lifetime) != "flat":
            rates, slopes = np.array([self._probe(age, _SCAN) for age in thresholds]).T
            ages = [
                self._root(*thresholds[panel : panel + 2])
                for panel in rising_brackets(rates, slopes, self.light_rate)
            ]
            if slopes[-1] < 0 and rates[-1] < 0.999 * self.light_rate:
                ages.append(float(thresholds[-1]))
            found = [Optimum(age, self.rate(age)) for age in ages] or found
        return min(found, key=lambda optimum: optimum.cost)

    @quietly
    def rate(self, threshold: float) -> float:
        rate = self._without_grid(threshold)
        return self._checked_rate(threshold) if rate is None else rate

    @quietly
    def rough_rates(self, thresholds: Floats) -> Floats:
        rates = []
        for threshold in thresholds.tolist():
            rate = self._without_grid(threshold)
            rates.append(self._probe(threshold, _SEARCH)[0] if rate is None else rate)
        return np.array(rates)

    @quietly
    def unrestricted(self, best: Optimum) -> tuple[Rule, float]:
        """The best rule of any form and its rate. It is `best` unless another is truly cheaper."""
        start = Rule.at_threshold(best.age)
        if best.cost == 0:
            return start, 0.0
        # A unit that drifts off to great ages has no values to improve on.
        rule = start if self._has_values(start) else Rule(starts_light=False)
        if not self._has_values(rule):
            return start, best.cost
        solution = self._chain.solve(rule, _SEARCH)
        for _ in range(30):
            greedy = _greedy_rule(solution)
            if greedy == rule or not self._has_values(greedy):
                break
            improved = self._chain.solve(greedy, _SEARCH)
            if not 0 < improved.rate < solution.rate * (1 - 1e-8):
                break
            rule, solution = greedy, improved
        if rule != start:
            rate = self._chain.solve(rule, _FINAL).rate
            doubt = abs(rate / solution.rate - 1) + self.errors[best.age]
            if rate < best.cost * (1 - LEAST_SAVING - doubt):
                return rule, rate
        return start, best.cost

    def _without_grid(self, threshold: float) -> float | None:
        if threshold == 0:
            return self.thorough_rate
        if threshold < self._last_threshold:
            return None
        lifetime, light = self._problem.lifetime, self._problem.light
        # Light repairs keep the unit near their own balance, or else near the threshold's age.
        if self._has_values(Rule(starts_light=True)) or threshold >= self._balance(light):
            return self.light_rate
        restart = (1 - self._problem.thorough.effectiveness) * threshold
        low, high = lifetime.cumulative_hazard([restart, threshold]).tolist()
        failures = high - low if high < math.inf else math.inf
        return float((light.cost * failures + self._problem.thorough.cost) / (threshold - restart))

    def _checked_rate(self, threshold: float) -> float:
        rule = Rule.at_threshold(threshold)
        coarse, fine = (self._chain.solve(rule, density).rate for density in (_SEARCH, _FINAL))
        # Two grids can agree by chance where both are blurred by rounding.
        levels = self._problem.lifetime.cumulative_hazard(rule.switches)
        difference = abs(coarse - fine) / max(coarse, fine, 1e-300)
        self.errors[threshold] = difference + _ROUNDING * float(levels.sum())
        return fine

    def _alone(self, repair: Repair, threshold: float) -> float:
        if self._has_values(Rule.at_threshold(threshold)):
            return self._checked_rate(threshold)
        balance, lifetime = self._balance(repair), self._problem.lifetime
        if math.isinf(balance):
            return repair.cost * final_hazard(lifetime)
        return repair.cost / (repair.effectiveness * balance)

    def _balance(self, repair: Repair) -> float:
        """The great age at which a repair takes off just what the unit gains between failures."""
        lifetime, share = self._problem.lifetime, repair.effectiveness
        if not share:
            return math.inf

        def surplus(log_age: float) -> float:
            age = math.exp(log_age)
            return min(share * age * float(lifetime.hazard(age * (1 - share / 2))), 2.0) - 1

        low, high = math.log(lifetime.mean) - 30, 700.0
        return math.exp(root_between(surplus, low, high)) if surplus(high) > 0 else math.inf

    def _has_values(self, rule: Rule) -> bool:
        """Whether the age stays within the range that a grid can follow."""
        knots = self._chain.knots
        ages = np.union1d(knots, [age for age in rule.switches if age < knots[-1]])
        rarity = self._chain.rarity(rule, ages)
        typical = ages[np.flatnonzero(rarity == 0)[-1]]
        level = self._problem.lifetime.cumulative_hazard(typical)
        return bool(rarity[-1] > 10 and level < (_LAST_LEVEL if rule.switches else _STEADY_LEVEL))

    @cached_property
    def _last_threshold(self) -> float:
        knots, lifetime = self._chain.knots, self._problem.lifetime
        knots = knots[: len(self._chain.rarity(Rule(starts_light=True), knots))]
        usable = lifetime.cumulative_hazard(knots) < _LAST_LEVEL
        return float(knots[usable & (knots < lifetime.support[1] * (1 - 1e-12))][-1])

    def _candidates(self) -> Floats:
        knots = self._chain.knots
        levels = self._problem.lifetime.cumulative_hazard(knots)
        # Below this, too few failures get the light repair for it to save anything.
        ages = knots[(levels > LEAST_SAVING / 8) & (knots < self._last_threshold)]
        count = min(len(ages), 48 * min(len(self._problem.lifetime.parts), 3))
        return np.unique(ages[np.linspace(0, len(ages) - 1, count).astype(int)])

    def _probe(self, threshold: float, density: float) -> tuple[float, float]:
        solution = self._chain.solve(Rule.at_threshold(threshold), density)
        return solution.rate, float(solution.light_excess(np.array([threshold]))[0])

    def _root(self, low: float, high: float) -> float:
        def slope(age: float) -> float:
            return self._probe(age, _SEARCH)[1]

        # The finer grid may place the root just outside the scan's bracket.
        width = high - low
        if slope(low) >= 0:
            low, high = low - min(width, low) / 4, low
        elif slope(high) < 0:
            low, high = high, min(high + width / 4, self._last_threshold)
        try:
            return root_between(slope, low, high, xtol=1e-7 * width)
        except ValueError:  # no change of sign: the rate is flat to within the grid's error
            return float(low + high) / 2


def _greedy_rule(solution: Solution) -> Rule:
    ages = subdivided(solution.grid.nodes, 4)[1:]
    excess = solution.light_excess(ages)
    turns = np.flatnonzero((excess[:-1] < 0) != (excess[1:] < 0))[:_MAX_SWITCHES]
    shares = excess[turns] / (excess[turns] - excess[turns + 1])
    switches = ages[turns] + shares * (ages[turns + 1] - ages[turns])
    return Rule(bool(excess[0] < 0), tuple(switches.tolist()))
