import math
from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate

from app.engine.ages import AgeProblem, solve_ages
from app.engine.distributions import (
    Competing,
    Exponential,
    Gamma,
    Gompertz,
    Lognormal,
    Normal,
    Uniform,
    Weibull,
)
from app.engine.t_policy import Repair, RepairProblem, solve_threshold
from tests.engine.lifetimes import twin

LIVES = {
    "bathtub": Competing((Weibull(0.5, 40), Exponential(30), Weibull(5, 2))),
    "sudden": Competing((Exponential(3), Normal(2, 0.01))),
    "two humps": Competing((Lognormal(0, 1.2), Gamma(3, 4), Gompertz(1e-5, 0.4))),
    "bounded": Competing((Weibull(0.8, 9), Uniform(1, 3))),
    "heavy": Competing((Lognormal(0, 2), Weibull(0.3, 50))),
}


@pytest.mark.parametrize("name", LIVES)
def test_areas_match_quadrature_of_scipys_survivals(name):
    life = LIVES[name]
    sf = twin(life).sf
    ends = np.r_[0, np.geomspace(1e-9, 1e8, 35), 1, 1.95, 2, 2.05, 3]
    ends.sort()

    def areas(function):
        panels = pairwise(ends)
        return np.cumsum([integrate.fixed_quad(function, *np.array(p), n=300)[0] for p in panels])

    with np.errstate(over="ignore"):
        expected, square = areas(sf), areas(lambda x: 2 * x * sf(x))[-1]
    assert life.restricted_mean(ends[1:]) == pytest.approx(expected, rel=1e-9, abs=0)
    assert life.mean == pytest.approx(expected[-1], rel=1e-10)
    assert life.variance == pytest.approx(square - expected[-1] ** 2, rel=1e-8)


@pytest.mark.parametrize("name", LIVES)
def test_the_cumulative_hazard_inverts(name):
    life, levels = LIVES[name], np.r_[0, np.geomspace(1e-14, 12, 200), np.inf]
    if name != "bounded":
        levels = np.r_[levels, 900, 1e5, 1e12]
    ages = life.inverse_cumulative_hazard(levels)
    assert life.cumulative_hazard(ages) == pytest.approx(levels, rel=1e-9, abs=0)


@pytest.mark.parametrize("shape", [0.2, 1, 3, 400])
@pytest.mark.parametrize("unit", [1e-30, 1e40])
def test_weibulls_of_one_shape_make_a_weibull(shape, unit):
    both, one = Competing((Weibull(shape, unit),) * 2), Weibull(shape, unit * 2 ** (-1 / shape))
    shares = np.array([1e-6, 0.1, 0.5, 0.999])
    ages = one.quantile(shares)
    assert both.quantile(shares) == pytest.approx(ages, rel=1e-12, abs=0)
    assert both.restricted_mean(ages) == pytest.approx(one.restricted_mean(ages), rel=1e-11, abs=0)
    assert (both.mean, both.variance) == pytest.approx((one.mean, one.variance), rel=1e-10, abs=0)


@pytest.mark.parametrize("name", LIVES)
@pytest.mark.parametrize("ratio", [3, 40])
def test_the_best_age_is_the_least_on_a_fine_grid(name, ratio):
    ages = np.r_[0, np.geomspace(1e-7, 1e7, 400_001)]
    with np.errstate(over="ignore"):
        alive = twin(LIVES[name]).sf(ages)
    rates = (ratio - (ratio - 1) * alive[1:]) / integrate.cumulative_trapezoid(alive, ages)
    found = solve_ages(AgeProblem(LIVES[name], 1, ratio)).long_run
    assert found.rate == pytest.approx(rates.min(), rel=2e-6)


@pytest.mark.parametrize(("ratio", "is_early"), [(20, True), (1, False)])
def test_the_lower_of_two_dips_wins(ratio, is_early):
    life = Competing((Lognormal(0, 0.5), Weibull(12, 60)))
    ages = np.geomspace(0.01, 70, 100_001)
    levels = -sum(twin(mode).logsf(ages) for mode in life.modes)
    rates = (1 + ratio * levels) / ages
    assert ((rates[1:-1] < rates[:-2]) & (rates[1:-1] < rates[2:])).sum() == 2
    found = solve_ages(AgeProblem(life, 1, ratio, "minimal_repair")).long_run
    assert found.age == pytest.approx(ages[rates.argmin()], rel=1e-3)
    assert (found.age < 2) == is_early


@pytest.mark.parametrize("name", ["bathtub", "sudden", "two humps", "bounded"])
def test_block_rates_match_a_plain_renewal_sum(name):
    step, count = 4e-4, 12_000
    with np.errstate(over="ignore"):
        halves = 1 - twin(LIVES[name]).sf(step * (np.arange(count) + 0.5))
        first = 1 - twin(LIVES[name]).sf(step * np.arange(count))
    masses, renewals = np.diff(halves, prepend=0), np.zeros(count)
    for at in range(1, count):
        renewals[at] = (first[at] + masses[1:at] @ renewals[at - 1 : 0 : -1]) / (1 - masses[0])
    rates = (1 + 8 * renewals[1:]) / (step * np.arange(1, count))
    result = solve_ages(AgeProblem(LIVES[name], 1, 8, "block"), compare_age=5000 * step)
    assert result.compared_rate == pytest.approx(rates[4999], rel=2e-5)
    assert result.long_run.rate == pytest.approx(min(rates.min(), 8 / LIVES[name].mean), rel=2e-5)


@pytest.mark.parametrize("model", ["renewal_chance", "age_reduction"])
@pytest.mark.parametrize("name", ["bathtub", "sudden", "bounded"])
def test_no_threshold_beats_the_best(name, model):
    problem = RepairProblem(LIVES[name], Repair(1, 0.1), Repair(3, 0.9))
    result = solve_threshold(problem, model, with_curve=True)
    assert 0 < result.best.age < math.inf
    assert result.best.cost <= min(rate for _, rate in result.curve) * (1 + 1e-4)
    assert ("hazard_not_rising" in {notice.code for notice in result.notices}) == (name != "sudden")
