"""Closures that outlast a statutory interval, with too little capacity on their eve."""

from dataclasses import replace

import numpy as np
import pytest

from app.engine.schedule.checker import check_plan
from app.engine.schedule.problem import Crew
from tests.engine.schedule.plants import asset, fleet
from tests.engine.schedule.search.test_against_brute_force import compare
from tests.engine.schedule.search.test_late_and_impossible import planned, refusal, statutory

ENDINGS = {"planned", "queued", "infeasible"}
QUEUED = {"closure_exceeds_interval", "late_work_queued"}


def plant(days, *closures, weekends=False, count=10, **fields):
    """The crew does two jobs a day. Day 0 is a Monday."""
    closed = [day for closure in closures for day in closure]
    closed += [day for day in range(days) if weekends and day % 7 > 4]
    assets = (statutory(f"a{i}", 14, i % 5, crew=0, work_hours=4, **fields) for i in range(count))
    return fleet(days, *assets, closed=closed, crews=(Crew("fitters", 8),))


def assert_queues_around(problem, plan, closure):
    open_days = np.flatnonzero(problem.open_days).tolist()
    before = [day for day in open_days if day < closure.start][-5:]
    after = [day for day in open_days if day >= closure.stop][:5]
    assert sorted(max(d for d in days if d < closure.start) for days in plan) == sorted(2 * before)
    if after:
        firsts = (min(d for d in days if d >= closure.stop) for days in plan)
        assert sorted(firsts) == sorted(2 * after)


@pytest.mark.parametrize("weekends", [False, True])
@pytest.mark.parametrize(
    "closures",
    [[range(44, 65)], [range(23, 44), range(72, 93)], [range(86, 110)]],
    ids=["one", "two", "to the end"],
)
def test_work_queues_on_both_sides(closures, weekends):
    problem = plant(110, *closures, weekends=weekends)
    plan, notices = planned(problem)
    assert set(notices) == QUEUED
    for closure in closures:
        assert_queues_around(problem, plan, closure)


def test_a_least_interval_is_kept_in_the_queue():
    problem = plant(90, range(44, 65), weekends=True, min_interval_days=7)
    assert_queues_around(problem, planned(problem)[0], range(44, 65))


@pytest.mark.parametrize("days", [23, 50])
def test_a_plan_that_starts_just_before_the_closure(days):
    plan, notices = planned(plant(days, range(2, 23)))
    assert set(notices) == QUEUED
    assert all(f"a{i}" in notices["closure_exceeds_interval"] for i in range(10))
    assert sum(any(day < 2 for day in served) for served in plan) == 4


def test_a_crew_that_is_too_small_anyway_stays_infeasible():
    assert "crews" in refusal(plant(90, range(44, 65), count=29)).rules


def test_a_window_does_not_excuse_leaving_the_eve_free():
    assert "windows" in refusal(plant(90, range(44, 65), windows=((0, 41), (65, 89)))).rules


@pytest.mark.parametrize(
    ("days", "filler", "closed", "lawful"),
    [
        ((2, 10), (3, 9), range(4, 9), True),
        ((1, 10), (3, 9), range(4, 9), False),  # day 2 has room
        ((1, 10), (2, 3, 9), range(4, 9), True),
        ((0, 10), (1, 2, 3, 9), range(4, 9), False),  # due on day 3, which is open
        ((2, 11), (3, 9), range(4, 9), False),  # day 10 has room
        ((2,), (3,), range(4, 12), True),
        ((1,), (3,), range(4, 12), False),
        ((2, 7, 10), (3, 6, 9), range(4, 6), False),  # the closure is within the interval
    ],
)
def test_the_checker_excuses_only_full_days(days, filler, closed, lawful):
    assets = statutory("a", 3), asset("p", pinned_days=filler)
    verdict = check_plan(fleet(12, *assets, closed=closed, max_jobs_per_day=1), (days, filler))
    assert [each.rule for each in verdict.violations] == ([] if lawful else ["max_interval_days"])
    assert verdict.excused == ([0] if lawful else [])


def test_work_that_could_move_does_not_excuse():
    problem = fleet(12, statutory("a", 3), asset(), closed=range(4, 12), max_jobs_per_day=1)
    assert [each.asset for each in check_plan(problem, ((2,), (3,))).violations] == [0]


def tiny_plant(seed):
    rng = np.random.default_rng(seed)
    size = 2 + seed % 2
    open_count = 8 - size
    eve, length = int(rng.integers(1, open_count + 1)), 5
    assets = (
        statutory(
            f"a{i}",
            int(rng.integers(2, 6)),
            rng.choice([0, 0, 0.5, 1, 2, 9]),
            crew=0,
            work_hours=rng.choice([3, 5, 8]),
        )
        for i in range(size)
    )
    problem = fleet(
        open_count + length, *assets, closed=range(eve, eve + length), crews=(Crew("c", 8),)
    )
    return replace(problem, max_jobs_per_day=1) if seed % 3 == 0 else problem


def test_tiny_plants_get_a_plan_exactly_when_one_exists():
    assert {compare(tiny_plant(seed), seed) for seed in range(40)} == ENDINGS
