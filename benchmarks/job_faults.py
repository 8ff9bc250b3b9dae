"""Jobs under random kills and outages, and the latency of a small request during a solve.

Runs on a Postgres server of its own, so it needs `initdb`.
"""

import random
import tempfile
import time
from collections import Counter
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from pathlib import Path

import numpy as np
import psutil

from benchmarks.timing import print_table
from tests.databases import OwnPostgres
from tests.jobs.cluster import JOBS, Cluster, ended, eventually, fleet, searching, submit
from tests.server import PATIENCE_SECONDS

JOB_COUNT = 1000
WAVE = 100
CALLERS = ("erp", "desk", "north", "south")
OUTAGES = {300: 30, 700: 0}  # after so many jobs, for so many seconds
VARIANTS = 5
SMALL_REQUEST = {
    "lifetime": {"family": "weibull", "shape": 2.5, "scale": 1000},
    "preventive_cost": 1,
    "failure_cost": 8,
}


def short_job(number):
    """Long enough for most kills to land in the middle of one."""
    return fleet(20, method="classic_ga", generations=15, seed=number % VARIANTS)


def crowded_job():
    """Two crews, which keep two cores busy until the job is stopped."""
    request = fleet(500, horizon_days=730, time_limit_seconds=600)
    request["groups"] = [{"id": f"L{line}", "setup_cost": 5} for line in range(10)]
    request["crews"] = [{"id": f"C{crew}", "hours_per_day": 8} for crew in range(2)]
    for number, asset in enumerate(request["assets"]):
        asset.update(group=f"L{number % 10}", crew=f"C{number % 2}", work_hours=4)
    return request


def key_of(number):
    """The first caller sends half of the jobs."""
    return {"X-API-Key": (CALLERS[0], *CALLERS, CALLERS[0])[number % 6]}


def plan_of(client, job_id, number=0):
    return client.get(f"{JOBS}/{job_id}/result", headers=key_of(number)).json().get("plan")


def jobs_of_all(client, **query):
    replies = (
        client.get(JOBS, params={"limit": 1000, **query}, headers={"X-API-Key": caller})
        for caller in CALLERS
    )
    return [job for reply in replies for job in reply.json().get("items", ())]


def outage(client, postgres, seconds):
    """The seconds from the database's return until a job that had waited in the queue starts."""
    waiting = {job["id"] for job in jobs_of_all(client, status="queued")}
    postgres.crash()
    time.sleep(seconds)
    postgres.start()
    back = time.time()

    def starts():
        jobs = [job for job in jobs_of_all(client) if job["id"] in waiting and job["started_at"]]
        times = [datetime.fromisoformat(job["started_at"]).timestamp() - back for job in jobs]
        return [each for each in times if each > 0]

    return min(eventually(starts))


def under_kills(cluster, postgres):
    client, chance = cluster.client, random.Random(1)
    workers = [cluster.worker(machine=f"machine{n}") for n in range(2)]
    api = cluster.serve("--no-worker")
    undisturbed = [ended(client, submit(client, short_job(n)))["id"] for n in range(VARIANTS)]
    plans = [plan_of(client, job_id) for job_id in undisturbed]

    def unfinished():
        return sum(len(jobs_of_all(client, status=status)) for status in ("queued", "running"))

    ids, kills, outages, resumed = [], Counter(), dict(OUTAGES), []
    # Paced by jobs, not by seconds, so that a fast machine sees as many kills as a slow one.
    next_kill, deadline = chance.randint(15, 45), time.monotonic() + PATIENCE_SECONDS
    while ((left := unfinished()) or len(ids) < JOB_COUNT) and time.monotonic() < deadline:
        done = len(ids) - left
        if left < WAVE:
            numbers = range(len(ids), min(len(ids) + WAVE, JOB_COUNT))
            ids += [submit(client, short_job(n), headers=key_of(n)) for n in numbers]
        time.sleep(chance.uniform(0.2, 0.6))
        if outages and done >= min(outages):
            seconds = outages.pop(min(outages))
            resumed.append((seconds, outage(client, postgres, seconds)))
        if done < next_kill:
            continue
        next_kill = done + chance.randint(15, 45)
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

    jobs = {job["id"]: job for job in jobs_of_all(client)}
    right = sum(plan_of(client, job_id, n) == plans[n % VARIANTS] for n, job_id in enumerate(ids))
    twice = sum(cluster.endings(job_id) > 1 for job_id in ids)
    rows = [
        (f"accepted from {len(CALLERS)} callers", len(ids)),
        *((f"kill -9 of the {victim}", count) for victim, count in sorted(kills.items())),
        *((f"seconds to resume after an outage of {down} s", up) for down, up in resumed),
        ("run more than once", sum(job["attempts"] > 1 for job in jobs.values())),
        ("ended with the plan of an undisturbed run", right),
        ("ended more than once", twice),
        ("lost", sum(not jobs.get(job_id, {}).get("finished_at") for job_id in ids)),
    ]
    return rows, right == JOB_COUNT and not twice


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


@contextmanager
def fresh_cluster():
    keys = ",".join(f"{caller}:{caller}" for caller in CALLERS)
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(OwnPostgres()) as postgres,
        closing(Cluster(Path(folder), postgres.url, api_keys=keys)) as cluster,
    ):
        postgres.start()
        cluster.client.headers.update(key_of(0))
        yield cluster, postgres


def main():
    with fresh_cluster() as (cluster, _):
        rows, cores = during_a_solve(cluster)
    title = f"One replacement age over HTTP, while a solve uses {cores:.1f} cores"
    print_table(title, ["latency", "idle (ms)", "during the solve (ms)", "ratio"], rows)
    with fresh_cluster() as (cluster, postgres):
        rows, sound = under_kills(cluster, postgres)
    print_table("Jobs on 2 workers under random kills and outages", ["jobs", "count"], rows)
    if not sound:
        raise SystemExit("A job was lost, ended twice, or has the wrong plan.")


if __name__ == "__main__":
    main()
