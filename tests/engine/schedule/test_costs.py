from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

from app.engine.distributions import Exponential, Uniform, Weibull
from app.engine.schedule.costs.baselines import b10_plan
from app.engine.schedule.costs.expected import interval_costs, plan_cost
from app.engine.schedule.costs.failure_tables import failure_tables
from app.engine.schedule.costs.risk import assess_risk
from app.engine.schedule.options import Options
from app.engine.schedule.problem import Group
from tests.engine.schedule.plants import MODELS, asset, fleet, total_costs

PLAN = ((0, 30, 60, 100), (), (45,))


def mixed(model):
    return fleet(
        120,
        asset("a", age_days=70.5),
        asset("b", Weibull(0.7, 90), 2, 3, age_days=5),
        asset("c", age_days=20, failure_cost=11.3),
        failure_model=model,
    )


def risk_of(problem, plan, **options):
    cost = plan_cost(problem, failure_tables(problem), plan)
    options = Options(seed=0, **{"seconds": 30, **options})
    return cost, assess_risk(problem, plan, cost, options, np.random.default_rng(5))


@pytest.mark.parametrize("model", MODELS)
def test_exact_and_simulated_figures_match_a_plain_simulation(model):
    futures = 40_000
    plain = total_costs(mixed(model), PLAN, futures, np.random.default_rng(1))
    cost, risk = risk_of(mixed(model), PLAN, simulations=futures)
    error = plain.std() / np.sqrt(futures)
    assert cost.expected == pytest.approx(plain.mean(), abs=4 * error)
    assert risk.mean == pytest.approx(cost.expected, abs=4 * error)
    assert cost.variance == pytest.approx(plain.var(), rel=0.04)
    assert risk.variance == pytest.approx(cost.variance, rel=0.04)
    assert (plain < risk.upper_limit - 1e-9).mean() < 0.979
    assert (plain <= risk.upper_limit + 1e-9).mean() > 0.971
    assert sum(count for *_, count in risk.histogram) == futures


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("weight", [0, 0.3])
def test_interval_costs_add_up_to_the_plans_cost(model, weight):
    problem = mixed(model)
    costs = interval_costs(problem, variance_weight=weight)
    total = costs.never[1]
    for row in (0, 2):
        days = PLAN[row]
        total += costs.first[row, days[0]] + costs.last[row, days[-1]] + len(days)
        total += sum(costs.between[row, later - day] for day, later in pairwise(days))
    cost = plan_cost(problem, failure_tables(problem), PLAN)
    assert total == pytest.approx(cost.expected + weight * cost.variance)


def test_a_group_pays_once_for_each_day():
    assets = (asset("a", group=0), asset("b", group=0), asset("c", group=1))
    problem = fleet(50, *assets, groups=(Group("x", 10), Group("y", 100)))
    assert plan_cost(problem, failure_tables(problem), ((3, 9), (9, 20), (9,))).setup == 130


def test_assets_of_one_lifetime_share_their_rows():
    tables = failure_tables(fleet(50, *(asset(str(i), age_days=i % 2) for i in range(40))))
    assert len(tables.moments.mean) == 2


def test_costs_stay_finite_beyond_the_end_of_a_lifetime():
    costs = interval_costs(fleet(50, asset("a", Uniform(0, 20)), failure_model="minimal_repair"))
    assert np.isfinite(costs.between).all()
    assert costs.between[0, 10] == pytest.approx(6 * np.log(2))
    assert costs.between[0, 20] > 1e9


def test_the_upper_limit_is_the_upper_end_of_a_two_sided_interval():
    problem = fleet(100, asset("a", Exponential(25.0), failure_cost=1))
    _, risk = risk_of(problem, ((),), simulations=50_000, confidence=0.8)
    assert risk.upper_limit == stats.poisson(4).ppf(0.9)


def test_too_many_failures_are_drawn_from_their_moments_with_a_warning():
    cost, risk = risk_of(fleet(700, asset("a", Weibull(2, 1.5))), ((),), seconds=1)
    assert [notice.code for notice in risk.notices] == ["risk_approximated"]
    assert risk.upper_limit == pytest.approx(cost.expected + 1.96 * cost.variance**0.5, rel=2e-3)


def test_cut_or_scant_simulations_are_warned_of():
    _, cut = risk_of(mixed("renewal"), PLAN, simulations=10**6, seconds=0.1)
    _, scant = risk_of(mixed("renewal"), PLAN, simulations=50)
    assert cut.simulations < 10**6
    assert [n.code for n in cut.notices + scant.notices] == [
        "simulations_reduced",
        "few_simulations",
    ]


def test_the_baseline_follows_the_b10_life():
    life = Uniform(0, 304)
    assets = [asset("a", life, age_days=age) for age in (0, 12, 200)]
    assert b10_plan(fleet(70, *assets)) == ((30, 60), (18, 48), (0, 30, 60))
    assert b10_plan(fleet(3, asset("a", Uniform(0, 2)))) == ((1, 2),)
