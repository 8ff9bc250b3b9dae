"""Long jobs, trades, stops, budgets and replans, through the routes."""

import json

import pytest

from app.schemas.limits import Limits
from app.schemas.schedule import ScheduleRequest
from app.schemas.schedule.fleet import fleet_of
from app.schemas.schedule.submission import admitted_problem
from tests.api.routes.test_schedule_evaluations import asset, codes, evaluated, request
from tests.server import finished

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]


def period(start, end, **fields):
    return {"start": f"2030-01-{start:02}", "end": f"2030-01-{end:02}", **fields}


def planned(client, body):
    return finished(client, client.post("/v1/schedule-jobs", json={"seed": 1, **body}))


def overhaul_plant(**fields):
    work = [{"crew": "fitters", "hours": 18}, {"crew": "electricians", "hours": 3}]
    return request(
        asset("duty", duration_days=3, work=work, group="line"),
        asset("standby"),
        working_weekdays=WEEKDAYS,
        crews=[
            {"id": "fitters", "hours_per_day": 8, "calendar": [period(22, 23, hours_per_day=4)]},
            {"id": "electricians", "hours_per_day": 2},
        ],
        groups=[{"id": "line", "setup_cost": 5, "stops": [period(12, 14, setup_cost=1)]}],
        exclusions=[{"id": "pumps", "asset_ids": ["duty", "standby"]}],
        **fields,
    )


def test_a_long_job_counts_on_each_of_its_open_days(client):
    body = overhaul_plant(budgets=[period(7, 20, amount=3)])
    answer = evaluated(client, body, duty=["2030-01-11"], standby=["2030-01-16"])
    assert answer["violations"] == []
    assert answer["cost_breakdown"]["setup"] == 5 + 1 + 5
    fitters, electricians = answer["crew_load"]
    assert [(day["date"][-2:], day["hours"]) for day in fitters["days"]] == [
        ("11", 6),
        ("14", 6),
        ("15", 6),
    ]
    assert (fitters["available_hours"], electricians["total_hours"]) == (44 * 8 - 2 * 4, 3)
    assert answer["budget_use"] == [period(7, 20, amount=3, spent=2)]


def test_each_breach_is_named(client):
    body = overhaul_plant(budgets=[period(7, 20, amount=1)], previous_plan=[], frozen_days=2)
    answer = evaluated(client, body, duty=["2030-01-18"], standby=["2030-01-08", "2030-01-21"])
    assert [(v["asset_id"], v["date"][-2:], v["rule"]) for v in answer["violations"]] == [
        ("standby", "08", "frozen_days"),
        ("duty", "18", "budgets"),
        ("standby", "21", "exclusions"),
        ("duty", "22", "crews"),
    ]


def test_changes_pair_the_nearest_dates_and_ignore_those_outside(client):
    previous = [
        {"asset_id": "a", "dates": ["2029-12-01", "2030-01-10", "2030-01-20", "2030-02-20"]},
        {"asset_id": "sold", "dates": ["2030-01-15"]},
    ]
    body = request(asset(), asset("new"), previous_plan=previous, change_cost=2)
    answer = evaluated(client, body, a=["2030-01-10", "2030-02-18"], new=["2030-01-07"])
    assert [tuple(change.values()) for change in answer["changes"]] == [
        ("a", "2030-01-20", None),
        ("a", "2030-02-20", "2030-02-18"),
        ("new", None, "2030-01-07"),
        ("sold", "2030-01-15", None),
    ]
    assert answer["objective_value"] == pytest.approx(answer["expected_cost"] + 6)
    assert "previous_assets_unknown" in codes(answer)


def test_a_replan_keeps_its_dates_and_says_what_that_costs(client):
    first = planned(client, request(asset(), asset("b"))).json()
    older = request(asset(age_days=6), asset("b"))
    afresh = planned(client, older).json()
    stable = planned(client, {**older, "previous_plan": first["plan"], "change_cost": 1}).json()
    assert afresh["plan"][0]["dates"] != first["plan"][0]["dates"]
    assert (afresh.get("changes"), stable["changes"], stable["gap"]) == (None, [], 0)
    assert stable["cost_of_stability"] == pytest.approx(
        stable["expected_cost"] - afresh["expected_cost"]
    )


def test_impossible_rules_come_with_a_remedy(client):
    body = request(asset(max_interval_days=10), budgets=[period(7, 20, amount=0.25)])
    problem = planned(client, body).json()
    assert (problem["asset_ids"], problem["rules"]) == (["a"], ["budgets", "max_interval_days"])
    assert [(each["rule"], each["change"]) for each in problem["remedies"]] == [
        ("budgets", 0.75),
        ("max_interval_days", 4),
    ]


def test_a_job_is_shortened_only_as_far_as_its_crew_can_do_it(client):
    job = {"duration_days": 3, "crew": "fitters", "work_hours": 12}
    body = request(
        asset(age_days=0, max_interval_days=20, windows=[period(10, 11)], **job),
        horizon_days=22,
        crews=[{"id": "fitters", "hours_per_day": 8}],
    )
    remedies = planned(client, body).json()["remedies"]
    assert ("duration_days", 1) in [(each["rule"], each["change"]) for each in remedies]


@pytest.mark.parametrize(("began", "warned"), [("02", False), ("03", True), ("07", False)])
def test_a_replan_warns_of_a_long_job_that_is_still_under_way(client, began, warned):
    body = overhaul_plant(previous_plan=[{"asset_id": "duty", "dates": [f"2030-01-{began}"]}])
    assert ("work_under_way" in codes(evaluated(client, body, duty=[]))) == warned


def overhaul_begun_on_friday(**fields):
    body = overhaul_plant(previous_plan=[{"asset_id": "duty", "dates": ["2030-01-04"]}], **fields)
    body["assets"][1].update(max_interval_days=90, age_days=100)
    return body


def test_a_history_confirms_that_a_long_job_began_only_by_a_service():
    for code, held in (("PM", ["duty"]), ("CM", [])):
        orders = [("2029-02-01", "CM"), ("2029-05-01", "PM"), ("2030-01-04", code)]
        history = {
            "orders": [{"asset_id": "duty", "date": day, "type": kind} for day, kind in orders],
            "failure_codes": ["CM"],
            "preventive_codes": ["PM"],
        }
        body = ScheduleRequest.model_validate(overhaul_begun_on_friday(history=history))
        assert list(admitted_problem(fleet_of(body, Limits()), Limits()).under_way) == held


def test_a_long_job_that_has_begun_keeps_its_crews_and_its_standby(client):
    body = overhaul_begun_on_friday()
    body["assets"][0]["last_maintained"] = "2030-01-04"
    result = planned(client, body).json()
    assert result["plan"][1]["dates"][0] == "2030-01-09"
    assert [(day["date"], day["hours"]) for day in result["crew_load"][0]["days"][:2]] == [
        ("2030-01-07", 6),
        ("2030-01-08", 6),
    ]
    assert {"work_carried_over", "work_under_way"} & set(codes(result)) == {"work_carried_over"}


def test_a_long_job_that_is_marked_as_begun_is_carried_into_the_next_plan(client):
    body = overhaul_plant()
    body["assets"][0]["pinned_dates"] = ["2030-01-10"]
    first = client.post("/v1/schedule-jobs", json=body)
    finished(client, first)
    mark = {"asset_id": "duty", "planned_date": "2030-01-10", "done_on": "2030-01-11"}
    client.post(f"/v1/schedule-jobs/{first.json()['id']}/marks", json={"items": [mark]})
    sequel = {"based_on": first.json()["id"], "start_date": "2030-01-14"}
    second = client.post("/v1/schedule-jobs", json=sequel)
    fitters = finished(client, second).json()["crew_load"][0]
    assert [(day["date"][-2:], day["hours"]) for day in fitters["days"][:2]] == [
        ("14", 6),
        ("15", 6),
    ]


def test_work_that_clashes_with_a_long_job_that_has_begun_is_named(client):
    body = overhaul_begun_on_friday(closures=[period(5, 7)])
    body["assets"][0]["last_maintained"] = "2030-01-04"
    answer = evaluated(client, body, duty=["2030-01-09"], standby=["2030-01-08"])
    assert {(v["asset_id"], v["date"][-2:], v["rule"]) for v in answer["violations"]} == {
        ("standby", "08", "exclusions"),
        ("duty", "09", "crews"),
        ("duty", "09", "duration_days"),
        ("duty", "09", "exclusions"),
    }
    body["assets"][1]["pinned_dates"] = ["2030-01-09"]
    assert client.post("/v1/schedule-jobs", json=body).status_code == 422


def test_a_long_job_that_nothing_confirms_holds_nothing(client):
    result = planned(client, overhaul_begun_on_friday()).json()
    assert result["plan"][1]["dates"][0] == "2030-01-07"
    assert "work_under_way" in codes(result)


def test_an_overdue_job_that_cannot_end_before_retirement_names_that(client):
    old = asset("old", duration_days=5, max_interval_days=30, age_days=40, retired_on="2030-01-10")
    refusal = planned(client, request(old)).json()
    assert refusal["rules"] == ["max_interval_days", "duration_days", "retired_on"]


def uploaded(client, *rows, heading="duration_days"):
    lines = [f"id,preventive_cost,failure_cost,max_interval_days,{heading},work,exclusion"]
    lines += [f"{name},1,8,6,{rest}" for name, rest in zip("abc", rows, strict=False)]
    crews = [{"id": "Fitters", "hours_per_day": 12}, {"id": "crew 2", "hours_per_day": 2}]
    form = {"start_date": "2030-01-07", "horizon_days": 9, "crews": json.dumps(crews)}
    form["default_lifetime"] = json.dumps({"family": "exponential", "mean": 50})
    file = {"file": ("register.csv", "\n".join(lines))}
    return client.post("/v1/schedule-jobs/upload", data=form, files=file)


def test_a_register_gives_durations_trades_and_standby_pairs(client):
    reply = uploaded(client, '3,"fitters: 12; crew 2 = 1,5",Pumps', "3,Fitters 1:30,pumps", ",,")
    result = finished(client, reply).json()
    assert [crew["total_hours"] for crew in result["crew_load"]] == [13.5, 1.5]
    assert sorted(entry["dates"] for entry in result["plan"][:2]) == [
        ["2030-01-10"],
        ["2030-01-13"],
    ]


@pytest.mark.parametrize("cell", ["overhaul", '"Fitters: 2 x 4"', "riggers: 2"])
def test_a_cell_of_trades_that_cannot_be_read_is_named(client, cell):
    reply = uploaded(client, "1,,", f"1,{cell},")
    assert reply.status_code == 422
    assert (reply.json()["row"], reply.json()["column"]) == (3, "work")


@pytest.mark.parametrize(("heading", "status"), [("Duration (days)", 422), ("Duration", 202)])
def test_only_a_duration_in_days_is_taken(client, heading, status):
    assert uploaded(client, "7,,", heading=heading).status_code == status
