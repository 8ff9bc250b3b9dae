"""The best replacement age over a finite horizon t, exactly and by Christer's form.

The exact cost has a tooth at each age t / k: just above it, the k-th planned replacement falls
outside the horizon and is saved. Waits round the teeth off and move them. So the search tries a
spread of ages, then the teeth near the good ones, and refines the lowest dips on both sides.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from app.engine.ages.asymptote import christer_cost, christer_costs, discounted_time
from app.engine.ages.cycle import Cycle
from app.engine.ages.horizon_cost import HorizonCost
from app.engine.arrays import Floats, quietly
from app.engine.numerics.minima import Optimum, lowest_dips, minimum_between, minimum_by_value
from app.engine.numerics.quadrature import subdivided
from app.engine.policy import LEAST_SAVING, Curve, break_even, finite_points

_PAST_TOOTH = 1 + 1e-9
_NEARBY = np.r_[-np.geomspace(0.3, 0.003, 5), 0.0, np.geomspace(0.003, 0.3, 5)]
_BULK_LEVELS = np.r_[np.geomspace(1e-8, 1e-2, 7), 2.0 ** np.arange(-5, 4)]


@dataclass(frozen=True, slots=True)
class HorizonResult:
    """Infinite ages stand for never. Christer's form is None where it does not exist."""

    best: Optimum
    failure_cost: float
    long_run_age_cost: float
    long_run_age_asymptote: float | None
    asymptotic_age: float
    compared_cost: float | None
    is_at_tooth: bool
    relative_error: float
    curve: Curve


@quietly
def solve_horizon(
    cycle: Cycle, horizon: float, long_run_age: float, compared: float | None, with_curve: bool
) -> HorizonResult:
    costs = HorizonCost(cycle, horizon)
    ages = [math.inf, long_run_age]
    if cycle.problem.prevention_may_pay:
        ages += _Search(costs, long_run_age).finalists()
    exact = {age: costs.exact(age) for age in dict.fromkeys(ages)}
    age = min(exact, key=lambda age: exact[age].value)
    if not exact[age].value < break_even(exact[math.inf].value):
        age = math.inf
    if compared is not None and compared not in exact:
        exact[compared] = costs.exact(compared)
    reported = [exact[key] for key in (age, math.inf, long_run_age, compared) if key is not None]
    can_jump = age < math.inf and not cycle.problem.mean_wait
    return HorizonResult(
        best=Optimum(age, exact[age].value),
        failure_cost=exact[math.inf].value,
        long_run_age_cost=exact[long_run_age].value,
        long_run_age_asymptote=christer_cost(cycle, long_run_age, horizon),
        asymptotic_age=_best_christer_age(cycle, horizon),
        compared_cost=None if compared is None else exact[compared].value,
        is_at_tooth=can_jump and _is_just_past_tooth(costs, age),
        relative_error=max(error / value if value else 0.0 for value, error in reported),
        curve=_curve(costs, age, exact[age].value, long_run_age) if with_curve else (),
    )


class _Search:
    def __init__(self, costs: HorizonCost, long_run_age: float) -> None:
        self._costs, self._cycle, self._horizon = costs, costs.cycle, costs.horizon
        self._anchor = long_run_age
        self._seen: dict[float, float] = {}
        self._ceiling = min(costs.rough(long_run_age), costs.rough(math.inf))

    def finalists(self) -> list[float]:
        problem, horizon = self._cycle.problem, self._horizon
        if self._ceiling <= 1e-300:
            return []
        bulk = np.ravel([p.inverse_cumulative_hazard(_BULK_LEVELS) for p in problem.lifetime.parts])
        # Below this age, planned replacements alone would cost more than the ceiling.
        time = discounted_time(problem.discount_rate, horizon)
        low = time / (self._ceiling / problem.preventive_cost + 2) / 2
        if problem.mean_wait > low / 2:
            low /= 30
        self._try(self._anchor * (1 + _NEARBY))
        self._try(np.r_[0.0, bulk, np.geomspace(low, horizon, 48), horizon * np.arange(1, 12) / 12])
        self._try(self._teeth(range(1, 9)))
        for width in (1.0, 0.1) if self._seen else ():
            self._try(min(self._seen, key=self._seen.__getitem__) * (1 + width * _NEARBY))
        for _ in range(8):
            tried = len(self._seen)
            for age in [self._anchor, *sorted(self._seen, key=self._seen.__getitem__)[:3]]:
                if 0 < age + problem.mean_wait < math.inf:
                    nearest = round(horizon / (age + problem.mean_wait))
                    self._try(self._teeth(range(max(nearest - 3, 1), nearest + 4)))
            if len(self._seen) == tried:
                break
        if not self._seen:
            return []
        ages = np.array(sorted(self._seen))
        values = np.array([self._seen[age] for age in ages])
        dips = sorted(self._refine(ages, int(index)) for index in lowest_dips(values, 4))
        return [age for cost, age in dips[:2] if cost <= dips[0][0] * (1 + 1e-4)]

    def _teeth(self, counts: Iterable[int]) -> Floats:
        wait, whole = self._cycle.problem.mean_wait, np.array(list(counts), dtype=float)
        teeth = self._horizon / whole * _PAST_TOOTH
        if not wait:
            return np.concatenate([teeth, self._horizon / (whole + 0.5)])
        # After k waits the timetable has blurred by sqrt(k) of them.
        sharp = np.sqrt(whole) * wait < teeth
        between = self._horizon / (whole[sharp, None] + np.array([0.25, 0.5, 0.75])) - wait
        return np.concatenate([teeth[sharp], teeth[sharp] - wait, between.ravel()])

    def _try(self, ages: Floats) -> None:
        ages = ages[(ages >= 0) & (ages <= self._horizon * _PAST_TOOTH)]
        if not ages.size:
            return
        # A horizon saves at most about one cycle's cost against the long-run rate.
        terms = self._cycle.terms(ages)
        time = discounted_time(self._cycle.problem.discount_rate, self._horizon)
        floors = self._cycle.rates(ages) * (time - 2 * terms.length)
        for age in ages[floors <= self._ceiling * (1 + LEAST_SAVING)].tolist():
            if age not in self._seen and (cost := self._costs.rough(age)) < math.inf:
                self._seen[age] = cost

    def _refine(self, ages: Floats, index: int) -> tuple[float, float]:
        age = float(ages[index])
        best = self._seen[age], age
        left = float(ages[index - 1]) if index else age / 2
        right = float(ages[index + 1]) if index + 1 < len(ages) else min(2 * age, self._horizon)
        for gap in (left - age, right - age):
            if gap and self._costs.rough(age + gap / 1000) < self._seen[age]:
                best = min(best, minimum_between(self._costs.rough, age, gap, 1e-5, 30))
        return best


def _is_just_past_tooth(costs: HorizonCost, age: float) -> bool:
    """Whether rounding the age down in its fourth digit could add a whole replacement."""
    tooth = costs.horizon / math.ceil(costs.horizon / age)
    return tooth > age * (1 - 1e-3) and costs.rough(tooth) > costs.rough(age) * (1 + 1e-3)


def _best_christer_age(cycle: Cycle, horizon: float) -> float:
    if cycle.problem.discount_rate or not cycle.problem.prevention_may_pay:
        return math.inf
    knots = cycle.search_knots
    if not cycle.ends_at_failure:  # a cycle longer than the horizon makes the form meaningless
        knots = np.r_[knots[knots < horizon], horizon]
    ages = subdivided(knots, 4)
    best = minimum_by_value(lambda ages: christer_costs(cycle, ages, horizon), ages)
    never = christer_cost(cycle, math.inf, horizon)
    if never is not None and not best.cost < never - LEAST_SAVING * abs(never):
        return math.inf
    return best.age if cycle.ends_at_failure or best.age < break_even(horizon) else math.inf


def _curve(costs: HorizonCost, best: float, best_cost: float, long_run_age: float) -> Curve:
    marked = [age for age in (best, long_run_age) if 0 < age <= costs.horizon]
    high = min(costs.horizon, 3 * max(marked, default=math.inf))
    low = min(marked, default=high / 5) / 3
    teeth = costs.horizon / np.arange(1, 13)
    teeth = teeth[(low < teeth) & (teeth <= high)]
    ages = np.unique(np.r_[np.linspace(low, high, 40), teeth, teeth * _PAST_TOOTH, marked])
    values = [best_cost if age == best else costs.rough(age) for age in ages.tolist()]
    return finite_points(ages, np.array(values))
