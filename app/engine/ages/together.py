"""The age policy of `cycle` for many units at once, with opportunities and discounting."""

import math
from collections.abc import Mapping

import numpy as np

from app.engine.ages.notices import long_run_notices
from app.engine.ages.problem import AgeProblem, LongRun
from app.engine.ages.solve import AgeResult, solve_plain_weibulls
from app.engine.arrays import Floats
from app.engine.distributions.stacked import is_smooth, stacks
from app.engine.distributions.traits import hazard_trend
from app.engine.numerics.stacked_ages import (
    LEVELS,
    ORDERS,
    Knots,
    Place,
    StackedIntegrals,
    agree,
    only_minimum,
)
from app.engine.policy import break_even

_LEAST_FAILURES = 1e-9  # discounted. Fewer may lie where both rules have cut a panel short.


class _Cycles:
    def __init__(self, knots: Knots, columns: Floats, order: int) -> None:
        self._life = knots.life
        self._preventive_cost, self._failure_cost, self._wait, discount = columns
        self._before_due = StackedIntegrals(knots, 1.0, discount, order)
        self._waits = bool(self._wait.any())  # All of them do, or none.
        if self._waits:
            self._while_waiting = StackedIntegrals(knots, 1.0, discount + 1 / self._wait, order)
        length, failures = self._before_due.whole
        self.failure_rate = self._failure_cost * failures / length
        self.sees_failures = failures > _LEAST_FAILURES

    def rates_and_slopes(self, place: Place) -> tuple[Floats, Floats]:
        rows, planned = self._before_due.head(place), self._before_due.weight(place)
        if self._waits:
            rest = self._while_waiting.tail(place)
            rows, planned = rows + planned * rest, planned * rest[0] / self._wait
            marginal = rest[1] / rest[0]
        else:
            marginal = self._life.density(place.ages, place.levels)
        length, failures = rows
        rates = (self._failure_cost * failures + self._preventive_cost * planned) / length
        ratio = self._failure_cost / self._preventive_cost - 1
        return rates, ratio * (np.where(length > 0, marginal * length, 0.0) - failures) - 1


@np.errstate(all="ignore")  # the results are checked instead
def solve_ages_together(
    questions: Mapping[int, tuple[AgeProblem, float | None]],
) -> dict[int, AgeResult]:
    """For each problem and age to compare, the long-run result, where it is sure."""
    plain = solve_plain_weibulls([problem for problem, _ in questions.values()])
    solved = {
        key: _result(problem, plain[place], None)
        for place, (key, (problem, compared)) in enumerate(questions.items())
        if place in plain and compared is None
    }
    for waits in (False, True):
        lifetimes = {
            key: problem.lifetime
            for key, (problem, _) in questions.items()
            if key not in solved
            and problem.policy == "age"
            and bool(problem.mean_wait) == waits
            and is_smooth(problem.lifetime)
            and problem.prevention_may_pay
        }
        for keys, life in stacks(lifetimes):
            asked = [questions[key] for key in keys.tolist()]
            table = _solve(Knots(life, LEVELS[:, None]), asked)
            for key, (*long_run, compared, sure) in zip(keys.tolist(), table.tolist(), strict=True):
                if sure:
                    shown = None if math.isnan(compared) else compared
                    solved[key] = _result(questions[key][0], LongRun(*long_run), shown)
    return solved


def _result(problem: AgeProblem, long_run: LongRun, compared_rate: float | None) -> AgeResult:
    notices = tuple(long_run_notices(problem, long_run, compared_rate))
    return AgeResult(long_run, compared_rate, (), None, notices)


def _solve(knots: Knots, asked: list[tuple[AgeProblem, float | None]]) -> Floats:
    rows = [(p.preventive_cost, p.failure_cost, p.mean_wait, p.discount_rate) for p, _ in asked]
    columns = np.array(rows, dtype=float).T.copy()
    rough, fine = (_Cycles(knots, columns, order) for order in ORDERS)
    undiscounted = [problem.failure_cost / problem.lifetime.mean for problem, _ in asked]
    never = np.where(columns[3] > 0, fine.failure_rate, undiscounted)
    humped = np.array([hazard_trend(problem.lifetime) == "humped" for problem, _ in asked])
    age, rate, sure = only_minimum(
        knots, rough.rates_and_slopes, fine.rates_and_slopes, never, humped
    )
    sure &= agree(rough.failure_rate, never) & fine.sees_failures
    compared = np.array([age for _, age in asked], dtype=float)  # None becomes NaN
    if (given := ~np.isnan(compared)).any():
        place = knots.place(compared)
        check, compared = (cycles.rates_and_slopes(place)[0] for cycles in (rough, fine))
        sure &= ~given | agree(check, compared)
    pays = rate < break_even(never)
    age, rate = np.where(pays, age, np.inf), np.where(pays, rate, never)
    return np.column_stack([age, rate, never, compared, sure])
