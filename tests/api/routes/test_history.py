"""Plans from records, on made-up plants whose truth is known."""

import copy
import csv
import io
from datetime import date, timedelta

import numpy as np
import pytest

from tests.api.routes.test_asset_lives import planned
from tests.api.routes.test_schedule_evaluations import codes
from tests.engine.fits.records.plants import history, on, orders
from tests.plants import START, judge, make_plant
from tests.server import finished, pointers

JOBS = "/v1/schedule-jobs"


@pytest.fixture(scope="module")
def untidy(client):
    body, machines = make_plant("untidy", 0, classes=4)
    for entry in body["assets"]:
        entry |= {"part_number": entry["asset_class"], "description": "=<b>Fan</b>"}
    accepted = client.post(JOBS, json=body)
    return body, machines, finished(client, accepted).json(), f"{JOBS}/{accepted.json()['id']}"


def test_the_plan_beats_todays_practice_under_the_truth(untidy):
    _, machines, result, _ = untidy
    assert {row["asset_id"] for row in result["plan"]} == set(machines)
    score = judge(machines, result)
    assert score["regret"] < min(0.1, score["today's regret"] / 2)
    assert abs(score["true over expected"]) < 0.2
    assert score["budget holds"] > 0.9
    assert score["backtest holds"]
    assert {"gaps_in_records", "assets_retired"} <= codes(result)


def test_repairs_that_renew_in_part_are_not_taken_for_chance(client):
    body, machines = make_plant("imperfect", 5, classes=4)
    score = judge(machines, planned(client, body))
    assert score["regret"] < min(0.15, score["today's regret"] / 3)


def test_the_figures_agree_and_carry_their_doubt(untidy):
    result = untidy[2]
    saving = result["net_saving"]
    assert saving["against"] == "current_practice"
    assert 0 < saving["low"] < saving["expected"] < saving["high"]
    whole = result["expected_cost"] + result["caution_charge"]
    assert result["lower_bound"] <= result["objective_value"] == pytest.approx(whole)
    assert result["gap"] <= 0.001
    assert result["risk"]["mean"] == pytest.approx(result["expected_cost"], rel=0.03)
    totals = {row["part_number"]: row for row in result["spares"]}.values()  # the last month's
    demand = sum(row["planned_demand"] + row["expected_failure_demand"] for row in totals)
    assert demand == pytest.approx(result["service_count"] + result["expected_failures"], 0.01)
    assert sum(row["stock"] for row in totals) > demand


def test_an_evaluation_agrees_and_no_neighbour_costs_less(client, untidy):
    body, _, result, _ = untidy
    plan = copy.deepcopy(result["plan"])
    same = client.post("/v1/schedule-evaluations", json=body | {"plan": plan}).json()
    for field in ("objective_value", "net_saving", "classes", "backtest"):
        assert same[field] == result[field]
    for row in plan:
        row["dates"] = [str(date.fromisoformat(d) + timedelta(9)) for d in row["dates"][:-1]]
    other = client.post("/v1/schedule-evaluations", json=body | {"plan": plan}).json()
    assert other["objective_value"] > result["objective_value"]


def test_the_report_leads_with_the_net_saving_and_exports_keep_text(client, untidy):
    job = untidy[3]
    page = client.get(f"{job}/result?format=html").text
    assert page.index("Net saving") < page.index("Backtest") < page.index("What to change")
    assert "<b>Fan" not in page
    assert "missing from the export" in page
    text = client.get(f"{job}/result?format=csv").content.decode("utf-8-sig")
    row = next(csv.DictReader(io.StringIO(text)))
    assert (row["description"], row["asset_class"][0]) == ("'=<b>Fan</b>", "c")


def test_the_pooled_fit_shows_the_same_advice(client, untidy):
    body = untidy[0]["history"] | {"method": "pooled"}
    answer = client.post("/v1/fits/work-orders", json=body).json()
    result = planned(client, {"start_date": str(START), "horizon_days": 90, "history": body})
    assert [c["reason"] for c in answer["classes"]] == [c["reason"] for c in result["classes"]]
    assert answer["backtest"] == result["backtest"]
    assert result["wear_charge"] > 0
    assert "<svg" in client.post("/v1/fits/work-orders?format=svg", json=body).text


def tuned_plant(**costs):
    """Weibull wear of shape 3, served at its best interval."""
    rng, logs = np.random.default_rng(0), []
    for n in range(15):
        services = np.arange(n * 10, 1500, 155)
        lives = 400 * rng.weibull(3, len(services))
        failures = (services + lives)[lives < 155]
        logs.append(orders(f"a{n}", failures[failures < 1500], services))
    body = {"start_date": on(1500), "horizon_days": 500, "seed": 1}
    return body | {"history": history(*logs, days=1500, **costs)}


def test_a_practice_that_is_kept_is_kept_by_the_plan_in_any_currency(client):
    result = planned(client, tuned_plant())
    assert [(c["basis"], c["interval_days"]) for c in result["classes"]] == [
        ("current_practice", 155)
    ]
    days = [np.array(row["dates"], dtype="datetime64[D]") for row in result["plan"]]
    gaps = np.concatenate([np.diff(own).astype(int) for own in days])
    assert 155 / 1.15 <= gaps.min() <= gaps.max() <= 155 * 1.15
    assert abs(result["net_saving"]["expected"]) < 0.02 * result["expected_cost"]

    cents = planned(client, tuned_plant(default_preventive_cost=1e4, default_failure_cost=9e4))
    assert cents["expected_cost"] == pytest.approx(100 * result["expected_cost"], rel=2e-3)


def test_a_class_that_is_left_to_fail_is_not_served_and_saves_nothing(client):
    rng = np.random.default_rng(8)
    logs = [orders(f"a{n}", rng.integers(0, 700, rng.poisson(3))) for n in range(8)]
    accepted = client.post(
        JOBS, json={"start_date": on(700), "horizon_days": 365, "history": history(*logs, days=700)}
    )
    result = finished(client, accepted).json()
    assert accepted.json()["asset_count"] == 8
    assert (result["classes"][0]["interval_days"], result["service_count"]) == (None, 0)
    assert [result["net_saving"][name] for name in ("low", "expected", "high")] == [0, 0, 0]


def test_the_register_overrides_the_records(client):
    flat = {"family": "exponential", "mean": 250}
    register = [
        {"id": "a0", "lifetime": flat, "failure_cost": 50},
        {"id": "a1", "age_days": 900},
        {"id": "a2", "remaining_life": {"family": "weibull", "shape": 8, "scale": 20}},
        {"id": "a3", "max_interval_days": 60},
        {"id": "spare", "installed_on": on(1800)},
    ]
    result = planned(client, tuned_plant() | {"assets": register})
    plan = {row["asset_id"]: row for row in result["plan"]}
    assert (plan["a0"]["dates"], plan["a0"]["expected_cost"]) == ([], pytest.approx(100, 1e-3))
    assert plan["a1"]["dates"][0] == on(1500)
    assert plan["a2"]["dates"][0] < on(1517)
    assert len(plan["a3"]["dates"]) >= 8
    assert plan["spare"]["dates"][0] > on(1900)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"records_from": on(1490)}, "/history/records_from"),
        ({"default_failure_cost": None}, "/history/default_failure_cost"),
        ({"class_costs": [{"id": "fan", "failure_cost": 1}]}, "/history/class_costs/0/id"),
        ({"failure_codes": ["X"]}, "/history/failure_codes"),
    ],
)
def test_poor_records_are_refused_at_submission(client, change, pointer):
    body = tuned_plant()
    body["history"] |= change
    assert pointers(client.post(JOBS, json=body))[0].startswith(pointer)


def test_the_rules_of_real_work_hold_for_assets_that_only_the_orders_name(client, untidy):
    body, _, before, _ = untidy
    served = [row["asset_id"] for row in before["plan"] if row["dates"]]
    long_job = {"id": served[0], "duration_days": 2, "work": [{"crew": "c", "hours": 12}]}
    end = date.fromisoformat(body["start_date"]) + timedelta(body["horizon_days"] - 1)
    amount = 0.8 * before["cost_breakdown"]["preventive"]
    body = body | {
        "assets": [a for a in body["assets"] if a["id"] not in served[:3]] + [long_job],
        "crews": [{"id": "c", "hours_per_day": 8}],
        "exclusions": [{"id": "trio", "asset_ids": served[:3]}],
        "budgets": [{"start": body["start_date"], "end": str(end), "amount": amount}],
        "previous_plan": before["plan"],
        "change_cost": 10,
        "frozen_days": 14,
        "generations": 0,
    }
    result = planned(client, body)
    assert 0.9 * amount < result["budget_use"][0]["spent"] <= amount
    dropped = sum(change["from_date"] is not None for change in result["changes"])
    assert result["change_charge"] == 10 * dropped > 0
    assert result["lower_bound"] <= result["objective_value"]
