import pytest

from app.engine.errors import Infeasible
from app.engine.schedule.checker import check_plan
from app.engine.schedule.problem import Budget, Crew
from tests.engine.schedule.plants import asset, fleet
from tests.engine.schedule.search.tiny import search

FITTERS = (Crew("fitters", 8), Crew("riggers", 8))


def planned(problem):
    outcome = search(problem, budget=Budget(120, generations=0))
    assert check_plan(problem, outcome.plan).violations == []
    return outcome.plan, {notice.code: notice.message for notice in outcome.notices}


def refusal(problem):
    with pytest.raises(Infeasible) as caught:
        search(problem)
    return caught.value


def statutory(name, interval=30, age=0, **fields):
    return asset(name, max_interval_days=interval, age_days=age, **fields)


def test_an_overdue_asset_is_served_on_the_first_open_day():
    plan, notices = planned(fleet(20, statutory("hoist", age=45), closed=(0, 1)))
    assert plan[0][0] == 2
    assert list(notices) == ["overdue"]
    assert "hoist (2030-01-09)" in notices["overdue"]


def test_a_season_that_opens_too_late_is_used_at_once():
    plan, notices = planned(fleet(20, statutory("a", age=25, windows=((9, 19),))))
    assert plan[0][0] == 9
    assert list(notices) == ["late_first_service"]


def test_a_long_closure_is_served_on_both_sides():
    plan, notices = planned(fleet(30, statutory("a", 5), closed=range(10, 20)))
    assert {9, 20} <= set(plan[0])
    assert list(notices) == ["closure_exceeds_interval"]


def test_late_work_queues_most_overdue_first_around_a_pin():
    late = (statutory(f"a{age}", age=age) for age in (40, 90, 60))
    plan, notices = planned(fleet(20, *late, asset("p", pinned_days=(1,)), max_jobs_per_day=1))
    assert [days[0] for days in plan[:3]] == [3, 0, 2]
    assert "a40, a60." in notices["late_work_queued"]


def test_late_work_lets_work_that_can_be_on_time_go_first():
    late = (statutory(f"a{age}", age=age, crew=0, work_hours=8) for age in (90, 80, 70))
    due = statutory("due", age=29, crew=0, work_hours=8)
    plan, _ = planned(fleet(20, *late, due, crews=FITTERS))
    assert [days[0] for days in plan] == [0, 2, 3, 1]


def test_work_after_a_closure_waits_for_a_pin():
    pinned = asset("p", pinned_days=(20,))
    problem = fleet(30, statutory("a", 5), pinned, closed=range(10, 20), max_jobs_per_day=1)
    plan, notices = planned(problem)
    assert {9, 21} <= set(plan[0])
    assert "late_work_queued" in notices


def test_a_long_queue_is_not_infeasible():
    assets = (statutory(f"a{i}", 100, 60 + i, crew=0, work_hours=2 + i % 5) for i in range(80))
    _, notices = planned(fleet(120, *assets, crews=FITTERS))
    assert set(notices) == {"overdue", "late_work_queued"}


def test_a_window_that_breaks_the_interval_names_only_what_matters():
    seasonal = statutory("a", 10, windows=((0, 5), (25, 39)), min_interval_days=2)
    error = refusal(fleet(40, asset("fine"), seasonal, closed=(3,)))
    assert error.asset_ids == ("a",)
    assert set(error.rules) == {"max_interval_days", "windows"}


def test_a_late_asset_with_no_allowed_day_is_infeasible():
    error = refusal(fleet(5, statutory("a", age=50), closed=range(5)))
    assert set(error.rules) == {"max_interval_days", "closures"}


@pytest.mark.parametrize("hours", [4, 3])
def test_a_crew_that_is_one_job_too_small(hours):
    """Two such jobs fit a day, so a 20-day interval allows 40 assets and no more."""

    def plant(count):
        work = [statutory(f"a{i}", 20, crew=0, work_hours=hours) for i in range(count)]
        others = [statutory(f"b{i}", 20, crew=1, work_hours=hours) for i in range(5)]
        return fleet(90, *work, *others, asset("free", crew=0, work_hours=1), crews=FITTERS)

    planned(plant(40))
    error = refusal(plant(41))
    assert set(error.asset_ids) == {f"a{i}" for i in range(41)}
    assert set(error.rules) == {"crews", "max_interval_days"}
    assert "fitters" in str(error)
    assert "riggers" not in str(error)


def test_a_daily_limit_that_is_too_low():
    error = refusal(fleet(120, *(statutory(name, 2) for name in "abc"), max_jobs_per_day=1))
    assert error.asset_ids == ("a", "b", "c")
    assert set(error.rules) == {"max_jobs_per_day", "max_interval_days"}


def test_intervals_that_fit_on_average_but_never_in_fact():
    """Every 2nd, 3rd and 12th day is 11/12 of the days, yet the first two leave no day free."""
    assets = (statutory(f"a{interval}", interval) for interval in (2, 3, 12))
    assert "max_jobs_per_day" in refusal(fleet(40, *assets, max_jobs_per_day=1)).rules


def test_an_overdue_asset_passes_over_days_from_which_its_rules_cannot_be_kept():
    seasonal = statutory("a", 5, 99, min_interval_days=4, windows=((0, 2), (7, 8)))
    plan, notices = planned(fleet(12, seasonal))
    assert plan == ((2, 7),)
    assert list(notices) == ["overdue"]
