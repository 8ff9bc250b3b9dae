from dataclasses import replace

import pytest

from app.engine.schedule.checker import check_plan, count_violations
from app.engine.schedule.problem import Crew
from tests.engine.schedule.plants import asset, fleet

STATUTE = "max_interval_days"


def breaches(problem, *plan):
    return [violation[:3] for violation in check_plan(problem, plan).violations]


def test_closures_and_weekdays_are_told_apart():
    problem = fleet(10, asset(), closed=[2])
    problem.open_days[5] = False
    assert breaches(problem, (1, 2, 5)) == [(2, 0, "closures"), (5, 0, "working_weekdays")]
    assert count_violations(problem, ((1, 2, 5),)) == 2


def test_windows_include_both_ends():
    problem = fleet(10, asset(windows=((-5, 1), (4, 6))))
    assert [day for day, *_ in breaches(problem, tuple(range(10)))] == [2, 3, 7, 8, 9]


def test_a_pin_must_be_there_and_allows_more():
    problem = fleet(10, asset(pinned_days=(3,)))
    assert breaches(problem, (3, 7)) == []
    assert breaches(problem, (4,)) == [(3, 0, "pinned_dates")]


@pytest.mark.parametrize(
    ("days", "early"), [((3, 8), []), ((2, 8), [2]), ((3, 7), [7]), ((), []), ((9,), [])]
)
def test_the_least_interval_counts_from_before_the_start(days, early):
    problem = fleet(10, asset(min_interval_days=5, age_days=2))
    assert breaches(problem, days) == [(day, 0, "min_interval_days") for day in early]


@pytest.mark.parametrize(
    ("days", "due"), [((3, 8), []), ((4, 8), [3]), ((3, 9), [8]), ((3, 7), [12]), ((), [3])]
)
def test_the_statutory_interval_holds_at_both_ends(days, due):
    problem = fleet(13, asset(max_interval_days=5, age_days=2))
    assert breaches(problem, days) == [(day, 0, STATUTE) for day in due]


def test_an_asset_that_lasts_exactly_to_the_end_needs_no_service():
    assert breaches(fleet(10, asset(max_interval_days=15, age_days=5)), ()) == []
    assert breaches(fleet(10, asset(max_interval_days=15, age_days=5.5)), ()) == [(9, 0, STATUTE)]


def test_capacity_blames_the_job_that_can_move():
    assets = [asset(name, crew=0, work_hours=0.1) for name in "abc"]
    assets.append(asset("d", crew=0, work_hours=0.1, pinned_days=(1,)))
    problem = fleet(5, *assets, crews=(Crew("x", 0.3),))
    assert breaches(problem, (1,), (1,), (2,), (1,)) == []  # 0.1 three times is above 0.3
    assert breaches(problem, (1,), (1,), (1,), (1,)) == [(1, 2, "crews")]
    capped = replace(problem, max_jobs_per_day=1)
    assert breaches(capped, (1,), (0,), (2,), (1,)) == [(1, 0, "max_jobs_per_day")]


def test_an_overdue_asset_is_due_on_its_first_allowed_day():
    problem = fleet(10, asset(max_interval_days=30, age_days=99), closed=[0, 1])
    assert check_plan(problem, ((2,),)).excused == [0]
    assert breaches(problem, (2,)) == []
    assert breaches(problem, (3,)) == breaches(problem, ()) == [(0, 0, STATUTE)]


def test_late_work_queues_behind_statutory_work_only():
    late = asset(max_interval_days=30, age_days=99)
    problem = fleet(10, late, late, asset(), max_jobs_per_day=1)
    assert breaches(problem, (0,), (1,), (2,)) == []
    assert breaches(problem, (0,), (2,), (1,)) == [(0, 1, STATUTE)]


def test_a_full_day_does_not_excuse_an_asset_that_could_be_on_time():
    due = asset(max_interval_days=30, age_days=30)
    assert breaches(fleet(10, due, due, max_jobs_per_day=1), (0,), (1,)) == [(0, 1, STATUTE)]


def test_a_late_service_may_wait_for_a_pin_that_it_would_crowd():
    late = asset(min_interval_days=5, max_interval_days=30, age_days=99)
    assert breaches(fleet(10, replace(late, pinned_days=(4,))), (4,)) == []
    assert breaches(fleet(10, replace(late, pinned_days=(5,))), (5,)) == [(0, 0, STATUTE)]


def test_a_late_service_passes_over_days_from_which_the_next_cannot_be_on_time():
    late = asset(min_interval_days=4, max_interval_days=5, age_days=99, windows=((0, 3), (7, 8)))
    assert breaches(fleet(12, late), (2, 7)) == []
    assert breaches(fleet(12, late), (3, 7)) == [(0, 0, STATUTE)]


def test_a_long_closure_excuses_and_a_window_does_not():
    closed = fleet(12, asset(max_interval_days=4), closed=range(3, 9))
    assert breaches(closed, (2, 9)) == []
    assert breaches(closed, (2, 10)) == [(6, 0, STATUTE)]
    assert breaches(closed, (1, 9)) == [(5, 0, STATUTE)]
    assert breaches(fleet(12, asset(max_interval_days=4), closed=range(3, 12)), (2,)) == []
    seasonal = fleet(12, asset(max_interval_days=4, windows=((0, 2), (9, 11))))
    assert breaches(seasonal, (2, 9)) == [(6, 0, STATUTE)]
