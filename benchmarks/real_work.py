"""The search on long jobs, trades, stops and budgets; on the largest plants; and on replans.

    python -m benchmarks.real_work [every_rule] [lines] [small] [cp_sat] [huge] [replan]

`huge` and `replan` time a whole solve, with its tables and risk figures; the others, the search.
"""

import math
import sys
import time
from dataclasses import replace

from app.engine.schedule.changes import changes
from app.engine.schedule.costs.expected import interval_costs, plan_cost
from app.engine.schedule.costs.failure_tables import failure_tables
from app.engine.schedule.options import Options
from app.engine.schedule.search import warm_up
from app.engine.schedule.solve import solve
from benchmarks import fleets
from benchmarks.plant_rules import (
    above,
    in_own_process,
    main,
    peak_gigabytes,
    require_sound,
    solve_with_cp_sat,
    timed_search,
)
from benchmarks.timing import print_table


def _gaps(title, make, early, seconds, seeds):
    rows = []
    for seed in range(seeds):
        started = time.process_time()
        outcome, _ = timed_search(make(seed=seed), seconds, seed)
        cores = (time.process_time() - started) / seconds
        soon = [step for step in outcome.convergence if step.seconds <= early][-1:]
        first = above(soon[0].best, soon[0].lower_bound) if soon else "-"
        last = above(outcome.objective, outcome.lower_bound)
        rows.append((seed, first, last, f"{cores:.1f}"))
    print_table(title, ("seed", f"gap at {early} s", f"gap at {seconds} s", "cores had"), rows)


def every_rule(seeds=3):
    _gaps("300 assets under every rule", fleets.every_rule_fleet, 20, 60, seeds)


def lines(seeds=3):
    _gaps("200 assets, crews, lines and 5 jobs a day", fleets.crews_and_lines_fleet, 5, 10, seeds)


def small(seconds=5, seeds=30):
    outcomes = [timed_search(fleets.small_fleet(seed), seconds, seed)[0] for seed in range(seeds)]
    left = [above(o.objective, o.lower_bound) for o in outcomes if o.stop_reason != "gap_closed"]
    rows = [(seeds, seeds - len(left), ", ".join(sorted(left)))]
    print_table(f"3 to 8 assets, {seconds} s each", ("fleets", "closed", "the other gaps"), rows)


def cp_sat(sizes=((16, 60, 10, 3), (300, 365, 20, 2))):
    rows = []
    for assets, days, seconds, seeds in sizes:
        for seed in range(seeds):
            problem = fleets.every_rule_fleet(assets, days, seed)
            tables = failure_tables(problem)
            start, _ = timed_search(problem, math.inf, seed, target_gap=1.0)
            ours, _ = timed_search(problem, seconds, seed)
            arguments = "flows", problem, interval_costs(problem, tables), start.plan, seconds, seed
            plan = in_own_process(solve_with_cp_sat, *arguments)
            require_sound(problem, plan)
            costs = start.objective, plan_cost(problem, tables, plan).expected, ours.objective
            shown = (f"{cost:.0f}" for cost in costs)
            rows.append((assets, seconds, seed, *shown, above(*costs[1:])))
    header = ("assets", "seconds", "seed", "greedy plan given to CP-SAT", "CP-SAT", "memetic_ga")
    print_table("Every rule, at equal time", (*header, "CP-SAT above ours"), rows)


def _solved(problem, seed, seconds):
    return solve(problem, Options(seed, seconds, target_gap=0.001), lambda *_: False)


def _huge_run(seed):
    warm_up()
    found = _solved(fleets.crew_fleet(20_000, 40, seed=seed), seed, 120)
    return seed, f"{found.seconds:.0f}", f"{100 * found.gap:.3f} %", peak_gigabytes()


def huge(seeds=2):
    rows = [in_own_process(_huge_run, seed) for seed in range(seeds)]
    header = ("seed", "solve (s)", "gap", "peak memory (GB)")
    print_table("20,000 assets, 40 crews, 730 days, to a gap of 0.1 %", header, rows)


def replan(seconds=10, seeds=2):
    """One asset in a hundred turns out 100 days older, and twice as dear to lose."""
    rows = []
    for seed in range(seeds):
        problem = fleets.crew_fleet(5000, 10, seed=seed)
        first = _solved(problem, seed, 120)
        previous = first.appraisal.costed.plan
        assets = [
            replace(a, previous_days=d) for a, d in zip(problem.assets, previous, strict=True)
        ]
        same = replace(problem, assets=tuple(assets))
        assets[::100] = [
            replace(a, age_days=a.age_days + 100, failure_cost=2 * a.failure_cost)
            for a in assets[::100]
        ]
        changed = replace(problem, assets=tuple(assets), change_cost=0.5, frozen_days=14)
        for name, each in (("1 % of the assets", changed), ("nothing; no change cost", same)):
            found = _solved(each, seed, seconds)
            moved = len(changes(each, found.appraisal.costed.plan)) / sum(map(len, previous))
            shares = (f"{100 * share:.2f} %" for share in (moved, found.gap, first.gap))
            rows.append((seed, name, f"{found.seconds:.1f}", *shares))
    header = ("seed", "what changed", "solve (s)", "dates changed", "gap", "previous gap")
    print_table(f"A replan of 5,000 assets in {seconds} s", header, rows)


if __name__ == "__main__":
    parts = every_rule, lines, small, cp_sat, huge, replan
    main(sys.argv[1:], {each.__name__: each for each in parts})
