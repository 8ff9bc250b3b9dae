"""An asset's own facts in any plan, and the saving net of wear, against closed forms."""

from datetime import date, timedelta
from itertools import combinations

import pytest
from scipy import stats

from tests.api.routes.test_schedule_evaluations import ROUTE, asset, codes, evaluated, request
from tests.server import finished, pointers

MINIMAL = {"failure_model": "minimal_repair"}


def on(day):
    return str(date(2030, 1, 7) + timedelta(day))


def planned(client, body):
    reply = finished(client, client.post("/v1/schedule-jobs", json=body))
    assert reply.status_code == 200, reply.text
    return reply.json()


def squares(*lengths):
    """The failures of the usual asset under minimal repair, in stretches from new."""
    return sum(length**2 for length in lengths) / 40**2


def test_a_life_in_hours_is_the_same_as_in_days(client):
    life = {"family": "weibull", "shape": 2, "scale": 40 * 16}
    hours = asset(lifetime=life, usage_per_day=16, age_usage=160)
    one, other = (evaluated(client, request(a), a=[on(20)]) for a in (hours, asset(age_days=10)))
    assert one["expected_cost"] == pytest.approx(other["expected_cost"])
    assert one["risk"]["variance"] == pytest.approx(other["risk"]["variance"], rel=0.2)


def test_an_asset_fails_and_is_served_only_while_it_is_there(client):
    body = request(asset(installed_on=on(10), retired_on=on(50)), **MINIMAL)
    result = planned(client, body)
    least = min(
        count + 8 * squares(*(b - a for a, b in zip((10, *days), (*days, 50), strict=True)))
        for count in range(4)
        for days in combinations(range(10, 50), count)
    )
    assert (result["expected_cost"], result["lower_bound"]) == pytest.approx((least, least))
    faults = evaluated(client, body, a=[on(9), on(50)])["violations"]
    assert [fault["rule"] for fault in faults] == ["installed_on", "retired_on"]


def test_an_asset_that_is_gone_is_left_out_and_named(client):
    result = planned(client, request(asset(), asset("gone", retired_on=on(0))))
    assert [row["asset_id"] for row in result["plan"]] == ["a"]
    assert "assets_retired" in codes(result)


def test_a_remaining_life_replaces_the_age(client):
    left = {"family": "lognormal", "mu": 3, "sigma": 0.3}
    body = request(asset(age_days=500, remaining_life=left), failure_model="first_failure")
    failures = stats.lognorm(0.3, scale=20.0855369).cdf(15) + stats.weibull_min(2, 0, 40).cdf(45)
    assert evaluated(client, body, a=[on(15)])["expected_cost"] == pytest.approx(1 + 8 * failures)


def test_a_failure_does_not_restart_the_statutory_clock(client):
    own = {"max_interval_days": 100, "last_maintained": on(-2), "preventive_cost": 500}
    assert planned(client, request(asset(**own)))["service_count"] == 0
    result = planned(client, request(asset(**own, last_planned_service=on(-80))))
    assert result["plan"][0]["dates"] == [on(20)]


def test_the_net_saving_counts_the_wear_that_each_plan_leaves(client):
    body = request(asset(current_interval_days=25, age_days=5), after_horizon="continue", **MINIMAL)
    answer = evaluated(client, body, a=[on(9), on(23), on(37), on(51)])
    today, saving = answer["current_practice"], answer["net_saving"]
    assert today["expected_cost"] == pytest.approx(2 + 8 * (squares(25, 25, 15) - squares(5)))
    theirs = today["expected_cost"] + today["wear_charge"]
    assert saving["against"] == "current_practice"
    assert saving["expected"] == pytest.approx(theirs - answer["objective_value"])
    assert saving["low"] == saving["expected"] == saving["high"]

    same = evaluated(client, body | {"after_horizon": "ignore"}, a=[on(20), on(45)])
    assert same["net_saving"]["expected"] == pytest.approx(0, abs=1e-9)


def test_putting_work_off_is_no_saving(client):
    result = planned(client, request(asset(age_days=12), horizon_days=5, **MINIMAL))
    assert (result["service_count"], result["saving"] > 0) == (0, True)
    assert result["net_saving"]["expected"] <= 1e-9
    assert "work_deferred" in codes(result)


def test_a_b10_plan_that_nobody_would_follow_is_no_baseline(client):
    result = planned(client, request(asset(lifetime={"family": "exponential", "mean": 40})))
    assert result["net_saving"]["against"] == "run_to_failure"
    assert result["net_saving"]["expected"] == pytest.approx(0, abs=1e-6)
    assert "baseline_unrealistic" in codes(result)


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"age_usage": 5}, "age_usage"),
        ({"installed_on": on(9), "retired_on": on(3)}, "retired_on"),
        ({"last_planned_service": on(3)}, "last_planned_service"),
        ({"lifetime": None}, "lifetime"),
    ],
)
def test_facts_that_cannot_hold_are_refused(client, fields, field):
    reply = client.post(ROUTE, json=request(asset(**fields), plan=[]))
    assert pointers(reply) == [f"/assets/0/{field}"]
