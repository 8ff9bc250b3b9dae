"""What the orders say before anything is fitted: coverage, practice, meters and costs."""

import math

import numpy as np
import pytest

from app.engine.errors import InvalidInput, NoEstimate
from app.engine.fits.records.logs import Entry
from tests.engine.fits.records.plants import new, on, orders, ordinal, read


def served(name, every=100, first=30, last=1000, **fields):
    return orders(name, [first + 41], range(first, last, every), **fields)


def by_id(records):
    return {unit.log.entry.id: unit for unit in records.units}


def test_todays_interval_is_the_classes_unless_an_asset_has_its_own():
    logs = served("a"), served("b", 103), served("c", 98), served("d", 200), served("e")
    units = by_id(read(*logs, register=[Entry("e", interval=45)])[0])
    assert [units[name].practice.interval for name in "abcde"] == [100, 100, 100, 200, 45]
    assert units["a"].practice.since == ordinal(930)


def test_a_class_without_services_runs_to_failure():
    (unit,) = read(orders("a", [100, 350, 700]))[0].units
    assert unit.practice.interval == math.inf


def test_an_interval_may_count_from_the_last_failure():
    log = orders("a", [140, 395, 660, 930], [100, 240, 340, 495, 595, 760, 860])
    (unit,) = read(log)[0].units
    assert (unit.practice.interval, unit.practice.since) == (100, ordinal(930))


def test_a_new_rhythm_is_todays_and_the_old_one_no_pause():
    logs = [orders(f"a{n}", [50 + n], [n, 360 + n, 720 + n, 840 + n, 960 + n]) for n in range(6)]
    records, warned = read(*logs)
    assert {unit.practice.interval for unit in records.units} == {120}
    assert {log.observed_days for log in records.logs} == {1000}
    assert not warned


def test_rare_services_among_daily_failures_are_no_rhythm():
    rng, logs = np.random.default_rng(0), []
    for n in range(4):
        failures = np.cumsum(rng.integers(1, 8, 240))
        logs.append(orders(f"a{n}", failures, failures[rng.choice(240, 6)] + 1))
    assert min(unit.practice.interval for unit in read(*logs)[0].units) > 100


def test_the_time_before_services_began_is_no_pause():
    logs = [orders(f"a{n}", [20 * n + 5, 450], range(700 + n, 1000, 60)) for n in range(5)]
    assert {log.observed_days for log in read(*logs)[0].logs} == {1000}


def test_a_stated_interval_that_the_orders_contradict_is_named():
    register = [Entry("a", interval=3), Entry("b", interval=110), Entry("c", interval=90)]
    warned = read(served("a"), served("b"), orders("c", [9], asset_class="x"), register=register)[1]
    message = warned["interval_not_in_records"]
    assert "a (3 days, not 100)" in message
    assert "c (90 days, but no such services)" in message
    assert "b (" not in message


def by_chance(name, first, rng, every=120, **fields):
    days = rng.integers(first, 2000, rng.poisson((2000 - first) / every))
    return orders(name, days, **fields)


def test_a_class_or_asset_whose_orders_begin_late_was_not_there_before():
    rng = np.random.default_rng(0)
    logs = [by_chance(f"p{n}", 1300 * (n > 5), rng, asset_class="pump") for n in range(12)]
    logs += [by_chance(f"f{n}", 1400, rng, 500, asset_class="fan") for n in range(12)]
    records, warned = read(*logs, days=2000, register=[new("p11")])
    late = {log.entry.id for log in records.logs if log.observed_days < 900}
    assert late == {log.entry.id for log in records.logs} - {f"p{n}" for n in (*range(6), 11)}
    assert "late_starts" in warned


def test_chance_alone_seldom_looks_like_a_late_start():
    rng, late = np.random.default_rng(1), 0
    for every in np.geomspace(40, 2000, 30):
        logs = [by_chance(f"a{n}", 0, rng, every * rng.lognormal(0, 0.4)) for n in range(15)]
        late += sum(log.observed_days < 2000 for log in read(*logs, days=2000)[0].logs)
    assert late <= 4


def test_months_that_the_export_lacks_are_no_life_without_failure():
    logs = [served(f"a{n}", 30, first=n) for n in range(10)]
    kept = [[order for order in log if not on(400) < order["date"] < on(600)] for log in logs]
    records, warned = read(*kept)
    assert all(790 < log.observed_days < 830 for log in records.logs)
    assert "2021-02" in warned["gaps_in_records"]
    assert "gaps_in_records" not in read(*logs)[1]


def test_an_asset_that_fell_silent_is_named_and_its_silence_not_counted():
    records, warned = read(served("a"), served("b"), served("gone", last=400))
    assert by_id(records)["gone"].log.spans == ((ordinal(0), ordinal(330)),)
    assert warned["silent_assets"].endswith("gone.")


def test_orders_outside_an_assets_life_are_left_out():
    register = [new("a", 500), Entry("b", retired=ordinal(600))]
    records, warned = read(served("a"), served("b"), register=register)
    assert [log.spans for log in records.logs] == [
        ((ordinal(500), ordinal(1000)),),
        ((ordinal(0), ordinal(600)),),
    ]
    assert (records.failure_count, "orders_outside_life" in warned) == (1, True)


def metered(name, rate, wrong=None):
    log = served(name)
    for order, day in zip(log, [71, *range(30, 1000, 100)], strict=True):
        order["meter"] = 99 if day == wrong else 5000 + rate * day
    return log


def test_time_runs_with_the_meter_past_a_wrong_reading():
    records, warned = read(metered("a", 4), metered("b", 8), metered("c", 16, wrong=530))
    times = [unit.time for unit in records.units]
    assert [time.usage_per_day for time in times] == pytest.approx([4, 8, 16])
    assert [time.between(ordinal(0), ordinal(900)) for time in times] == pytest.approx(
        [450, 900, 1800]
    )
    assert warned["meter_readings_ignored"].endswith("c.")


def test_a_meter_that_restarts_at_each_service_is_not_used():
    logs = [served(name) for name in "abc"]
    for number, log in enumerate(logs):
        for order in log:
            order["meter"] = 800 + number if order["type"] == "S" else 328
    records, warned = read(*logs)
    assert [unit.time.between(ordinal(0), ordinal(900)) for unit in records.units] == [900] * 3
    assert warned["meter_readings_ignored"].endswith("a, b, c.")


def test_one_wild_cost_is_named():
    log = orders("a", range(5, 900, 50), cost=1500) + orders("b", [70], cost=1_500_000)
    assert "1,500,000 for b on 2020-03-16" in read(log)[1]["cost_outliers"]


NO_DEFAULTS = {"default_failure_cost": None, "default_preventive_cost": None}


def test_a_missing_cost_follows_the_plants_ratio_and_is_named():
    pumps = orders("p", [90], cost=600, asset_class="pump")
    pumps += orders("p", (), [200], cost=100, asset_class="pump")
    fans = orders("f", (), [300], cost=40, asset_class="fan")
    records, warned = read(pumps, fans, **NO_DEFAULTS)
    assert records.costs["fan"]["failure_cost"].mean == pytest.approx(240)
    assert "failure_cost of fan" in warned["costs_filled"]


def test_a_cost_that_has_risen_is_taken_from_recent_orders():
    old, recent = range(5, 700, 20), range(800, 1500, 20)
    log = orders("a", old, cost=500) + orders("a", recent, cost=900)
    records, warned = read(log, days=1500)
    assert records.costs["all"]["failure_cost"].mean == 900
    assert "costs_changed" in warned


@pytest.mark.parametrize(
    ("log", "fields", "word"),
    [
        (orders("a", [5]), {"days": 20}, "at least 30 days"),
        (orders("a", [5], [300]), {"records_from": on(100)}, "No failure"),
        (orders("a", [5], [300]), NO_DEFAULTS, "default_preventive_cost"),
        (orders("007", [5]), {"register": [Entry("7")]}, "planned twice"),
    ],
)
def test_records_too_poor_to_plan_from_say_what_is_missing(log, fields, word):
    with pytest.raises((InvalidInput, NoEstimate), match=word):
        read(log, **fields)
