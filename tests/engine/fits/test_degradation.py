import math

import numpy as np
import pytest
from scipy import optimize, stats

from app.engine.errors import InvalidInput, NoEstimate
from app.engine.fits.degradation import fit_degradation
from app.engine.fits.wear import observed_wear

pytestmark = pytest.mark.filterwarnings("error")

processes = pytest.mark.parametrize("process", ["wiener", "gamma"])


def steps(process, seed, shape_rate=0.4, assets=12):
    rng = np.random.default_rng(seed)
    durations = rng.uniform(2, 20, (assets, 8))
    if process == "gamma":
        return durations, rng.gamma(shape_rate * durations, 0.5)
    return durations, rng.normal(0.2 * durations, 0.3 * np.sqrt(durations))


def wear(durations, rises):
    """The readings come shuffled, and start from an age and a level that are not zero."""
    time, level = (np.cumsum(np.c_[x[:, :1], x], axis=1).ravel() for x in (durations, rises))
    names = np.repeat(np.arange(len(rises)), rises.shape[1] + 1).astype(str)
    order = np.random.default_rng(0).permutation(len(time))
    return observed_wear(names[order].tolist(), time[order], level[order])


def one_asset(times, levels):
    return observed_wear(["a"] * len(times), np.array(times, float), np.array(levels, float))


def codes(readings):
    return {notice.code for notice in fit_degradation(readings).notices}


@pytest.mark.parametrize(("process", "shape_rate"), [("wiener", 0), ("gamma", 0.4), ("gamma", 30)])
def test_matches_a_direct_search(process, shape_rate):
    durations, rises = steps(process, 1, shape_rate)

    def loss(logs):
        first, second = np.exp(logs)
        if process == "gamma":
            return -stats.gamma.logpdf(rises, first * durations, scale=second).sum()
        return -stats.norm.logpdf(rises, first * durations, second * np.sqrt(durations)).sum()

    options = {"xatol": 1e-8, "fatol": 1e-11}
    best = optimize.minimize(loss, [0, 0], method="Nelder-Mead", options=options)
    found = fit_degradation(wear(durations, rises), process).ranking.best
    assert list(found.parameters.values()) == pytest.approx(np.exp(best.x), rel=1e-6)
    assert found.log_likelihood == pytest.approx(-best.fun, rel=1e-10)


@pytest.mark.parametrize(
    ("process", "truth"),
    [
        ("wiener", {"drift": 0.2, "volatility": 0.3}),
        ("gamma", {"shape_rate": 0.4, "scale": 0.5, "mean_rate": 0.2}),
    ],
)
def test_intervals_cover_the_truth_as_often_as_they_claim(process, truth):
    fits = [fit_degradation(wear(*steps(process, s)), process, 0.9) for s in range(400)]
    for name, value in truth.items():
        found = [fit.ranking.best.intervals[name] for fit in fits]
        assert 0.85 < np.mean([ends.low < value < ends.high for ends in found]) < 0.95


@processes
@pytest.mark.parametrize(("tick", "unit"), [(1e-30, 1e30), (1e40, 1e-20)])
def test_units_do_not_matter(process, tick, unit):
    durations, rises = steps("gamma", 2)
    plain = fit_degradation(wear(durations, rises), process).ranking.best
    found = fit_degradation(wear(durations * tick, rises * unit), process).ranking.best
    assert found.mean_rate * tick / unit == pytest.approx(plain.mean_rate)
    assert found.log_likelihood + rises.size * math.log(unit) == pytest.approx(plain.log_likelihood)


def test_auto_takes_gamma_for_gamma_wear_and_keeps_the_latest_levels():
    durations, rises = steps("gamma", 3)
    readings = wear(durations, rises)
    assert list(fit_degradation(readings).ranking.fits) == ["gamma", "wiener"]
    latest = (rises[:, 0] + rises.sum(axis=1))[np.array(readings.asset_ids, int)]
    assert readings.latest == pytest.approx(latest)
    assert codes(readings) == set()


@pytest.mark.parametrize("level", [2, 1.9])
def test_gamma_names_the_step_that_does_not_rise_and_auto_takes_wiener(level):
    readings = one_asset([3, 0, 1, 2, 4], [level, 0, 1.2, 2, 3.5])
    with pytest.raises(NoEstimate, match="1 of 4 steps") as caught:
        fit_degradation(readings, "gamma")
    assert caught.value.path == ("readings", 0, "level")
    ranking = fit_degradation(readings).ranking
    assert (list(ranking.fits), list(ranking.refusals)) == (["wiener"], ["gamma"])


@pytest.mark.parametrize(
    ("times", "levels", "reason"),
    [
        ([0], [1], "0 steps"),
        ([0, 1], [0, 1], "1 step "),
        ([0, 1, 3], [0, 0.1, 0.3], "no scatter"),
        ([0, 1, 2], [5, 5, 5], "do not rise"),
        ([0, 1, 2], [9, 8.2, 7], "loss since new"),
        ([0, 1, 2], [0, 1e-300, 3e-300], "too extreme"),
        ([0, 1e-300, 2e-300], [0, 1e99, 3e99], "too extreme"),
    ],
)
def test_data_without_an_estimate_is_refused(times, levels, reason):
    with pytest.raises(NoEstimate, match=reason):
        fit_degradation(one_asset(times, levels))


def test_two_readings_at_one_time_must_agree():
    assert "duplicate_readings" in codes(one_asset([0, 1, 1, 2], [0, 1, 1, 3]))
    with pytest.raises(InvalidInput) as caught:
        one_asset([1, 0, 1, 2], [1, 0, 1.5, 3])
    assert caught.value.path == ("readings", 2, "time")


def test_suspicious_readings_are_reported():
    durations, rises = steps("gamma", 4, shape_rate=3)
    assert codes(wear(durations, rises * np.linspace(0.5, 2, 12)[:, None])) == {"assets_differ"}
    rises[5, 6] = -rises[5, :6].sum()
    assert "level_drops" in codes(wear(durations, rises))
    assert codes(one_asset(range(5), [1, 2, 0.9, 2.1, 1.2])) >= {"few_readings", "wear_not_shown"}
