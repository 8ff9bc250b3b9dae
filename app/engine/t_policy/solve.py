"""The best threshold under each model, with what a caller should know about it."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from app.engine.arrays import Floats
from app.engine.distributions.traits import hazard_trend
from app.engine.notice import Notice
from app.engine.numerics.minima import Optimum
from app.engine.policy import Curve, curve_ages, finite_points
from app.engine.t_policy.age_reduction import AgeReduction
from app.engine.t_policy.hidden_age import HiddenAge
from app.engine.t_policy.problem import RepairModel, RepairProblem, Rule
from app.engine.t_policy.renewal_chance import RenewalChance

_GRID_TOLERANCE = 1e-4
_NOISE_TOLERANCE = 5e-3
_TRENDS = {
    "flat": "The hazard is constant, so age does not matter and the cheaper repair wins.",
    "falling": "This lifetime's hazard falls with age, so making the unit younger does harm.",
    "humped": "A lognormal hazard rises and then falls toward zero, so a very old unit hardly "
    "fails, which favours the light repair. Real equipment seldom does that.",
    "mixed": "This lifetime's modes may make its hazard fall at some ages and rise at others.",
}


@dataclass(frozen=True, slots=True)
class ThresholdResult:
    """A threshold of 0 is always thorough, and an infinite one always light."""

    best: Optimum
    light_rate: float
    thorough_rate: float
    compared_rate: float | None
    best_local: Optimum | None = None  # the lowest dip of the curve, which an end may beat
    curve: Curve = ()
    notices: tuple[Notice, ...] = ()
    error: float | None = None
    compared_error: float | None = None
    unrestricted: tuple[Rule, float] | None = None


def solve_threshold(
    problem: RepairProblem,
    model: RepairModel = "renewal_chance",
    *,
    compare: float | None = None,
    with_curve: bool = False,
    rng: np.random.Generator | None = None,
) -> ThresholdResult:
    """`rng` is needed for the hidden age only."""
    if model == "renewal_chance":
        result, rates = _renewal_chance(problem, compare)
    elif model == "age_reduction":
        result, rates = _age_reduction(problem, compare)
    else:
        assert rng is not None
        result, rates = _hidden_age(problem, compare, rng)
    curve: Curve = ()
    if with_curve:
        (best, cost), points = result.best, 60 if model == "renewal_chance" else 24
        shown = None if result.compared_rate == math.inf else compare
        ages = curve_ages(problem.lifetime, best, shown, points)
        values = rates(ages)
        if model == "hidden_age" and 0 < best < math.inf:
            # The points share their random numbers, and so most of their error.
            rough = float(values[ages == best][0])
            values = values * (cost / rough if rough < math.inf else 1.0)
        values[ages == best] = cost
        if shown is not None:
            values[ages == shown] = result.compared_rate
        curve = finite_points(ages, values)
    return replace(
        result, curve=curve, notices=(*threshold_notices(problem, result), *result.notices)
    )


_Solved = tuple[ThresholdResult, Callable[[Floats], Floats]]


def _renewal_chance(problem: RepairProblem, compare: float | None) -> _Solved:
    model = RenewalChance(problem)
    compared = None if compare is None else float(model.rates(np.array([compare]))[0])
    result = ThresholdResult(
        model.best(), model.light_rate, model.thorough_rate, compared, model.best_local
    )
    return result, model.rates


def _age_reduction(problem: RepairProblem, compare: float | None) -> _Solved:
    model = AgeReduction(problem)
    best = model.best()
    compared = None if compare is None else model.rate(compare)
    rule, rate = model.unrestricted(best)
    notices = []
    if rate < best.cost:
        message = f"A rule of another form costs {1 - rate / best.cost:.3%} less than any threshold"
        notices.append(Notice("threshold_not_optimal", f"{message}: see unrestricted_policy."))
    error = max(model.errors[age] for age in (best.age, compare or 0.0, 0.0, math.inf))
    if error > _GRID_TOLERANCE:
        message = f"The grid is at its limit: a cost rate may be off by {error:.1e} of its value."
        notices.append(Notice("not_converged", message))
    result = ThresholdResult(
        best, model.light_rate, model.thorough_rate, compared, model.best_local
    )
    return replace(result, notices=tuple(notices), unrestricted=(rule, rate)), model.rough_rates


def _hidden_age(problem: RepairProblem, compare: float | None, rng: np.random.Generator) -> _Solved:
    model = HiddenAge(problem, rng)
    best, error = model.best()
    compared, compared_error = (None, None) if compare is None else model.rate(compare)
    noisy = error > _NOISE_TOLERANCE * best.cost or (
        compared is not None and (compared_error or 0.0) > _NOISE_TOLERANCE * compared
    )
    notices: tuple[Notice, ...] = ()
    if noisy or not model.is_reliable:
        message = (
            "Rare long cycles dominate the simulation, so a simulated cost rate is uncertain, "
            "possibly by more than its standard error."
        )
        notices = (Notice("not_converged", message),)
    result = ThresholdResult(best, model.light_rate, model.thorough_rate, compared)
    result = replace(result, notices=notices, error=error, compared_error=compared_error)
    return result, model.rough_rates


def threshold_notices(problem: RepairProblem, result: ThresholdResult) -> Iterator[Notice]:
    trend = hazard_trend(problem.lifetime)
    if trend != "rising":
        message, dip = _TRENDS[trend], result.best_local
        if trend != "flat":
            message += " A threshold is known to be the best kind of rule only for a rising hazard."
        passed_over = math.isinf(result.best.age) and dip and 0 < dip.age < math.inf
        if trend == "humped" and dip and passed_over:
            message += (
                f" While the hazard still rises, the best threshold is {dip.age:.6g}, at a cost "
                f"rate of {dip.cost:.6g}."
            )
        yield Notice("hazard_not_rising", message)
    if problem.thorough.cost <= problem.light.cost:
        yield Notice(
            "thorough_not_dearer",
            "The more effective repair costs no more than the other. Check that costs and "
            "effectiveness are paired as you meant.",
        )
    if result.light_rate == 0:
        yield Notice(
            "zero_cost_rate",
            "The rate of 0 is a limit: under the light repair the unit ages without end, and "
            "this lifetime's hazard falls toward zero. Failures still cost money in any real "
            "span of time; simulate_failures shows how much.",
        )
    if math.isinf(result.light_rate):
        yield Notice(
            "infinite_cost_rate",
            "With the light repair alone, failures come ever faster and the cost rate grows "
            "without bound, so light_only_cost_rate is null.",
        )
    if result.compared_rate == math.inf:
        yield Notice(
            "infinite_compared_cost",
            "At compare_threshold the cost rate is infinite or vast, and is left out.",
        )
