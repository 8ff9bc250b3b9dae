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
