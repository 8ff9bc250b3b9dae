"""A rule that the search has never heard of holds as soon as it is listed."""

from itertools import combinations, product

import numpy as np
import pytest

from app.engine.errors import Infeasible
from app.engine.schedule.rules import RULES
from app.engine.schedule.rules.rule import PlantRule, Use
from tests.engine.schedule.plants import asset, fleet
from tests.engine.schedule.search.tiny import plan_cost, search, wear_costs

DAYS = 5
PAIR = ("duty", "standby")
ONE_OF_A_PAIR = PlantRule(
    "pair",
    lambda _, each: each.id in PAIR,
    uses=lambda _, each: [Use("pair", 0, 1.0, 1.0, 1e-9)] * (each.id in PAIR),
)
EVEN_DAYS = PlantRule(
    "even_days", lambda _, each: each.id == "duty", days=lambda *_: np.arange(DAYS) % 2 == 0
)


@pytest.fixture(autouse=True)
def new_rules():
    RULES.extend((ONE_OF_A_PAIR, EVEN_DAYS))
    yield
    del RULES[-2:]


@pytest.mark.parametrize("seed", range(6))
def test_the_plan_is_the_cheapest_that_keeps_the_new_rules(seed):
    problem = fleet(DAYS, *(asset(name, preventive_cost=0.3) for name in PAIR))
    costs = wear_costs(problem, seed)
    options = [days for count in range(DAYS + 1) for days in combinations(range(DAYS), count)]
    legal = [
        (duty, standby)
        for duty, standby in product(options, repeat=2)
        if not set(duty) & set(standby) and not any(day % 2 for day in duty)
    ]
    outcome = search(problem, costs, seed)
    assert outcome.plan in legal
    assert outcome.objective == pytest.approx(min(plan_cost(problem, costs, p) for p in legal))


def test_a_new_rule_is_named_when_it_cannot_hold():
    problem = fleet(DAYS, *(asset(name, pinned_days=(2,)) for name in PAIR))
    with pytest.raises(Infeasible) as refusal:
        search(problem)
    assert {"pair", "pinned_dates"} <= set(refusal.value.rules)
