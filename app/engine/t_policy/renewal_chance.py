"""Repairs that make the unit as new with chance p, and otherwise leave its age alone.

With H the cumulative hazard, s = exp(-p1 H(t)), and R(t) the mean time from age t to renewal
under the thorough repair, integral from t of exp(-p2 (H - H(t))), the threshold t costs

    rate(t) = N / D = [c1 (1 - s) / p1 + c2 s / p2] / [integral_0^t exp(-p1 H) + s R(t)]

where the first term is c1 H(t) at p1 = 0. The slope has the sign of

    (c1 - c2 p1 / p2) / (p2 - p1) D - N R

whose root is equation 2.2 of the source. Threshold and rate are good to about 1e-10.

Source: Segawa's model A, after Brown and Proschan (1983).
"""

import math
from functools import cached_property

import numpy as np
from scipy import special

from app.engine.arrays import Floats, quietly
from app.engine.distributions.traits import final_hazard, hazard_trend
from app.engine.numerics.age_integrals import DecayIntegrals
from app.engine.numerics.knots import age_knots
from app.engine.numerics.minima import Optimum, best_local_minimum
from app.engine.t_policy.problem import RepairProblem, choose


class RenewalChance:
    @quietly
    def __init__(self, problem: RepairProblem) -> None:
        self._problem = problem
        lifetime, (c1, p1), (c2, p2) = problem.lifetime, problem.light, problem.thorough
        # If so, it gives the longer cycle for less, and no policy of any form beats it.
        self.light_renews_cheaper = c1 * p2 <= c2 * p1
        # Without renewals by the light repair, H at the threshold is about the ratio of the
        # costs, times a factor that grows as the hazard flattens.
        reach = 1e3 / p1 if p1 else (1e3 + 1e8 * c2 / c1) / p2
        if not p1 and hazard_trend(lifetime) == "humped":
            reach = 1e4 / p2 + 10 * c2 / c1 / p2
        knots = age_knots(lifetime, reach)
        # The ages at which failures are too rare to count can be one panel.
        first = np.searchsorted(lifetime.cumulative_hazard(knots), 1e-12)
        self._knots = np.append(0.0, knots[max(first - 1, 1) :])
        self._light = DecayIntegrals(lifetime, self._knots, p1)
        self._thorough = DecayIntegrals(lifetime, self._knots, p2)
        self.thorough_rate = c2 / p2 / float(self._thorough.tail(self._knots)[0, 0])
        if p1:
            self.light_rate = c1 / p1 / float(self._light.head(self._knots)[0, -1])
        else:
            self.light_rate = c1 * final_hazard(lifetime)

    def best(self) -> Optimum:
        return choose(self.best_local, self.light_rate, self.thorough_rate)

    @cached_property
    @quietly
    def best_local(self) -> Optimum:
        if self.light_renews_cheaper or hazard_trend(self._problem.lifetime) == "flat":
            return Optimum(math.inf, self.light_rate)
        return best_local_minimum(self._rates_and_slopes, self._knots, self.light_rate)

    @quietly
    def rates(self, thresholds: Floats) -> Floats:
        last = self._knots[-1]
        rates = self._rates_and_slopes(np.minimum(thresholds, last))[0]
        (c1, p1), (c2, p2) = self._problem.light, self._problem.thorough
        if p1:
            return np.where(thresholds > last, self.light_rate, rates)
        # So far out, the renewal follows the threshold at once.
        cost = c1 * self._problem.lifetime.cumulative_hazard(thresholds) + c2 / p2
        return np.where(thresholds > last, cost / thresholds, rates)

    def _rates_and_slopes(self, thresholds: Floats) -> tuple[Floats, Floats]:
        (c1, p1), (c2, p2) = self._problem.light, self._problem.thorough
        level = self._problem.lifetime.cumulative_hazard(thresholds)
        reached = np.exp(-p1 * level)
        remaining = self._thorough.tail(thresholds)[0]
        cost = c1 * level * special.exprel(-p1 * level) + c2 / p2 * reached
        length = (self._light.head(thresholds)[0] if p1 else thresholds) + reached * remaining
        rates = cost / length
        return rates, (c1 - c2 * p1 / p2) / (p2 - p1) / rates / remaining - 1
