from dataclasses import replace

import numpy as np
import pytest

from app.engine.damage import DamageModel, ShockMode, best_level
from app.engine.distributions import Exponential, Fixed, Gamma, Lognormal, Table, Uniform, Weibull
from app.engine.errors import InvalidInput
from tests.engine.damage.oracles import model, simulated_rate


def mixed(damage=1.0, time=1.0, money=1.0):
    modes = (
        ShockMode(0.5, 2 * time, Weibull(0.6, damage), 40 * money),
        ShockMode(0.3, 5 * time, Table((0, 2 * damage), (0.25, 0.75)), 25 * money),
        ShockMode(0.2, 9 * time, Lognormal(np.log(damage), 1.2), 90 * money),
    )
    return DamageModel(modes, Table((8 * damage, 12 * damage), (0.3, 0.7)), 6 * money, 0.7)


@pytest.mark.parametrize(
    ("failure_level", "sampler"),
    [
        (Table((8, 12), (0.3, 0.7)), lambda rng, size: rng.choice([8, 12], size, p=[0.3, 0.7])),
        (Weibull(4, 12), lambda rng, size: 12 * rng.weibull(4, size)),
    ],
)
def test_matches_a_simulation(failure_level, sampler):
    unit = replace(mixed(), failure_level=failure_level)
    samplers = (
        lambda rng, size: rng.weibull(0.6, size),
        lambda rng, size: 2.0 * (rng.random(size) < 0.75),
        lambda rng, size: rng.lognormal(0, 1.2, size),
    )
    policy = best_level(unit, compare_level=2)
    for level, rate in (
        (policy.level, policy.cost_rate),
        (2, policy.compared_cost_rate),
        (np.inf, policy.run_to_failure_cost_rate),
    ):
        simulated, error = simulated_rate(unit, level, samplers, sampler)
        assert rate == pytest.approx(simulated, abs=4 * error)


@pytest.mark.parametrize(("damage", "time", "money"), [(1e-6, 1e9, 1e-3), (3e40, 1e-30, 7e20)])
def test_units_change_nothing(damage, time, money):
    plain, scaled = best_level(mixed()), best_level(mixed(damage, time, money))
    assert scaled.level == pytest.approx(plain.level * damage, rel=1e-4)
    assert scaled.cost_rate == pytest.approx(plain.cost_rate * money / time, rel=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_no_level_costs_less_than_the_optimum(seed):
    rng = np.random.default_rng(seed)
    damages = [Gamma(rng.uniform(0.3, 5), 1), Uniform(0.5, rng.uniform(1, 4)), Fixed(1.5)]
    shares = rng.dirichlet(np.ones(3))
    modes = list(zip(shares, damages, 10 ** rng.uniform(0.1, 2, 3), strict=True))
    unit = model(modes, Table(tuple(rng.uniform(3, 30, 4)), tuple(rng.dirichlet(np.ones(4)))))
    policy = best_level(unit, compare_level=rng.uniform(0, 30))
    others = [*policy.curve_cost_rates, policy.compared_cost_rate]
    assert min(others) >= policy.cost_rate * (1 - 1e-6)


def test_a_memoryless_failure_level_is_run_to_failure():
    policy = best_level(model([(1, Exponential(1), 5)], Exponential(10)))
    assert (policy.level, policy.failure_probability) == (None, 1)
    assert policy.cost_rate == pytest.approx(5 / 11, rel=1e-8)


def test_replaces_at_the_first_shock_when_a_second_could_be_fatal():
    policy = best_level(model([(1, Uniform(2, 3), 100)], Fixed(4)))
    assert (policy.level, policy.failure_probability) == (0, 0)
    assert policy.cost_rate == pytest.approx(1)


@pytest.mark.parametrize("failure_cost", [0, 1e-9, 1])
def test_a_failure_that_costs_no_more_is_never_prevented(failure_cost):
    policy = best_level(model([(1, Exponential(1), failure_cost)], Fixed(9)))
    assert policy.level is None
    assert policy.cost_rate == pytest.approx(failure_cost / 10, rel=1e-8, abs=0)
    assert [notice.code for notice in policy.notices] == ["failure_not_costlier"]


def test_refuses_damage_that_is_always_zero():
    with pytest.raises(InvalidInput, match="never wears"):
        model([(1, Fixed(0), 5), (0, Fixed(1), 5)], Fixed(9))
