"""Real API and worker processes on one database, for the tests and the benchmark of faults."""

import os
import re
import subprocess
import sys
import time
from contextlib import suppress

import httpx
import psutil

from tests.server import PATIENCE_SECONDS, environment, free_port, wait_until_ready

JOBS = "/v1/schedule-jobs"


def fleet(assets=3, **fields):
    """A request that is solved at once."""
    return {
        "start_date": "2027-03-01",
        "horizon_days": 120,
        "seed": 1,
        "simulations": 200,
        "assets": [
            {
                "id": f"P{n}",
                "lifetime": {"family": "weibull", "shape": 3, "scale": 70 + 10 * (n % 20)},
                "preventive_cost": 4,
                "failure_cost": 60,
                "age_days": 7 * (n % 9),
            }
            for n in range(assets)
        ],
        **fields,
    }


ENDLESS = fleet(20, method="classic_ga", generations=1_000_000, time_limit_seconds=3000)


def eventually(condition):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert time.monotonic() < deadline, "The condition never came true."
        time.sleep(0.03)
    return value


def submit(client, request, **options):
    reply = client.post(JOBS, json=request, **options)
    assert reply.status_code == 202, reply.text
    return reply.json()["id"]


def job_when(client, job_id, condition):
    def matching():
        job = client.get(f"{JOBS}/{job_id}").raise_for_status().json()
        if condition(job):
            return job
        assert job["finished_at"] is None, f"The job ended first: {job}"

    return eventually(matching)


def ended(client, job_id):
    return job_when(client, job_id, lambda job: job["finished_at"])


def searching(client, job_id, attempt=1):
    """Wait until this attempt has a plan."""
    return job_when(client, job_id, lambda job: job["attempts"] == attempt and job["best_cost"])


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Node(psutil.Popen):
    """One `millwright` process."""

    def __init__(self, arguments, log, variables):
        with log.open("w") as output:
            super().__init__(
                [sys.executable, "-m", "app", *arguments],
                cwd=log.parent,
                env=variables,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
            )
        self.log = log

    def solver(self):
        """Its latest solver process."""
        ids = eventually(lambda: re.findall(r"solver process (\d+)", self.log.read_text()))
        return psutil.Process(int(ids[-1]))

    def kill_and_wait(self):
        self.kill()
        self.wait(PATIENCE_SECONDS)


class Cluster:
    def __init__(self, folder, database_url, **settings):
        self.folder = folder
        self.settings = {"database_url": database_url, **settings}
        self.nodes = []
        self._port = free_port()
        self.client = httpx.Client(
            base_url=f"http://127.0.0.1:{self._port}", timeout=PATIENCE_SECONDS, trust_env=False
        )

    def start(self, *arguments, machine="here", **settings):
        """Processes on different `machine`s share nothing but the database."""
        temporary = self.folder / machine
        temporary.mkdir(exist_ok=True)
        variables = environment(self.folder, **self.settings | settings)
        log = self.folder / f"{arguments[0]}-{len(self.nodes)}.log"
        self.nodes.append(Node(arguments, log, variables | {"TMPDIR": os.fspath(temporary)}))
        return self.nodes[-1]

    def serve(self, *flags, **settings):
        node = self.start("serve", "--port", str(self._port), *flags, **settings)
        wait_until_ready(self.client, node, node.log)
        return node

    def worker(self, **settings):
        return self.start("worker", **settings)

    def endings(self, job_id):
        """How many times a worker has said that it ended the job."""
        return sum(node.log.read_text().count(f"Job {job_id}: ended") for node in self.nodes)

    def close(self):
        self.client.close()
        for node in self.nodes:
            with suppress(psutil.NoSuchProcess):
                node.kill_and_wait()
