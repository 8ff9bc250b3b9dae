import math

import mpmath
import numpy as np
import pytest
from scipy import integrate, special, stats

from app.engine.distributions import (
    Exponential,
    Gamma,
    Gompertz,
    Lognormal,
    Normal,
    Uniform,
    Weibull,
)
from app.engine.renewal.lives import Life
from app.engine.renewal.moments import renewal_moments


def gamma_raw_moments(shape, scale, time):
    """A sum of gamma lives is gamma, so P(N >= n) has a closed form."""
    n = np.arange(1, int(1.5 * time / scale / shape) + 400)
    tails = special.gammainc(n * shape, time / scale)
    return np.array([tails.sum(), ((2 * n - 1) * tails).sum()])


@pytest.mark.parametrize(
    ("shape", "scale"), [(0.2, 80), (0.5, 4), (1, 2), (2.5, 200), (9, 0.3), (100, 1), (3, 1e4)]
)
def test_new_gamma_lives_match_the_closed_form(shape, scale):
    found = renewal_moments([Life(Gamma(shape, scale))], 730)
    for day in (1, 2, 7, 101, 365, 730):
        mean, square = gamma_raw_moments(shape, scale, day)
        assert found.mean[0, day] == pytest.approx(mean, rel=2e-6, abs=1e-9)
        assert found.variance[0, day] == pytest.approx(square - mean**2, rel=1e-5, abs=1e-9)
    assert not found.rough[0]


@pytest.mark.parametrize(("shape", "scale", "age"), [(0.5, 300, 40), (2.5, 60, 90), (30, 4, 1500)])
def test_aged_gamma_lives_match_quadrature(shape, scale, age):
    life, day = stats.gamma(shape, scale=scale), 150
    survived = life.logsf(age)

    def given_first_failure(root):
        left = root**2  # the substitution tames the singularity at no time left
        mean, square = gamma_raw_moments(shape, scale, left)
        density = math.exp(life.logpdf(age + day - left) - survived)
        return 2 * root * density * np.array([1 + mean, 1 + 2 * mean + square])

    mean, square = integrate.quad_vec(given_first_failure, 0, math.sqrt(day), epsrel=1e-9)[0]
    found = renewal_moments([Life(Gamma(shape, scale), age)], day)
    assert found.mean[0, day] == pytest.approx(mean, rel=2e-6)
    assert found.variance[0, day] == pytest.approx(square - mean**2, rel=1e-5)


@pytest.mark.parametrize("shape", [0.4, 0.8, 1.5, 3])
def test_weibull_matches_the_power_series_of_smith_and_leadbetter(shape):
    with mpmath.workdps(60):
        k = mpmath.mpf(shape)
        moments = [mpmath.gamma(n * k + 1) / mpmath.factorial(n) for n in range(81)]
        terms = [0]
        for n in range(1, 81):
            terms.append(moments[n] - sum(moments[j] * terms[n - j] for j in range(1, n)))
        found = renewal_moments([Life(Weibull(shape, 100.0))], 150).mean[0]
        for day in (1, 10, 77, 150):
            x = (mpmath.mpf(day) / 100) ** k
            exact = -sum((-x) ** n * terms[n] / mpmath.gamma(n * k + 1) for n in range(1, 81))
            assert found[day] == pytest.approx(float(exact), rel=2e-6)


def test_uniform_matches_its_closed_form_across_the_kink():
    x = np.arange(201) / 100
    exact = np.exp(x) - 1 - np.maximum(x - 1, 0) * np.exp(x - 1)
    assert renewal_moments([Life(Uniform(0, 100))], 200).mean[0] == pytest.approx(exact, rel=2e-6)


def test_an_exponential_life_gives_poisson_counts_at_any_age():
    found = renewal_moments([Life(Exponential(3.0), 5000.0)], 400)
    assert found.mean[0] == pytest.approx(np.arange(401) / 3, rel=1e-6)
    assert found.variance[0] == pytest.approx(np.arange(401) / 3, rel=3e-6)


@pytest.mark.parametrize(
    "life", [Weibull(3, 3), Lognormal(1, 0.5), Gompertz(0.05, 4), Normal(4, 3), Uniform(2, 9)]
)
def test_short_lives_reach_the_asymptote(life):
    found = renewal_moments([Life(life)], 730)
    mean = 730 / life.mean + (life.variance / life.mean**2 - 1) / 2
    assert found.mean[0, 730] == pytest.approx(mean, rel=1e-6)
    growth = found.variance[0, 730] - found.variance[0, 365]
    assert growth == pytest.approx(365 * life.variance / life.mean**3, rel=1e-5)


def test_an_age_whose_hazard_overflows_means_failure_at_once():
    life = Gompertz(0.01, 50)
    worn, new = renewal_moments([Life(life, 1e5), Life(life)], 400).mean
    assert worn[0] == 0
    assert worn[1:] == pytest.approx(1 + new[1:], rel=3e-6)


def test_the_unit_of_time_changes_nothing():
    days = renewal_moments([Life(Weibull(0.7, 20), 3)], 100)
    scaled = renewal_moments([Life(Weibull(0.7, 20 * 1024), 3 * 1024)], 100, unit=1024)
    assert scaled.mean == pytest.approx(days.mean, rel=2e-6)


def test_a_nearly_fixed_life_is_counted_and_flagged():
    found = renewal_moments([Life(Uniform(10.4, 10.4001))], 60)
    assert found.mean[0, [10, 11, 60]] == pytest.approx([0, 1, 5], abs=1e-6)
    assert found.rough[0]
