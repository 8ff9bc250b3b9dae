import csv
from pathlib import Path

import pytest

from tests.server import finished, pointers

EXAMPLES = Path(__file__).parents[3] / "examples"
CODES = {"failure_codes": ["BREAKDOWN"], "preventive_codes": ["OVERHAUL"]}


def rows(name):
    with (EXAMPLES / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def post(client, route, **body):
    reply = client.post(f"/v1/{route}", json=body)
    assert reply.status_code == 200, reply.text
    return reply.json()


def covers(answer, **truths):
    ends = {found["parameter"]: found for found in answer["intervals"]}
    return all(ends[name]["low"] < value < ends[name]["high"] for name, value in truths.items())


def warnings(answer):
    return {warning["code"]: warning["message"] for warning in answer["warnings"]}


def schedule(client, fit):
    body = {"start_date": fit["as_of"], "horizon_days": 200, "assets": fit["assets"], "seed": 1}
    reply = finished(client, client.post("/v1/schedule-jobs", json=body))
    assert reply.status_code == 200, reply.text
    return reply.json()


def test_every_candidate_lifetime_pastes_into_a_decision(client):
    fit = post(client, "fits/lifetime", observations=rows("lifetimes"))
    assert fit["lifetime"] == fit["candidates"][0]["lifetime"]
    assert covers(fit, shape=2.2, scale=9000)
    assert fit["failures"] + fit["censored"] == 60
    assert len(fit["candidates"]) == 5
    for found in fit["candidates"]:
        costs = {"preventive_cost": 1, "failure_cost": 10}
        policy = post(client, "replacement-ages", lifetime=found["lifetime"], **costs)
        assert policy["run_to_failure_cost_rate"] == pytest.approx(10 / found["mean"])


def test_inspections_give_turnbulls_curve(client):
    observations = [
        {"time": 0, "failed_by": 10, "count": 2},
        {"time": 10, "failed_by": 20, "count": 5},
        {"time": 20, "failed": False, "count": 3},
    ]
    fit = post(client, "fits/lifetime", observations=observations, family="weibull")
    assert fit["nonparametric"]["method"] == "turnbull"
    # Two parameters can meet two shares exactly.
    for curve in ("survival", "fitted"):
        assert [p[curve] for p in fit["nonparametric"]["points"]] == pytest.approx([0.8, 0.3])


def test_repairs_recover_the_plants_model_and_paste_into_the_t_policy(client):
    fit = post(client, "fits/repairs", events=rows("repairs"))
    assert (fit["model"], fit["trend"]["direction"]) == ("kijima_1", "worsening")
    assert covers(fit, shape=2.5, scale=3000, effectiveness=0.6)
    last = fit["cumulative_failures"][-1]
    assert last["fitted"] == pytest.approx(last["observed"], rel=0.2)
    repairs = [{"cost": 1, "effectiveness": fit["effectiveness"]}, {"cost": 2, "effectiveness": 1}]
    assert post(client, "t-policy-thresholds", lifetime=fit["lifetime"], repairs=repairs)[
        "decision"
    ]


@pytest.mark.parametrize("process", ["wiener", "gamma"])
def test_wear_pastes_into_spare_stock(client, process):
    fit = post(client, "fits/degradation", readings=rows("wear"), process=process)
    assert covers(fit, mean_rate=0.016)
    terms = {"limit": 9, "replacement_risk": 0.1, "lead_time": 60, "maintenance_interval": 90}
    pasted = {name: fit[name] for name in ("degradation", "parts")}
    stock = post(client, "spare-stock", service_level=0.95, **pasted, **terms)
    assert len(stock["parts"]) == 24
    assert 0 < stock["stock"] < 24


def test_work_orders_recover_the_plant_and_paste_into_a_schedule(client):
    fit = post(client, "fits/work-orders", orders=rows("orders"), family="weibull", **CODES)
    classes = {found["id"]: found for found in fit["classes"]}
    assert covers(classes["pump"], scale=420)
    assert covers(classes["conveyor"], shape=3.2, scale=650)
    assert classes["compressor"]["failure_cost"] == pytest.approx(12000, rel=0.1)
    assert list(warnings(fit)) == ["other_codes"]
    assert [entry["asset_id"] for entry in schedule(client, fit)["plan"]] == sorted(
        asset["id"] for asset in rows("assets")
    )


def test_orders_without_any_cost_still_give_each_asset_its_age(client):
    priced = post(client, "fits/work-orders", orders=rows("orders"), **CODES)
    fit = post(
        client, "fits/work-orders", orders=[o | {"cost": None} for o in rows("orders")], **CODES
    )
    kept = ("id", "lifetime", "age_days")
    assert fit["assets"] == [{name: asset[name] for name in kept} for asset in priced["assets"]]
    assert "default_failure_cost" in warnings(fit)["costs_missing"]


def test_assets_that_a_schedule_would_refuse_are_left_out_until_costs_are_given(client):
    orders = [o | {"cost": None} if o["asset_class"] == "pump" else o for o in rows("orders")]
    orders += [
        {"asset_id": 7, "date": "2026-01-01", "type": "OVERHAUL", "asset_class": "fan"},
        {"asset_id": 8, "date": "2026-01-01", "type": "INSPECTION", "asset_class": "pump"},
    ]
    fit = post(client, "fits/work-orders", orders=orders, **CODES)
    reasons = {asset["id"]: asset["reason"] for asset in fit["left_out_assets"]}
    assert (reasons["7"], reasons["8"], reasons["P-01"]) == ("no_fit", "no_events", "no_costs")
    assert "default_failure_cost" in warnings(fit)["assets_left_out"]
    assert len(schedule(client, fit)["plan"]) == 20

    costs = {"default_failure_cost": 50, "class_costs": [{"id": "pump", "preventive_cost": 70}]}
    fit = post(client, "fits/work-orders", orders=orders, **CODES, **costs)
    assets = {asset["id"]: asset for asset in fit["assets"]}
    assert (assets["P-01"]["failure_cost"], assets["P-01"]["preventive_cost"]) == (50, 70)
    assert assets["C-01"]["failure_cost"] > 4000
    assert "pump" in warnings(fit)["failure_not_dearer"]


def test_missing_codes_are_answered_with_those_found(client):
    reply = client.post("/v1/fits/work-orders", json={"orders": rows("orders")})
    assert pointers(reply) == ["/failure_codes"]
    assert {"code": "INSPECTION", "count": 144} in reply.json()["codes"]


@pytest.mark.parametrize(
    ("route", "body", "pointer"),
    [
        ("lifetime", {"observations": []}, "/observations"),
        ("lifetime", {"observations": [{"time": 4}, {"time": 4}]}, "/observations"),
        ("lifetime", {"observations": [{"time": 1e-300}, {"time": 3e-300}]}, "/observations"),
        ("lifetime", {"observations": [{"time": 1e300}]}, "/observations/0/time"),
        ("lifetime", {"observations": [{"time": 4, "entry": 5}]}, "/observations/0/entry"),
        ("lifetime", {"observations": [{"time": 4, "count": 0}]}, "/observations"),
        ("repairs", {"events": [{"asset_id": 1, "time": 4, "kind": "end"}]}, "/events"),
        ("repairs", {"events": [{"asset_id": 1, "time": 4, "kind": "x"}]}, "/events/0/kind"),
        ("degradation", {"readings": [{"asset_id": 1, "time": 0, "level": 0}]}, "/readings"),
        (
            "work-orders",
            {"orders": rows("orders"), "class_costs": [{"id": "pumps"}], **CODES},
            "/class_costs/0/id",
        ),
        (
            "work-orders",
            {"orders": [{"asset_id": 1, "date": "9999-12-31", "type": "BREAKDOWN"}], **CODES},
            "/orders",
        ),
    ],
)
def test_bad_input_is_refused_at_its_field(client, route, body, pointer):
    assert pointers(client.post(f"/v1/fits/{route}", json=body)) == [pointer]


@pytest.mark.parametrize(("numbers", "cost"), [(("1", "2"), 1800), (("1", "1"), 900)])
def test_orders_with_different_numbers_are_never_duplicates(client, numbers, cost):
    orders = [
        {"asset_id": "a", "date": day, "type": "CM", "cost": 900, "order_id": number}
        for day in ("2026-01-05", "2026-03-02", "2026-07-20", "2026-08-31")
        for number in numbers
    ]
    reply = client.post("/v1/fits/work-orders", json={"orders": orders, "failure_codes": ["CM"]})
    assert reply.json()["classes"][0]["failure_cost"] == cost
