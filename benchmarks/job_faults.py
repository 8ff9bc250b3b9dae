"""Jobs under random kills, and the latency of a small request during a solve.

Runs on Postgres if MILLWRIGHT_TEST_POSTGRES_URL is set, and otherwise on SQLite.
"""

import os
import random
import tempfile
import time
from collections import Counter
from contextlib import closing, suppress
from pathlib import Path

import numpy as np
import psutil

from benchmarks.timing import print_table
from tests.databases import POSTGRES_VARIABLE, fresh_database
from tests.jobs.cluster import JOBS, Cluster, ended, fleet, searching, submit
from tests.server import PATIENCE_SECONDS

JOB_COUNT = 200
VARIANTS = 5
SMALL_REQUEST = {
    "lifetime": {"family": "weibull", "shape": 2.5, "scale": 1000},
    "preventive_cost": 1,
    "failure_cost": 8,
}


def short_job(number):
    """Long enough for most kills to land in the middle of one."""
    return fleet(20, method="classic_ga", generations=40, seed=number % VARIANTS)


def crowded_job():
    """Two crews, which keep two cores busy until the job is stopped."""
    request = fleet(500, horizon_days=730, time_limit_seconds=600)
    request["groups"] = [{"id": f"L{line}", "setup_cost": 5} for line in range(10)]
    request["crews"] = [{"id": f"C{crew}", "hours_per_day": 8} for crew in range(2)]
    for number, asset in enumerate(request["assets"]):
        asset.update(group=f"L{number % 10}", crew=f"C{number % 2}", work_hours=4)
    return request


def plan_of(client, job_id):
    return client.get(f"{JOBS}/{job_id}/result").json().get("plan")


def under_kills(cluster):
    client, chance = cluster.client, random.Random(1)
    workers = [cluster.worker(machine=f"machine{n}") for n in range(2)]
    api = cluster.serve("--no-worker")
    undisturbed = [ended(client, submit(client, short_job(n)))["id"] for n in range(VARIANTS)]
    plans = [plan_of(client, job_id) for job_id in undisturbed]
    ids = [submit(client, short_job(number)) for number in range(JOB_COUNT)]

    def unfinished():
        jobs = client.get(JOBS, params={"limit": 1000}).json()["items"]
        return sum(job["finished_at"] is None for job in jobs)

    kills, deadline = Counter(), time.monotonic() + PATIENCE_SECONDS
    # Paced by jobs, not by seconds, so that a fast machine sees as many kills as a slow one.
    next_kill = JOB_COUNT - chance.randint(5, 15)
    while (left := unfinished()) and time.monotonic() < deadline:
        time.sleep(chance.uniform(0.05, 0.2))
        if left > next_kill:
            continue
        next_kill = left - chance.randint(5, 15)
        victim, place = chance.choice(["worker", "worker", "solver", "API"]), chance.randrange(2)
        if victim == "API":
            api.kill_and_wait()
            api = cluster.serve("--no-worker")
        elif victim == "worker":
            workers[place].kill_and_wait()
            workers[place] = cluster.worker(machine=f"machine{place}")
        else:
            with suppress(psutil.NoSuchProcess):
                workers[place].solver().kill()
        kills[victim] += 1
        deadline = time.monotonic() + PATIENCE_SECONDS  # Only a queue that stands still is lost.

    jobs = [client.get(f"{JOBS}/{job_id}").json() for job_id in ids]
    right = sum(plan_of(client, job_id) == plans[n % VARIANTS] for n, job_id in enumerate(ids))
    twice = sum(cluster.endings(job_id) > 1 for job_id in ids)
    rows = [
        ("accepted", len(ids)),
        *((f"kill -9 of the {victim}", count) for victim, count in sorted(kills.items())),
        ("run more than once", sum(job["attempts"] > 1 for job in jobs)),
        ("ended with the plan of an undisturbed run", right),
        ("ended more than once", twice),
        ("lost", sum(job["finished_at"] is None for job in jobs)),
    ]
    return rows, right == len(ids) and not twice


def latencies(client, count=200):
    seconds = []
    for _ in range(count):
        started = time.perf_counter()
        client.post("/v1/replacement-ages", json=SMALL_REQUEST).raise_for_status()
        seconds.append(time.perf_counter() - started)
        time.sleep(0.005)
    return seconds


def during_a_solve(cluster):
    """Idle and busy rounds alternate, so that other load on the machine falls on both."""
    server, client = cluster.serve(), cluster.client
    ended(client, submit(client, fleet()))
    latencies(client, 20)
    idle, busy, cores = [], [], []
    for _ in range(3):
        idle += latencies(client)
        job_id = submit(client, crowded_job())
        searching(client, job_id)
        solver = server.solver()
        solver.cpu_percent()
        busy += latencies(client)
        cores.append(solver.cpu_percent() / 100)
        if client.get(f"{JOBS}/{job_id}").json()["status"] != "running":
            raise SystemExit("The solve ended before the measurement did.")
        client.post(f"{JOBS}/{job_id}/cancel")
        ended(client, job_id)
    rows = []
    for name, share in (("median", 0.5), ("95th percentile", 0.95)):
        at_idle, in_solve = (1000 * float(np.quantile(times, share)) for times in (idle, busy))
        rows.append((name, at_idle, in_solve, in_solve / at_idle))
    return rows, float(np.mean(cores))


def on_fresh_cluster(kind, measure):
    with (
        tempfile.TemporaryDirectory() as folder,
        fresh_database(kind, Path(folder)) as url,
        closing(Cluster(Path(folder), url)) as cluster,
    ):
        return measure(cluster)


def main():
    kind = "postgres" if os.environ.get(POSTGRES_VARIABLE) else "sqlite"
    rows, cores = on_fresh_cluster(kind, during_a_solve)
    title = f"One replacement age over HTTP, while a solve uses {cores:.1f} cores"
    print_table(title, ["latency", "idle (ms)", "during the solve (ms)", "ratio"], rows)
    rows, sound = on_fresh_cluster(kind, under_kills)
    print_table(f"Jobs on 2 workers under random kills ({kind})", ["jobs", "count"], rows)
    if not sound:
        raise SystemExit("A job was lost, ended twice, or has the wrong plan.")


if __name__ == "__main__":
    main()
