import numpy as np
import pytest
from scipy import stats

from app.engine.distributions import Weibull
from app.engine.fits.records import laws
from app.engine.fits.records.forecast import AssetForecast

SCALE, RUNS = 200.0, 40_000


def forecast(law, index, age, chance=0.0, early=0.0, repeats=0.0, **fields):
    own = [law, index, np.log(SCALE), age, chance, early, age, repeats, 1e9]
    return AssetForecast(np.array([[own]], dtype=float), **fields)


def simulated(law, index, age, days, rng):
    shape = laws.SHAPES[index]
    life = stats.weibull_min(shape, scale=SCALE)
    if law == laws.LOGNORMAL:
        life = stats.lognorm(1 / shape, scale=SCALE * np.exp(-laws.LOGNORMAL_OFFSET / shape))
    ages, left, counts = np.full(RUNS, age), days + np.zeros(RUNS), np.zeros(RUNS)
    while (going := left > 0).any():
        ends = life.isf(life.sf(ages[going]) * rng.random(going.sum()))
        left[going] -= ends - ages[going]
        ages[going] = laws.KEPT[law] * ends
        counts += left > 0
    return counts


def assert_matches(moments, counts):
    mean, variance = moments[:, 0, 0]
    assert mean == pytest.approx(counts.mean(), rel=0.02)
    assert variance == pytest.approx(counts.var(), rel=0.06)


@pytest.mark.parametrize("law", [laws.WEIBULL, laws.LOGNORMAL, laws.PARTIAL, laws.MINIMAL])
@pytest.mark.parametrize(("index", "age", "days"), [(4, 0.0, 500.0), (15, 130.0, 210.0)])
def test_counts_match_a_simulation(law, index, age, days):
    counts = simulated(law, index, age, days, np.random.default_rng(law))
    assert_matches(forecast(law, index, age).moments(True, np.array([days])), counts)


def test_counts_go_on_beyond_the_table():
    counts = simulated(laws.WEIBULL, 10, 0.0, 3000.0, np.random.default_rng(0))
    assert_matches(forecast(laws.WEIBULL, 10, 0).moments(True, np.array([3000.0])), counts)


def test_chance_failures_and_their_repeats_add_to_wear():
    rng = np.random.default_rng(1)
    latest = simulated(laws.WEIBULL, 10, 100.0, 300.0, rng).astype(int)
    latest += rng.poisson(0.002 * 300 + 0.05 * (np.sqrt(400) - np.sqrt(100)), RUNS)
    counts = latest.copy()
    while latest.any():
        latest = rng.poisson(0.25 * latest)
        counts += latest
    own = forecast(laws.WEIBULL, 10, 100, chance=0.002, early=0.05, repeats=0.25)
    assert_matches(own.moments(True, np.array([300.0])), counts)


def test_a_remaining_life_replaces_the_first_life_alone():
    rng = np.random.default_rng(2)
    left = 400 - 90 * rng.weibull(3, RUNS)
    counts = (left > 0) + simulated(laws.WEIBULL, 10, 0.0, left, rng)
    own = forecast(laws.WEIBULL, 10, 999, remaining_life=Weibull(3, 90))
    assert_matches(own.moments(True, np.array([400.0])), counts)


def test_only_the_first_failure_counts_when_asked():
    mean = forecast(laws.MINIMAL, 10, 0, once=True).moments(False, np.array([150.0]))[0, 0, 0]
    assert mean == pytest.approx(stats.weibull_min(laws.SHAPES[10], scale=SCALE).cdf(150))
