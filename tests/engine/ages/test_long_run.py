import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from scipy import integrate, optimize, special

from app.engine.ages import AgeProblem, solve_ages, solve_plain_weibulls
from app.engine.ages.cycle import Cycle
from app.engine.distributions import Exponential, Gamma, Gompertz, Lognormal, Uniform, Weibull
from app.engine.errors import InvalidInput
from tests.engine.ages.simulation import simulate_cost
from tests.engine.lifetimes import FAMILIES, WEARING, twin

POLICIES = ["age", "block", "minimal_repair"]


def close(value, rel):
    return pytest.approx(value, rel=rel, abs=0)


def codes(result):
    return [notice.code for notice in result.notices]


@pytest.mark.parametrize("shape", [1.02, 1.3, 2.5, 8, 60])
@pytest.mark.parametrize("ratio", [1.01, 1.5, 5, 100, 1e6])
def test_weibull_ages_are_the_high_precision_root(shape, ratio):
    with mpmath.workdps(30):
        power = 1 / mpmath.mpf(shape)

        def condition(log_level):
            z = mpmath.exp(log_level)
            return (
                z ** (1 - power) * mpmath.gammainc(power, 0, z) + mpmath.expm1(-z) - 1 / (ratio - 1)
            )

        low, high = mpmath.mpf(-40), mpmath.mpf(4)
        for _ in range(50):
            middle = (low + high) / 2
            low, high = (middle, high) if condition(middle) < 0 else (low, middle)
        z = mpmath.exp(low)
        rate = (1 - (ratio - 1) * mpmath.expm1(-z)) / (power * mpmath.gammainc(power, 0, z))
        pays = rate < (1 - 1e-6) * ratio / mpmath.gamma(1 + power)
    # A vanishing discount sends the same question through the general solver.
    for discount in (0.0, 1e-30):
        found = solve_ages(AgeProblem(Weibull(shape, 1), 1, ratio, discount_rate=discount)).long_run
        assert found.age == (close(float(z**power), 1e-9) if pays else math.inf)
        assert found.rate == close(float(rate), 1e-10 if pays else 2e-6)


def test_a_fleet_at_once_equals_its_units_one_by_one():
    rng = np.random.default_rng(1)
    fleet = [
        AgeProblem(Weibull(*10 ** rng.uniform([-0.2, -6], [1.2, 9])), 1, 10 ** rng.uniform(-0.2, 4))
        for _ in range(200)
    ]
    fleet[3] = replace(fleet[3], policy="block")
    together = solve_plain_weibulls(fleet)
    assert set(together) == set(range(200)) - {3}
    for index, optimum in together.items():
        assert optimum[:3] == close(solve_ages(fleet[index]).long_run[:3], 1e-13)


@pytest.mark.parametrize("family", WEARING)
@pytest.mark.parametrize(("wait", "discount"), [(0, 0), (0.15, 0), (0, 0.4), (0.15, 0.4)])
def test_the_age_policy_matches_plain_quadrature(family, wait, discount):
    life = WEARING[family](1.0)
    found = solve_ages(AgeProblem(life, 1, 6, "age", wait, discount)).long_run
    sf = twin(life).sf

    def rate(age):
        def total(function):
            def area(start, end):
                nodes, weights = special.roots_legendre(200)
                return (
                    function(start + (end - start) * (nodes + 1) / 2) @ weights * (end - start) / 2
                )

            cuts = sorted({0, 0.2, age, 1.8, 6})
            return sum(map(area, cuts[:-1], cuts[1:]))

        def running(x):
            pending = np.exp(-np.maximum(x - age, 0) / wait) if wait else x < age
            return sf(x) * pending * np.exp(-discount * x)

        length = total(running)
        if wait:
            planned = total(lambda x: running(x) * (x > age)) / wait
        else:
            planned = sf(age) * math.exp(-discount * age)
        return (planned + 6 * (1 - discount * length - planned)) / length

    best = optimize.minimize_scalar(rate, bounds=(0.05, 1.5), options={"xatol": 1e-8})
    assert found.rate == close(best.fun, 1e-9)
    assert found.age == close(best.x, 1e-5)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("policy", POLICIES)
def test_the_discounted_rate_is_that_of_a_simulated_present_value(family, policy):
    wait = 0.0 if (family, policy) == ("uniform", "minimal_repair") else 0.08
    problem = AgeProblem(FAMILIES[family](1.0), 1, 4, policy, wait, discount_rate=1.0)
    mean, error = simulate_cost(problem, 0.6, horizon=10, count=10_000)
    assert solve_ages(problem, compare_age=0.6).compared_rate == pytest.approx(mean, abs=4 * error)


@pytest.mark.parametrize("policy", POLICIES)
def test_the_long_run_rate_is_that_of_a_long_simulation(policy):
    problem = AgeProblem(Weibull(2.5, 1), 1, 5, policy, mean_wait=0.3)
    best = solve_ages(problem).long_run
    late, error = simulate_cost(problem, best.age, horizon=110, count=2000)
    early, _ = simulate_cost(problem, best.age, horizon=10, count=2000)
    assert best.rate == pytest.approx((late - early) / 100, abs=4 * error / 100)


@pytest.mark.parametrize("family", WEARING)
@pytest.mark.parametrize("policy", POLICIES)
def test_units_do_not_matter_and_no_other_age_is_cheaper(family, policy):
    wait = 0.0 if family == "uniform" else 0.1

    def problem(time, money):
        life = WEARING[family](time)
        return AgeProblem(life, money, 8 * money, policy, wait * time, 0.2 / time)

    plain = solve_ages(problem(1.0, 1.0)).long_run
    others = Cycle(problem(1.0, 1.0)).rates(np.r_[np.geomspace(0.01, 20, 300), plain.age * 1.0001])
    assert plain.rate <= others.min() * (1 + 1e-12)
    for time, money in [(1e-6, 1e5), (1e9, 1e-3)]:
        scaled = solve_ages(problem(time, money)).long_run
        assert scaled.age == close(plain.age * time, 1e-7)
        assert scaled.rate == close(plain.rate * money / time, 1e-9)


@pytest.mark.parametrize("shape", [0.3, 1.1, 2, 7.5, 400])
@pytest.mark.parametrize("ratio", [2.5, 30, 1e6])
def test_block_replacement_of_gamma_lives_whose_sums_are_known(shape, ratio):
    def rate(age):
        return (1 + ratio * special.gammainc(shape * np.arange(1, 400), shape * age).sum()) / age

    problem = AgeProblem(Gamma(shape, 1 / shape), 1, ratio, "block")
    for age in (0.003, 0.9, 3.1, 40.0):
        assert solve_ages(problem, compare_age=age).compared_rate == close(rate(age), 1e-5)
    ages = np.geomspace(1e-7, 30, 400)
    at = int(np.argmin([rate(age) for age in ages]))
    found = solve_ages(problem).long_run
    if rate(ages[at]) > ratio:
        assert found.age == math.inf
    else:
        best = optimize.minimize_scalar(rate, bracket=tuple(ages[at - 1 : at + 2]))
        assert found.rate == close(best.fun, 1e-6)
        assert found.age == close(best.x, 1e-4)


@pytest.mark.parametrize("shape", [1.0001, 1.05, 2, 12])
@pytest.mark.parametrize("ratio", [1e-6, 0.5, 1.01, 1e6])
def test_minimal_repair_has_its_closed_form(shape, ratio):
    result = solve_ages(AgeProblem(Weibull(shape, 50), 1, ratio, "minimal_repair"))
    assert result.long_run.age == close(50 * (ratio * (shape - 1)) ** (-1 / shape), 1e-8)
    assert codes(result) == ["infinite_cost_rate"]


def test_minimal_repair_with_opportunities_has_its_closed_form():
    # E[(T + W)^2] = (T + w)^2 + w^2
    found = solve_ages(AgeProblem(Weibull(2, 1), 1, 3, "minimal_repair", mean_wait=0.2)).long_run
    assert found.age == close(math.sqrt(1 / 3 + 0.04) - 0.2, 1e-10)


def test_discounted_minimal_repair_without_replacement_is_finite():
    life = Gompertz(0.1, 2.0)
    found = solve_ages(AgeProblem(life, 1, 3, "minimal_repair", discount_rate=0.7)).long_run
    failures, _ = integrate.quad(lambda x: 0.05 * math.exp((0.5 - 0.7) * x), 0, math.inf)
    assert found.failure_rate == close(3 * 0.7 * failures, 1e-9)


@pytest.mark.parametrize("policy", POLICIES)
def test_short_waits_and_slight_discounts_give_the_plain_model(policy):
    plain = AgeProblem(Gamma(3, 10), 1, 9, policy)
    for near in (replace(plain, mean_wait=1e-8), replace(plain, discount_rate=1e-11)):
        assert solve_ages(near).long_run[:3] == close(solve_ages(plain).long_run[:3], 1e-7)


def test_rare_opportunities_are_nearly_all_taken_or_not_worth_a_policy():
    result = solve_ages(AgeProblem(Weibull(3, 1), 1, 1000, mean_wait=1.0), compare_age=0)
    assert 0 < result.long_run.age < 0.01
    assert result.long_run.rate < result.compared_rate < result.long_run.rate * 1.0001
    assert solve_ages(AgeProblem(Weibull(3, 1), 1, 5, mean_wait=1e8)).long_run.age == math.inf


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("life", [Exponential(4), Weibull(1, 4), Gamma(1, 4)])
def test_a_flat_hazard_runs_to_failure(life, policy):
    result = solve_ages(AgeProblem(life, 1, 1e6, policy, 0.5, 0.1), compare_age=2)
    assert result.long_run[:2] == (math.inf, close(1e6 / 4, 1e-9))
    assert result.compared_rate > result.long_run.rate
    assert codes(result) == ["hazard_not_rising"]


@pytest.mark.parametrize("policy", ["age", "block"])
@pytest.mark.parametrize("failure_cost", [0.5, 1.0])
def test_a_failure_no_dearer_than_prevention_is_waited_for(policy, failure_cost):
    result = solve_ages(AgeProblem(Weibull(9, 1), 1, failure_cost, policy), with_curve=True)
    assert (result.long_run.age, codes(result)) == (math.inf, ["failure_not_dearer"])
    assert min(rate for _, rate in result.curve) >= result.long_run.rate


def test_a_humped_hazard_s_dip_is_taken_only_if_it_beats_running_to_failure():
    life, ages = Lognormal(0, 0.9), np.geomspace(0.02, 1e3, 2000)
    decisions = set()
    for ratio in (8, 12, 16, 24):
        rates = (1 + (ratio - 1) * life.cdf(ages)) / life.restricted_mean(ages)
        found = solve_ages(AgeProblem(life, 1, ratio)).long_run
        assert found.rate == close(rates.min(), 1e-5)
        decisions.add(math.isinf(found.age))
    assert decisions == {True, False}


def test_minimal_repair_of_a_lognormal_names_the_dip_that_it_passes_over():
    result = solve_ages(AgeProblem(Lognormal(0, 0.3), 1, 5, "minimal_repair"))
    assert result.long_run[:3] == (math.inf, 0.0, 0.0)
    assert f"{result.long_run.passed_over.age:.6g}" in result.notices[0].message


@pytest.mark.parametrize("policy", POLICIES)
def test_a_unit_that_cannot_fail_young_is_replaced_just_before_it_can(policy):
    found = solve_ages(AgeProblem(Uniform(8, 10), 1, 1000, policy)).long_run
    assert found[:2] == close((8, 1 / 8), 1e-9)


@pytest.mark.parametrize("life", [Uniform(0, 1), Gompertz(0.1, 0.5)])
def test_minimal_repair_through_an_endless_wait_is_refused(life):
    with pytest.raises(InvalidInput, match="infinite expected cost"):
        solve_ages(AgeProblem(life, 1, 5, "minimal_repair", mean_wait=0.5))
