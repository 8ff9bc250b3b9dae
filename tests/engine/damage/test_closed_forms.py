"""Continuous damage against exact renewal functions, to the promised 1e-6 or better."""

import math

import pytest
from scipy import special, stats

from app.engine.damage import best_level
from app.engine.distributions import (
    Exponential,
    Fixed,
    Gamma,
    Gompertz,
    Lognormal,
    Normal,
    Table,
    Uniform,
    Weibull,
)
from tests.engine.damage import oracles
from tests.engine.damage.oracles import model


def assert_solves(damage_model, rate_at):
    policy = best_level(damage_model)
    assert policy.notices == []
    assert policy.run_to_failure_cost_rate == pytest.approx(rate_at(math.inf), rel=2e-7)
    if policy.level is not None:
        assert policy.cost_rate == pytest.approx(rate_at(policy.level), rel=2e-7)
        for neighbour in (0.99 * policy.level, 1.01 * policy.level):
            assert rate_at(neighbour) > policy.cost_rate * (1 - 2e-7)
    return policy


@pytest.mark.parametrize("failure_level", [2, 10, 1e3, 1e6, 1e9])
@pytest.mark.parametrize("failure_cost", [2, 5, 1e6])
def test_exponential_damage_and_a_fixed_failure_level(failure_level, failure_cost):
    policy = best_level(model([(1, Exponential(1), failure_cost)], Fixed(failure_level)))
    # The root of w exp(w - W) = c0 / (c1 - c0).
    level = float(special.wrightomega(failure_level - math.log(failure_cost - 1)))
    assert policy.level == pytest.approx(level, rel=1e-4, abs=1e-8)
    assert policy.cost_rate == pytest.approx(
        (1 + (failure_cost - 1) * math.exp(level - failure_level)) / (1 + level), rel=1e-8
    )
    assert policy.mean_cycle_length == pytest.approx(1 + policy.level, rel=1e-8)
    assert policy.failure_probability == pytest.approx(
        math.exp(policy.level - failure_level), rel=1e-5, abs=1e-9
    )


@pytest.mark.parametrize(
    ("shape", "failure_level"), [(0.05, 1), (0.5, 10), (2, 20), (2, 2000), (400, 4000)]
)
def test_gamma_damage(shape, failure_level):
    visits = oracles.gamma_visits(shape, failure_level)

    def rate_at(level):
        if level >= failure_level:
            return 8 / visits(failure_level)
        return oracles.fixed_level_rate(visits, [(1, stats.gamma(shape), 8)], failure_level, level)

    assert_solves(model([(1, Gamma(shape, 1), 8)], Fixed(failure_level)), rate_at)


@pytest.mark.parametrize(
    ("shape", "jump", "share"), [(1, 2.0, 0.5), (0.5, 5.0, 0.5), (2, math.pi, 0.3)]
)
def test_a_fixed_mode_beside_a_continuous_one(shape, jump, share):
    visits = oracles.gamma_visits(shape, 10, jump, share)
    modes = [(1 - share, stats.gamma(shape), 20), (share, jump, 5)]
    kinks = [jump * count for count in range(6)]
    assert_solves(
        model([(1 - share, Gamma(shape, 1), 20), (share, Fixed(jump), 5)], Fixed(10)),
        lambda level: oracles.fixed_level_rate(visits, modes, 10, level, kinks),
    )


@pytest.mark.parametrize(
    ("share", "small", "large", "failure_level"),
    [(0.5, 1e-6, 1, 10), (0.999999, 1e-6, 1, 5), (0.99, 1, 1e4, 100), (0.9999, 1, 1e3, 1e5)],
)
def test_modes_of_very_different_size(share, small, large, failure_level):
    visits = oracles.two_exponential_visits(share, small, large)
    modes = [(share, stats.expon(0, small), 5), (1 - share, stats.expon(0, large), 50)]
    ours = [(share, Exponential(small), 5), (1 - share, Exponential(large), 50)]
    assert_solves(
        model(ours, Fixed(failure_level)),
        lambda level: oracles.fixed_level_rate(visits, modes, failure_level, level),
    )


@pytest.mark.parametrize(
    ("failure_level", "twin"),
    [
        (Weibull(0.5, 10), stats.weibull_min(0.5, scale=10)),
        (Weibull(3, 1e6), stats.weibull_min(3, scale=1e6)),
        (Lognormal(3, 3), stats.lognorm(3, scale=math.exp(3))),
        (Normal(20, 1e-4), stats.norm(20, 1e-4)),
        (Uniform(5, 15), stats.uniform(5, 10)),
        (Gompertz(0.01, 5), stats.gompertz(0.01, scale=5)),
    ],
)
def test_a_random_failure_level(failure_level, twin):
    assert_solves(
        model([(1, Exponential(1), 30)], failure_level),
        lambda level: oracles.exponential_damage_rate(twin, 30, level),
    )


@pytest.mark.parametrize(("weak_share", "lowest", "highest"), [(0.1, 20, 40), (0.5, 0, 10)])
def test_finds_the_better_of_two_local_optima(weak_share, lowest, highest):
    def rate_at(level):
        strengths = ((weak_share, 10), (1 - weak_share, 40))
        fails = sum(share * math.exp(min(level - at, 0)) for share, at in strengths)
        return (1 + 9 * fails) / (1 + sum(share * min(level, at) for share, at in strengths))

    failure_level = Table((10, 40), (weak_share, 1 - weak_share))
    policy = assert_solves(model([(1, Exponential(1), 10)], failure_level), rate_at)
    assert lowest < policy.level < highest
    assert policy.cost_rate <= min(rate_at(tenths / 10) for tenths in range(400))
    expected = [rate_at(level) for level in policy.curve_levels]
    assert policy.curve_cost_rates == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("failure_level", [0.5, 1, 2, 3.7])
def test_uniform_damage_bends_the_renewal_function(failure_level):
    shocks = sum(
        (k - failure_level) ** k * math.exp(failure_level - k) / math.factorial(k)
        for k in range(int(failure_level) + 1)
    )
    policy = best_level(model([(1, Uniform(0, 1), 3)], Fixed(failure_level)))
    assert policy.run_to_failure_cost_rate == pytest.approx(3 / shocks, rel=2e-7)


def test_a_heavy_tail_over_a_million_shocks_follows_the_renewal_theorem():
    damage = Lognormal(0, 1.5)
    shocks = 3e6 / damage.mean + (damage.variance / damage.mean**2 + 1) / 2
    policy = best_level(model([(1, damage, 3)], Fixed(3e6)))
    assert policy.run_to_failure_cost_rate == pytest.approx(3 / shocks, rel=1e-8)
