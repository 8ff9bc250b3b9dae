import numpy as np
import pytest
from scipy import integrate, special, stats

from app.engine.remaining import gamma
from app.engine.remaining.futures import DIMENSIONS, Futures
from app.engine.remaining.model import Bend, Model, Shape
from app.engine.remaining.solve import Monitored
from app.engine.remaining.tracking import track
from app.engine.remaining.tracks import Tracks, prepare
from app.engine.stock.wear import GammaWear, ReplacementRule, wear_needs
from tests.engine.remaining.fleets import KINDS, simulate

pytestmark = pytest.mark.filterwarnings("error")
KIND = {kind.name: kind for kind in KINDS}
TIME, LEVEL = np.array([0.1, 0.25, 0.3, 0.6]), np.array([0.12, 0.2, 0.33, 0.7])
ONE = Tracks(np.array([0, 4]), TIME, LEVEL, np.ones(4), True, 1e-9)
POINTS = stats.qmc.Sobol(DIMENSIONS, rng=1).random(4096)


def model(**changes):
    usual = {"rate": 1.0, "spread": 0.3, "sigma": 0.1, "gamma": 0, "omega": 0, "noise": 0.03}
    usual |= {"eta": 0, "base": (0.0, 0.02), "first": (0.0, 0.0)}
    return Model(Shape("straight", True), Bend(), Bend(), **usual | changes)


def test_the_filters_give_the_likelihood_of_a_lognormal_rate():
    covariance = 0.02**2 + 0.1**2 * np.minimum.outer(TIME, TIME) + 0.03**2 * np.eye(4)

    def joint(rate):
        return stats.multivariate_normal.pdf(LEVEL, rate * TIME, covariance) * stats.lognorm.pdf(
            rate, 0.3
        )

    expected = np.log(integrate.quad(joint, 0.1, 4)[0])
    assert track(ONE, model()).log_likelihood == pytest.approx(expected, abs=0.03)


def test_the_gamma_likelihood_is_the_integral_over_the_scale():
    shapes, gains = 25 * np.diff(TIME, prepend=0), np.diff(LEVEL, prepend=0)

    def joint(beta):
        return stats.gamma.pdf(gains, shapes, scale=1 / beta).prod() * stats.gamma.pdf(
            beta, 5, scale=5
        )

    found = gamma.update(ONE, model(sigma=0.2, spread=0.5)).log_likelihood
    assert found == pytest.approx(np.log(integrate.quad(joint, 1, 150)[0]))


def test_known_processes_pass_the_limit_by_their_own_laws():
    known = model(spread=1e-4, sigma=0.5, noise=1e-5)
    lives = Futures(ONE, known, 1.2, POINTS).lives()[0]
    assert stats.kstest(lives, stats.invgauss(0.5, scale=1).cdf).statistic < 0.02
    lives = gamma.GammaFutures(ONE, known, 1.2, POINTS).lives()[0]
    assert stats.kstest(lives, lambda time: special.gammaincc(4 * time, 2)).statistic < 0.005


def test_a_known_process_needs_the_spares_of_the_papers_rule():
    futures = gamma.GammaFutures(ONE, model(spread=1e-4, sigma=0.2), 1.4, POINTS)
    paper = wear_needs(GammaWear(25, 0.04), ReplacementRule(1.4, 0.1, 0.3, 0.2), LEVEL[-1:])
    assert futures.replaced(0.3, 0.2, 0.1).mean() == pytest.approx(paper.probabilities[0], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("gamma", "straight"),
        ("crack", "level_power"),
        ("running_in", "age_power"),
    ],
)
def test_the_path_is_found_and_the_intervals_hold(name, path):
    *readings, truths = simulate(KIND[name], 50, 5, most_readings=7)
    parts = Monitored(*readings, KIND[name].limit)
    pairs = zip(parts.lives(30, 0.9), truths, strict=True)
    assert parts.learned.weights[path] > 0.3
    assert 0.8 <= np.mean([life.low <= truth <= life.high for life, truth in pairs if truth]) < 0.99


def medians(ids, times, levels, limit):
    parts = Monitored(ids, times, levels, limit)
    return np.array([life.median for life in parts.lives(1, 0.9)]), {n.code for n in parts.notices}


def test_units_direction_spikes_and_renewals():
    times = np.tile(np.arange(10.0), 6)
    ids, rates = np.repeat(list("abcdef"), 10), np.repeat([0.8, 0.9, 1, 1.1, 1.2, 1.3], 10)
    levels = rates * times + np.random.default_rng(0).normal(0, 0.03, 60)
    plain, codes = medians(ids, times, levels, 15)
    assert (plain, codes) == (pytest.approx(15 / rates[::10] - 9, rel=0.03), set())
    other, _ = medians(ids, 3600 * times + 1e9, 7e5 - 1e3 * levels, 7e5 - 15e3)
    assert other / 3600 == pytest.approx(plain, rel=0.02)

    levels[4], levels[28:30] = 99, [0.5, 1.5]
    mended, codes = medians(ids, times, levels, 15)
    assert codes == {"spikes_left_out", "part_replaced"}
    assert mended[[0, 2]] == pytest.approx([plain[0], 13.5], rel=0.1)


def test_coarse_readings_are_not_taken_for_exact():
    times, rates = np.tile(np.arange(20.0), 3), np.array([0.13, 0.156, 0.104])
    levels = np.round(times * np.repeat(rates, 20))
    lives = Monitored(np.repeat(list("abc"), 20), times, levels, 5).lives(1, 0.9)
    assert all(
        life.low < truth < life.high for life, truth in zip(lives, 5 / rates - 19, strict=True)
    )


def steady(parts, rates, noise):
    """Ten readings of each part, from level 2."""
    times = np.tile(np.arange(10.0), parts)
    levels = (
        2 + np.repeat(rates, 10) * times + np.random.default_rng(0).normal(0, noise, len(times))
    )
    return np.repeat(np.arange(parts), 10).astype(str).tolist(), times, levels


def test_the_doubt_grows_with_the_stretch_that_no_part_has_shown():
    shares, codes = [], []
    for limit in (12, 18, 26):
        parts = Monitored(*steady(3, [0.9, 0.95, 1], 0.01), limit)
        life = parts.lives(1, 0.9)[2]
        assert life.median == pytest.approx(limit - 11, rel=0.03)
        shares.append(life.low / life.median)
        codes.append([notice.code for notice in parts.notices])
    assert shares[0] > 0.9 > shares[1] > shares[2] + 0.05
    assert codes == [[], ["end_of_path_not_seen"], ["end_of_path_not_seen"]]


def test_one_part_that_wears_among_sound_ones_is_a_trend():
    assert not prepare(*steady(21, [0] * 21, 0.1), 12).has_trend
    assert prepare(*steady(21, [0] * 20 + [0.7], 0.1), 12).has_trend


@pytest.mark.parametrize("row", [10, 19])
def test_a_slip_in_a_first_or_last_reading_is_left_out(row):
    ids, times, levels = steady(4, [-0.1] * 4, 0.01)
    levels[row] *= 10
    fleet = prepare(ids, times, levels, 0.5)
    assert [notice.code for notice in fleet.notices] == ["spikes_left_out"]
    assert fleet.tracks.lengths.tolist() == [10, 9, 10, 10]
