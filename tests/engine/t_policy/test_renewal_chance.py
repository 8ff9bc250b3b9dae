import math

import mpmath
import numpy as np
import pytest

from app.engine.distributions import Exponential, Gamma, Lognormal, Uniform, Weibull
from app.engine.t_policy import Repair, RepairProblem, solve_threshold
from app.engine.t_policy.renewal_chance import RenewalChance
from tests.engine.lifetimes import FAMILIES, WEARING
from tests.engine.t_policy.simulation import simulate_rate


def test_segawa_s_published_example():
    best = solve_threshold(RepairProblem(Weibull(2, 100), Repair(1, 0.1), Repair(3, 0.7))).best
    assert (round(best.age, 5), round(best.cost, 7)) == (206.89126, 0.0312753)


@pytest.mark.parametrize(
    ("shape", "p1", "p2", "ratio"),
    [
        (2, 0, 1, 1e6),
        (1.05, 0, 1, 1e6),
        (1.01, 0, 0.5, 3),
        (1.2, 0.3, 1, 1.1),
        (1.5, 1e-7, 0.9, 1e4),
        (40, 0.1, 0.7, 6.9),
        (1.4, 0.05, 0.6, 1.5),
    ],
)
def test_weibull_thresholds_minimise_the_rate_in_high_precision(shape, p1, p2, ratio):
    best = solve_threshold(RepairProblem(Weibull(shape, 1), Repair(1, p1), Repair(ratio, p2))).best
    with mpmath.workdps(60):
        power, p1, p2 = 1 / mpmath.mpf(shape), mpmath.mpf(p1), mpmath.mpf(p2)

        def rate(age):
            z = age ** mpmath.mpf(shape)
            reached = mpmath.exp(-p1 * z)
            light = power * p1**-power * mpmath.gammainc(power, 0, p1 * z) if p1 else age
            rest = power * p2**-power * mpmath.gammainc(power, p2 * z) * mpmath.exp(p2 * z)
            cost = ((1 - reached) / p1 if p1 else z) + ratio * reached / p2
            return cost / (light + reached * rest)

        age, nudge = mpmath.mpf(best.age), mpmath.mpf("2e-8")
        assert rate(age * (1 - nudge)) > rate(age) < rate(age * (1 + nudge))
        assert best.cost == pytest.approx(float(rate(age)), rel=1e-10)


@pytest.mark.parametrize("family", FAMILIES)
def test_rates_match_a_simulation(family):
    problem = RepairProblem(FAMILIES[family](1.0), Repair(1, 0.2), Repair(2, 0.8))
    rate, error = simulate_rate(problem, "renewal_chance", lambda age: age <= 1.2)
    assert solve_threshold(problem, compare=1.2).compared_rate == pytest.approx(rate, abs=4 * error)


@pytest.mark.parametrize("family", WEARING)
@pytest.mark.parametrize(("p1", "p2"), [(0, 1), (0, 0.6), (0.15, 1), (0.15, 0.8)])
def test_units_do_not_matter_and_no_other_threshold_is_cheaper(family, p1, p2):
    def problem(time, money):
        return RepairProblem(WEARING[family](time), Repair(money, p1), Repair(2 * money, p2))

    best = solve_threshold(problem(1.0, 1.0)).best
    others = RenewalChance(problem(1.0, 1.0)).rates(np.linspace(0, 6, 500))
    assert best.cost <= others.min() * (1 + 1e-6)
    for time, money in [(1e-6, 1e5), (1e9, 1e-3)]:
        scaled = solve_threshold(problem(time, money)).best
        assert scaled == pytest.approx((best.age * time, best.cost * money / time), rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("life", "light", "thorough", "threshold", "rate", "codes"),
    [
        (Exponential(5), (1, 0), (3, 1), math.inf, 0.2, ["hazard_not_rising"]),
        (Exponential(5), (3, 0), (1, 1), 0, 0.2, ["hazard_not_rising", "thorough_not_dearer"]),
        (Weibull(0.5, 1), (1, 0.5), (2, 1), math.inf, 0.25, ["hazard_not_rising"]),
        (Weibull(0.5, 1), (1, 0), (2, 1), math.inf, 0, ["hazard_not_rising", "zero_cost_rate"]),
        (Lognormal(0, 0.5), (1, 0), (2, 1), math.inf, 0, ["hazard_not_rising", "zero_cost_rate"]),
        (Gamma(2, 1), (1, 0), (1e6, 1), math.inf, 1, []),
        (Uniform(0, 2), (1, 0.25), (1e6, 1), math.inf, 2.5, []),
        (Uniform(0, 2), (2, 0), (1, 1), 0, 1, ["thorough_not_dearer", "infinite_cost_rate"]),
        (Uniform(1, 2), (1, 0.5), (1, 1), 0, 2 / 3, ["thorough_not_dearer"]),
    ],
)
def test_one_repair_alone_can_be_best(life, light, thorough, threshold, rate, codes):
    result = solve_threshold(RepairProblem(life, Repair(*light), Repair(*thorough)))
    assert result.best == pytest.approx((threshold, rate), rel=1e-10)
    assert [notice.code for notice in result.notices] == codes


def test_far_thresholds_become_the_one_repair_policies():
    model = RenewalChance(RepairProblem(Gamma(3, 1), Repair(1, 0.1), Repair(3, 0.7)))
    ends = model.rates(np.array([0, 1e-9, 1e3, 1e100]))
    assert ends == pytest.approx(2 * [model.thorough_rate] + 2 * [model.light_rate], rel=1e-12)


def test_rounding_at_the_last_knot_is_not_named_as_a_threshold():
    life = Lognormal(7.788528528604821, 0.6668650713018024)
    light = Repair(2707.586320024286, 0.12011096227357763)
    problem = RepairProblem(life, light, Repair(5219.017758613507, 0.7566699197815612))
    assert solve_threshold(problem).best_local.age == math.inf
