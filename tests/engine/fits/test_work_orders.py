import math
from datetime import date

import numpy as np
import pytest
from scipy import stats

from app.engine.errors import InvalidInput, NoEstimate
from app.engine.fits.order_codes import CodesNeeded, sort_orders
from app.engine.fits.order_events import Orders, clean_events
from app.engine.fits.work_orders import fit_work_orders

pytestmark = pytest.mark.filterwarnings("error")

ORIGIN = date(2020, 1, 1).toordinal()


def order(asset, day, code="CM", cost=math.nan, asset_class=""):
    return asset, ORIGIN + day, code, cost, asset_class


HISTORY = [
    order("a", 10, "PM", 100),
    order("a", 110, "CM", 1000),
    order("a", 260, "PM", 140),
    order("a", 340, "CM", 1400),
    order("b", 50, "CM", 900),
    order("b", 180, "CM", 1500),
]


def events_of(rows, as_of=None):
    assets, days, codes, costs, classes = zip(*rows, strict=True)
    orders = Orders(assets, np.array(days), np.array(costs, float), classes)
    kinds = sort_orders(codes, ["CM"], ["PM"])
    return clean_events(orders, kinds, None if as_of is None else ORIGIN + as_of)


def fitted(rows, as_of=None):
    events = events_of(rows, as_of)
    fit = fit_work_orders(events, "weibull")
    return fit, {notice.code: notice.message for notice in (*events.notices, *fit.notices)}


def lifetime_of(rows, as_of=400):
    return fitted(rows, as_of)[0].classes[0].fit.ranking.best.lifetime


def test_lives_costs_and_ages_are_those_worked_out_by_hand():
    fit, _ = fitted(HISTORY[::-1], as_of=400)
    (found,) = fit.classes
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData(uncensored=[100, 80, 130], right=[150, 60, 220]), floc=0
    )
    lifetime = found.fit.ranking.best.lifetime
    assert (lifetime.shape, lifetime.scale) == pytest.approx((shape, scale), rel=1e-4)
    assert (found.id, found.assets, found.failures, found.censored) == ("all", 2, 3, 3)
    assert (found.failure_cost, found.preventive_cost) == (1200, 120)
    assert fit.ages == {"a": 60, "b": 220}


def test_as_of_is_by_default_the_last_date_of_any_order():
    assert fitted([*HISTORY, order("b", 400, "INSP")])[0].ages == {"a": 60, "b": 220}


@pytest.mark.parametrize(
    ("extra", "code", "failure_cost"),
    [
        (order("a", 110, "CM", 1000), "duplicate_orders", 1200),
        (order("a", 110, "PM", 400), "merged_orders", 1300),
        (order("a", 110, "CM", -300), "negative_costs", 1200),
        (order("a", 110, "CM"), "costs_not_given", 1200),
        (order("a", 110, "CM", 0), "zero_costs", 1200),
        (order("a", 401, "CM", 9000), "orders_after_as_of", 1200),
    ],
)
def test_untidy_orders_are_reported_and_add_no_life(extra, code, failure_cost):
    fit, notices = fitted([extra, *HISTORY], as_of=400)
    assert "a on 202" in notices[code]
    assert fit.classes[0].failure_cost == failure_cost
    assert fit.classes[0].fit.ranking.best.lifetime == lifetime_of(HISTORY)


def test_a_day_with_any_failure_is_a_failure():
    fit, _ = fitted([*HISTORY, order("a", 260, "CM", 60)], as_of=400)
    assert (fit.classes[0].failures, fit.classes[0].preventive_cost) == (4, 100)


def test_a_class_with_too_little_data_spoils_no_other():
    rows = [(*row[:4], "pump") for row in HISTORY]
    rows += [
        order("f", 20, "CM", 5, "fan"),
        order("x", 30, "PM"),
        order("y", 30, "INSP", 1, "gate"),
    ]
    fit, notices = fitted(rows, as_of=400)
    assert [found.id for found in fit.classes] == ["fan", "gate", "pump", "unclassified"]
    assert "first event" in fit.classes[0].refusal
    assert fit.classes[2].fit.ranking.best.lifetime == lifetime_of(HISTORY)
    assert "fan, gate, unclassified" in notices["classes_without_fit"]
    assert notices["few_failures"].startswith("Class pump")
    assert "y" not in fit.ages


def test_the_latest_class_of_an_asset_counts():
    rows = [*HISTORY, order("a", 20, "X", 1, "old"), order("a", 90, "X", 1, "new")]
    events = events_of(rows)
    assert events.class_of == ["new", "unclassified"]
    assert {"class_conflicts", "unclassified_assets"} <= {n.code for n in events.notices}


def test_no_class_with_an_estimate_is_an_error():
    with pytest.raises(NoEstimate, match="longest time") as caught:
        fitted([order("a", 0), order("a", 50)])
    assert caught.value.path == ("orders",)
    with pytest.raises(InvalidInput, match="before every failure"):
        events_of(HISTORY, as_of=20)


def test_silence_and_stray_dates_are_reported_briefly():
    busy = [order("a", 40 * n + n * n % 17) for n in range(60)]
    _, notices = fitted([*busy, *(order(f"gone-{n}", 100) for n in range(500))])
    assert "500 assets" in notices["silent_assets"]
    assert len(notices["silent_assets"]) < 500
    _, notices = fitted([*busy, order("a", date(9999, 12, 31).toordinal() - ORIGIN)])
    assert "a on 9999-12-31" in notices["stray_dates"]
    assert not {"silent_assets", "stray_dates"} & fitted(busy)[1].keys()


def test_codes_match_in_any_case_and_width_and_others_are_counted():
    kinds = sort_orders(["cm ", "ＣＭ", "Pm", "x", "X", ""], ["CM", "EM"], ["PM"])
    assert kinds.is_failure.tolist() == [True, True, False, False, False, False]
    assert kinds.is_preventive.tolist() == [False, False, True, False, False, False]
    others, unused = kinds.notices
    assert "3 orders" in others.message
    assert "x (2), (blank) (1)" in others.message
    assert "EM" in unused.message


@pytest.mark.parametrize("failure_codes", [[], ["nope"]])
def test_codes_are_never_guessed(failure_codes):
    with pytest.raises(CodesNeeded, match=r"PM02 \(2\), PM01 \(1\)") as caught:
        sort_orders(["PM01", "PM02", "PM02"], failure_codes, [])
    found = [{"code": "PM02", "count": 2}, {"code": "PM01", "count": 1}]
    assert caught.value.details == {"codes": found}


def test_a_code_has_one_meaning():
    with pytest.raises(InvalidInput) as caught:
        sort_orders(["CM"], ["CM"], ["PM", "cm"])
    assert caught.value.path == ("preventive_codes", 1)
