import math

import numpy as np
import pytest
from scipy import stats

from app.engine.distributions import Exponential, Weibull
from app.engine.fits.lifetime import fit_lifetime
from app.engine.fits.survival_curve import survival_curve
from app.engine.fits.turnbull import turnbull
from tests.engine.fits.oracle import TRUTHS, draw, lives_of

pytestmark = pytest.mark.filterwarnings("error")

INF = math.inf
TRUTH = Weibull(*TRUTHS["weibull"])


def test_kaplan_meier_and_its_band_match_scipy():
    lives = draw("weibull", 80, seed=1)
    ages = np.ceil(lives.lower / 5)
    curve = survival_curve(lives_of(ages, np.where(lives.failed, ages, INF)), TRUTH, 0.9)
    reference = stats.ecdf(stats.CensoredData.right_censored(ages, ~lives.failed)).sf
    assert curve.survival == pytest.approx(reference.evaluate(curve.time))
    with pytest.warns(RuntimeWarning):
        band = reference.confidence_interval(0.9, method="log-log")
    assert curve.low == pytest.approx(band.low.evaluate(curve.time), nan_ok=True)
    assert curve.high == pytest.approx(band.high.evaluate(curve.time), nan_ok=True)


def test_a_unit_is_at_risk_only_after_its_entry():
    lives = lives_of([4, 6, 8, 9, 6], [4, 6, INF, 9, 6], [1, 2, 4, 7, 6], [1, 2, 3, 1, 1])
    curve = survival_curve(lives, Exponential(10))
    assert curve.time.tolist() == [4, 6, 9]
    assert curve.survival == pytest.approx([2 / 3, 2 / 3 * 3 / 6, 0])
    assert curve.start_age == 1
    assert curve.fitted == pytest.approx(np.exp([-0.3, -0.5, -0.8]))


def test_a_curve_that_dies_before_later_entries_says_so():
    curve = survival_curve(lives_of([2, 8, 9], entry=[0, 5, 5]), Exponential(4))
    assert [notice.code for notice in curve.notices] == ["curve_ends_early"]


@pytest.mark.parametrize("seed", range(5))
def test_turnbull_is_kaplan_meier_on_exact_failures(seed):
    lives = draw("weibull", 100, seed, late=0.6, counts=True)
    time, survival, converged = turnbull(lives)
    curve = survival_curve(lives, TRUTH)
    assert converged
    assert survival[np.searchsorted(time, curve.time, "right") - 1] == pytest.approx(
        curve.survival, abs=1e-7
    )


def test_turnbull_on_single_checks_is_the_isotonic_fit():
    checks, failed, working = [1, 2, 3, 4], [1, 4, 2, 8], [9, 6, 8, 2]
    lives = lives_of([0] * 4 + checks, checks + [INF] * 4, count=failed + working)
    curve = survival_curve(lives, TRUTH)
    assert curve.method == "turnbull"
    assert curve.survival == pytest.approx([0.9, 0.7, 0.7, 0.2], abs=1e-7)


def test_turnbull_matches_his_own_iteration_under_truncation():
    drawn = draw("weibull", 150, seed=2, inspected=1.0, late=0.4)
    lives = lives_of(*(np.ceil(ages / 15) for ages in (drawn.lower, drawn.upper, drawn.entry)))
    ends = np.append(np.arange(1, lives.lower.max() + 5), INF)
    inside = (lives.lower[:, None] < ends) & (ends <= lives.upper[:, None])
    seen = lives.entry[:, None] < ends
    mass = np.full(len(ends), 1 / len(ends))
    for _ in range(20_000):
        mass *= (1 / (inside @ mass)) @ inside + (1 / (seen @ mass)) @ ~seen
        mass /= mass.sum()
    time, survival, converged = turnbull(lives)
    assert converged
    assert survival == pytest.approx([mass[ends > t].sum() for t in time], abs=1e-4)


@pytest.mark.parametrize("inspected", [0, 0.5, 1])
def test_a_large_sample_gives_a_short_curve_near_the_truth(inspected):
    curve = survival_curve(draw("weibull", 40_000, 3, inspected=inspected, late=0.5), TRUTH)
    assert 50 < len(curve.time) <= 200
    assert np.abs(curve.survival - TRUTH.sf(curve.time)).max() < 0.04
    assert curve.notices == ()


def test_poor_fit_is_reported_for_a_mixture_and_seldom_by_chance():
    def is_poor(lives):
        curve = survival_curve(lives, fit_lifetime(lives, "weibull").ranking.best.lifetime)
        return "poor_fit" in [notice.code for notice in curve.notices]

    rng = np.random.default_rng(4)
    assert is_poor(lives_of(np.r_[10 * rng.weibull(4, 100), 100 * rng.weibull(4, 100)]))
    samples = (draw("weibull", 20 + 3 * seed, seed, late=seed % 2) for seed in range(100))
    assert sum(map(is_poor, samples)) <= 3


def test_complete_lives_stand_halfway_up_their_steps():
    curve = survival_curve(lives_of([3, 5, 8, 13]), TRUTH)
    assert curve.positions == pytest.approx((np.arange(1, 5) - 0.5) / 4)


def test_a_survivor_has_no_plotting_position_but_moves_the_later_ones():
    curve = survival_curve(lives_of([3, 5, 8, 13], [3, INF, 8, INF]), TRUTH)
    assert curve.positions == pytest.approx([1 / 8, (1 / 4 + 5 / 8) / 2, np.nan], nan_ok=True)


def true_hazard(step):
    return np.diff(TRUTH.cumulative_hazard([step.start, step.end]))[0] / (step.end - step.start)


@pytest.mark.parametrize("inspected", [0, 1])
def test_the_records_hazard_is_the_true_one_with_late_entry_and_intervals(inspected):
    steps = survival_curve(draw("weibull", 40_000, 3, inspected=inspected, late=0.5), TRUTH).hazard
    assert len(steps) > 3
    assert [s.hazard for s in steps[:-1]] == pytest.approx(
        list(map(true_hazard, steps[:-1])), rel=0.15
    )


def test_the_hazards_intervals_hold_the_truth_as_often_as_they_say():
    curves = (
        survival_curve(draw("weibull", 150, seed, late=0.5), TRUTH, 0.9) for seed in range(150)
    )
    held = [s.low <= true_hazard(s) <= s.high for curve in curves for s in curve.hazard]
    assert np.mean(held) == pytest.approx(0.9, abs=0.035)
