"""A planner's months through the routes: names, stored requests, replans and copies."""

import uuid
from datetime import date, timedelta

import pytest

from tests.api.routes.test_plant_uploads import CODES, ORDERS, text
from tests.server import finished, pointers, serving

JOBS = "/v1/schedule-jobs"
LIFE = {"family": "weibull", "shape": 3, "scale": 120}
COSTS = {"lifetime": LIFE, "preventive_cost": 100, "failure_cost": 1500}
WORK = {"crew": "fitters", "work_hours": 5}
MARCH = {
    "start_date": "2027-03-01",
    "horizon_days": 120,
    "simulations": 200,
    "generations": 2,
    "working_weekdays": ["mon", "tue", "wed", "thu", "fri"],
    "crews": [{"id": "fitters", "hours_per_day": 8}],
    "assets": [
        {"id": name, "age_days": age, **COSTS, **WORK}
        for name, age in (("007", 35), ("=fan", 30), ("mill", 25), ("new", 0))
    ],
}


def run(client, accepted):
    result = finished(client, accepted)
    assert result.status_code == 200, result.text
    return accepted.json()["id"], result.json()


def plan(client, **body):
    return run(client, client.post(JOBS, json=body))


def upload(client, headers=None, files=(), **form):
    parts = [(name, (None, str(value))) for name, value in form.items()]
    parts += [(field, ("table.csv", content)) for field, content in files]
    return client.post(f"{JOBS}/upload", files=parts, headers=headers)


def request_of(client, job, **params):
    return client.get(f"{JOBS}/{job}/request", params=params).json()


def dates(result):
    return {entry["asset_id"]: entry["dates"] for entry in result["plan"]}


def warnings(answer):
    return {warning["code"]: warning["message"] for warning in answer["warnings"]}


def mark(client, job, asset_id, planned_date, **how):
    items = [{"asset_id": asset_id, "planned_date": planned_date, **how}]
    reply = client.post(f"{JOBS}/{job}/marks", json={"items": items})
    assert reply.status_code == 200, reply.text


def later(day, days):
    return str(date.fromisoformat(day) + timedelta(days))


@pytest.fixture
def march(client):
    return plan(client, **MARCH, name="März <b>")


def test_a_job_shows_its_name_and_saving_and_can_be_renamed(client, march):
    job, result = march
    [listed] = [each for each in client.get(JOBS).json()["items"] if each["id"] == job]
    assert (listed["name"], listed["based_on"]) == ("März <b>", None)
    assert listed["net_saving"] == result["net_saving"]
    assert client.patch(f"{JOBS}/{job}", json={"name": "Line 2"}).json()["name"] == "Line 2"
    assert request_of(client, job) == MARCH | {"name": "Line 2"}
    assert client.patch(f"{JOBS}/{job}", json={"name": ""}).json()["name"] is None
    assert request_of(client, job) == MARCH
    assert pointers(client.patch(f"{JOBS}/{job}", json={"name": "x" * 201})) == ["/name"]
    assert client.patch(f"{JOBS}/none", json={"name": "x"}).status_code == 404
    assert client.get(f"{JOBS}/none/request").status_code == 404


def test_the_next_month_is_the_plan_that_a_planner_would_write_out(client, march):
    job, result = march
    before = dates(result)
    mark(client, job, "007", before["007"][0], done_on="2027-03-10")
    mark(client, job, "new", before["new"][0], moved_to="2027-04-28")
    sent = {"start_date": "2027-04-01", "assets": [{"id": "=fan", "last_maintained": "2027-03-16"}]}
    accepted = client.post(JOBS, json={"based_on": job, **sent})
    assert (accepted.json()["based_on"], accepted.json()["name"]) == (job, None)
    client.delete(f"{JOBS}/{job}")
    april, replan = run(client, accepted)

    ages = [
        {"id": "007", "last_maintained": "2027-03-10"},
        {"id": "=fan", "last_maintained": "2027-03-16"},
        {"id": "mill", "age_days": 56},
        {"id": "new", "age_days": 31, "pinned_dates": ["2027-04-28"]},
    ]
    stored = request_of(client, april)
    assert stored["assets"] == [COSTS | WORK | age for age in ages]
    assert "2027-04-28" in dates(replan)["new"]
    assert warnings(replan)["services_not_confirmed"].endswith(f": mill ({before['mill'][0]}).")
    assert any(change["asset_id"] == "mill" for change in replan["changes"])
    assert plan(client, **stored)[1]["plan"] == replan["plan"]


def test_done_and_moved_services_stay_in_copies_of_copies(client, march):
    job, result = march
    sunday = "2027-03-07"
    mark(client, job, "007", dates(result)["007"][0], done_on=sunday)
    mark(client, job, "mill", dates(result)["mill"][0], moved_to="2027-04-06")
    mark(client, job, "new", dates(result)["new"][0], moved_to="2027-04-11")  # a Sunday too
    copy, first = plan(client, based_on=job, crews=[{"id": "fitters", "hours_per_day": 16}])
    assert "new (2027-04-11)" in warnings(first)["moves_not_kept"]
    again, second = plan(client, based_on=copy, max_jobs_per_day=3)
    for each in (first, second):
        assert (dates(each)["007"][0], "2027-04-06" in dates(each)["mill"]) == ("2027-03-08", True)
    april, third = plan(client, based_on=again, start_date="2027-04-01")
    assert request_of(client, april)["assets"][0]["last_maintained"] == sunday
    assert "007" not in warnings(third)["services_not_confirmed"]


def test_a_repeated_call_gives_its_job_whatever_became_of_the_earlier_one(client, march):
    job, result = march
    body, register = {"based_on": job, "horizon_days": 30}, [("file", "id,age_days\nmill,3\n")]
    keys = [{"Idempotency-Key": str(uuid.uuid4())} for _ in range(2)]

    def calls():
        as_json = client.post(JOBS, json=body, headers=keys[0]).json()
        as_form = upload(client, keys[1], register, **body).json()
        return as_json["id"], as_form["id"], as_form["file"]

    first = calls()
    mark(client, job, "007", dates(result)["007"][0], done_on="2027-03-02")
    assert calls() == first
    client.delete(f"{JOBS}/{job}")
    assert calls() == first
    other = client.post(JOBS, json=body | {"horizon_days": 31}, headers=keys[0])
    assert other.json()["type"].endswith("idempotency-key-reused")


def test_a_job_without_a_plan_can_be_mended(client, march):
    statute = [{"id": asset["id"], "max_interval_days": 2} for asset in MARCH["assets"]]
    accepted = client.post(JOBS, json={"based_on": march[0], "assets": statute})
    assert finished(client, accepted).json()["type"].endswith("infeasible")
    failed = accepted.json()["id"]
    assert pointers(client.post("/v1/schedule-evaluations", json={"based_on": failed})) == ["/plan"]
    lifted = [{"id": asset["id"], "clear": ["max_interval_days"]} for asset in statute]
    _, mended = plan(client, based_on=failed, assets=lifted, change_cost=1000)
    assert (dates(mended), mended["changes"]) == (dates(march[1]), [])


def test_faults_point_to_what_was_sent(client, march):
    def blamed(**sent):
        return pointers(client.post(JOBS, json={"based_on": march[0]} | sent))

    assert blamed(assets=[{"id": "mill", "work_hours": 9}]) == ["/assets/0/work_hours"]
    assert blamed(assets=[{"id": "mill"}, {"id": "mill"}]) == ["/assets/1/id"]
    assert blamed(assets=[{"id": "new"}, {"age_days": 1}]) == ["/assets/1/id"]
    assert blamed(assets=[{"id": "other"}])[0] == "/assets/0/lifetime"
    assert blamed(crews=[{"id": "others", "hours_per_day": 8}]) == ["/crews"]
    assert blamed(start_date="2027-01-01") == ["/start_date"]
    assert blamed(horizon=None) == ["/horizon"]
    assert blamed(clear=["horizon"]) == blamed(clear=["assets"]) == blamed(clear=7) == ["/clear"]
    assert blamed(clear=["start_date"]) == ["/start_date"]
    assert blamed(assets=[{"id": "mill", "clear": ["crews"]}]) == ["/assets/0/clear"]
    assert blamed(based_on="unknown") == blamed(based_on=[1]) == ["/based_on"]
    assert pointers(client.post(JOBS, json={})) == ["/start_date", "/horizon_days"]
    register = [("file", "id,work_hours\nnew,1\nmill,9\n")]
    assert pointers(upload(client, files=register)) == ["/start_date", "/horizon_days"]
    assert "Row 3, column 'work_hours'" in upload(client, files=register, based_on=march[0]).text


def test_a_register_needs_only_ids_and_what_has_changed(client, march):
    register = "id,last_maintained,crew,status\n7,2027-03-09,FITTERS,active\nmill,,,scrapped\n"
    form = {
        "based_on": march[0],
        "start_date": "2027-04-01",
        "clear": "working_weekdays,generations",
        "asset_changes": '[{"id": "007", "clear": ["crew", "work_hours"], "lifetime": null}]',
    }
    job, result = run(client, upload(client, files=[("file", register)], **form))
    stored = request_of(client, job)
    assert stored["assets"][0] == COSTS | {"id": "007", "last_maintained": "2027-03-09"}
    assert list(dates(result)) == ["007", "=fan", "new"]
    assert not stored.keys() & {"working_weekdays", "generations"}
    bare = upload(client, based_on=job, name="Copy").json()
    assert (bare["name"], bare["file"]["format"]) == ("Copy", "none")


def test_two_months_from_exports(client):
    form = {name: codes[0] for name, codes in CODES.items()}
    form |= {"start_date": "2027-01-04", "horizon_days": 200, "simulations": 100}
    form |= {"as_of": "2027-01-03", "default_failure_cost": 900}
    january, first = run(client, upload(client, files=[("orders_file", text(ORDERS))], **form))
    assert "orders" not in request_of(client, january, orders=False)["history"]
    judged = client.post("/v1/schedule-evaluations", json={"based_on": january}).json()
    assert (judged["expected_cost"], judged["risk"]) == (first["expected_cost"], first["risk"])

    planned = dates(first)["007"][0]
    mark(client, january, "007", planned, done_on="2027-01-20")
    month = [
        *ORDERS[-2:],
        ("900", "8", "2027-01-25", "CM", 800),
        ("901", "9", "2027-01-29", "PM", 90),
    ]
    export = [("orders_file", text(month))]
    february, second = run(
        client, upload(client, None, export, based_on=january, start_date="2027-02-01")
    )
    history = request_of(client, february)["history"]
    assert sorted(order["order_id"] for order in history.pop("orders")) == sorted(
        {row[0] for row in (*ORDERS, *month)}
    )
    assert history == CODES | {"as_of": "2027-01-29", "default_failure_cost": 900}
    ages = {asset["id"]: asset["age_days"] for asset in second["assets"]}
    assert (ages["007"], ages["009"]) == (12, 3)
    assert "assets_not_in_register" not in warnings(second)

    # The export catches up with the mark, and the service is still one.
    order = {"asset_id": "007", "date": "2027-01-21", "type": "PM", "order_id": "902"}
    sent = {"based_on": february, "start_date": "2027-03-01", "added_orders": [order]}
    _, third = plan(client, **sent)
    assert third["assets"][0]["age_days"] == 39
    assert third["classes"][0]["services"] == first["classes"][0]["services"] + 2


def test_a_base_must_be_the_callers_own_and_have_ended(tmp_path):
    with serving(tmp_path, "--no-worker", api_keys="ann:a,bob:b") as client:
        ann, bob = ({"X-API-Key": key} for key in "ab")
        job = client.post(JOBS, json=MARCH, headers=ann).json()["id"]
        assert client.post(JOBS, json={"based_on": job}, headers=ann).status_code == 409
        client.post(f"{JOBS}/{job}/cancel", headers=ann)
        assert client.post(JOBS, json={"based_on": job}, headers=ann).status_code == 202
        for route in (JOBS, "/v1/schedule-evaluations"):
            assert pointers(client.post(route, json={"based_on": job}, headers=bob)) == [
                "/based_on"
            ]
        assert client.get(f"{JOBS}/{job}/request", headers=bob).status_code == 404
        assert client.patch(f"{JOBS}/{job}", json={"name": "x"}, headers=bob).status_code == 404


def test_a_remaining_life_costs_what_is_left_of_it(client):
    def asset(low, high):
        return {
            "id": "a",
            **COSTS,
            "remaining_life": {"family": "uniform", "low": low, "high": high},
        }

    job, _ = plan(client, start_date="2027-03-01", horizon_days=60, assets=[asset(10, 90)])
    sent = {"start_date": "2027-03-31", "plan": [{"asset_id": "a", "dates": ["2027-04-30"]}]}
    moved, written = (
        client.post("/v1/schedule-evaluations", json=sent | more).json()
        for more in ({"based_on": job}, {"horizon_days": 60, "assets": [asset(0, 60)]})
    )
    assert moved["expected_cost"] == pytest.approx(written["expected_cost"], rel=1e-6)
    assert moved["risk"]["mean"] == pytest.approx(written["risk"]["mean"], rel=0.05)
