from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from app.engine.distributions import Exponential, Gamma, Lognormal, Weibull
from app.engine.schedule.costs.expected import interval_costs
from app.engine.schedule.costs.failure_tables import failure_tables
from app.engine.schedule.costs.wear import wear_charges
from app.engine.schedule.options import Options
from app.engine.schedule.solve import solve
from tests.engine.schedule.plants import MODELS, asset, fleet


def charges(problem):
    return wear_charges(problem, failure_tables(problem)).charges[0]


def test_minimal_repair_matches_its_closed_form():
    # C(T) = 4 (T / 100)^2 and c = 1 give T = 50 and g = 0.04.
    one = asset("a", Weibull(2, 100), 1, 4, age_days=10)
    found = charges(fleet(30, one, failure_model="minimal_repair"))
    ages = np.append(np.arange(30, 0, -1), 40)
    assert found == pytest.approx(0.04 * ages - 4 * (ages / 100) ** 2, rel=1e-3)


def test_a_statutory_service_is_charged_as_it_falls_due():
    found = charges(fleet(30, asset("a", Exponential(50.0), 8, max_interval_days=400, age_days=70)))
    assert found == pytest.approx(8 * np.append(np.arange(30, 0, -1), 100) / 400, rel=1e-4)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("life", [Exponential(40.0), Weibull(0.6, 40)])
def test_an_asset_that_does_not_wear_is_not_charged(model, life):
    found = charges(fleet(30, asset("a", life, age_days=9), failure_model=model))
    assert found == pytest.approx(0, abs=1e-4)


def test_running_to_failure_is_charged_for_the_life_used_up():
    # Two exponential stages of mean 20: the chance of being in the second is worth half a failure.
    found = charges(fleet(30, asset("a", Gamma(2, 20), 100, 6, age_days=20)))
    second_stage = (1 - np.exp(-np.append(np.arange(30, 0, -1), 30) / 10)) / 2
    second_stage[-1] = 0.5  # it is so at an age of 20, and stays so
    assert found == pytest.approx(3 * second_stage, rel=2e-3)


def test_rough_charges_are_within_a_few_thousandths_of_a_failure():
    lives = [Weibull(1.3, 900), Weibull(3, 400), Weibull(9, 90), Gamma(2, 300), Lognormal(6, 0.5)]
    cases = product(lives, (0, 300, 1500), (1.5, 8), (None, 2000))
    assets = [asset("a", life, 1, c, age_days=x, max_interval_days=m) for life, x, c, m in cases]
    problem = fleet(120, *assets)
    tables = failure_tables(problem)
    exact, rough = (wear_charges(problem, tables, roughly=each).charges for each in (False, True))
    errors = np.abs(rough - exact).max(axis=1) / [each.failure_cost for each in assets]
    assert 0 < errors.max() < 3e-3


@pytest.mark.parametrize("model", ["renewal", "minimal_repair"])
def test_short_rolling_plans_serve_at_the_best_long_run_interval(model):
    one = asset("a", Weibull(3, 100), 1, 20)
    between = interval_costs(fleet(200, one, failure_model=model)).between[0]
    best = 1 + np.argmin((1 + between[1:]) / np.arange(1, 200))

    def age_at_first_service(charge_wear):
        for age in range(0, 42, 3):
            problem = fleet(3, replace(one, age_days=age), failure_model=model)
            options = Options(0, 30, charge_wear=charge_wear, simulations=10)
            (days,) = solve(problem, options, lambda *_: False).appraisal.costed.plan
            if days:
                return age + days[0]
        return None

    assert age_at_first_service(charge_wear=False) is None
    assert age_at_first_service(charge_wear=True) == pytest.approx(best, abs=2)
