"""Today's server on the databases that a release left behind when it was killed."""

import pytest

from tests.databases import KINDS, fresh_database
from tests.jobs.cluster import JOBS, ended, fleet, submit
from tests.release import snapshot, stored
from tests.server import serving


@pytest.fixture(
    scope="module",
    params=[(release, kind) for release in snapshot.RELEASES for kind in KINDS],
    ids="-".join,
)
def upgraded(request, tmp_path_factory):
    """A client, and the release's jobs by name, oldest first."""
    (release, kind), folder = request.param, tmp_path_factory.mktemp("upgrade")
    recorded = snapshot.read(release, kind)
    with fresh_database(kind, folder) as url:
        stored.restore(url, recorded["sql"])
        with serving(
            folder, database_url=url, api_keys="erp:key", worker_timeout_seconds=3
        ) as client:
            client.headers["X-API-Key"] = "key"
            yield client, recorded["jobs"]


def test_ended_jobs_read_as_they_did_in_every_format(upgraded):
    client, jobs = upgraded
    then = {name: job["readings"] for name, job in jobs.items() if "readings" in job}
    now = {name: stored.readings(client, jobs[name]["id"]) for name in then}
    assert {each["job"]["status"] for each in then.values()} == {"succeeded", "failed", "cancelled"}
    assert list(stored.losses(then, now)) == []


@pytest.mark.parametrize("name", ["running", "queued"])
def test_unfinished_jobs_are_run(upgraded, name):
    client, jobs = upgraded
    assert ended(client, jobs[name]["id"])["status"] == "succeeded"
    readings = stored.readings(client, jobs[name]["id"])
    assert [part for part, reading in readings.items() if "problem" in reading] == []


def test_a_repeated_submission_finds_its_job(upgraded):
    client, jobs = upgraded
    for name, job in jobs.items():
        assert submit(client, job["request"], headers={"Idempotency-Key": name}) == job["id"]


def test_a_new_job_joins_the_old_ones(upgraded):
    client, jobs = upgraded
    new = submit(client, fleet())
    assert ended(client, new)["status"] == "succeeded"
    listed = [job["id"] for job in client.get(JOBS).json()["items"]]
    assert listed[::-1] == [*(job["id"] for job in jobs.values()), new]


def test_an_old_plan_can_be_worked_with_and_followed(upgraded):
    client, jobs = upgraded
    old = next(j["id"] for j in jobs.values() if client.get(f"{JOBS}/{j['id']}").json()["has_plan"])
    result, path = client.get(f"{JOBS}/{old}/result").json(), f"{JOBS}/{old}"
    entry = next(entry for entry in result["plan"] if entry["dates"])
    days = client.get(f"{path}/board").json()["open_dates"]
    day = next(day for day in days if day > entry["dates"][0])
    service = {"asset_id": entry["asset_id"], "planned_date": entry["dates"][0]}
    check = client.post(f"{path}/move-checks", json=service | {"to_date": day}).json()

    def cost():
        judged = client.post("/v1/schedule-evaluations", json={"based_on": old}).json()
        return judged["expected_cost"] + judged.get("wear_charge", 0)

    before = cost()
    client.post(f"{path}/marks", json={"items": [service | {"moved_to": day}]}).raise_for_status()
    assert cost() - before == pytest.approx(check["extra_cost"], abs=1e-6 * before)
    assert ended(client, submit(client, {"based_on": old}))["status"] == "succeeded"
