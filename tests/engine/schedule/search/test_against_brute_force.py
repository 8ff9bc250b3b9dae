import math
from dataclasses import replace

import numpy as np
import pytest

from app.engine.errors import Infeasible
from app.engine.schedule.checker import check_plan
from app.engine.schedule.problem import Budget
from app.engine.schedule.search import fleet_search
from app.engine.schedule.search.bound import branch_and_bound, parts, splitting
from app.engine.schedule.search.bound.relaxation import Relaxation
from app.engine.schedule.search.breeding import evolution
from app.engine.schedule.search.breeding.individual import Genes
from app.engine.schedule.search.clusters import split
from app.engine.schedule.search.paths.network import build_network
from tests.engine.schedule.search.tiny import (
    RULES,
    WORK_RULES,
    optimum,
    plan_cost,
    random_fleet,
    search,
    wear_costs,
    with_work_under_way,
)

SHAPES = ((3, 5), (4, 4), (2, 7))


def compare(problem, seed, exact=True):
    """Returns how the search ended, after checking it against every possible plan."""
    costs = wear_costs(problem, seed)
    best = optimum(problem, costs)
    try:
        outcome = search(problem, costs, seed)
    except Infeasible as error:
        refusal = error
    else:
        assert check_plan(problem, outcome.plan).violations == []
        assert outcome.objective == pytest.approx(plan_cost(problem, costs, outcome.plan))
        assert outcome.lower_bound - 1e-7 <= best <= outcome.objective + 1e-7
        if exact:
            assert outcome.stop_reason == "gap_closed"
            assert outcome.objective == pytest.approx(best, rel=1e-6)
        queued = any(notice.code == "late_work_queued" for notice in outcome.notices)
        return "queued" if queued else "planned"
    assert best == math.inf
    assert refusal.asset_ids
    assert refusal.rules
    return "infeasible"


def mix_of_rules(seed, work=0.0):
    rng = np.random.default_rng(seed)
    rules = [rule for rule in RULES if rng.random() < 0.7 - work / 2]
    rules += [rule for rule in WORK_RULES if rng.random() < work]
    return random_fleet(seed, rules, *SHAPES[seed % 3], late=seed % 2)


@pytest.mark.parametrize("rule", RULES)
def test_each_rule_by_itself(rule):
    endings = [compare(random_fleet(seed, [rule], *SHAPES[seed % 3]), seed) for seed in range(12)]
    assert "planned" in endings


def test_random_mixes_of_rules():
    endings = {compare(mix_of_rules(seed), seed) for seed in range(240)}
    assert endings == {"planned", "queued", "infeasible"}


@pytest.mark.parametrize("rule", WORK_RULES)
def test_each_rule_of_real_work(rule):
    rules = [rule, "calendar", "crews", "max"]
    endings = [compare(random_fleet(seed, rules, *SHAPES[seed % 3]), seed) for seed in range(9)]
    assert "planned" in endings


def test_random_mixes_with_the_rules_of_real_work():
    endings = {compare(mix_of_rules(seed, work=0.5), seed) for seed in range(100)}
    assert endings == {"planned", "queued", "infeasible"}


def test_random_mixes_around_work_under_way():
    fleets = (with_work_under_way(mix_of_rules(seed, work=0.4), seed) for seed in range(90))
    endings = {compare(problem, seed) for seed, problem in enumerate(fleets)}
    assert endings == {"planned", "queued", "infeasible"}


def test_the_prices_bound_holds_without_branch_and_bound(monkeypatch):
    monkeypatch.setattr(fleet_search.Evolution, "close", lambda *_: fleet_search.Finding())
    monkeypatch.setattr(evolution.Evolution, "_parts_to_split", lambda *_: None)
    monkeypatch.setattr(evolution, "MAX_TRIES", 1)
    for seed in range(10):
        problem = random_fleet(seed, ["calendar", "min", "jobs", "crews", "groups"], 4, 4)
        assert compare(problem, seed, exact=False) == "planned"
    for seed in range(4):
        problem = random_fleet(seed, ["calendar", "crews", *WORK_RULES], 3, 5)
        assert compare(problem, seed, exact=False) == "planned"


def test_splitting_alone_raises_the_bound_to_the_optimum_and_never_past_it(monkeypatch):
    monkeypatch.setattr(fleet_search.Evolution, "close", lambda *_: fleet_search.Finding())
    monkeypatch.setattr(splitting, "prove", lambda *_: branch_and_bound.Proof())
    raised = 0
    for seed in range(40):
        problem = random_fleet(seed, ["min", "crews", "groups", "durations", "budgets"], 3, 6)
        costs = wear_costs(problem, seed)
        best = optimum(problem, costs)
        outcome = search(problem, costs, seed, Budget(120, generations=3, population=2))
        assert best * 0.999 <= outcome.lower_bound <= best + 1e-7
        raised += outcome.convergence[0].lower_bound < best * 0.999
    assert raised >= 5


@pytest.mark.parametrize("by_group", [False, True])
def test_cases_of_stop_counts_and_of_single_groups_keep_the_bound_true(monkeypatch, by_group):
    """The best plan is withheld, or its cost would cap a bound that is too high."""
    monkeypatch.setattr(splitting, "prove", lambda *_: branch_and_bound.Proof())
    monkeypatch.setattr(splitting, "STOP_WEIGHT", 100.0)
    monkeypatch.setattr(parts, "MOST_ASSETS_AS_ONE", 0 if by_group else 20)
    halt, raised, counted = np.zeros(1, dtype=bool), 0, 0
    for seed in range(16):
        # A dear stop that holds two of the three: the relaxation makes one and a half.
        problem = random_fleet(seed, ["min", "groups", *["durations", "stops"] * (seed % 2)], 3, 6)
        assets = tuple(replace(each, group=0) for each in problem.assets)
        groups = (replace(problem.groups[0], setup_cost=6.0 + seed),)
        problem = replace(problem, assets=assets, groups=groups, max_jobs_per_day=2)
        costs, rng = wear_costs(problem, seed), np.random.default_rng(seed)
        (cluster,) = split(problem, build_network(problem, costs))
        neglect = Genes.of(((),) * 3, 6)
        guide = Relaxation(cluster, neglect, 1.0, rng).improve(100, halt)
        divided = parts.Parts(cluster, neglect, guide, halt)
        divided.cap(neglect, halt)
        for _ in range(5):
            divided.advance(slice(None), 40, rng, halt)
            counted += any(len(c.quotas.most) for s in divided.splittings for c in s._cases)
        assert divided.bound <= optimum(problem, costs) + 1e-7
        raised += divided.bound > 1.002 * guide.bound
    assert raised >= 3
    assert counted >= 3


def test_branch_and_bound_finds_the_optimum_without_annealing(monkeypatch):
    def only_prices(self, rounds, stages, halt):
        return self._relax(rounds, halt)

    monkeypatch.setattr(fleet_search.Evolution, "start", only_prices)
    monkeypatch.setattr(fleet_search.Evolution, "generation", lambda *_: [])
    for seed in range(40):
        problem = random_fleet(seed, ["windows", "min", "jobs", "crews", "groups"], 3, 5)
        assert compare(problem, seed) == "planned"
        assert compare(random_fleet(seed, WORK_RULES, 3, 5), seed) == "planned"
