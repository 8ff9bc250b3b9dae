import math

import pytest

from app.engine.errors import Infeasible
from app.engine.schedule.options import Options
from app.engine.schedule.problem import Crew, Exclusion, Period
from app.engine.schedule.rules.easings import easings
from app.engine.schedule.search.feasibility.remedies import with_remedies
from app.engine.schedule.solve import solve
from tests.engine.schedule.plants import fleet
from tests.engine.schedule.search.test_against_brute_force import mix_of_rules
from tests.engine.schedule.search.test_late_and_impossible import statutory
from tests.engine.schedule.search.tiny import optimum, search, wear_costs


def refusal(problem):
    with pytest.raises(Infeasible) as caught:
        solve(problem, Options(0, 60), lambda *_: False)
    return caught.value


def changes(problem):
    return {each.rule: (each.ids, each.change) for each in refusal(problem).remedies}


def test_a_crew_needs_room_for_one_more_job():
    assets = (statutory(name, 2, crew=0, work_hours=3.5) for name in "abcde")
    assert changes(fleet(12, *assets, crews=(Crew("fitters", 8),))) == {
        "crews": (("fitters",), 2.5),
        "max_interval_days": (tuple("abcde"), 1),
    }


def test_only_the_budget_that_is_short_is_raised():
    assets = (statutory(name, 10, preventive_cost=400.0) for name in "ab")
    problem = fleet(30, *assets, budgets=(Period(0, 10, 650), Period(11, 29, 900)))
    assert changes(problem)["budgets"] == (("2030-01-07",), 150)
    assert "Raise the budget from 2030-01-07 by 150" in str(refusal(problem))


def test_a_pair_that_must_be_down_together():
    pair = (statutory(name, 4, duration_days=3) for name in "ab")
    assert changes(fleet(20, *pair, exclusions=(Exclusion("pumps", ("a", "b")),))) == {
        "exclusions": (("pumps",), 1),
        "duration_days": (("a", "b"), 1),
        "max_interval_days": (("a", "b"), 2),
    }


def test_a_remedy_for_one_of_two_conflicts_says_so():
    seasonal = statutory("a", 10, windows=((0, 5), (20, 29)))
    daily = (statutory(name, 1) for name in "bc")
    error = refusal(fleet(30, seasonal, *daily, max_jobs_per_day=1))
    assert "other conflicts may remain" in str(error)
    assert [(each.rule, each.change) for each in error.remedies] == [
        ("windows", 3),
        ("max_interval_days", 5),
    ]


def test_by_brute_force_each_remedy_is_enough_and_a_step_less_is_not():
    tried = 0
    for seed in range(60):
        problem = mix_of_rules(seed, work=0.4)
        try:
            search(problem)
        except Infeasible as caught:
            error = with_remedies(problem, caught, 60, lambda *_: False)
        else:
            continue
        for remedy in error.remedies if "gives a plan" in str(error) else ():
            listed = easings(problem, error.asset_ids, error.rules)
            easing = next(e for e in listed if e.words(remedy.change) == remedy.message)
            costs = wear_costs(problem)
            assert optimum(easing.eased(remedy.change), costs) < math.inf
            if easing.most > 1 and remedy.rule != "budgets":
                assert optimum(easing.eased(remedy.change - easing.step), costs) == math.inf
            tried += 1
    assert tried > 10
