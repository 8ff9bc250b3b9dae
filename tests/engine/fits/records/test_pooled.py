"""The whole fit, on simulated records whose truth is known."""

import numpy as np
import pytest

from app.engine.fits.records.logs import Entry
from app.engine.fits.records.pooled import fit_pooled
from tests.engine.fits.records.plants import orders, read

DAYS = 1800


def lived(name, rng, shape, scale, every, kept=0.0, **fields):
    services = np.arange(rng.integers(1, every) - every, DAYS + every, every)
    failures = []
    for start in services.tolist():
        now, age = float(start), 0.0
        while True:
            end = scale * ((age / scale) ** shape + rng.exponential()) ** (1 / shape)
            now, age = now + end - age, kept * end
            if now >= start + every:
                break
            failures.append(now)
    inside = [[day for day in days if 0 <= day < DAYS] for days in (failures, services)]
    return orders(name, *inside, **fields)


def fitted(logs, **fields):
    records, _ = read(*logs, days=DAYS, **fields)
    return fit_pooled(records, records.as_of)


@pytest.fixture(scope="module")
def plant():
    rng, logs = np.random.default_rng(0), []
    kinds = {
        "renewed": (3, 200, 450),
        "patched": (2.2, 200, 400, 1.0),
        "chance": (1, 300, 100),
        "tuned": (3, 400, 155),
    }
    for name, kind in kinds.items():
        logs += [lived(f"{name}{n}", rng, *kind, asset_class=name) for n in range(12)]
    logs += [lived("lemon", rng, 1, 45, 100, asset_class="chance")]
    return fitted([*logs, orders("lone", (), [300, 900, 1500], asset_class="lone")])


def test_the_records_choose_the_model(plant):
    models = {name: each.model for name, each in plant.classes.items()}
    assert models["renewed"].renewal_probability > 0.9 > 0.1 > models["patched"].renewal_probability
    assert models["chance"].wear_probability < 0.6 < 0.95 < models["renewed"].wear_probability
    assert float(models["renewed"].lifetime.quantile(0.5)) == pytest.approx(177, rel=0.1)


def test_the_advice_is_near_the_true_optimum(plant):
    # Under minimal repair it is scale * (service / ((shape - 1) * failure))^(1 / shape).
    best = 200 * (100 / (1.2 * 900)) ** (1 / 2.2)
    assert plant.classes["patched"].advice.interval == pytest.approx(best, rel=0.2)
    assert plant.classes["patched"].advice.basis == "own_records"


def test_a_good_interval_is_kept_and_none_leaps_beyond_the_records(plant):
    tuned, chance = (plant.classes[name].advice for name in ("tuned", "chance"))
    assert (tuned.basis, tuned.interval) == ("current_practice", 155)
    assert 100 <= chance.interval <= 160


def test_a_class_without_a_failure_gets_advice_but_not_as_its_own(plant):
    assert plant.classes["lone"].advice.basis != "own_records"
    assert "0 failures" in plant.classes["lone"].advice.reason


def test_a_bad_actor_is_named_and_planned_as_one(plant):
    rates = {a.unit.log.entry.id: a.relative_rate for a in plant.classes["chance"].assets}
    assert rates["lemon"] > 2 * max(rate for name, rate in rates.items() if name != "lemon")
    assert any(n.code == "bad_actors" and "lemon" in n.message for n in plant.notices)


def test_the_backtest_holds_and_is_sharp(plant):
    trial = plant.backtest.plant
    assert trial.low <= trial.actual <= trial.high < trial.low + 6 * np.sqrt(trial.actual)
    assert sum(each.actual for each in plant.backtest.classes.values()) == trial.actual


def test_advice_keeps_a_statute_and_says_so():
    rng = np.random.default_rng(3)
    logs = [lived(f"a{n}", rng, 3, 600, 90) for n in range(10)] + [orders("a0", [77])]
    register = [Entry(f"a{n}", allowed_intervals=(1, 60)) for n in range(10)]
    advice = fitted(logs, register=register).classes["all"].advice
    assert (advice.current, advice.interval) == (90, 60)
    assert "outside the plant's own limits" in advice.reason


def test_a_factor_that_matters_is_found_and_an_idle_one_fades():
    rng, logs, register = np.random.default_rng(1), [], []
    for n in range(30):
        duty, paint = ("light", "light", "heavy")[n % 3], ("red", "blue")[n % 2]
        logs.append(lived(f"a{n}", rng, 2.5, 200 if duty == "heavy" else 400, 500))
        register.append(Entry(f"a{n}", factors=(("duty", duty), ("paint", paint))))
    effects = {(e.name, e.value): e for e in fitted(logs, register=register).effects}
    assert 0.4 < effects["duty", "heavy"].low < 0.5 < effects["duty", "heavy"].high < 0.62
    assert all(0.93 < e.life_ratio < 1.07 for (name, _), e in effects.items() if name == "paint")


def test_a_plant_that_has_changed_misses_its_backtest_and_widens_its_ranges():
    rng = np.random.default_rng(2)
    logs = [lived(f"a{n}", rng, 1, 400, 200) for n in range(15)]
    logs += [orders(f"a{n}", rng.integers(DAYS - 360, DAYS, 3)) for n in range(15)]
    fit = fitted(logs)
    assert "backtest_missed" in {notice.code for notice in fit.notices}
    assert fit.drift.std() > 0.3
