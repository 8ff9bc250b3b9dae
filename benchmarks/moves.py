"""What `services` and the stored basis add to a job, and how soon a move is judged.

python -m benchmarks.moves [in_job] [served]
"""

import statistics
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

import numpy as np

from app.engine.schedule.appraisal import Appraisal, Appraiser
from app.engine.schedule.options import Options, Stream
from app.engine.schedule.problem import Asset, Budget, Problem
from app.engine.schedule.search import memetic_search
from app.schemas.limits import MEBIBYTE
from app.schemas.schedule.move_basis import open_basis, pack_basis
from app.schemas.schedule.moves import MoveCheckRequest, answer_move_check
from app.schemas.schedule.services import services_of
from benchmarks import fleets
from benchmarks.plant_rules import main
from benchmarks.schedules import request_for
from benchmarks.timing import print_table
from tests.plants import make_plant
from tests.server import finished, serving

ASSETS = 5000
MOVES = 9


def _cpu_seconds(function, *arguments):
    started = time.process_time()
    result = function(*arguments)
    return time.process_time() - started, result


def _figures(problem):
    """On each asset's own best days, which saves a search and leaves the crews overbooked."""
    options, rng = Options(0, 60, simulations=1), np.random.default_rng(0)
    appraiser, start = Appraiser(problem, options), problem.start_date
    lives = tuple(
        Asset(a.id, a.lifetime, a.preventive_cost, a.failure_cost) for a in problem.assets
    )
    alone = Problem(start, problem.horizon_days, lives, problem.open_days)
    plan = memetic_search(
        alone, appraiser.interval_costs(), Budget(600), rng, lambda *_: False
    ).plan
    costed = appraiser.cost(plan, Stream.REPORT)
    appraisal = Appraisal(costed, costed, 0, [], [], costing=appraiser.costing)
    dates = [start + timedelta(day) for day in range(problem.horizon_days)]
    explaining, _ = _cpu_seconds(services_of, problem, options, appraisal, dates)
    packing, basis = _cpu_seconds(pack_basis, problem, plan, appraiser.costing)

    def check(index):
        planned, to = dates[plan[index][0]], dates[-1 - index % 7]
        move = MoveCheckRequest(asset_id=problem.assets[index].id, planned_date=planned, to_date=to)
        return answer_move_check(move, open_basis(basis), [])

    served = [index for index, days in enumerate(plan) if days and days[-1] < len(dates) - 7]
    checking = statistics.median(_cpu_seconds(check, index)[0] for index in served[:MOVES])
    return sum(map(len, plan)), explaining, packing, len(basis) / MEBIBYTE, checking


def in_job():
    made = {
        "no rules, 730 days": fleets.plain_fleet(ASSETS),
        "calendars and crews, 730 days": fleets.crew_fleet(ASSETS, 10),
        "every rule, 365 days": fleets.every_rule_fleet(ASSETS),
    }
    header = ("fleet", "services", "their figures, s", "packing, s", "basis, MB", "a move check, s")
    rows = [(name, *_figures(problem)) for name, problem in made.items()]
    print_table(f"{ASSETS:,} assets, in CPU seconds", header, rows)


def served():
    plain = request_for(ASSETS, 0)
    bodies = {
        "lifetimes": plain | {"start_date": str(plain["start_date"])},
        "history": make_plant("families", 0, classes=20, size=ASSETS // 20, years=3)[0],
    }
    rows = []
    with tempfile.TemporaryDirectory() as folder, serving(Path(folder)) as client:
        for name, body in bodies.items():
            accepted = client.post("/v1/schedule-jobs", json=body)
            plan = finished(client, accepted).raise_for_status().json()["plan"]
            route, times = f"/v1/schedule-jobs/{accepted.json()['id']}/move-checks", []
            for entry in [entry for entry in plan if entry["dates"]][:MOVES]:
                first = entry["services"][0]
                move = {"planned_date": first["date"], "to_date": first["latest"]}
                reply = client.post(route, json={"asset_id": entry["asset_id"], **move})
                times.append(reply.raise_for_status().elapsed.total_seconds())
            rows.append((name, len(plan), statistics.median(times), max(times)))
    print_table("A move check over HTTP", ("from", "assets", "median, s", "slowest, s"), rows)


if __name__ == "__main__":
    main(sys.argv[1:], {each.__name__: each for each in (in_job, served)})
