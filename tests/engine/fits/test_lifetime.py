import math

import numpy as np
import pytest
from scipy import stats

from app.engine.errors import InvalidInput, NoEstimate
from app.engine.fits.lifetime import fit_lifetime
from app.engine.fits.lives import observed_lives
from tests.engine.fits.oracle import (
    TRUTHS,
    best_fit,
    draw,
    lives_of,
    log_likelihood,
    parameters_of,
    scipy_form,
)

pytestmark = pytest.mark.filterwarnings("error")

INF = math.inf
SCHEMES = {
    "right": {},
    "late": {"late": 1.0},
    "inspected": {"inspected": 1.0},
    "everything": {"inspected": 0.5, "late": 0.5, "counts": True},
}
families = pytest.mark.parametrize("family", TRUTHS)


def fit(lives, family="weibull", **options):
    return fit_lifetime(lives, family, **options).ranking.best


def codes(lives, family="auto"):
    return {notice.code for notice in fit_lifetime(lives, family).notices}


@families
@pytest.mark.parametrize("scheme", SCHEMES)
def test_matches_a_direct_search_of_the_written_out_likelihood(family, scheme):
    lives = draw(family, 120, seed=1, **SCHEMES[scheme])
    found = fit(lives, family)
    parameters, value = best_fit(lives, family, TRUTHS[family])
    assert parameters_of(found) == pytest.approx(parameters, rel=1e-5)
    assert found.log_likelihood == pytest.approx(value, rel=1e-10)
    assert found.aic == pytest.approx(2 * len(parameters) - 2 * value)
    model, arguments = scipy_form(family, parameters)
    assert found.mean == pytest.approx(model.mean(*arguments), rel=1e-5)
    assert found.b10 == pytest.approx(model.ppf(0.1, *arguments), rel=1e-5)


@families
@pytest.mark.parametrize("scheme", ["right", "everything"])
def test_intervals_follow_the_numerical_information_matrix(family, scheme):
    lives = draw(family, 150, seed=2, **SCHEMES[scheme])
    found = fit(lives, family, confidence=0.9)
    logs = np.log(parameters_of(found))
    steps = 1e-4 * np.eye(len(logs))

    def at(shift):
        return log_likelihood(lives, family, np.exp(logs + shift))

    def log_b10(shift):
        model, arguments = scipy_form(family, np.exp(logs + shift))
        return np.log(model.ppf(0.1, *arguments))

    hessian = [[at(a + b) - at(a - b) - at(b - a) + at(-a - b) for a in steps] for b in steps]
    covariance = np.linalg.inv(-np.array(hessian) / 4e-8)
    gradient = np.array([log_b10(step) - log_b10(-step) for step in steps]) / 2e-4
    last = list(found.intervals.values())[len(logs) - 1]
    for interval, variance in (
        (last, covariance[-1, -1]),
        (found.intervals["b10"], gradient @ covariance @ gradient),
    ):
        margin = stats.norm.ppf(0.95) * math.sqrt(variance)
        assert math.log(interval.high / interval.estimate) == pytest.approx(margin, rel=1e-3)
        assert math.log(interval.estimate / interval.low) == pytest.approx(margin, rel=1e-3)


def test_intervals_cover_the_truth_as_often_as_they_claim():
    shapes = [fit(draw("weibull", 80, seed, late=0.5)).intervals["shape"] for seed in range(1500)]
    assert 0.93 < np.mean([shape.low < 2.3 < shape.high for shape in shapes]) < 0.97


@families
@pytest.mark.parametrize("unit", [1e-90, 1e-6, 1e9, 1e90])
def test_the_unit_of_time_does_not_matter(family, unit):
    lives = draw(family, 60, seed=3, **SCHEMES["everything"])
    scaled = lives_of(lives.lower * unit, lives.upper * unit, lives.entry * unit, lives.count)
    plain, found = fit(lives, family), fit(scaled, family)
    assert found.mean / unit == pytest.approx(plain.mean, rel=1e-8)
    assert found.intervals["b10"].low / unit == pytest.approx(plain.intervals["b10"].low, rel=1e-5)


@families
def test_a_count_is_the_same_as_repeated_rows(family):
    lives = draw(family, 40, seed=4, **SCHEMES["everything"])
    columns = (
        np.repeat(c, lives.count.astype(int)) for c in (lives.lower, lives.upper, lives.entry)
    )
    repeated = fit(lives_of(*columns), family)
    assert parameters_of(repeated) == pytest.approx(parameters_of(fit(lives, family)), rel=1e-8)


@families
@pytest.mark.parametrize("width", [1e-4, 1e-6, 1e-14])
def test_a_narrow_interval_is_nearly_an_exact_failure(family, width):
    exact = draw(family, 50, seed=5, censored=False)
    upper = exact.lower * (1 + width)
    found, limit = fit(lives_of(exact.lower, upper), family), fit(exact, family)
    assert parameters_of(found) == pytest.approx(parameters_of(limit), rel=1e-4)
    expected = limit.log_likelihood + np.log(upper - exact.lower).sum()
    assert found.log_likelihood == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("family", ["gamma", "gompertz"])
def test_a_large_sample_is_fitted_on_all_its_rows(family):
    lives = draw(family, 30_000, seed=6, inspected=0.3, late=0.3)
    found = fit(lives, family)
    best = np.array(parameters_of(found))
    assert found.log_likelihood == pytest.approx(log_likelihood(lives, family, best), rel=1e-11)
    for shift in ([1, 0], [0, 1], [-1, 0], [0, -1]):
        near = best * (1 + 1e-5 * np.array(shift))
        assert log_likelihood(lives, family, near) < found.log_likelihood


@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal", "gompertz"])
def test_auto_finds_the_true_family(family):
    ranking = fit_lifetime(draw(family, 4000, seed=7, censored=False)).ranking
    assert ranking.best.family == family
    scores = [found.aic for found in ranking.fits.values()]
    assert scores == sorted(scores)


def test_a_few_early_failures_among_many_survivors():
    lives = lives_of([3, 7, 9, 14, 15], [3, 7, 9, 14, INF], count=[1, 1, 1, 1, 900])
    assert parameters_of(fit(lives)) == pytest.approx((1.356861604, 813.4017816), rel=1e-6)
    assert {"few_failures", "wear_out_not_shown", "extrapolated"} <= codes(lives, "weibull")
    assert "families_disagree" in codes(lives)


@pytest.mark.parametrize("family", ["auto", "weibull", "gamma", "lognormal", "gompertz"])
@pytest.mark.parametrize(
    ("lives", "reason"),
    [
        (lives_of([5, 9], INF), "no failures"),
        (lives_of([7, 7, 7]), "tied at age 7"),
        (lives_of([7, 7, 7, 3], [7, 7, INF, INF]), "tied at age 7"),
        (lives_of([900, 850], [900, INF]), "also the longest time"),
        (lives_of([100, 100.000001, 100.000002]), "very near the longest age"),
        (lives_of([0, 0], [4, 9]), "No unit was seen working"),
        (lives_of([0, 5], [5, INF], count=[3, 8]), "same age, 5"),
        (lives_of([1, 3], [6, 9]), "same age, 6"),
        (lives_of([4, 6], entry=[4, 6]), "No unit was seen working"),
    ],
)
def test_data_without_an_estimate_is_refused_with_the_reason(lives, reason, family):
    with pytest.raises(NoEstimate, match=reason):
        fit_lifetime(lives, family)


def test_the_exponential_needs_no_spread():
    assert fit(lives_of([900, 850], [900, INF]), "exponential").mean == pytest.approx(1750)
    once_checked = lives_of([0, 5], [5, INF], count=[3, 7])
    assert fit(once_checked, "exponential").mean == pytest.approx(-5 / math.log(0.7))


def test_tied_failures_have_an_estimate_if_a_unit_outlived_them():
    lives = lives_of([7, 7, 12], [7, 7, INF])
    assert parameters_of(fit(lives)) == pytest.approx(best_fit(lives, "weibull", (2, 10))[0])
    assert "tied_failures" in codes(lives)


@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal"])
def test_fewer_found_failed_at_the_later_check_gives_no_estimate(family):
    lives = lives_of([0, 5, 0, 10], [5, INF, 10, INF], count=[6, 4, 3, 7])
    with pytest.raises(NoEstimate, match="spread out without limit"):
        fit_lifetime(lives, family)


def test_a_family_without_an_estimate_spoils_no_other():
    lives = lives_of(100 * np.random.default_rng(8).weibull(0.6, 300))
    ranking = fit_lifetime(lives).ranking
    assert list(ranking.refusals) == ["gompertz"]
    assert "does not rise" in ranking.refusals["gompertz"]
    assert len(ranking.fits) == 4
    assert "falling_hazard" in codes(lives, "lognormal")


def test_warnings_appear_only_where_they_apply():
    assert codes(draw("weibull", 200, seed=9)) == set()
    assert codes(draw("weibull", 200, seed=9), "exponential") == {"constant_hazard"}
    assert codes(lives_of(np.arange(360, 372)), "weibull") == {"very_regular_lives"}


def test_a_lifetime_that_does_not_wear_says_what_follows():
    quantiles = -np.log1p(-(np.arange(60) + 0.5) / 60)
    assert fit(lives_of(quantiles), "auto").family == "exponential"
    assert codes(lives_of(quantiles)) == {"constant_hazard", "wear_out_not_shown"}
    for family in ("weibull", "gamma"):
        assert "constant_hazard" in codes(lives_of(quantiles**1.1), family)
        assert "constant_hazard" not in codes(lives_of(quantiles**0.9), family)
        assert "constant_hazard" not in codes(lives_of(quantiles**2), family)


def rows(*changes):
    plain = {"time": 5, "failed": True, "count": 1, "entry": 0, "failed_by": math.nan}
    columns = {name: np.array([(plain | row)[name] for row in changes]) for name in plain}
    return observed_lives(**{k: v if k == "failed" else v * 1.0 for k, v in columns.items()})


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ({"time": 0}, "time"),
        ({"time": 1e-300}, "time"),
        ({"entry": 6}, "entry"),
        ({"time": 0, "entry": 9, "failed_by": 9}, "entry"),
        ({"failed_by": 4}, "failed_by"),
        ({"failed_by": 8, "failed": False}, "failed_by"),
    ],
)
def test_a_wrong_cell_is_named(row, column):
    with pytest.raises(InvalidInput) as caught:
        rows({}, row)
    assert caught.value.path == ("observations", 1, column)


def test_found_failed_at_the_first_check_means_since_entry():
    lives = rows({"time": 0, "entry": 2, "failed_by": 9}, {"count": 0})
    assert (lives.lower.tolist(), lives.upper.tolist()) == ([2], [9])
