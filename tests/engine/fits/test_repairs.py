import math

import numpy as np
import pytest
from scipy import optimize, stats

from app.engine.errors import InvalidInput, NoEstimate
from app.engine.fits.histories import observed_histories
from app.engine.fits.repairs import fit_repairs
from app.engine.fits.trend import laplace_test, mean_failures

pytestmark = pytest.mark.filterwarnings("error")

kijimas = pytest.mark.parametrize("model", ["kijima_1", "kijima_2"])


def after_repair(model, q, age, gap):
    return age + q * gap if model == "kijima_1" else q * (age + gap)


def simulate(model, q, assets, seed, shape=2.5, end=400, renew_at=(250,)):
    rng, events = np.random.default_rng(seed), []
    for asset in range(assets):
        time = 0.0
        for stop in (*renew_at, end):
            age = 0.0
            while True:
                gap = 100 * ((age / 100) ** shape + rng.exponential()) ** (1 / shape) - age
                if time + gap > stop:
                    break
                time, age = time + gap, after_repair(model, q, age, gap)
                events.append((asset, time, "failure"))
            time = stop
            events.append((asset, stop, "end" if stop == end else "renewal"))
    return events


def log_likelihood(events, model, shape, scale, q):
    total, current = 0.0, None
    for asset, time, kind in events:
        if asset != current:
            current, last, age = asset, 0.0, 0.0
        gap, last = time - last, time
        total += (age / scale) ** shape - ((age + gap) / scale) ** shape
        if kind == "failure":
            total += math.log(shape / scale) + (shape - 1) * math.log((age + gap) / scale)
        age = after_repair(model, q, age, gap) if kind == "failure" else 0.0
    return total


def searched(loss, start):
    options = {"xatol": 1e-7, "fatol": 1e-10}
    found = optimize.minimize(loss, start, method="Nelder-Mead", options=options)
    return found.x, -found.fun


def histories(events):
    assets, times, kinds = zip(*events, strict=True)
    return observed_histories([str(asset) for asset in assets], np.array(times, float), kinds)


def fit(events, model="auto"):
    return fit_repairs(histories(events), model).ranking.best


def codes(events, model="auto"):
    return {notice.code for notice in fit_repairs(histories(events), model).notices}


def failures(*times, end=None):
    return [("a", time, "failure") for time in times] + [("a", end, "end")] * bool(end)


@kijimas
def test_kijima_matches_a_direct_search(model):
    events = simulate(model, 0.4, 25, seed=1)
    found = fit(events, model)
    best, value = searched(lambda p: -log_likelihood(events, model, *p), [2.5, 100, 0.4])
    assert (found.lifetime.shape, found.lifetime.scale, found.q) == pytest.approx(best, rel=1e-4)
    assert found.log_likelihood == pytest.approx(value, rel=1e-10)
    assert found.aic == pytest.approx(6 - 2 * value)


@kijimas
def test_intervals_end_where_the_profile_likelihood_has_dropped(model):
    events = simulate(model, 0.3, 40, seed=2)
    found = fit(events, model)
    floor = found.log_likelihood - stats.chi2.ppf(0.95, 1) / 2
    effect, shape = found.intervals["effectiveness"], found.intervals["shape"]
    for q in (1 - effect.low, 1 - effect.high):
        _, value = searched(lambda p, q=q: -log_likelihood(events, model, *p, q), [2.5, 100])
        assert value == pytest.approx(floor, abs=1e-3)
    for k in (shape.low, shape.high):
        _, value = searched(lambda p, k=k: -log_likelihood(events, model, k, *abs(p)), [100, 0.3])
        assert value == pytest.approx(floor, abs=0.2)  # These ends are approximate.


def test_the_power_law_has_its_closed_form_and_counts_ties():
    times = np.array([12, 30, 41, 41, 55, 58])
    shape = len(times) / np.log(60 / times).sum()
    found = fit(failures(*times, end=60), "minimal_repair").lifetime
    assert (found.shape, found.scale) == pytest.approx((shape, 60 / len(times) ** (1 / shape)))


def test_renewal_is_a_weibull_fit_to_the_gaps():
    gaps = stats.CensoredData(uncensored=[12, 18, 11, 14, 3], right=[2])
    shape, _, scale = stats.weibull_min.fit(gaps, floc=0)
    found = fit(failures(12, 30, 41, 55, 58, end=60), "renewal").lifetime
    assert (found.shape, found.scale) == pytest.approx((shape, scale), rel=1e-4)


@kijimas
@pytest.mark.parametrize("seed", range(8))
def test_no_q_on_a_fine_grid_is_better(model, seed):
    """Short histories with little wear-out have several local maxima."""
    events = simulate(model, 0.3, 1, seed, shape=(0.8, 1.3)[seed % 2], end=2500, renew_at=())
    found, count = fit(events, model), len(events) - 1
    times = np.array([time for _, time, _ in events])
    gaps, shapes = np.diff(times, prepend=0), np.geomspace(0.2, 8, 300)[:, None]
    for q in np.r_[0, np.geomspace(1e-7, 0.02, 30), np.linspace(0.02, 1, 99)]:
        ages = [0.0]
        for gap in gaps[:-1]:
            ages.append(after_repair(model, q, ages[-1], gap))
        exposure = ((ages + gaps) ** shapes - np.array(ages) ** shapes).sum(axis=1, keepdims=True)
        logs = np.log(ages + gaps)[:-1].sum()
        values = count * (np.log(shapes * count / exposure) - 1) + (shapes - 1) * logs
        assert values.max() <= found.log_likelihood + 1e-6


@kijimas
def test_repairs_that_do_harm_put_q_on_its_bound(model):
    events = simulate("kijima_1", 2, 60, seed=3, end=150, renew_at=())
    found = fit(events, model)
    assert found.q == 1
    assert found.lifetime.shape == pytest.approx(fit(events, "minimal_repair").lifetime.shape)
    assert found.intervals["effectiveness"].low == 0 < found.intervals["effectiveness"].high
    assert "effectiveness_at_bound" in codes(events, model)


@kijimas
def test_lives_that_lengthen_put_q_at_zero(model):
    events = failures(*np.cumsum([50, 80, 70, 100, 90, 120, 95, 130]))
    assert fit(events, model).q == 0


@pytest.mark.parametrize(
    ("truth", "q", "chosen"),
    [
        ("kijima_1", 0, "renewal"),
        ("kijima_1", 1, "minimal_repair"),
        ("kijima_1", 0.3, "kijima_1"),
        ("kijima_2", 0.6, "kijima_2"),
    ],
)
def test_auto_mostly_finds_the_true_model(truth, q, chosen):
    """By chance, AIC gives some samples of a simple model to a larger one with nearly its q."""
    fits = [fit(simulate(truth, q, 60, seed, end=700, renew_at=())) for seed in range(7)]
    assert sum(found.model == chosen for found in fits) >= 4
    assert np.median([found.q for found in fits]) == pytest.approx(q, abs=0.1)


@kijimas
@pytest.mark.parametrize("unit", [1e-60, 1e60])
def test_neither_the_unit_nor_the_order_of_rows_matters(model, unit):
    events = simulate(model, 0.4, 10, seed=5)
    plain = fit(events, model)
    found = fit([(asset, time * unit, kind) for asset, time, kind in reversed(events)], model)
    assert found.q == pytest.approx(plain.q, abs=1e-5)
    assert found.lifetime.scale / unit == pytest.approx(plain.lifetime.scale, rel=1e-5)


def test_one_tie_leaves_every_model_its_estimate():
    events = simulate("kijima_1", 0.4, 40, seed=6)
    ranking = fit_repairs(histories([*events, events[0]])).ranking
    assert len(ranking.fits) == 4
    assert ranking.best.q == pytest.approx(fit(events).q, abs=0.05)
    assert codes([*events, events[0]]) == {"tied_failures"}


def test_equal_gaps_are_reported_when_auto_has_to_pass_over_renewal():
    assert "very_regular_lives" in codes(failures(10, 20, 30, 40))


def test_without_a_look_after_any_repair_the_effect_is_unknown():
    events = [(asset, time, "failure") for asset, time in enumerate([40, 55, 62, 70, 91])]
    with pytest.raises(NoEstimate, match="after a repair"):
        fit(events, "kijima_1")
    assert "effectiveness_uncertain" in codes(events)
    assert laplace_test(histories(events)) is None


@pytest.mark.parametrize(
    ("events", "model", "reason"),
    [
        ([("a", 9, "end")], "auto", "no failures"),
        (failures(9), "auto", "longest age"),
        (failures(10, 20, 30, 40), "renewal", "longest age"),
        (failures(10, 25, end=40), "kijima_2", "needs 4 failures"),
    ],
)
def test_data_without_an_estimate_is_refused(events, model, reason):
    with pytest.raises(NoEstimate, match=reason):
        fit(events, model)


@pytest.mark.parametrize("wrong", [("a", 12, "failure"), ("a", 12, "end"), ("b", 0, "failure")])
def test_a_wrong_event_is_named_by_its_own_row(wrong):
    with pytest.raises(InvalidInput) as caught:
        histories([wrong, *failures(5, end=9)])
    assert caught.value.path == ("events", 0, "time")


def test_laplace_has_its_closed_form():
    timed = laplace_test(histories(failures(70, 85, 95, end=100)))
    assert timed.statistic == pytest.approx((250 / 3 - 50) / (100 / math.sqrt(36)))
    assert timed.p_value == pytest.approx(2 * stats.norm.sf(2))
    assert timed.direction == "worsening"
    assert laplace_test(histories(failures(70, 85, 95, 100))) == timed
    assert laplace_test(histories(failures(5, 15, 30, end=100))).direction == "improving"
    assert laplace_test(histories(failures(5, 15, 30, end=100)), 0.99).direction == "none"


def test_mean_failures_count_only_the_assets_still_watched():
    found = histories([*failures(2, 7, end=10), ("b", 3, "failure"), ("b", 5, "end")])
    best = fit_repairs(found, "minimal_repair").ranking.best
    times, observed, fitted = mean_failures(found, best.lifetime, best.virtual_age(found))
    assert observed[np.searchsorted(times, [2.5, 5, 10])].tolist() == [0.5, 1, 2]
    assert fitted == pytest.approx(best.lifetime.cumulative_hazard(times))
