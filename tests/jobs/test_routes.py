import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from tests.databases import KINDS, fresh_database
from tests.jobs.cluster import (
    ENDLESS,
    JOBS,
    Cluster,
    ended,
    eventually,
    fleet,
    searching,
    submit,
)
from tests.server import finished, pointers

OTHER = {"X-API-Key": "key-of-planner"}
MAX_QUEUED = 4


@pytest.fixture(scope="module", params=KINDS)
def server(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("routes")
    settings = {"api_keys": "erp:key-of-erp,planner:key-of-planner", "max_queued_jobs": MAX_QUEUED}
    with (
        fresh_database(request.param, folder) as url,
        closing(Cluster(folder, url, **settings)) as cluster,
    ):
        cluster.serve()
        cluster.client.headers["X-API-Key"] = "key-of-erp"
        yield cluster.client


@pytest.fixture
def client(server):
    yield server
    for headers in ({}, OTHER):
        for job in server.get(JOBS, headers=headers).json()["items"]:
            server.delete(f"{JOBS}/{job['id']}", headers=headers)


def problem_of(reply, status):
    assert reply.status_code == status, reply.text
    assert reply.headers["content-type"] == "application/problem+json"
    return reply.json()["type"].rpartition(":")[2]


def test_a_job_runs_to_its_result(client):
    accepted = client.post(JOBS, json=fleet())
    job_id = accepted.json()["id"]
    assert accepted.headers["location"] == f"{JOBS}/{job_id}/result"
    assert accepted.json()["status"] == "queued"
    result = finished(client, accepted).raise_for_status().json()
    assert [entry["asset_id"] for entry in result["plan"]] == ["P0", "P1", "P2"]
    job = client.get(f"{JOBS}/{job_id}").json()
    assert (job["status"], job["progress"], job["error"]) == ("succeeded", 1, None)
    assert (job["best_cost"], job["asset_count"]) == (result["expected_cost"], 3)
    assert client.post(f"{JOBS}/{job_id}/cancel").json() == job


def test_bad_requests_are_refused_before_anything_is_queued(client):
    twice = fleet()
    twice["assets"][1]["id"] = "P0"
    assert pointers(client.post(JOBS, json=twice)) == ["/assets/1/id"]
    assert pointers(client.post(JOBS, json=fleet(horizon_days=-1))) == ["/horizon_days"]
    assert pointers(client.post(JOBS, json=fleet(horizon=9))) == ["/horizon"]
    as_json = {"Content-Type": "application/json"}
    for body in (b"", b"{", b"[]", b"null", b"\xff\xfe\xfd", b"[" * 100_000):
        assert pointers(client.post(JOBS, content=body, headers=as_json)) == [""]
    assert "Content-Type" in client.post(JOBS, content=json.dumps(fleet())).json()["detail"]
    assert client.get(JOBS).json()["items"] == []


@pytest.mark.parametrize(
    ("path", "name", "value"),
    [
        ("", "cursor", "f" * 16),
        ("", "status", "done"),
        ("", "limit", "0"),
        ("/x/result", "wait", "nan"),
        ("/x/result", "wait", "-1"),
        ("/x/result", "format", "pdf"),
    ],
)
def test_bad_parameters_are_named(client, path, name, value):
    assert pointers(client.get(JOBS + path, params={name: value})) == [f"/{name}"]


def test_the_result_is_202_until_a_cancel_keeps_the_best_plan(client):
    job_id = submit(client, ENDLESS)
    best_so_far = searching(client, job_id)["best_cost"]
    pending = client.get(f"{JOBS}/{job_id}/result?wait=0.2&format=csv")
    assert (pending.status_code, pending.json()["status"]) == (202, "running")
    assert int(pending.headers["retry-after"]) > 0
    assert pending.headers["location"].endswith("format=csv")
    assert client.post(f"{JOBS}/{job_id}/cancel").json()["cancel_requested"]
    job = ended(client, job_id)
    assert (job["status"], job["has_plan"], job["error"]) == ("cancelled", True, None)
    result = client.get(f"{JOBS}/{job_id}/result").raise_for_status().json()
    assert len(result["plan"]) == 20
    assert result["expected_cost"] <= best_so_far * (1 + 1e-9)


def test_a_job_cancelled_in_the_queue_never_runs(client):
    ahead, behind = submit(client, ENDLESS), submit(client, fleet())
    assert client.post(f"{JOBS}/{behind}/cancel").json()["status"] == "cancelled"
    client.delete(f"{JOBS}/{ahead}")
    ended(client, submit(client, fleet()))
    assert client.get(f"{JOBS}/{behind}").json()["attempts"] == 0
    assert problem_of(client.get(f"{JOBS}/{behind}/result"), 409) == "cancelled"


def test_deleting_a_running_job_frees_the_worker_and_all_who_wait(client):
    job_id = submit(client, ENDLESS)
    searching(client, job_id)
    # More than the server has threads, so that waits which held one would stall the delete.
    with ThreadPoolExecutor(60) as pool:
        waits = [pool.submit(client.get, f"{JOBS}/{job_id}/result?wait=600") for _ in range(60)]
        eventually(lambda: all(wait.running() for wait in waits))
        assert client.get(f"{JOBS}/{job_id}?wait=0.5").json()["status"] == "running"
        assert client.delete(f"{JOBS}/{job_id}").status_code == 204
        assert {problem_of(wait.result(), 404) for wait in waits} == {"job-not-found"}
    assert ended(client, submit(client, fleet()))["status"] == "succeeded"


def test_one_idempotency_key_from_twenty_callers_at_once_gives_one_job(client):
    key = {"Idempotency-Key": "march"}
    with ThreadPoolExecutor(20) as pool:
        [job_id] = set(pool.map(lambda _: submit(client, fleet(), headers=key), range(20)))
    assert [job["id"] for job in client.get(JOBS).json()["items"]] == [job_id]
    respelled = dict(reversed(fleet(horizon_days="120").items()))
    assert submit(client, respelled, headers=key) == job_id
    changed = client.post(JOBS, json=fleet(seed=2), headers=key)
    assert problem_of(changed, 422) == "idempotency-key-reused"
    assert submit(client, fleet(seed=2), headers=key | OTHER) != job_id


def test_a_caller_sees_only_its_own_jobs(client):
    job_id = submit(client, fleet())
    for method, path in (("GET", ""), ("GET", "/result"), ("POST", "/cancel"), ("DELETE", "")):
        foreign = client.request(method, f"{JOBS}/{job_id}{path}", headers=OTHER)
        assert problem_of(foreign, 404) == "job-not-found"
        assert foreign.json() == client.request(method, f"{JOBS}/none%00{path}").json()
    assert client.get(JOBS, headers=OTHER).json()["items"] == []
    assert ended(client, job_id)["status"] == "succeeded"


def test_the_queue_limit_is_for_each_caller(client):
    ids = [submit(client, ENDLESS) for _ in range(MAX_QUEUED)]
    refused = client.post(JOBS, json=fleet())
    assert problem_of(refused, 429) == "too-many-jobs"
    assert int(refused.headers["retry-after"]) > 0
    submit(client, fleet(), headers=OTHER)
    client.post(f"{JOBS}/{ids[-1]}/cancel")
    submit(client, fleet())


def test_the_listing_pages_by_cursor_and_filters_by_status(client):
    ids = [submit(client, ENDLESS) for _ in range(4)]
    client.post(f"{JOBS}/{ids[2]}/cancel")
    first = client.get(JOBS, params={"limit": 2}).json()
    second = client.get(JOBS, params={"limit": 2, "cursor": first["next_cursor"]}).json()
    assert [job["id"] for job in first["items"] + second["items"]] == ids[::-1]
    assert second["next_cursor"] is None
    cancelled = client.get(JOBS, params={"status": "cancelled"}).json()["items"]
    assert [job["id"] for job in cancelled] == [ids[2]]


def test_impossible_rules_fail_the_job_with_the_assets_and_rules(client):
    request = fleet(max_jobs_per_day=1)
    for asset in request["assets"]:
        asset.update(age_days=0, max_interval_days=2)
    job_id = submit(client, request)
    job = ended(client, job_id)
    assert (job["status"], job["has_plan"]) == ("failed", False)
    assert job["error"]["asset_ids"]
    assert {"max_jobs_per_day", "max_interval_days"} <= set(job["error"]["rules"])
    reply = client.get(f"{JOBS}/{job_id}/result")
    assert problem_of(reply, 422) == "infeasible"
    assert job["error"].items() <= reply.json().items()


@pytest.mark.parametrize(
    ("format", "media_type", "manner"),
    [("csv", "text/csv", "attachment"), ("html", "text/html", "inline")],
)
def test_a_result_comes_in_other_formats(client, format, media_type, manner):
    job_id = submit(client, fleet())
    ended(client, job_id)
    reply = client.get(f"{JOBS}/{job_id}/result", params={"format": format}).raise_for_status()
    assert reply.headers["content-type"].startswith(media_type)
    assert reply.headers["content-disposition"].startswith(manner)
    assert "P0" in reply.text
