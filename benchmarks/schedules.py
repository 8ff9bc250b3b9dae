"""Fleets without plant rules: memetic_ga against classic_ga and B10, and how the time grows.

Each time is that of a whole job: reading the request, the tables, the search, both simulations
and writing the result.
"""

import multiprocessing
import resource
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor

from app.schemas.distribution import LifetimeSpec
from app.schemas.limits import Limits
from app.schemas.schedule import ScheduleRequest, check_schedule, run_schedule, warm_up
from benchmarks.fleets import plain_fleet
from benchmarks.timing import print_table

SEEDS = range(10)
DAYS = 730


def request_for(assets, seed, **fields):
    problem = plain_fleet(assets, DAYS, seed)
    listed = [
        {
            "id": asset.id,
            "lifetime": LifetimeSpec.of(asset.lifetime).model_dump(),
            "preventive_cost": asset.preventive_cost,
            "failure_cost": asset.failure_cost,
            "age_days": asset.age_days,
        }
        for asset in problem.assets
    ]
    start = problem.start_date
    return {"start_date": start, "horizon_days": DAYS, "seed": seed, "assets": listed, **fields}


def timed_job(body):
    started = time.perf_counter()
    request = ScheduleRequest.model_validate(body)
    check_schedule(request, Limits())
    result = run_schedule(request, lambda *_: False)
    result.model_dump_json()
    return time.perf_counter() - started, result


def compare_methods():
    warm_up()
    timed_job(request_for(50, 0))
    rows = []
    for seed in SEEDS:
        quick, memetic = timed_job(request_for(50, seed))
        slow, classic = timed_job(request_for(50, seed, method="classic_ga"))
        costs = (memetic.b10_baseline.expected_cost, classic.expected_cost, memetic.expected_cost)
        savings = (100 * classic.saving_fraction, 100 * memetic.saving_fraction)
        rows.append((seed, *costs, *savings, memetic.gap, slow, quick, slow / quick))
    means = ("mean", *map(statistics.fmean, list(zip(*rows, strict=True))[1:]))
    header = (
        *("seed", "B10 cost", "classic cost", "memetic cost"),
        *("classic saves, %", "memetic saves, %", "memetic gap"),
        *("classic, s", "memetic, s", "times faster"),
    )
    print_table(f"Schedules: 50 assets, {DAYS} days (target: 20 times)", header, [*rows, means])


def measure_size(assets):
    """Seconds, peak megabytes and the gap. Both sizes get the same number of simulations."""
    warm_up()
    timed_job(request_for(50, 0))
    body = request_for(assets, 0, simulations=1000, time_limit_seconds=600)
    seconds, result = min((timed_job(body) for _ in range(2)), key=lambda run: run[0])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), result.gap


def compare_sizes():
    spawn = multiprocessing.get_context("spawn")
    sizes = (1000, 10_000)
    with ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool:
        runs = list(pool.map(measure_size, sizes))
    print_table(
        f"Schedules: distinct assets over {DAYS} days (target: 12 times, 2,048 MB)",
        ("assets", "seconds", "peak MB", "gap", "times the first"),
        [(size, *run, run[0] / runs[0][0]) for size, run in zip(sizes, runs, strict=True)],
    )


def main():
    compare_methods()
    compare_sizes()


if __name__ == "__main__":
    main()
