"""Plans from records: what they cost under a known truth, and how long they take."""

import json
import resource
import time

import numpy as np

from app.schemas.limits import Limits
from app.schemas.schedule import ScheduleRequest, check_schedule, run_schedule, warm_up
from benchmarks.timing import print_table
from tests.plants import KINDS, judge, make_plant

SEEDS = range(4)


def planned(body):
    request = ScheduleRequest.model_validate(body)
    check_schedule(request, Limits())
    return json.loads(run_schedule(request, lambda *_: False).model_dump_json())


def regret(kinds=KINDS, seeds=SEEDS):
    rows = []
    for kind in kinds:
        plants = (make_plant(kind, seed) for seed in seeds)
        scores = [judge(machines, planned(request)) for request, machines in plants]
        means = {name: np.mean([score[name] for score in scores]) for name in scores[0]}
        rows.append((kind, *(f"{100 * mean:.1f} %" for mean in means.values())))
    print_table("Advice under a known truth", ("Plant", *means), rows)


def large_plant(orders):
    """5,000 assets in 200 classes, with as many years of records as give this many orders."""
    request, _ = make_plant("families", 0, classes=200, size=25, years=orders // 4000)
    history = request["history"]
    history["orders"] = sorted(history["orders"], key=lambda order: order["date"])[-orders:]
    history["records_from"] = history["orders"][0]["date"]
    del request["after_horizon"]
    return request


def speed():
    rows = []
    for orders in (40_000, 400_000):
        request = large_plant(orders)
        started = time.perf_counter()
        result = planned(request)
        seconds = time.perf_counter() - started
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        ratio = seconds / rows[0][2] if rows else 1.0
        rows.append((len(request["history"]["orders"]), len(result["plan"]), seconds, ratio, peak))
    print_table("From orders to a plan", ("Orders", "Assets", "Seconds", "Ratio", "Peak GB"), rows)


if __name__ == "__main__":
    warm_up()
    speed()
    regret()
