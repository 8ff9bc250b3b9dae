import math

import numpy as np
import pytest

from app.engine.distributions import Gompertz, Uniform, Weibull
from app.engine.errors import InvalidInput
from app.engine.t_policy import Repair, RepairProblem, solve_threshold
from app.engine.t_policy.hidden_process import HiddenProcess
from tests.engine.lifetimes import FAMILIES
from tests.engine.t_policy.simulation import simulate_rate

SEGAWA = RepairProblem(Weibull(2, 100), Repair(1, 0.1), Repair(3, 0.7))


def solve(problem, seed=0, **options):
    return solve_threshold(problem, "hidden_age", rng=np.random.default_rng(seed), **options)


def run(problem, threshold, seed=0, failures=3e5):
    rng = np.random.default_rng(seed)
    result = HiddenProcess(problem).run(np.array([threshold]), threshold, failures, rng)
    return result.rates[0], result.errors[0]


def test_segawa_s_example_lies_between_seeing_the_age_and_ignoring_it():
    result = solve(SEGAWA, compare=206.89126)
    assert result.compared_rate == pytest.approx(0.0344155, abs=4 * result.compared_error)
    assert 175 < result.best.age < 215
    assert 0.0312753 < result.best.cost < result.light_rate
    assert 0 < result.error < 1e-3 * result.best.cost


@pytest.mark.parametrize(
    ("family", "p1"), [*((name, 0.2) for name in FAMILIES), ("weibull", 0), ("gamma", 0)]
)
def test_rates_match_a_plain_simulation(family, p1):
    problem = RepairProblem(FAMILIES[family](1.0), Repair(1, p1), Repair(2, 0.8))
    plain, plain_error = simulate_rate(problem, "hidden_age", lambda age: age <= 0.9)
    rate, error = run(problem, 0.9)
    assert rate == pytest.approx(plain, abs=4 * math.hypot(error, plain_error))


def test_the_standard_error_is_honest_where_the_rate_is_known():
    exact = solve_threshold(SEGAWA).light_rate
    rates, errors = np.array([run(SEGAWA, 1e9, seed, 5e4) for seed in range(40)]).T
    scores = (rates - exact) / errors
    assert abs(scores.mean()) < 0.6
    assert 0.7 < scores.std() < 1.4


@pytest.mark.parametrize("life", [Weibull(3, 1), Gompertz(0.1, 1)])
@pytest.mark.parametrize("p1", [0, 1e-12])
def test_certain_outcomes_hide_nothing(life, p1):
    problem = RepairProblem(life, Repair(1, p1), Repair(20, 1))
    exact = solve_threshold(problem).best
    rate, error = run(problem, exact.age)
    assert rate == pytest.approx(exact.cost, abs=4 * error + 1e-5 * rate)
    if not p1:
        result = solve(problem, compare=exact.age)
        assert (result.best, result.error) == (exact, 0.0)
        assert result.compared_rate == pytest.approx(exact.cost, rel=1e-12)


def test_the_same_seed_gives_the_same_answer_in_any_unit():
    result = solve(SEGAWA, seed=5)
    scaled = solve(RepairProblem(Weibull(2, 1e-6), Repair(1e3, 0.1), Repair(3e3, 0.7)), seed=5)
    assert scaled.best == pytest.approx((result.best.age * 1e-8, result.best.cost * 1e11), rel=1e-4)


@pytest.mark.parametrize("life", [Uniform(0, 1), Gompertz(0.1, 0.3)])
def test_an_infinite_rate_that_no_simulation_could_show_is_recognised(life):
    result = solve(RepairProblem(life, Repair(1, 0), Repair(3, 0.7)), compare=0.8)
    assert result.compared_rate == math.inf
    assert result.best.cost <= result.thorough_rate


def test_cycles_too_long_to_simulate_are_refused():
    with pytest.raises(InvalidInput, match="between renewals"):
        solve(RepairProblem(Weibull(2, 1), Repair(1, 1e-7), Repair(1e5, 0.9)))


def test_the_curve_s_noise_makes_no_false_optimum_beside_the_answer():
    problem = RepairProblem(Weibull(3.5, 100), Repair(1, 0), Repair(1000, 0.6))
    result = solve(problem, seed=1, with_curve=True)
    assert min(result.curve, key=lambda point: point[1]) == result.best
