"""Items that are solved together get the answers that the general solvers give them alone."""

import math

import numpy as np
import pytest
from scipy import special, stats

from app.engine.ages.together import solve_ages_together
from app.engine.damage import DamageModel, ShockMode
from app.engine.damage.solve import best_level
from app.engine.damage.together import best_levels_together
from app.engine.distributions import Exponential, Fixed, Gamma, Weibull
from app.engine.distributions.stacked import stacks
from app.engine.stock.together import Group, age_demands_together
from app.engine.t_policy.together import solve_thresholds_together
from app.schemas import batch
from app.schemas.distribution import LifetimeSpec
from app.schemas.limits import Limits
from app.schemas.replacement_ages import ReplacementAgeRequest
from app.schemas.replacement_levels import ReplacementLevelRequest
from app.schemas.t_policy import ThresholdRequest
from benchmarks.nightly import FAMILIES, KINDS, differences, items, law
from tests.schemas.odd_items import ANSWERS, odd_items


def answers(kind, asked, **limits):
    model, answer = ANSWERS[kind]
    return answer(model(items=asked), Limits(**limits)).model_dump(mode="json")["results"]


@pytest.mark.parametrize("kind", KINDS)
def test_together_and_alone_agree(kind, monkeypatch, caplog):
    asked = [*items(kind, 40), {}, *odd_items(kind, 60, seed=0)]
    together = answers(kind, asked)
    monkeypatch.setattr(batch, "FEWEST_TOGETHER", math.inf)
    assert max(differences(answers(kind, asked), together)) < 1e-5
    assert [index for index, item in enumerate(together) if "error" in item] == [40]
    assert caplog.records == []


@pytest.mark.parametrize(
    ("kind", "model", "solve"),
    [
        ("replacement-ages", ReplacementAgeRequest, solve_ages_together),
        ("t-policy-thresholds", ThresholdRequest, solve_thresholds_together),
        ("replacement-levels", ReplacementLevelRequest, best_levels_together),
    ],
)
def test_few_ordinary_items_are_left_to_the_general_solver(kind, model, solve):
    questions = {key: (model(**item).build(), None) for key, item in enumerate(items(kind, 200))}
    assert len(solve(questions)) >= 190


@pytest.mark.parametrize("family", [*FAMILIES, "exponential", "uniform"])
def test_a_stack_is_its_members(family):
    laws = [LifetimeSpec(**law(family, 50, spread)).build() for spread in (0.1, 0.5, 1.3)]
    [(_, stack)] = stacks(dict(enumerate(laws)))
    levels = np.array([1e-5, 0.3, 9])
    for index, single in enumerate(laws):
        ages = single.inverse_cumulative_hazard(levels)
        assert stack[index].inverse_cumulative_hazard(levels) == pytest.approx(ages)
        assert stack[index].cumulative_hazard(ages) == pytest.approx(levels)
        assert stack[index].density(ages, levels) == pytest.approx(single.hazard(ages))


def test_levels_match_the_closed_form_for_exponential_damage():
    """With a failure at twice the preventive cost, the level solves w exp(w - W) = 1."""
    mode, limits = ShockMode(1, 1, Exponential(1), 2), [3, 10, 40, 200]
    solved = best_levels_together({w: (DamageModel((mode,), Fixed(w), 1), None) for w in limits})
    for limit in limits:
        exact = float(special.wrightomega(limit))
        assert (solved[limit].level, solved[limit].cost_rate) == pytest.approx((exact, 1 / exact))


@pytest.mark.parametrize("ratio", [1e3, 1e6, 1e9])
def test_a_level_agrees_however_dear_and_rare_its_failures(ratio):
    model = DamageModel((ShockMode(1, 1, Gamma(0.27, 0.032), ratio),), Weibull(60, 1), 1)
    alone = best_level(model, with_curve=False)
    found = best_levels_together({0: (model, None)}).get(0, alone)
    for figure in ("level", "cost_rate", "failure_probability"):
        assert getattr(found, figure) == pytest.approx(getattr(alone, figure), rel=1e-5, abs=0)


def test_heavily_discounted_failures_match_the_closed_form():
    """A gamma life's discounted chance of failure is (1 + rate * scale) ** -shape."""
    rates = np.geomspace(0.01, 4, 30)
    life = {"family": "gamma", "shape": 30, "scale": 1}
    item = {"lifetime": life, "preventive_cost": 1, "failure_cost": 6}
    found = answers("replacement-ages", [item | {"discount_rate": rate} for rate in rates])
    exact = 6 * rates / ((1 + rates) ** 30 - 1)
    never = [each["result"]["run_to_failure_cost_rate"] for each in found]
    assert never == pytest.approx(exact, rel=1e-5, abs=0)


@pytest.mark.parametrize("shape", [0.8, 2.5, 9])
@pytest.mark.parametrize("lives", [0.05, 1, 3])
def test_demand_matches_the_closed_form_for_new_gamma_parts(shape, lives):
    group = Group(Gamma(shape, 1), lives * shape, np.zeros(1))
    demand = age_demands_together({0: group})[0].demand
    exact = stats.gamma.cdf(lives * shape, shape * np.arange(1, 9))
    assert [1 - demand.service_level(k) for k in range(8)] == pytest.approx(exact, abs=1e-8)


def test_a_batch_that_is_out_of_time_starts_nothing():
    found = answers("replacement-ages", items("replacement-ages", 50), max_request_seconds=1e-9)
    assert {item["error"]["type"] for item in found} == {"urn:millwright:problem:limit-exceeded"}
