from dataclasses import replace

import pytest

from app.engine.distributions import Exponential, Weibull
from app.engine.schedule.changes import changes
from app.engine.schedule.clock import Clock
from app.engine.schedule.costs.expected import interval_costs
from app.engine.schedule.options import Options
from app.engine.schedule.pacing import Pace
from app.engine.schedule.problem import Crew
from app.engine.schedule.search import fleet_search
from app.engine.schedule.solve import solve
from benchmarks import fleets
from tests.engine.schedule.plants import asset, fleet
from tests.engine.schedule.search.tiny import optimum, random_fleet


def solved(problem, seed=0, **options):
    return solve(problem, Options(seed, 600, simulations=10, **options), lambda *_: False)


def after(problem, plan, **fields):
    pairs = zip(problem.assets, plan, strict=True)
    return replace(problem, assets=tuple(replace(a, previous_days=d) for a, d in pairs), **fields)


@pytest.mark.parametrize("change_cost", [0, 0.5])
def test_a_replan_with_nothing_changed_moves_nothing(change_cost):
    problem = fleets.busy_crew_fleet(50, 500)
    first = solved(problem, generations=1)
    problem = after(problem, first.appraisal.costed.plan, change_cost=change_cost)
    for seed in (1, 2):
        again = solved(problem, seed, generations=1)
        assert changes(problem, again.appraisal.costed.plan) == []
        assert again.convergence[-1].best == pytest.approx(first.convergence[-1].best, rel=1e-9)


@pytest.mark.parametrize("crews", [(), (Crew("c", 8),)])
def test_a_date_that_is_as_good_as_any_stays_while_another_moves(crews):
    work = {"crew": 0, "work_hours": 8} if crews else {}
    hoist = asset("hoist", Exponential(900.0), max_interval_days=70, age_days=30, **work)
    pump = asset("pump", Weibull(3, 80), 1, 20, **work)
    problem = fleet(60, hoist, pump, crews=crews)
    best = solved(problem).appraisal.costed.plan[1]
    for day in (3, 17, 38):
        found = solved(after(problem, ((day,), (best[0] + 1,))))
        assert found.appraisal.costed.plan == ((day,), best)
        assert found.gap < 1e-6


def test_a_date_stays_as_long_as_the_plan_is_within_its_target_gap():
    problem = fleet(300, asset("pump", Weibull(3, 400), 1, 8))
    assert solved(problem).appraisal.costed.plan == ((150,),)
    for previous, expected in ((151, 151), (180, 150)):
        found = solved(after(problem, ((previous,),)), target_gap=0.001)
        assert found.appraisal.costed.plan == ((expected,),)
        assert found.gap <= 0.001
        assert (found.cost_of_stability > 0) == (expected != 150)


@pytest.mark.parametrize("cut_short", [False, True])
def test_the_true_cost_of_stability_lies_in_its_range(monkeypatch, cut_short):
    if cut_short:
        monkeypatch.setattr(fleet_search, "START_STEPS", ())
    understated = 0
    for seed in range(12):
        problem = random_fleet(seed, ["crews", "groups", "changes", "freeze"], 3, 5)
        worn = (replace(a, lifetime=Weibull(3, 5), failure_cost=20.0) for a in problem.assets)
        problem = replace(problem, assets=tuple(worn))
        found = solved(problem, generations=0 if cut_short else 20)
        free = optimum(replace(problem, change_cost=0, frozen_days=0), interval_costs(problem))
        truth = found.appraisal.costed.cost.expected - free
        assert found.cost_of_stability - 1e-4 <= truth <= found.cost_of_stability_at_most + 1e-4
        if truth > 1.1 * found.cost_of_stability + 0.01 * free:
            understated += 1
            assert "stability_cost_unsettled" in [notice.code for notice in found.notices]
    assert bool(understated) == cut_short


def test_a_search_with_no_time_left_ends_with_its_first_plan():
    problem, options = fleets.crews_and_lines_fleet(60, 365), Options(0, 3600)
    clock = Clock(options.seconds, lambda *_: False)
    pace = Pace(options, clock, reserve=2 * options.seconds)
    outcome = pace.search(problem, interval_costs(problem), pace.spare, clock.monitor(0, 1))
    assert outcome.stop_reason == "time_limit"
    assert outcome.convergence[-1].generation <= 2
