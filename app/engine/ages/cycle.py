"""The cycle from one new unit to the next, for every policy.

The planned replacement is due at age T and happens at the next opportunity, so it is still
outstanding at age x with chance Q(x) = exp(-(x - T) / wait) from T on, and 1 before.

    policy           B(x), no failure has ended the cycle    k(x), failures per time
    age              survival                                density
    block            1                                       renewal density
    minimal_repair   1                                       hazard

At the discount rate d, with all integrals over x from 0 to infinity:

    length   = integral B Q exp(-d x)         failures = integral k Q exp(-d x)
    planned  = E[exp(-d Z); the cycle's end Z is a planned replacement]
    rate(T)  = (c_f failures + c_p planned) / length

The rate is d times the present value of all future costs of a new unit; at d = 0 it is the
long-run average. Its slope has the sign of c (m(T) length - failures) - c_p, where m is the mean
of k / B during the wait, and c is c_f - c_p for the age policy and c_f for the others.

The integrals are good to about 12 digits; the block policy is as good as its renewal function.

Source: the classical policies, with opportunities as in Dekker and Dijkstra (1992) for the age
policy and Dekker and Smeitink (1991) for the block policy.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from app.engine.ages.problem import AgeProblem
from app.engine.arrays import Floats, quietly
from app.engine.distributions.traits import final_hazard
from app.engine.errors import InvalidInput
from app.engine.numerics.age_integrals import DecayIntegrals
from app.engine.numerics.knots import CEILING, age_knots
from app.engine.renewal.function import RenewalCurve


@dataclass(frozen=True, slots=True)
class Terms:
    """One value for each age. A moment weights its integrand by the age x."""

    length: Floats
    length_moment: Floats
    failures: Floats
    failure_moment: Floats
    planned: Floats
    planned_wait: Floats  # the mean wait of the replacements that do happen
    marginal: Floats


class Cycle:
    """`reach` is the greatest age that will be asked about, apart from the optimum's own."""

    def __init__(self, problem: AgeProblem, reach: float = 0.0) -> None:
        self.problem = problem
        self.lifetime = problem.lifetime
        self.ends_at_failure = problem.policy == "age"
        self._wait_rate = 1 / problem.mean_wait if problem.mean_wait else 0.0
        slowest = problem.discount_rate or self._wait_rate
        self._reach = min(reach + (2000 / slowest if slowest else 0.0), CEILING)
        if problem.policy == "minimal_repair" and problem.mean_wait:
            self._require_finite_wait_cost()

    @cached_property
    def knots(self) -> Floats:
        if self.problem.policy == "block":
            return self._renewals.knots
        if self.ends_at_failure:
            return age_knots(self.lifetime, 1000.0)
        level = float(self.lifetime.cumulative_hazard(self._reach))
        return age_knots(self.lifetime, max(level, 1e22))

    @property
    def search_knots(self) -> Floats:
        return self._renewals.search_knots if self.problem.policy == "block" else self.knots

    @cached_property
    def before_due(self) -> DecayIntegrals:
        return self._integrals(self.problem.discount_rate)

    @cached_property
    def while_waiting(self) -> DecayIntegrals:
        return self._integrals(self.problem.discount_rate + self._wait_rate)

    @cached_property
    @quietly
    def failure_rate(self) -> float:
        """The cost rate of never replacing by plan."""
        problem, start = self.problem, np.zeros(1)
        if problem.policy == "minimal_repair":
            if not problem.discount_rate or math.isfinite(self.lifetime.support[1]):
                return problem.failure_cost * final_hazard(self.lifetime)
            failures = float(self.before_due.tail(start)[2, 0])
            return problem.failure_cost * (problem.discount_rate * failures)
        if not problem.discount_rate:
            return problem.failure_cost / self.lifetime.mean
        length, _, failures, _ = self.unplanned.before_due.tail(start)[:, 0].tolist()
        return problem.failure_cost * float(failures / length)

    @cached_property
    def unplanned(self) -> "Cycle":
        """The cycle that a failure ends: that of a block policy which never replaces."""
        if self.ends_at_failure:
            return self
        return Cycle(replace(self.problem, policy="age", mean_wait=0.0))

    def rates(self, ages: Floats) -> Floats:
        return self.rates_and_slopes(ages)[0]

    @quietly
    def rates_and_slopes(self, ages: Floats) -> tuple[Floats, Floats]:
        problem = self.problem
        if problem.is_plain:
            length, failures = self.until(ages)
            planned = 1 - failures if self.ends_at_failure else np.ones_like(ages)
            marginal = self._intensity(ages)
        else:
            terms = self.terms(ages)
            length, failures, planned = terms.length, terms.failures, terms.planned
            marginal = terms.marginal
        rates = (problem.failure_cost * failures + problem.preventive_cost * planned) / length
        if not problem.is_plain:
            rates = np.where(ages > self.knots[-1], self.failure_rate, rates)
        surcharge = problem.failure_cost - self.ends_at_failure * problem.preventive_cost
        ratio = surcharge / problem.preventive_cost
        return rates, ratio * (np.where(length > 0, marginal * length, 0.0) - failures) - 1

    def until(self, ages: Floats) -> tuple[Floats, Floats]:
        """The discounted length and failures up to each age, with no planned replacement."""
        if self.problem.discount_rate:
            rows = self.before_due.head(np.minimum(ages, self.knots[-1]))
            endless = (ages > self.knots[-1]) & math.isinf(self.failure_rate)
            return rows[0], np.where(endless, math.inf, rows[2])
        if self.ends_at_failure:
            return self.lifetime.restricted_mean(ages), self.lifetime.cdf(ages)
        if self.problem.policy == "block":
            return ages, self._renewals.count(ages)
        return ages, self.lifetime.cumulative_hazard(ages)

    @quietly
    def terms(self, ages: Floats) -> Terms:
        if ages is not self.knots:
            ages = np.minimum(ages, self.knots[-1])
        rows, reached = self.before_due.head(ages), self.before_due.weight(ages)
        if self._wait_rate:
            rest = self.while_waiting.tail(ages)
            rows = rows + reached * rest
            rows[1::2] += ages * reached * rest[::2]
            planned = reached * (self._wait_rate * rest[0])
            wait, marginal = rest[1] / rest[0], rest[2] / rest[0]
        else:
            planned, wait, marginal = reached, np.zeros_like(ages), self._intensity(ages)
        return Terms(rows[0], rows[1], rows[2], rows[3], planned, wait, marginal)

    @cached_property
    def _renewals(self) -> RenewalCurve:
        return RenewalCurve(self.lifetime, self._reach)

    def _intensity(self, ages: Floats) -> Floats:
        """k / B."""
        if self.problem.policy == "block":
            return self._renewals.density(ages)
        return self.lifetime.hazard(ages)

    def _integrals(self, rate: float) -> DecayIntegrals:
        share = float(self.ends_at_failure)
        return DecayIntegrals(self.lifetime, self.knots, share, rate, self._intensity)

    def _require_finite_wait_cost(self) -> None:
        bounded = math.isfinite(self.lifetime.support[1])
        if bounded or not np.isfinite(self.while_waiting.tail(np.zeros(1))[2, 0]):
            raise InvalidInput(
                "With minimal repair, this lifetime's failures come faster than the chance of a "
                "long wait for an opportunity falls, so every age has an infinite expected cost. "
                "Use the age or block policy, or leave the opportunities out.",
                "mean_opportunity_interval",
            )
