"""Why a service is on its date, and what moving it costs or breaks, through the routes."""

import copy
import sqlite3
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

import psutil
import pytest

from tests.api.routes.test_schedule_evaluations import ROUTE, asset, codes, evaluated, request
from tests.api.routes.test_schedule_work import WEEKDAYS, period
from tests.plants import make_plant
from tests.server import finished, pointers

JOBS = "/v1/schedule-jobs"
START = date(2030, 1, 7)
FITTERS = {"crews": [{"id": "fitters", "hours_per_day": 8}]}
DAYS_WORK = {"crew": "fitters", "work_hours": 8}


def on(day, start=START):
    return str(date.fromisoformat(str(start)) + timedelta(day))


def days(first, last, **fields):
    return {"start": on(first), "end": on(last), **fields}


def once(name="a", **fields):
    """By itself it is served once, on day 30."""
    return asset(name, **{"preventive_cost": 4, **fields})


def solved(client, body):
    accepted = client.post(JOBS, json={"seed": 1, "generations": 3, **body})
    return f"{JOBS}/{accepted.json()['id']}", finished(client, accepted).raise_for_status().json()


def check(client, job, name, planned, to):
    move = {"asset_id": name, "planned_date": planned, "to_date": to}
    return client.post(f"{job}/move-checks", json=move)


def previous(day):
    return {"previous_plan": [{"asset_id": "a", "dates": [on(day)]}]}


@pytest.mark.parametrize(
    ("reasons", "assets", "rules"),
    [
        ("wear", [once()], {}),
        ("wear", [once()], {"working_weekdays": ["mon"]}),
        ("wear", [once(max_interval_days=50)], {}),
        ("pin", [once(pinned_dates=[on(25)])], {}),
        ("statute", [once(max_interval_days=45, age_days=0, last_planned_service=on(-25))], {}),
        ("statute", [once(max_interval_days=45, preventive_cost=50)], {}),
        ("statute wear", [once(max_interval_days=70, last_planned_service=on(-90))], {}),
        ("freeze", [once()], {**previous(25), "frozen_days": 28}),
        ("freeze", [once()], {"previous_plan": [], "frozen_days": 33}),
        ("previous_plan", [once()], {**previous(25), "change_cost": 1}),
        ("calendar", [once()], {"closures": [days(27, 35)]}),
        ("window", [once(windows=[days(0, 25)])], {}),
        ("spacing", [once(min_interval_days=34)], {}),
        ("budget", [once()], {"budgets": [days(27, 35, amount=1)]}),
        ("crew wear", [once(**DAYS_WORK), once("b", **DAYS_WORK)], FITTERS),
        ("daily_limit wear", [once(), once("b")], {"max_jobs_per_day": 1}),
        ("exclusion wear", [once(exclusion="x"), once("b", exclusion="x")], {}),
        (
            "shared_stop shared_stop",
            [once(group="g"), once("b", group="g", age_days=8)],
            {"groups": [{"id": "g", "setup_cost": 1}]},
        ),
        (
            "shared_stop",
            [once(group="g")],
            {"groups": [{"id": "g", "setup_cost": 1, "stops": [days(20, 24)]}]},
        ),
    ],
)
def test_the_reason_is_the_rule_that_was_added(client, reasons, assets, rules):
    plan = solved(client, request(*assets, failure_model="minimal_repair", **rules))[1]["plan"]
    assert sorted(s["reason"] for entry in plan for s in entry["services"]) == reasons.split()


def test_the_figures_match_the_closed_form(client):
    """On day d the cost is 4 + 8 (d² + (60 - d)²) / 40², or 13 + (d - 30)² / 100."""
    body = request(once(), failure_model="minimal_repair")
    assert solved(client, body)[1]["plan"][0]["services"] == [
        {
            "date": on(30),
            "end_date": on(30),
            "earliest": on(27),
            "latest": on(33),
            "week_later_cost": pytest.approx(0.49),
            "reason": "wear",
        }
    ]
    (late,) = evaluated(client, body, a=[on(55)])["plan"][0]["services"]
    assert (late["earliest"], late["latest"], late["week_later_cost"]) == (on(5), on(55), None)
    assert late["reason"] == "none"
    cautious = {**body, "objective": "upper_limit"}
    thrice = evaluated(client, cautious, a=[on(15), on(30), on(45)])["plan"][0]["services"]
    assert [service["reason"] for service in thrice] == ["risk"] * 3


def test_a_plan_is_pasted_whole_and_its_services_are_not_stored(client):
    plan = solved(client, request(method="classic_ga"))[1]["plan"]
    assert plan[0]["services"]
    assert client.post(ROUTE, json=request(plan=plan)).json()["plan"] == plan
    bare = [{k: v for k, v in entry.items() if k != "services"} for entry in plan]
    key = {"Idempotency-Key": "pasted services"}
    jobs = [client.post(JOBS, json=request(previous_plan=p), headers=key) for p in (plan, bare)]
    assert jobs[0].json()["id"] == jobs[1].json()["id"]


def plant():
    return request(
        once("a", **DAYS_WORK, group="line", age_days=20, min_interval_days=10),
        once("b", **DAYS_WORK, group="line", duration_days=2, max_interval_days=40),
        once("c", **DAYS_WORK, pinned_dates=[on(10)]),
        **FITTERS,
        groups=[{"id": "line", "setup_cost": 0.5}],
        working_weekdays=WEEKDAYS,
        closures=[period(28, 29)],
        after_horizon="continue",
        failure_model="minimal_repair",
    )


def money(client, body, plan, name=None, planned=None, to=None):
    """An evaluation's cost of the plan, with that service moved."""
    plan = copy.deepcopy(plan)
    for entry in (entry for entry in plan if entry["asset_id"] == name):
        entry["dates"][entry["dates"].index(planned)] = to
    answer = client.post(ROUTE, json={**body, "plan": plan}).raise_for_status().json()
    return answer["expected_cost"] + answer["wear_charge"]


def test_a_move_costs_the_difference_of_two_evaluations(client):
    job, result = solved(client, plant())
    for entry in result["plan"]:
        first = entry["services"][0]
        move = entry["asset_id"], first["date"], on(7, first["date"])
        extra = money(client, plant(), result["plan"], *move) - result["objective_value"]
        assert check(client, job, *move).json()["extra_cost"] == pytest.approx(extra, abs=1e-8)
        assert first["week_later_cost"] == pytest.approx(extra, abs=1e-8)
    assert client.get(f"{job}/marks").json()["items"] == []


def test_a_move_is_judged_against_the_marks_and_is_itself_at_fault(client):
    job, result = solved(client, plant())
    a, b = (entry["dates"][0] for entry in result["plan"][:2])

    def broken(*move):
        found = check(client, job, *move).json()["violations"]
        return [(v["asset_id"], v["date"], v["message"]) for v in found]

    full = "This takes crew 'fitters' to 12 of 8 hours."
    pinned = "This service is pinned to its date. If you move it, the pin goes with it."
    assert broken("c", on(10), on(2)) == [("c", on(10), pinned)]
    assert broken("a", a, on(21))[0] == ("a", on(21), "The plant is closed.")
    assert broken("a", a, on(7)) == []
    marks = [
        {"asset_id": "b", "planned_date": b, "moved_to": on(4)},
        {"asset_id": "a", "planned_date": a, "done_on": on(1)},
    ]
    client.post(f"{job}/marks", json={"items": marks}).raise_for_status()
    assert broken("a", a, on(7)) == [("a", on(7), full)]

    marked = result["plan"]
    marked[0]["dates"][0], marked[1]["dates"][0] = on(1), on(4)
    extra = money(client, plant(), marked, "a", on(1), on(7)) - money(client, plant(), marked)
    answer = check(client, job, "a", a, on(7)).json()
    assert (answer["from_date"], answer["extra_cost"]) == (on(1), pytest.approx(extra, abs=1e-8))
    assert codes(answer) == {"already_done"}


def test_a_breach_is_told_from_the_side_of_the_moved_service(client):
    body = request(
        asset(min_interval_days=10, max_interval_days=25), failure_model="minimal_repair"
    )
    job, result = solved(client, body)
    assert result["plan"][0]["dates"] == [on(15), on(30), on(45)]

    def messages(to):
        return [v["message"] for v in check(client, job, "a", on(30), on(to)).json()["violations"]]

    late = "The statutory interval is not kept. {}; the most is 25."
    assert messages(41) == [
        late.format("This service comes 26 days after the last service"),
        "The next service follows 4 days later; the least is 10.",
    ]
    assert messages(19) == [
        "The last service was 4 days ago; the least is 10.",
        late.format("The next service comes 26 days after this one"),
    ]


def test_a_delay_past_the_end_of_a_lifetime_has_no_cost(client):
    life = {"family": "uniform", "low": 31, "high": 33}
    job, result = solved(client, request(asset(lifetime=life), failure_model="minimal_repair"))
    (service,) = result["plan"][0]["services"]
    assert service["week_later_cost"] is None
    answer = check(client, job, "a", service["date"], on(7, service["date"])).json()
    assert codes(answer) == {"cost_without_limit"}


def test_a_plan_may_have_no_service_or_a_single_day(client):
    assert evaluated(client, request())["plan"][0]["services"] == []
    (only,) = evaluated(client, request(horizon_days=1), a=[on(0)])["plan"][0]["services"]
    assert (only["earliest"], only["latest"], only["reason"]) == (on(0), on(0), "none")


def test_a_move_that_cannot_be_made_names_its_field(client):
    job, result = solved(client, request())
    first, second = result["plan"][0]["dates"][:2]
    assert pointers(check(client, job, "z", first, on(1))) == ["/asset_id"]
    assert pointers(check(client, job, "a", on(0), on(1))) == ["/planned_date"]
    for to in on(-1), on(60), second:
        assert pointers(check(client, job, "a", first, to)) == ["/to_date"]
    assert codes(check(client, job, "a", first, on(59)).json()) == {"passes_service"}
    assert check(client, f"{JOBS}/none", "a", first, on(1)).status_code == 404


def test_a_job_without_a_stored_basis_gives_the_same_answer(client):
    job, result = solved(client, plant())
    move = "b", result["plan"][1]["dates"][0], on(10)
    at_once = check(client, job, *move).json()
    path = Path(psutil.Process(client.process.pid).cwd()) / "millwright.db"
    with closing(sqlite3.connect(path, timeout=30)) as database, database:
        forget = "UPDATE schedule_documents SET move_basis = NULL WHERE job_id = ?"
        assert database.execute(forget, [job.split("/")[-1]]).rowcount == 1
    assert at_once["violations"]
    assert check(client, job, *move).json() == at_once


def test_a_plan_from_records_is_costed_by_its_own_fit(client):
    body = make_plant("cliff", 0, classes=2)[0] | {"after_horizon": "continue"}
    job, result = solved(client, body)
    services = [(e["asset_id"], s) for e in result["plan"] for s in e["services"]]
    name, held = next((name, s) for name, s in services if s["reason"] == "records")
    move = name, held["date"], on(7, held["date"])
    now = result["expected_cost"] + result["wear_charge"]
    extra = pytest.approx(money(client, body, result["plan"], *move) - now, abs=1e-5)
    answer = check(client, job, *move).json()
    assert [answer["extra_cost"], held["week_later_cost"]] == [extra, extra]
    assert codes(answer) == {"beyond_records"}
