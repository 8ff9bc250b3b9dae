from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from app.engine.errors import Infeasible
from app.engine.schedule.checker import check_plan
from app.engine.schedule.costs.expected import interval_costs
from app.engine.schedule.problem import Budget, Crew, Group, IntervalCosts
from app.engine.schedule.search import fleet_search, threads
from app.engine.schedule.search.bound.packing import count_rows, packing_rows
from app.engine.schedule.search.breeding import evolution
from app.engine.schedule.search.breeding.annealing import Annealer
from app.engine.schedule.search.breeding.crossover import best_of_both, by_asset, by_date
from app.engine.schedule.search.breeding.individual import Genes
from app.engine.schedule.search.clusters import split
from app.engine.schedule.search.paths.network import build_network
from benchmarks.fleets import (
    busy_crew_fleet,
    calendar_fleet,
    every_rule_fleet,
    with_crews,
    with_groups,
)
from tests.engine.schedule.plants import asset, fleet
from tests.engine.schedule.search.tiny import (
    RULES,
    WORK_RULES,
    plan_cost,
    random_fleet,
    search,
    wear_costs,
)


def generations(count, population=None):
    return Budget(120, count, population)


@pytest.fixture(scope="module")
def plant():
    problem = with_groups(with_crews(calendar_fleet(40, 365), 2, 8, (2, 3, 5)))
    problem = replace(problem, max_jobs_per_day=3)
    return problem, interval_costs(problem)


@pytest.fixture
def without_proofs(monkeypatch):
    """Branch and bound would take most of the time, and it has tests of its own."""
    monkeypatch.setattr(evolution.Evolution, "_parts_to_split", lambda *_: None)
    monkeypatch.setattr(
        fleet_search, "START_STEPS", [(*step[:2], 0) for step in fleet_search.START_STEPS]
    )


@pytest.mark.parametrize("more", [(), WORK_RULES])
def test_no_plan_breaks_a_rule(without_proofs, more):
    plans = 0
    for seed in range(30):
        rules = [rule for rule in RULES if rule != "calendar" or seed % 3 == 0]
        if more:  # with all at once, hardly a fleet has a plan
            rules = [rule for rule in (*rules, *more) if rule not in ("pins", "max")[seed % 3 :]]
        problem = random_fleet(seed, rules, size=8, days=40, late=seed % 2)
        costs = wear_costs(problem, seed)
        try:
            outcome = search(problem, costs, seed, generations(1, 2))
        except Infeasible:
            continue
        plans += 1
        assert check_plan(problem, outcome.plan).violations == []
        assert outcome.objective == pytest.approx(plan_cost(problem, costs, outcome.plan))
        assert outcome.lower_bound <= outcome.objective
    assert plans >= 10


def test_one_service_each_is_an_assignment_problem():
    size, days = 60, 70
    first = np.random.default_rng(0).uniform(0, 9, (size, 1)) * (np.arange(days) / days - 0.4) ** 2
    costs = IntervalCosts(first, 0 * first, 0 * first, np.full(size, 99.0))
    outcome = search(
        fleet(days, *(asset(str(i)) for i in range(size)), max_jobs_per_day=1),
        costs,
        budget=generations(3),
    )
    best = first[linear_sum_assignment(first)].sum() + size
    assert best * (1 - 1e-3) <= outcome.lower_bound <= best + 1e-9
    assert outcome.objective == pytest.approx(best, rel=1e-3)


def test_a_busy_crew_comes_close_to_its_bound():
    problem = busy_crew_fleet(100, 365)
    outcome = search(problem, interval_costs(problem), budget=generations(2))
    assert check_plan(problem, outcome.plan).violations == []
    assert outcome.objective <= 1.003 * outcome.lower_bound


def test_the_plan_depends_on_the_seed_but_not_on_the_threads(monkeypatch):
    problem = every_rule_fleet(40, 90)
    plant = problem, interval_costs(problem)
    first = search(*plant, seed=3, budget=generations(2))
    monkeypatch.setattr(threads, "MAX_THREADS", 1)
    again = search(*plant, seed=3, budget=generations(2))
    assert (again.plan, again.lower_bound) == (first.plan, first.lower_bound)
    start = first.convergence[0].lower_bound
    assert search(*plant, seed=4, budget=generations(0)).lower_bound != start
    assert first.stop_reason == "generations"
    steps = first.convergence
    assert (steps[0].generation, steps[-1].generation) == (0, 2)
    assert [step.best for step in steps] == sorted((step.best for step in steps), reverse=True)


@pytest.mark.parametrize("unit", [2.0**-30, 2.0**40])
def test_the_unit_of_money_changes_nothing(plant, unit):
    problem, costs = plant
    scaled = replace(
        problem,
        assets=tuple(replace(a, preventive_cost=a.preventive_cost * unit) for a in problem.assets),
        groups=tuple(replace(g, setup_cost=g.setup_cost * unit) for g in problem.groups),
    )
    scaled_costs = IntervalCosts(*(table * unit for table in vars(costs).values()))
    expected = search(problem, costs, budget=generations(0))
    assert search(scaled, scaled_costs, budget=generations(0)).plan == expected.plan


def test_a_stop_keeps_the_best_plan(plant):
    told = []

    def monitor(progress, best):
        told.append(best)
        return sum(cost is not None for cost in told) >= 3

    outcome = search(*plant, budget=Budget(3600), monitor=monitor)
    assert outcome.stop_reason == "cancelled"
    assert outcome.objective == min(cost for cost in told if cost is not None)
    assert check_plan(plant[0], outcome.plan).violations == []


def test_no_time_at_all_still_gives_a_plan_and_a_bound(plant, monkeypatch):
    monkeypatch.setattr(threads, "GRACE_SECONDS", 60)
    outcome = search(*plant, budget=Budget(1e-9))
    assert outcome.stop_reason == "time_limit"
    assert check_plan(plant[0], outcome.plan).violations == []
    assert 0 < outcome.lower_bound < outcome.objective


def test_a_good_start_is_kept_and_a_broken_one_is_not(plant, monkeypatch):
    monkeypatch.setattr(threads, "GRACE_SECONDS", 60)
    good = search(*plant, budget=generations(1))
    neglect = ((),) * len(good.plan)
    outcome = search(*plant, budget=Budget(1e-9), starts=[neglect, good.plan])
    assert outcome.objective <= good.objective * (1 + 1e-12)
    assert check_plan(plant[0], outcome.plan).violations == []


def test_a_replan_without_time_mends_the_previous_plan(monkeypatch):
    monkeypatch.setattr(threads, "GRACE_SECONDS", 60)
    problem = busy_crew_fleet(100, 365)
    costs = interval_costs(problem)
    previous = search(problem, costs, budget=generations(0)).plan
    assets = [replace(a, previous_days=d) for a, d in zip(problem.assets, previous, strict=True)]
    assets[1] = replace(assets[1], pinned_days=(140,))
    assets[2] = replace(assets[2], pinned_days=(140,))
    problem = replace(problem, assets=tuple(assets), change_cost=0.5, frozen_days=14)
    plan = search(problem, costs, budget=Budget(1e-9)).plan
    assert check_plan(problem, plan).violations == []
    assert 2 <= sum(old != new for old, new in zip(previous, plan, strict=True)) <= 10


def test_children_keep_the_rules_and_the_merged_one_beats_both_parents(plant):
    problem, costs = plant
    (cluster,) = split(problem, build_network(problem, costs))
    rng, halt = np.random.default_rng(0), np.zeros(1, dtype=bool)

    def judged(genes):
        return Annealer(cluster, genes, rng, halt).individual()

    mother, father = (
        judged(Genes.of(search(*plant, seed, generations(0)).plan, 12)) for seed in (1, 2)
    )
    merged = judged(best_of_both(cluster, mother, father))
    assert check_plan(problem, merged.genes.plan()).violations == []
    assert merged.cost <= min(mother.cost, father.cost) + 1e-9
    for cross in (by_asset, by_date) * 10:
        plan = cross(cluster, mother.genes, father.genes, rng).plan()
        broken = {violation.rule for violation in check_plan(problem, plan).violations}
        assert broken <= {"crews", "max_jobs_per_day"}


@pytest.mark.parametrize("seed", range(20))
def test_packing_rows_accept_exactly_the_sets_that_fit(seed):
    rng = np.random.default_rng(seed)
    hours = rng.choice([0.1, 1, 1.5, 2, 8 / 3, 3, 4, 4.5, 5, 6, 7.9, 8], size=10)
    sets = np.array(list(product((0, 1), repeat=10)))
    ceiling = 1 + 1e-10
    rows = np.array(packing_rows(hours / 8, ceiling))
    assert ((sets @ rows.T <= ceiling).all(axis=1) == (sets @ hours <= 8 + 1e-9)).all()


@pytest.mark.parametrize("seed", range(5))
def test_count_rows_give_the_most_of_their_jobs_that_fit(seed):
    weights = np.random.default_rng(seed).choice([0, 0.25, 0.5, 0.6, 1], size=(3, 7))
    sets = np.array(list(product((0, 1), repeat=7)))
    fitting = sets[(sets @ weights.T <= 1).all(axis=1)]
    rows = count_rows(weights, np.ones(3))
    assert rows
    for chosen, most in rows:
        assert (fitting @ chosen).max() == most < chosen.sum()


def test_hours_that_fill_a_day_only_up_to_rounding_fit():
    assets = (
        asset(
            str(hours), crew=0, work_hours=hours, windows=((0, 0),), max_interval_days=5, age_days=5
        )
        for hours in (0.1, 0.2)
    )
    assert search(fleet(3, *assets, crews=(Crew("c", 0.3),))).plan == ((0,), (0,))


@pytest.mark.parametrize("days", [1, 2, 12])
@pytest.mark.parametrize("setup_cost", [0.0, 1e-12, 1e12])
def test_free_services_and_extreme_set_up_costs(days, setup_cost):
    assets = (
        asset(str(i), preventive_cost=0.0, group=i % 2, crew=0, work_hours=i) for i in range(5)
    )
    groups = (Group("x", setup_cost), Group("y", 1.0))
    problem = fleet(days, *assets, groups=groups, crews=(Crew("c", 4),))
    outcome = search(problem, budget=generations(1))
    assert check_plan(problem, outcome.plan).violations == []
    assert outcome.lower_bound <= outcome.objective <= 1.05 * outcome.lower_bound


def test_patience_ends_a_search_that_gains_nothing(without_proofs, plant):
    outcome = search(*plant, budget=Budget(120, population=2, patience=2))
    assert outcome.stop_reason == "stalled"
    last = outcome.convergence[-1]
    earlier = [step for step in outcome.convergence if step.generation <= last.generation - 2]
    assert earlier[-1].best <= last.best * (1 + 1e-5)
