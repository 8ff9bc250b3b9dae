"""The best replacement age of one unit, and the vectorised share of a fleet's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.engine.ages.cycle import Cycle
from app.engine.ages.horizon_search import HorizonResult, solve_horizon
from app.engine.ages.notices import horizon_notices, long_run_notices
from app.engine.ages.problem import AgeProblem, LongRun
from app.engine.ages.weibull import best_weibull_ages
from app.engine.arrays import quietly
from app.engine.distributions import Weibull
from app.engine.notice import Notice
from app.engine.numerics.minima import best_local_minimum
from app.engine.policy import Curve, break_even, curve_ages, finite_points

_CURVE_POINTS = 60


@dataclass(frozen=True, slots=True)
class AgeResult:
    long_run: LongRun
    compared_rate: float | None
    curve: Curve
    horizon: HorizonResult | None
    notices: tuple[Notice, ...]


def solve_plain_weibulls(problems: Sequence[AgeProblem]) -> dict[int, LongRun]:
    """The long-run optima that can be found all at once, by their place in `problems`."""
    rows = {
        index: (life.shape, life.scale, problem.preventive_cost, problem.failure_cost)
        for index, problem in enumerate(problems)
        if isinstance(life := problem.lifetime, Weibull)
        and problem.policy == "age"
        and problem.is_plain
    }
    if not rows:
        return {}
    columns = best_weibull_ages(*np.array(list(rows.values()), dtype=float).T)
    return dict(zip(rows, map(LongRun, *(column.tolist() for column in columns)), strict=True))


@quietly
def solve_ages(
    problem: AgeProblem,
    *,
    horizon: float | None = None,
    compare_age: float | None = None,
    with_curve: bool = False,
    long_run: LongRun | None = None,
) -> AgeResult:
    """`long_run` is this problem's entry of `solve_plain_weibulls`, if that is already known."""
    cycle = Cycle(problem, reach=max(horizon or 0.0, compare_age or 0.0))
    long_run = long_run or solve_plain_weibulls([problem]).get(0) or _long_run(cycle)
    compared_rate = None if compare_age is None else float(cycle.rates(np.array([compare_age]))[0])
    notices = list(long_run_notices(problem, long_run, compared_rate))
    curve: Curve = ()
    if with_curve:
        shown = None if compared_rate == math.inf else compare_age
        ages = curve_ages(problem.lifetime, long_run.age, shown, _CURVE_POINTS)
        rates = np.where(ages == long_run.age, long_run.rate, cycle.rates(ages))
        curve = finite_points(ages, rates)
    finite = None
    if horizon is not None:
        finite = solve_horizon(cycle, horizon, long_run.age, compare_age, with_curve)
        notices += horizon_notices(problem, finite)
    return AgeResult(long_run, compared_rate, curve, finite, tuple(notices))


def _long_run(cycle: Cycle) -> LongRun:
    never = cycle.failure_rate
    if not cycle.problem.prevention_may_pay:
        return LongRun(math.inf, never, never)
    best = best_local_minimum(cycle.rates_and_slopes, cycle.search_knots, never)
    if best.cost < break_even(never):
        return LongRun(best.age, best.cost, never)
    return LongRun(math.inf, never, never, best if best.age < math.inf else None)
