"""`python -m tests.release.record VERSION`: write down what this checkout promises."""

import sys
import tempfile
from contextlib import closing
from pathlib import Path

from app.main import create_app
from app.settings import Settings
from tests.databases import KINDS, fresh_database
from tests.jobs.cluster import JOBS, Cluster, ended, searching, submit
from tests.release import snapshot, stored
from tests.release.interface import describe, load
from tests.release.options import describe_options

_LIFETIMES = [
    {"family": "weibull", "shape": 3, "scale": 70},
    {"family": "weibull", "mean": 90, "variance": 900},
    {"family": "gamma", "shape": 6, "scale": 12},
    {"family": "lognormal", "mu": 4.3, "sigma": 0.3},
    {"family": "normal", "mean": 80, "sd": 15},
    {"family": "exponential", "mean": 400},
]
_ASSET_RULES = [
    {"crew": "fitters", "work_hours": 5, "part_number": "Dichtung-ö", "age_days": 30},
    {"crew": "fitters", "work_hours": 4, "part_number": "軸受", "last_maintained": "2027-01-15"},
    {"group": "line", "min_interval_days": 20, "pinned_dates": ["2027-04-06"]},
    {"group": "line", "windows": [{"start": "2027-03-15", "end": "2027-05-31"}]},
    {"max_interval_days": 60, "age_days": 75},  # overdue, for a warning
    {},
]
_PLANT_RULES = {
    "working_weekdays": ["mon", "tue", "wed", "thu", "fri"],
    "closures": [{"start": "2027-04-12", "end": "2027-04-18"}],
    "max_jobs_per_day": 2,
    "crews": [{"id": "fitters", "hours_per_day": 8}],
    "groups": [{"id": "line", "setup_cost": 3}],
    "service_level": 0.9,
}


def _request(asset_rules=({},) * 6, **fields):
    assets = [
        {"id": f"asset-{n}", "lifetime": life, "preventive_cost": 4, "failure_cost": 60, **rules}
        for n, (life, rules) in enumerate(zip(_LIFETIMES, asset_rules, strict=True))
    ]
    plan = {"start_date": "2027-03-01", "horizon_days": 120, "seed": 1, "simulations": 200}
    return plan | {"assets": assets} | fields


_RULED = _request(_ASSET_RULES, **_PLANT_RULES, generations=3, after_horizon="continue")
_CLASSIC = _request(method="classic_ga", failure_model="first_failure", population=10)
_LONG = _CLASSIC | {"generations": 1_000_000, "time_limit_seconds": 3}
_ENDING = {
    "plant rules": _RULED,
    "upper limit": _request(objective="upper_limit", failure_model="minimal_repair", generations=2),
    "classic": _CLASSIC | {"generations": 3, "confidence": 0.9},
    "infeasible": _request([{"max_interval_days": 3}] * 6, max_jobs_per_day=1),
}


def _database(kind, folder):
    """Jobs in every state, left by a server that was killed at work."""
    jobs = {}
    with (
        fresh_database(kind, folder) as url,
        closing(Cluster(folder, url, api_keys="erp:key")) as cluster,
    ):
        server, client = cluster.serve(), cluster.client
        client.headers["X-API-Key"] = "key"

        def add(name, request):
            job_id = submit(client, request, headers={"Idempotency-Key": name})
            jobs[name] = {"id": job_id, "request": request}
            return job_id

        def read(name):
            ended(client, jobs[name]["id"])
            jobs[name]["readings"] = stored.readings(client, jobs[name]["id"])

        for name, request in _ENDING.items():
            add(name, request)
            read(name)
        searching(client, add("cancelled with a plan", _LONG | {"time_limit_seconds": 600}))
        add("cancelled in the queue", _request())
        for name in ("cancelled in the queue", "cancelled with a plan"):
            client.post(f"{JOBS}/{jobs[name]['id']}/cancel").raise_for_status()
            read(name)
        running = add("running", _LONG)
        add("queued", _RULED)
        searching(client, running)
        server.kill_and_wait()
        return {"jobs": jobs, "sql": stored.dump(url)}


def record(release):
    for kind in reversed(KINDS):  # Postgres first: without it, nothing is written
        with tempfile.TemporaryDirectory() as folder:
            snapshot.write(release, kind, _database(kind, Path(folder)))
    snapshot.write(release, "openapi", create_app(Settings.model_construct()).openapi())
    snapshot.write(release, "options", describe_options())
    names = snapshot.names(release)
    public = {line.split()[1] for line in names}
    snapshot.write(release, "python", {line: describe(load(line), public) for line in names})


if __name__ == "__main__":
    record(sys.argv[1])
