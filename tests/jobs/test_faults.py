"""Real processes are killed, frozen and stopped, and every accepted job still ends once."""

import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
import sqlalchemy as sa

from app.store.database import Database
from app.store.tables import jobs
from tests.databases import KINDS, OwnPostgres, fresh_database
from tests.jobs.cluster import (
    ENDLESS,
    JOBS,
    Cluster,
    ended,
    eventually,
    fleet,
    is_gone,
    job_when,
    searching,
    submit,
)
from tests.server import PATIENCE_SECONDS

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="These tests send POSIX signals.")

NEVER = 10 * PATIENCE_SECONDS


@pytest.fixture(scope="module", params=KINDS)
def shared(request, tmp_path_factory):
    """An API without a worker. Silence alone kills no worker here, unless a test says so."""
    folder = tmp_path_factory.mktemp("faults")
    with (
        fresh_database(request.param, folder) as url,
        closing(Cluster(folder, url, worker_timeout_seconds=NEVER, max_job_crashes=2)) as cluster,
    ):
        cluster.worker()  # so that two processes migrate the empty database at once
        cluster.api = cluster.serve("--no-worker")
        yield cluster


@pytest.fixture
def cluster(shared):
    for job in shared.client.get(JOBS).json()["items"]:
        shared.client.delete(f"{JOBS}/{job['id']}")
    return shared


@pytest.fixture
def worker(cluster):
    """The only worker. One left by the last test is used again: each takes seconds to start."""
    living = [node for node in cluster.nodes if node is not cluster.api and node.poll() is None]
    for node in living[:-1]:
        node.kill_and_wait()
    return living[-1] if living else cluster.worker()


def plan_of(client, job_id):
    assert ended(client, job_id)["status"] == "succeeded"
    return client.get(f"{JOBS}/{job_id}/result").raise_for_status().json()["plan"]


def held_job(client, node):
    """A short job that stays running for as long as the test needs, as its solver is frozen.

    Also gives the plan of the same request when nothing goes wrong.
    """
    undisturbed = plan_of(client, submit(client, fleet()))
    node.solver().suspend()
    job_id = submit(client, fleet())
    job_when(client, job_id, lambda job: job["status"] == "running")
    return job_id, undisturbed


def assert_ended_once(cluster, job_id, plan, attempts):
    assert plan_of(cluster.client, job_id) == plan
    assert ended(cluster.client, job_id)["attempts"] == attempts
    assert eventually(lambda: cluster.endings(job_id)) == 1


def test_a_killed_solver_is_replaced_and_its_job_run_again(cluster, worker):
    job_id, plan = held_job(cluster.client, worker)
    worker.solver().kill()
    assert_ended_once(cluster, job_id, plan, attempts=2)


def test_a_solver_killed_between_jobs_costs_no_attempt(cluster, worker):
    plan = plan_of(cluster.client, submit(cluster.client, fleet()))
    solver = worker.solver()
    assert solver.nice() >= 10
    solver.kill()
    eventually(lambda: not solver.is_running())
    assert_ended_once(cluster, submit(cluster.client, fleet()), plan, attempts=1)


def test_a_killed_worker_that_restarts_takes_up_its_job_at_once(cluster, worker):
    job_id, plan = held_job(cluster.client, worker)
    worker.kill_and_wait()
    cluster.worker()
    assert_ended_once(cluster, job_id, plan, attempts=2)


def test_sigterm_gives_the_job_back_and_is_no_crash(cluster, worker):
    client, job_id = cluster.client, submit(cluster.client, ENDLESS)
    searching(client, job_id)
    solver = worker.solver()
    solver.terminate()  # as systemd does, to every process of the service
    worker.terminate()
    assert worker.wait(PATIENCE_SECONDS) == 0
    assert is_gone(solver)
    assert client.get(f"{JOBS}/{job_id}").json()["status"] == "queued"
    with closing(Database(cluster.settings["database_url"])) as store, store.connect() as reader:
        assert reader.scalar(sa.select(jobs.c.crashes).filter_by(id=job_id)) == 0
    cluster.worker(machine="elsewhere")
    searching(client, job_id, attempt=2)


def test_the_job_of_a_worker_that_never_returns_goes_to_another(cluster, worker):
    job_id, plan = held_job(cluster.client, worker)
    worker.kill_and_wait()
    cluster.worker(machine="survivor", worker_timeout_seconds=2)
    assert_ended_once(cluster, job_id, plan, attempts=2)


def test_a_job_that_keeps_killing_its_worker_fails_and_the_queue_goes_on(cluster, worker):
    client = cluster.client
    poison, behind = submit(client, ENDLESS), submit(client, fleet())
    for attempt in (1, 2):
        searching(client, poison, attempt)
        solver = worker.solver()
        worker.kill_and_wait()
        eventually(lambda solver=solver: is_gone(solver))
        worker = cluster.worker(machine="survivor", worker_timeout_seconds=2)
    job = ended(client, poison)
    assert (job["status"], job["attempts"]) == ("failed", 2)
    assert job["error"]["type"].endswith(":worker-crashed")
    problem = client.get(f"{JOBS}/{poison}/result")
    assert (problem.status_code, problem.json()["type"]) == (409, job["error"]["type"])
    assert ended(client, behind)["status"] == "succeeded"


@pytest.mark.parametrize("kind", KINDS)
def test_accepted_jobs_outlive_a_killed_server(kind, tmp_path):
    with fresh_database(kind, tmp_path) as url, closing(Cluster(tmp_path, url)) as cluster:
        server, client = cluster.serve(), cluster.client
        running, plan = held_job(client, server)
        queued = submit(client, fleet(), headers={"Idempotency-Key": "night"})
        server.kill_and_wait()
        server = cluster.serve(public_url="https://plant.example/")
        again = client.post(JOBS, json=fleet(), headers={"Idempotency-Key": "night"})
        assert again.headers["location"] == f"https://plant.example{JOBS}/{queued}/result"
        assert_ended_once(cluster, running, plan, attempts=2)
        assert_ended_once(cluster, queued, plan, attempts=1)

        endless = submit(client, ENDLESS)
        searching(client, endless)
        with ThreadPoolExecutor(1) as pool:
            waiting = pool.submit(client.get, f"{JOBS}/{endless}/result", params={"wait": 600})
            eventually(waiting.running)
            time.sleep(1)  # Nothing shows from outside that the request has arrived.
            server.terminate()
            assert waiting.result().status_code == 202
        assert server.wait(PATIENCE_SECONDS) == 0
        assert f"Job {endless}: given back" in server.log.read_text()


def test_jobs_outlast_a_restart_of_postgres_and_a_frozen_worker(tmp_path):
    timeout = 5
    with (
        closing(OwnPostgres()) as postgres,
        closing(Cluster(tmp_path, postgres.url, worker_timeout_seconds=timeout)) as cluster,
    ):
        postgres.start()
        first = cluster.worker()
        cluster.serve("--no-worker")
        client = cluster.client
        job_id, plan = held_job(client, first)
        second = cluster.worker(machine="elsewhere")
        plan_of(client, submit(client, fleet()))

        postgres.crash()
        first.solver().resume()  # It finishes while there is nowhere to put the result.
        for reply in (
            client.post(JOBS, json=fleet()),
            client.get(JOBS),
            client.get(f"{JOBS}/{job_id}/result", params={"wait": 600}),
            client.post(f"{JOBS}/{job_id}/cancel"),
            client.delete(f"{JOBS}/{job_id}"),
        ):
            assert reply.status_code == 503
            assert reply.headers["content-type"] == "application/problem+json"
            assert int(reply.headers["retry-after"]) > 0
        assert client.get("/readyz").status_code == 503
        stock = {"service_level": 0.9, "parts": [{"id": "seal", "probability": 0.5}]}
        assert client.post("/v1/spare-stock", json=stock).json()["stock"] == 1
        time.sleep(timeout + 1)  # Long enough for each worker to look dead to the other.
        postgres.start()
        assert_ended_once(cluster, job_id, plan, attempts=1)

        # A worker that was given up for dead wakes with a result of its own.
        workers = [first, second]
        for node in workers:
            node.solver().suspend()
        job_id = submit(client, fleet())
        started = f"Job {job_id}: attempt 1"
        [frozen] = eventually(lambda: [node for node in workers if started in node.log.read_text()])
        frozen.suspend()
        for node in workers:
            node.solver().resume()
        job = ended(client, job_id)
        frozen.resume()
        eventually(lambda: f"Job {job_id}: deleted or in other hands" in frozen.log.read_text())
        assert ended(client, job_id) == job
        assert_ended_once(cluster, job_id, plan, attempts=2)

        postgres.crash()
        for node in cluster.nodes:
            node.terminate()
        assert [node.wait(PATIENCE_SECONDS) for node in cluster.nodes] == [0, 0, 0]
