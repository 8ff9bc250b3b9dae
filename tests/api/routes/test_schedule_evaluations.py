import math

import pytest

from tests.server import finished, pointers

ROUTE = "/v1/schedule-evaluations"


def asset(name="a", **fields):
    life = {"family": "weibull", "shape": 2, "scale": 40}
    return {"id": name, "lifetime": life, "preventive_cost": 1, "failure_cost": 8, **fields}


def request(*assets, **fields):
    """Sixty days from a Monday."""
    return {"start_date": "2030-01-07", "horizon_days": 60, "assets": assets or [asset()], **fields}


def evaluated(client, body, **dates):
    plan = [{"asset_id": name, "dates": days} for name, days in dates.items()]
    reply = client.post(ROUTE, json={**body, "plan": plan})
    assert reply.status_code == 200, reply.text
    return reply.json()


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


@pytest.mark.parametrize(
    ("model", "failures"),
    [
        ("minimal_repair", (30**2 - 10**2 + 40**2) / 40**2),
        ("first_failure", 2 - math.exp(-0.5) - math.exp(-1)),
    ],
)
def test_the_cost_matches_the_closed_form(client, model, failures):
    body = request(
        asset(last_maintained="2029-12-28", group="line"),
        groups=[{"id": "line", "setup_cost": 3}],
        failure_model=model,
    )
    answer = evaluated(client, body, a=["2030-01-27"])
    assert answer["cost_breakdown"] == pytest.approx(
        {"preventive": 1, "failure": 8 * failures, "setup": 3}
    )
    assert answer["expected_cost"] == pytest.approx(4 + 8 * failures)
    assert answer["plan"][0]["expected_failures"] == pytest.approx(failures)
    assert answer["saving"] == pytest.approx(
        answer["b10_baseline"]["expected_cost"] - answer["expected_cost"]
    )


def test_each_violation_has_its_asset_date_and_rule(client):
    body = request(
        asset("a", crew="c", work_hours=5, min_interval_days=3, pinned_dates=["2030-02-01"]),
        asset("b", crew="c", work_hours=5, windows=[{"start": "2030-01-01", "end": "2030-01-15"}]),
        asset("c", max_interval_days=50),
        working_weekdays=["mon", "tue", "wed", "thu", "fri"],
        closures=[{"start": "2030-01-21", "end": "2030-01-22"}],
        crews=[{"id": "c", "hours_per_day": 8}],
        max_jobs_per_day=1,
    )
    answer = evaluated(client, body, a=["2030-01-12", "2030-01-10"], b=["2030-01-10", "2030-01-22"])
    assert [(v["asset_id"], v["date"], v["rule"]) for v in answer["violations"]] == [
        ("b", "2030-01-10", "crews"),
        ("b", "2030-01-10", "max_jobs_per_day"),
        ("a", "2030-01-12", "min_interval_days"),
        ("a", "2030-01-12", "working_weekdays"),
        ("b", "2030-01-22", "closures"),
        ("b", "2030-01-22", "windows"),
        ("a", "2030-02-01", "pinned_dates"),
        ("c", "2030-02-26", "max_interval_days"),
    ]
    (crew,) = answer["crew_load"]
    assert crew["days"][0] == {"date": "2030-01-10", "hours": 10, "jobs": 2}
    assert (crew["total_hours"], crew["peak_hours"], crew["available_hours"]) == (20, 10, 42 * 8)
    assert codes(answer) == {"assets_not_in_plan"}


def test_a_jobs_plan_is_pasted_unchanged_and_gets_the_same_figures(client):
    body = request(
        asset("a", crew="c", work_hours=5, group="g", part_number="p", max_interval_days=12),
        asset("b", crew="c", work_hours=5, age_days=80, max_interval_days=50, part_number="p"),
        asset(7, group="g", pinned_dates=["2030-02-05"]),
        working_weekdays=["tue", "wed", "thu"],
        crews=[{"id": "c", "hours_per_day": 8}],
        groups=[{"id": "g", "setup_cost": 2}],
        after_horizon="continue",
        generations=3,
    )
    result = finished(client, client.post("/v1/schedule-jobs", json=body)).json()
    assert result["plan"][1]["dates"][0] == "2030-01-08"
    assert result["objective_value"] == result["expected_cost"] + result["wear_charge"]
    assert result["gap"] == pytest.approx(result["objective_value"] / result["lower_bound"] - 1)
    assert result["cost_of_rules"] > 0
    assert result["b10_baseline"]["violation_count"] > 0

    answer = client.post(
        ROUTE, json={**body, "seed": result["seed"], "plan": result["plan"]}
    ).json()
    assert answer["violations"] == []
    assert "late_but_unavoidable" in codes(answer)
    for field in ("plan", "objective_value", "risk", "b10_baseline", "spares", "crew_load"):
        assert answer[field] == result[field]


@pytest.mark.parametrize(
    ("plan", "pointer"),
    [
        ([{"asset_id": "z", "dates": []}], "/plan/0/asset_id"),
        ([{"asset_id": "a", "dates": []}] * 2, "/plan/1/asset_id"),
        ([{"asset_id": "a", "dates": ["2030-01-06"]}], "/plan/0/dates/0"),
        ([{"asset_id": "a", "dates": ["2030-03-07", "2030-03-08"]}], "/plan/0/dates/1"),
        ([{"asset_id": "a", "dates": ["2030-01-09"] * 2}], "/plan/0/dates/1"),
    ],
)
def test_a_plan_that_cannot_be_costed_is_refused(client, plan, pointer):
    assert pointers(client.post(ROUTE, json=request(plan=plan))) == [pointer]


def test_failures_without_end_are_refused_and_not_given_a_number(client):
    worn = asset(lifetime={"family": "uniform", "low": 0, "high": 30})
    body = request(worn, failure_model="minimal_repair", plan=[])
    assert pointers(client.post(ROUTE, json=body)) == ["/assets/0/lifetime"]


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (request(asset(age_days=400)), "age_beyond_lifetime"),
        (request(asset(preventive_cost=9)), "failure_cheaper_than_service"),
        (request(asset(windows=[{"start": "2020-01-01", "end": "2020-06-01"}])), "no_allowed_day"),
        (request(asset(work_hours=2)), "work_hours_without_crew"),
        (request(crews=[{"id": "c", "hours_per_day": 8}]), "unused_crew"),
        (request(groups=[{"id": "g", "setup_cost": 8}]), "unused_group"),
        (request(service_level=0.9), "unused_service_level"),
    ],
)
def test_doubtful_input_is_warned_of(client, body, code):
    assert codes(evaluated(client, body, a=[])) - {"baseline_unrealistic"} == {code}


def test_an_asset_that_costs_nothing_has_no_saving_fraction(client):
    answer = evaluated(client, request(asset(preventive_cost=0, failure_cost=0)), a=[])
    assert answer["saving_fraction"] is None
    assert answer["risk"]["histogram"] == [{"low": 0, "high": 0, "count": 10000, "probability": 1}]
