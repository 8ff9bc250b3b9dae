import math

import numpy as np
import pytest

from app.engine.distributions import Exponential, Gamma, Weibull
from app.engine.t_policy import Repair, RepairProblem, solve_threshold
from app.engine.t_policy.age_reduction import AgeReduction
from tests.engine.lifetimes import FAMILIES, WEARING
from tests.engine.t_policy.simulation import simulate_rate


@pytest.mark.parametrize("unit", [1e-6, 1.0, 1e9])
def test_segawa_s_example_is_solved_by_a_threshold(unit):
    problem = RepairProblem(Weibull(2, 100 * unit), Repair(1, 0.1), Repair(3, 0.7))
    result = solve_threshold(problem, "age_reduction", compare=206.89126 * unit)
    assert result.best.age / unit == pytest.approx(152.9664, rel=1e-5)
    assert result.best.cost * unit == pytest.approx(0.03639824, rel=3e-7)
    assert result.compared_rate * unit == pytest.approx(0.03762733, rel=3e-7)
    assert result.unrestricted == ((True, (result.best.age,)), result.best.cost)


@pytest.mark.parametrize("family", FAMILIES)
def test_rates_match_a_simulation(family):
    problem = RepairProblem(FAMILIES[family](1.0), Repair(1, 0.2), Repair(2, 0.8))
    rate, error = simulate_rate(problem, "age_reduction", lambda age: age <= 1.2)
    assert AgeReduction(problem).rate(1.2) == pytest.approx(rate, abs=4 * error)


@pytest.mark.parametrize("family", WEARING)
def test_no_other_threshold_is_cheaper(family):
    model = AgeReduction(RepairProblem(WEARING[family](1.0), Repair(1, 0.15), Repair(2, 0.8)))
    best = model.best()
    others = np.r_[np.linspace(0, 3, 16), best.age * 0.99, best.age * 1.01]
    assert best.cost <= model.rough_rates(others).min() * (1 + 2e-6)


@pytest.mark.parametrize(
    ("life", "ratio"),
    [
        *((WEARING[name](1.0), 4) for name in WEARING),
        (Weibull(2, 1), 1.01),
        (Weibull(2, 1), 1e6),
        (Weibull(1.05, 1), 100),
        (Weibull(30, 1), 1e3),
        (WEARING["uniform"](1.0), 1e6),
    ],
)
def test_with_effectiveness_0_and_1_it_is_the_renewal_chance_model(life, ratio):
    problem = RepairProblem(life, Repair(1, 0), Repair(ratio, 1))
    found, exact = solve_threshold(problem, "age_reduction"), solve_threshold(problem)
    assert found.best.cost == pytest.approx(exact.best.cost, rel=2e-6)
    assert found.best.age == pytest.approx(exact.best.age, rel=1e-4)
    assert found.light_rate == exact.light_rate


@pytest.mark.parametrize("share", [0.9, 0.1, 1e-3, 1e-6, 1e-10])
def test_one_repair_on_a_weibull_of_shape_2_has_a_series(share):
    # H at a failure is a sum of exponentials with weights q^k, whose root has this mean.
    q, logs = (1 - share) ** 2, np.arange(-60, 60, 0.1)
    if share >= 1e-3:
        weights = q ** np.arange(int(20 / share))
        transform = -np.log1p(np.exp(logs)[:, None] * weights).sum(axis=1)
        root = -np.expm1(transform) @ np.exp(-logs / 2) * 0.1 / (2 * math.sqrt(math.pi))
    else:
        root = (1 - q) ** -0.5
    model = AgeReduction(RepairProblem(Weibull(2, 1), Repair(1, share), Repair(3, 1)))
    assert model.light_rate == pytest.approx(1 / (share * root), rel=2e-6)


def test_a_threshold_that_slight_repairs_never_let_the_unit_reach_is_always_light():
    model = AgeReduction(RepairProblem(Weibull(2, 1), Repair(1, 1e-3), Repair(300, 0.7)))
    assert model.rough_rates(np.array([26.0, 30, 1e9])) == pytest.approx(model.light_rate, rel=1e-5)


def test_a_flat_hazard_takes_the_cheaper_repair():
    for costs, threshold in [((1, 3), math.inf), ((3, 1), 0)]:
        problem = RepairProblem(Exponential(5), Repair(costs[0], 0.1), Repair(costs[1], 0.7))
        result = solve_threshold(problem, "age_reduction")
        assert result.best == pytest.approx((threshold, 0.2), rel=1e-7)
        assert result.unrestricted[1] == result.best.cost


def test_a_falling_hazard_can_call_for_the_reverse_of_a_threshold():
    problem = RepairProblem(Gamma(0.4, 1), Repair(1.5, 0.5), Repair(1, 0.95))
    result = solve_threshold(problem, "age_reduction")
    rule, least = result.unrestricted
    rate, error = simulate_rate(problem, "age_reduction", rule.is_light)
    assert not rule.starts_light
    assert least == pytest.approx(rate, abs=4 * error)
    assert least < result.best.cost - 4 * error
    assert "threshold_not_optimal" in [notice.code for notice in result.notices]


@pytest.mark.parametrize("scale", [0.1, 1.0, 1e8])
def test_rounding_at_great_ages_is_not_taken_for_a_saving(scale):
    # Far out, a threshold T saves -9 log(1 - p) / (p T) in failures and adds 1.2 / (p T).
    thorough = Repair(2.202326474717448, 0.042448161999322824)
    problem = RepairProblem(Gamma(10, scale), Repair(1, 0), thorough)
    result = solve_threshold(problem, "age_reduction")
    assert result.best == (math.inf, pytest.approx(1 / scale))
