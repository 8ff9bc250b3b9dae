import numpy as np
import pytest
from scipy import integrate, stats

from app.engine.distributions import (
    Exponential,
    Gamma,
    Gompertz,
    Lognormal,
    Normal,
    Uniform,
    Weibull,
)
from app.engine.errors import InvalidInput
from app.engine.stock.ages import age_demand


def more_than(result, counts):
    return np.array([1 - result.demand.service_level(count) for count in counts])


@pytest.mark.parametrize("lifetime", [Exponential(100), Weibull(1, 100)])
@pytest.mark.parametrize("lead_time", [0.1, 300, 20_000])
def test_memoryless_parts_give_poisson_demand(lifetime, lead_time):
    result = age_demand(lifetime, lead_time, np.arange(0.0, 100, 10))
    poisson = stats.poisson(lead_time / 10)
    assert result.expected_failures.sum() == pytest.approx(poisson.mean(), rel=1e-7)
    for service_level in (0.05, 0.95, 1 - 1e-6, 1 - 1e-12):
        assert result.demand.stock_for(service_level) == poisson.isf(1 - service_level)


@pytest.mark.parametrize("shape", [0.1, 0.5, 4, 2500])
@pytest.mark.parametrize("lives", [0.3, 2, 12])
def test_a_new_part_with_gamma_lives(shape, lives):
    result = age_demand(Gamma(shape, 1), lives * shape, np.zeros(1))
    counts = np.arange(60)
    expected = stats.gamma.cdf(lives * shape, (counts + 1) * shape)
    assert more_than(result, counts) == pytest.approx(expected, abs=1e-7)
    assert result.notices == []


@pytest.mark.parametrize("shape", [0.5, 6])
@pytest.mark.parametrize("age", [1e-6, 2, 60])
def test_an_old_part_with_gamma_lives(shape, age):
    life, lead_time = stats.gamma(shape), 3 * shape
    expected = [
        integrate.quad(
            lambda t, k=k: (
                stats.gamma.cdf(lead_time - t, k * shape) * life.pdf(age + t) / life.sf(age)
            ),
            0,
            lead_time,
            points=[1e-6, 1e-4, 1e-2],
        )[0]
        for k in (1, 3)
    ]
    result = age_demand(Gamma(shape, 1), lead_time, np.array([age]))
    assert more_than(result, (1, 3)) == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("lifetime", "twin"),
    [
        (Weibull(0.6, 10), stats.weibull_min(0.6, scale=10)),
        (Weibull(8, 10), stats.weibull_min(8, scale=10)),
        (Lognormal(2, 1.5), stats.lognorm(1.5, scale=np.exp(2))),
        (Gompertz(0.05, 4), stats.gompertz(0.05, scale=4)),
        (Normal(10, 2), stats.norm(10, 2)),
        (Uniform(4, 14), stats.uniform(4, 10)),
    ],
)
def test_matches_a_simulation(lifetime, twin):
    rng, runs, ages = np.random.default_rng(3), 40_000, np.array([0, 3.3, 9, 13.5])
    clock = twin.isf(rng.random((runs, 4)) * twin.sf(ages)) - ages
    failures = np.zeros(runs)
    while (failed := clock <= 25).any():
        failures += failed.sum(axis=1)
        clock[failed] += twin.rvs(failed.sum(), random_state=rng)
    result = age_demand(lifetime, 25, ages)
    simulated = [(failures > count).mean() for count in range(25)]
    assert more_than(result, range(25)) == pytest.approx(simulated, abs=0.01)
    assert result.demand.mean == pytest.approx(failures.mean(), abs=4 * stats.sem(failures))
    assert result.notices == []


@pytest.mark.parametrize("count", [5, 60, 500])
def test_uniform_lives_are_exact_at_every_age(count):
    ages = np.random.default_rng(1).uniform(0, 10, count)
    first, last = np.maximum(6 - ages, 0), 10 - ages

    def area(time):
        """Under the distribution function of a new life. No third one fits the lead time."""
        return np.clip(time - 6, 0, 4) ** 2 / 8 + np.maximum(time - 10, 0)

    expected = 1 + (area(11.5 - first) - area(11.5 - last)) / (last - first)
    result = age_demand(Uniform(6, 10), 11.5, ages)
    assert result.expected_failures == pytest.approx(expected, abs=1e-7)


def test_many_ages_give_what_each_gives_alone():
    ages = np.random.default_rng(0).uniform(0, 30, 20_000)
    fleet = age_demand(Weibull(0.8, 10), 15, ages)
    for index in (0, 1, ages.argmin(), ages.argmax()):
        alone = age_demand(Weibull(0.8, 10), 15, ages[[index]])
        assert fleet.expected_failures[index] == pytest.approx(alone.demand.mean, rel=1e-7)
    assert fleet.demand.mean == pytest.approx(fleet.expected_failures.sum(), rel=1e-12)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_time_changes_nothing(unit):
    def failures(unit):
        return age_demand(Weibull(2, unit), 1.7 * unit, np.array([0, unit])).expected_failures

    assert failures(unit) == pytest.approx(failures(1), rel=1e-8)


def test_a_part_past_every_possible_life_fails_at_once():
    result = age_demand(Uniform(4, 6), 5, np.array([7.0]))
    assert more_than(result, (0, 1, 2)) == pytest.approx([1, 0.5, 0], abs=1e-7)
    assert [notice.code for notice in result.notices] == ["age_beyond_lifetime"]


def test_nothing_fails_in_no_time():
    assert age_demand(Weibull(0.5, 1), 0, np.array([0.0, 5])).demand.counts == range(1)


def test_memoryless_parts_may_live_very_many_lives():
    result = age_demand(Exponential(1), 5000, np.zeros(4))
    assert result.demand.stock_for(0.95) == stats.poisson(20_000).ppf(0.95)


def test_refuses_a_lead_time_of_countless_lives():
    with pytest.raises(InvalidInput, match="same unit"):
        age_demand(Weibull(2, 1), 1e6, np.zeros(1))
