from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from app.engine.distributions import Weibull
from app.engine.errors import Infeasible, NoPlanFound
from app.engine.schedule import pacing
from app.engine.schedule import solve as solving
from app.engine.schedule.checker import check_plan
from app.engine.schedule.costs.expected import plan_cost
from app.engine.schedule.costs.failure_tables import failure_tables
from app.engine.schedule.options import Options
from app.engine.schedule.problem import Crew, Group, Outcome
from benchmarks.fleets import crew_fleet, plain_fleet
from tests.engine.schedule.plants import MODELS, asset, fleet


def solve(problem, report=lambda *_: False, seed=1, seconds=300, **options):
    return solving.solve(problem, Options(seed, seconds, **options), report)


def tiny_fleet(seed, days=5):
    """Two assets under a random mix of rules."""
    rng = np.random.default_rng(seed)

    def maybe(value, chance=0.4):
        return value if rng.random() < chance else None

    closed = np.flatnonzero(rng.random(days) < 0.2)
    assets = []
    for name in "ab":
        most, start = maybe(int(rng.integers(2, 6)), 0.5), int(rng.integers(3))
        assets.append(
            asset(
                name,
                Weibull(rng.uniform(1.5, 4), rng.uniform(2, 6)),
                age_days=float(rng.integers(5)),
                crew=maybe(0),
                work_hours=5,
                group=maybe(0),
                min_interval_days=maybe(2),
                max_interval_days=most,
                windows=maybe(((start, start + 2),), 0.25),
            )
        )
    return fleet(
        days,
        *assets,
        closed=closed,
        failure_model=MODELS[seed % 3],
        max_jobs_per_day=maybe(1, 0.25),
        crews=(Crew("c", 8),),
        groups=(Group("g", 1.5),),
    )


def every_plan(problem):
    days = range(problem.horizon_days)
    choices = [chosen for count in range(len(days) + 1) for chosen in combinations(days, count)]
    return product(choices, repeat=len(problem.assets))


@pytest.mark.parametrize("seed", range(25))
def test_tiny_fleets_against_every_plan_that_the_checker_accepts(seed):
    problem = tiny_fleet(seed)
    tables = failure_tables(problem)
    costs = {plan: plan_cost(problem, tables, plan) for plan in every_plan(problem)}
    legal = [cost.expected for p, cost in costs.items() if not check_plan(problem, p).violations]
    if not legal:
        with pytest.raises(Infeasible):
            solve(problem, generations=20)
        return
    found = solve(problem, generations=20, simulations=10)
    cost = found.appraisal.costed.cost.expected
    assert min(legal) <= cost
    if not found.notices:  # late work queues by urgency, which the checker leaves open
        assert found.lower_bound <= min(legal) + 1e-9
        assert cost == pytest.approx(min(legal))
    unruled = min(cost.expected - cost.setup for cost in costs.values())
    assert found.cost_without_rules == pytest.approx(unruled)
    assert found.cost_of_rules == pytest.approx(cost - unruled, abs=1e-9)


@pytest.mark.parametrize("seed", range(60))
def test_an_overdue_asset_starts_on_the_first_day_from_which_its_rules_can_be_kept(seed):
    rng = np.random.default_rng(seed)
    least, most = (int(limit) for limit in np.sort(rng.integers(2, 6, 2)))
    season = np.flatnonzero(rng.random(10) < 0.6).tolist()
    windows = tuple((day, day) for day in season)
    one = asset(age_days=9.0, min_interval_days=least, max_interval_days=most, windows=windows)
    first_days = [
        days[0]
        for count in range(1, 6)
        for days in combinations(season, count)
        if (np.diff(days) >= least).all() and (np.diff((*days, 10)) <= most).all()
    ]
    if not first_days:
        with pytest.raises(Infeasible):
            solve(fleet(10, one))
        return
    assert solve(fleet(10, one), simulations=10).appraisal.costed.plan[0][0] == min(first_days)


def test_the_unit_of_money_changes_no_date():
    problem = plain_fleet(6, 300)
    scaled = [
        replace(a, preventive_cost=a.preventive_cost * 2**40, failure_cost=a.failure_cost * 2**40)
        for a in problem.assets
    ]
    one, other = (solve(p).appraisal.costed for p in (problem, replace(problem, assets=scaled)))
    assert one.plan == other.plan
    assert other.risk.upper_limit == pytest.approx(one.risk.upper_limit * 2**40)


def test_the_upper_limit_objective_buys_a_lower_limit_for_a_higher_mean():
    problem = plain_fleet(8, 500, seed=3)
    gains = []
    for seed in range(3):
        cheapest = solve(problem, seed=seed).appraisal.costed
        found = solve(problem, seed=seed, cautious=True)
        assert found.cheapest.risk == cheapest.risk
        assert found.appraisal.costed.cost.expected >= cheapest.cost.expected
        assert (found.lower_bound, found.gap, found.ending) == (None, None, "candidates_tried")
        gains.append(1 - found.appraisal.costed.risk.upper_limit / cheapest.risk.upper_limit)
    assert min(gains) > 0.01


def test_noisy_selection_never_makes_the_upper_limit_worse():
    problem = plain_fleet(4, 400)
    for seed in range(8):
        found = solve(problem, seed=seed, cautious=True, simulations=20)
        assert found.appraisal.costed.risk.upper_limit <= found.cheapest.risk.upper_limit


def test_a_plan_that_luck_puts_below_a_jump_does_not_displace_a_safe_one():
    # The Poisson chance of no failure is 97.7 % with three services, and 98.6 % with four. The
    # cheapest plan has one, and its limit includes a failure.
    one = asset("a", Weibull(2.89, 643), 7.0, 59.0, age_days=86.0)
    problem = fleet(365, one, failure_model="minimal_repair")
    for seed in range(40):
        found = solve(problem, seed=seed, cautious=True)
        assert found.cheapest.risk.upper_limit == 7 + 59
        assert found.appraisal.costed.risk.upper_limit in (3 * 7, 4 * 7)


def test_classic_ga_improves_repeats_and_is_measured_against_the_optimum():
    problem = plain_fleet(8, 400)
    one, again = (solve(problem, classic=True, generations=8, population=20) for _ in range(2))
    assert one.appraisal.costed.plan == again.appraisal.costed.plan
    assert [step.generation for step in one.convergence] == list(range(9))
    assert one.convergence[-1].best < one.convergence[0].best
    assert one.lower_bound == pytest.approx(solve(problem).appraisal.costed.cost.expected)
    assert one.gap == pytest.approx(one.appraisal.costed.cost.expected / one.lower_bound - 1)


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (plain_fleet(20), {"classic": True}),
        (crew_fleet(150, days=300), {"cautious": True}),
    ],
)
def test_a_stop_keeps_the_best_plan(problem, options):
    heard = []

    def report(progress, best):
        heard.append(progress)
        return best is not None

    found = solve(problem, report, simulations=100, **options)
    assert found.ending == "cancelled"
    assert any(found.appraisal.costed.plan)
    assert heard == sorted(heard)


def test_a_stop_before_any_plan_says_so():
    with pytest.raises(NoPlanFound, match="cancelled"):
        solve(plain_fleet(5), lambda *_: True)


def test_classic_ga_has_a_plan_when_its_time_is_up_at_once():
    found = solve(plain_fleet(5), seconds=1e-9, classic=True)
    assert found.ending == "time_limit"
    assert found.gap > 0


def test_a_plan_that_breaks_a_rule_is_withheld(monkeypatch):
    faulty = Outcome(((2,),), 1.0, 1.0, (), "gap_closed")
    monkeypatch.setattr(pacing, "memetic_search", lambda *_: faulty)
    with pytest.raises(NoPlanFound, match="breaks closures"):
        solve(fleet(5, asset(), closed=[2]))
