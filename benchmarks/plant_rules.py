"""How near the optimum `memetic_ga` gets under plant rules, and how soon.

    python -m benchmarks.plant_rules [quality] [cp_sat] [scale] [hard]

Gaps are to the proven lower bound, so the distance to the best possible plan is no greater. Times
are those of the search, after the cost tables are built. The rule checker passes every plan.
"""

import math
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np

from app.engine.schedule.checker import check_plan
from app.engine.schedule.costs.expected import interval_costs, plan_cost
from app.engine.schedule.costs.failure_tables import failure_tables
from app.engine.schedule.problem import Budget
from app.engine.schedule.search import memetic_search, warm_up
from benchmarks import fleets
from benchmarks.timing import print_table


def require_sound(problem, plan):
    if violations := check_plan(problem, plan).violations:
        raise AssertionError(f"The plan breaks a rule: {violations[0]}")


def timed_search(problem, seconds, seed, target_gap=0.0):
    """The outcome, and the time and cost of each report."""
    costs, reports = interval_costs(problem), []

    def monitor(progress, best):
        if best is not None:
            reports.append((progress * seconds, best))
        return False

    budget = Budget(seconds, target_gap=target_gap)
    outcome = memetic_search(problem, costs, budget, np.random.default_rng(seed), monitor)
    require_sound(problem, outcome.plan)
    return outcome, sorted([*reports, *((s.seconds, s.best) for s in outcome.convergence)])


def above(cost, reference):
    return f"{100 * (cost / reference - 1):.3f} %"


def in_own_process(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def quality(seconds=45, early=10, seeds=3):
    rows = []
    kinds = {"500 assets, one crew": fleets.crew_fleet, "50 assets, 5 lines": fleets.group_fleet}
    for name, make in kinds.items():
        for seed in range(seeds):
            outcome, reports = timed_search(make(seed=seed), seconds, seed)
            start, bound = outcome.convergence[0], outcome.lower_bound
            soon = min((cost for time, cost in reports if time <= early), default=math.inf)
            gaps = (above(cost, bound) for cost in (start.best, soon, outcome.objective))
            gain = above(start.best, outcome.objective)
            rows.append((name, seed, f"{bound:.2f}", f"{start.seconds:.1f}", *gaps, gain))
    header = ("fleet", "seed", "lower bound", "best start at (s)", "its gap")
    header += (f"gap at {early} s", f"gap at {seconds} s", "added by the genetic search")
    print_table("Gap over time, 730 days", header, rows)


def solve_with_cp_sat(*arguments):
    from benchmarks.cp_sat import solve

    return solve(*arguments)


def cp_sat(seconds=10, seeds=2):
    rows = []
    kinds = {
        "50 assets, 5 lines": fleets.group_fleet,
        "50 assets, one busy crew": fleets.busy_crew_fleet,
        "500 assets, one crew": fleets.crew_fleet,
    }
    for name, make in kinds.items():
        for seed in range(seeds):
            problem = make(seed=seed)
            tables = failure_tables(problem)
            costs = interval_costs(problem, tables)
            greedy, _ = timed_search(problem, 1e-6, seed)
            ours, _ = timed_search(problem, seconds, seed)
            totals = []
            for model in ("slots", "flows"):
                arguments = model, problem, costs, greedy.plan, seconds, seed
                plan = in_own_process(solve_with_cp_sat, *arguments)
                require_sound(problem, plan)
                totals.append(plan_cost(problem, tables, plan).expected)
            shown = (f"{cost:.2f}" for cost in (greedy.objective, *totals, ours.objective))
            rows.append((name, seed, *shown, above(min(totals), ours.objective)))
    header = ("fleet", "seed", "greedy plan given to CP-SAT", "CP-SAT, slots")
    header += ("CP-SAT, flows", "memetic_ga", "better CP-SAT plan above ours")
    print_table(f"Cost after {seconds} s each, 730 days", header, rows)


def peak_gigabytes():
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return f"{peak / (1e9 if sys.platform == 'darwin' else 1e6):.2f}"


def _large_run(seconds, seed):
    warm_up()
    outcome, reports = timed_search(fleets.crew_fleet(5000, 10, seed=seed), seconds, seed)
    bound = outcome.lower_bound
    reached = min((time for time, cost in reports if cost <= 1.01 * bound), default=math.inf)
    gain = above(outcome.convergence[0].best, outcome.objective)
    return seed, f"{reached:.1f}", above(outcome.objective, bound), gain, peak_gigabytes()


def scale(seconds=40, seeds=2):
    rows = [in_own_process(_large_run, seconds, seed) for seed in range(seeds)]
    header = ("seed", "within 1 % at (s)", f"gap at {seconds} s", "added by the genetic search")
    print_table("5,000 assets, 10 crews, 730 days", (*header, "peak memory (GB)"), rows)


def hard(seconds=10):
    base = fleets.calendar_fleet
    five = base(5)
    copies = tuple(replace(five.assets[index % 5], id=str(index)) for index in range(300))
    kinds = {
        "400 assets, hours that pack badly": fleets.with_crews(
            base(400), work_hours=(1.5, 2.5, 3, 5, 6)
        ),
        "500 assets, a crew far too small": fleets.with_crews(base(500), work_hours=(4, 8, 8)),
        "300 assets of 5 kinds, one crew": fleets.with_crews(replace(five, assets=copies)),
        "1,000 assets, 3 jobs a day": replace(base(1000), max_jobs_per_day=3),
        "200 assets on 2 lines": fleets.with_groups(base(200), 100, 40),
        "100 assets, one busy crew, ten years": fleets.busy_crew_fleet(100, 3650),
    }
    rows = []
    for name, problem in kinds.items():
        outcome, _ = timed_search(problem, seconds, 0)
        start, bound = outcome.convergence[0].best, outcome.lower_bound
        gaps = above(start, bound), above(outcome.objective, bound)
        rows.append((name, *gaps, above(start, outcome.objective)))
    header = ("fleet", "gap of the best start", f"gap at {seconds} s")
    print_table("Awkward fleets", (*header, "added by the genetic search"), rows)


SECTIONS = {section.__name__: section for section in (quality, cp_sat, scale, hard)}


def main(names=(), sections=SECTIONS):
    if unknown := set(names) - set(sections):
        sys.exit(f"No section {', '.join(sorted(unknown))}. There are: {', '.join(sections)}.")
    warm_up()
    for name in names or sections:
        sections[name]()


if __name__ == "__main__":
    main(sys.argv[1:])
