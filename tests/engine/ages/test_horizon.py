import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import special

from app.engine.ages import AgeProblem, solve_ages
from app.engine.ages.asymptote import christer_costs, long_horizon_cost
from app.engine.ages.cycle import Cycle
from app.engine.ages.horizon_cost import HorizonCost
from app.engine.distributions import Exponential, Gamma, Lognormal, Normal, Uniform, Weibull
from tests.engine.ages.simulation import simulate_cost
from tests.engine.lifetimes import FAMILIES

POLICIES = ["age", "block", "minimal_repair"]
PUMP = AgeProblem(Weibull(2.5, 1), 1, 5)


def costs(problem, horizon):
    return HorizonCost(Cycle(problem, horizon), horizon)


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(("wait", "discount"), [(0, 0), (0, 0.3), (0.1, 0), (0.004, 0.3)])
def test_the_exact_cost_matches_a_simulation(family, policy, wait, discount):
    if (family, policy) == ("uniform", "minimal_repair"):
        wait = 0
    problem = AgeProblem(FAMILIES[family](1.0), 2, 3, policy, wait, discount)
    mean, error = simulate_cost(problem, 0.6, horizon=1.81, count=15_000)
    assert costs(problem, 1.81).exact(0.6, 1e-6).value == pytest.approx(mean, abs=4 * error)


@pytest.mark.parametrize("age", [0.3, 0.5, 0.77, 1.5])
def test_memoryless_lives_have_a_closed_form_with_the_atoms_counted(age):
    # A planned replacement at time s needs a start k ages earlier, and no failure since.
    counts = np.arange(1, int(1.5 / age + 1e-9) + 1)
    planned = np.exp(-counts * age) @ (1 + 1.5 - counts * age)
    found = costs(AgeProblem(Exponential(1), 2, 7), 1.5).exact(age).value
    assert found == pytest.approx(7 * 1.5 + 2 * planned, rel=1e-9)


@pytest.mark.parametrize("wait", [1e-20, 1e-7, 1e-3, 0.05, 3.0])
def test_memoryless_lives_have_a_closed_form_with_opportunities(wait):
    rate, counts = 1 + 1 / wait, np.arange(1, 4)
    left = 1.502 - counts * 0.5
    done = special.gammainc(counts, rate * left)
    area = left * done - counts / rate * special.gammainc(counts + 1, rate * left)
    planned = (math.exp(-0.5) / wait / rate) ** counts @ (done + area)
    found = costs(AgeProblem(Exponential(1), 2, 7, mean_wait=wait), 1.502).exact(0.5).value
    assert found == pytest.approx(7 * 1.502 + 2 * planned, rel=1e-7)


@pytest.mark.parametrize("shape", [0.3, 1.2, 5])
@pytest.mark.parametrize("horizon", [1e-3, 2.0, 300.0])
def test_running_to_failure_is_the_renewal_function(shape, horizon):
    renewals = special.gammainc(shape * np.arange(1, 900), shape * horizon).sum()
    found = costs(AgeProblem(Gamma(shape, 1 / shape), 1, 1), horizon).exact(math.inf).value
    assert found == pytest.approx(renewals, rel=1e-6, abs=0)


@pytest.mark.parametrize("policy", POLICIES)
def test_christer_s_line_is_the_limit_of_the_exact_cost(policy):
    problem = replace(PUMP, policy=policy, mean_wait=0.3)
    line = christer_costs(Cycle(problem, 20), np.array([0.4]), 20)[0]
    assert costs(problem, 20).exact(0.4).value == pytest.approx(line, rel=1e-7)


@pytest.mark.parametrize(("wait", "discount"), [(0, 0), (1e-4, 0), (0, 0.5), (0.01, 0.5)])
def test_the_saw_of_a_long_horizon_follows_the_grid(wait, discount):
    problem = replace(PUMP, failure_cost=1e5, mean_wait=wait, discount_rate=discount)
    ages = np.array([0.01])
    for horizon in (1.5001, 1.504, 1.509):
        cycle = Cycle(problem, horizon)
        line, _ = long_horizon_cost(cycle, 0.01, cycle.terms(ages), horizon)
        assert line == pytest.approx(costs(problem, horizon).exact(0.01, 1e-6).value, rel=1e-4)


@pytest.mark.parametrize("policy", POLICIES)
def test_an_endless_horizon_gives_the_long_run(policy):
    result = solve_ages(replace(PUMP, policy=policy), horizon=1e9)
    assert result.horizon.best == pytest.approx(
        (result.long_run.age, result.long_run.rate * 1e9), rel=1e-3
    )
    assert result.horizon.best.cost == pytest.approx(result.long_run.rate * 1e9, rel=1e-8)
    discounted = solve_ages(replace(PUMP, policy=policy, discount_rate=0.5), horizon=60)
    assert discounted.horizon.best.cost == pytest.approx(discounted.long_run.rate / 0.5, rel=1e-7)


@pytest.mark.parametrize(
    ("problem", "horizon"),
    [
        (PUMP, 1.5),
        (PUMP, 6.3),
        (replace(PUMP, failure_cost=2000), 1.0),
        (replace(PUMP, policy="block", discount_rate=0.2), 2.2),
        (replace(PUMP, policy="minimal_repair", mean_wait=0.02), 2.2),
        (AgeProblem(Normal(1, 0.08), 1, 2, mean_wait=0.03), 4.4),
        (AgeProblem(Uniform(0.3, 1), 1, 2.4), 0.955),
    ],
)
def test_no_age_on_a_dense_grid_beats_the_best(problem, horizon):
    best = solve_ages(problem, horizon=horizon).horizon.best
    others = costs(problem, horizon)
    ages = np.r_[np.geomspace(horizon / 40, horizon, 120), horizon / np.arange(1, 40) * 1.000001]
    assert best.cost <= others.exact(min(ages, key=others.rough)).value * (1 + 1e-6)
    assert best.cost == others.exact(best.age).value


def test_the_best_age_pushes_the_last_replacement_past_the_horizon_and_says_so():
    result = solve_ages(replace(PUMP, policy="minimal_repair"), horizon=1.8, compare_age=0.45)
    assert 0.45 < result.horizon.best.age < 0.450001
    assert result.horizon.best.cost == pytest.approx(3 + 4 * 5 * 0.45**2.5)
    assert result.horizon.compared_cost == pytest.approx(result.horizon.best.cost + 1)
    assert "age_skips_last_replacement" in [notice.code for notice in result.notices]


def test_a_horizon_can_favour_frequent_replacement_where_the_long_run_favours_none():
    life, counts = Lognormal(0, 2.33), np.arange(1, 500)
    result = solve_ages(AgeProblem(life, 1, 4190, "minimal_repair"), horizon=0.036)
    even_splits = counts - 1 + counts * 4190 * life.cumulative_hazard(0.036 / counts)
    assert result.long_run.age == math.inf
    assert result.horizon.best.cost == pytest.approx(even_splits.min(), rel=1e-7)


def test_a_short_horizon_needs_no_replacement():
    result = solve_ages(PUMP, horizon=0.3)
    assert result.horizon.best == (math.inf, result.horizon.failure_cost)
    assert [notice.code for notice in result.notices] == ["poor_approximation"]


def test_the_asymptotic_age_minimises_christer_s_form_by_its_definition():
    lives = Weibull(2.5, 1).quantile((np.arange(200_000) + 0.5) / 200_000)

    def form(age):
        length, cost = np.minimum(lives, age), np.where(lives <= age, 5.0, 1.0)
        offset = cost.mean() * (length**2).mean() / (2 * length.mean()) - (cost * length).mean()
        return (1.5 * cost.mean() + offset) / length.mean()

    result = solve_ages(PUMP, horizon=1.5)
    ages = np.linspace(0.3, 0.9, 61)
    assert result.horizon.asymptotic_age == pytest.approx(min(ages, key=form), abs=0.01)
    assert result.horizon.long_run_age_asymptote == pytest.approx(
        form(result.long_run.age), rel=1e-4
    )


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_units_do_not_matter(unit):
    problem = AgeProblem(Weibull(2.5, 1000 * unit), 1, 5, mean_wait=120 * unit)
    found = solve_ages(problem, horizon=1500 * unit).horizon
    assert found.best.age / unit == pytest.approx(470.65, rel=1e-4)
    assert found.best.cost == pytest.approx(4.6280714, rel=1e-7)
    assert found.long_run_age_cost == pytest.approx(4.7084989, rel=1e-7)
    assert found.long_run_age_asymptote == pytest.approx(4.6793842, rel=1e-7)
