"""One meaning of late work and of a forced change, held against every plan of tiny fleets."""

import math
from dataclasses import replace

import numpy as np
import pytest

from app.engine.schedule.checker import check_plan, lasting_violations
from app.engine.schedule.problem import Crew
from tests.engine.schedule.plants import asset, fleet
from tests.engine.schedule.search.test_against_brute_force import SHAPES, compare
from tests.engine.schedule.search.test_late_and_impossible import planned, statutory
from tests.engine.schedule.search.test_long_closures import tiny_plant
from tests.engine.schedule.search.tiny import WORK_RULES, fitting, own_plans, random_fleet

STATUTE, FREEZE = "max_interval_days", "frozen_days"


def late_fleet(seed):
    if seed % 4 == 0:
        return tiny_plant(seed)
    rng = np.random.default_rng(seed)
    others = ("calendar", "windows", "pins", "min", "jobs", *WORK_RULES)
    rules = ["max", "crews", *(rule for rule in others if rng.random() < 0.3)]
    return random_fleet(seed, rules, *SHAPES[seed % 3], late=True)


def days_late(problem, each, days):
    """Infinite unless a first service that cannot be on time, or a long closure, is to blame."""
    end, most = problem.end_of(each), each.max_interval_days or math.inf

    def starts(one):
        lone = replace(problem, assets=(one,), budgets=())
        return [day for day in range(end) if not lasting_violations(lone, ((day,),))]

    total = 0
    for last, day in zip((-each.age_days, *days), (*days, end), strict=True):
        if day > last + most:
            due = math.floor(max(last + most, -1))
            free = replace(each, windows=None, min_interval_days=None, age_days=0)
            eve = max((start for start in starts(free) if start <= due), default=math.inf)
            after = min((start for start in starts(free) if start > due), default=end)
            too_late = last == -each.age_days and day < end and due < min(starts(each))
            if not (too_late or (eve < due and after - eve > most)):
                return math.inf
            total += day - due
    return total


def frozen_changes(problem, each, days):
    return sum(day < problem.frozen_days for day in set(days) ^ set(each.previous_days))


def measures(problem, measure, ignored):
    """Each asset's measure in every plan that keeps all rules but these, without repeats."""
    options = [list(own_plans(problem, index, ignored)) for index in range(len(problem.assets))]
    choice, _ = fitting(problem, options)
    by_asset = zip(problem.assets, options, choice, strict=True)
    found = [np.array([measure(problem, a, p) for p in plans])[c] for a, plans, c in by_asset]
    return np.unique(np.transpose(found), axis=0)


def assert_none_avoidable(problem, measure, ignored):
    """Returns whether a plan passes with some."""
    passing, possible = measures(problem, measure, ()), measures(problem, measure, ignored)
    for each in passing:
        assert np.isfinite(each).all()
        assert not ((possible <= each).all(axis=1) & (possible < each).any(axis=1)).any()
    return bool(passing.any())


def test_the_job_passes_and_no_passing_plan_beats_its_bound_or_its_refusal():
    endings = {compare(late_fleet(seed), seed) for seed in range(60)}
    assert endings == {"planned", "queued", "infeasible"}


def test_lateness_that_could_be_avoided_is_a_violation():
    late = [assert_none_avoidable(late_fleet(s), days_late, (STATUTE, FREEZE)) for s in range(60)]
    assert sum(late) > 18


def test_a_change_to_the_frozen_days_that_could_be_avoided_is_a_violation():
    rules = ["calendar", "pins", "min", "max", "crews", "freeze"]
    fleets = (random_fleet(seed, rules, *SHAPES[seed % 3], late=seed % 2) for seed in range(50))
    assert sum(assert_none_avoidable(each, frozen_changes, (FREEZE,)) for each in fleets) > 20


@pytest.mark.parametrize("plan", [((5,), (0, 1, 2, 3, 4)), ((1,), (0,))])
def test_needless_work_does_not_excuse_an_overdue_asset(plan):
    problem = fleet(10, statutory("boiler", 365, 400), statutory("fan", 365), max_jobs_per_day=1)
    (violation,) = check_plan(problem, plan).violations
    assert violation[:3] == (0, 0, STATUTE)
    assert violation.message.endswith("The rules allow it by 2030-01-07.")


def test_an_overdue_asset_waits_until_it_can_keep_its_interval_beside_the_others():
    assets = (
        statutory("a", 5, 3, crew=0, work_hours=2, min_interval_days=3),
        statutory("b", 2, 4, crew=0, work_hours=8),
        statutory("c", 6, crew=0, work_hours=8, windows=((0, 2),), pinned_days=(2,)),
    )
    plan, _ = planned(fleet(7, *assets, closed=(5,), crews=(Crew("c", 8),)))
    assert plan[1] == (4, 6)


def test_a_service_that_the_statute_adds_to_the_frozen_days_may_take_any_lawful_one():
    problem = fleet(10, statutory("a", 30, 27), frozen_days=6)
    passing = [own for own in own_plans(problem, 0) if max(own) < 6]
    assert passing == [(0,), (1,), (2,), (3,)]
    assert "a (2030-01-" in planned(problem)[1]["frozen_days_changed"]


def test_overdue_work_displaces_the_frozen_service_that_matters_least():
    frozen = (asset(str(cost), failure_cost=cost, previous_days=(0,)) for cost in (9, 3))
    problem = fleet(10, statutory("late", age=99), *frozen, max_jobs_per_day=2, frozen_days=3)
    plan, _ = planned(problem)
    assert [[day for day in days if day < 3] for days in plan] == [[0], [0], []]
