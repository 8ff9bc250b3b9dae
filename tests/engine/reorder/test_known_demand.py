from itertools import product

import numpy as np
import pytest

from app.engine.distributions import Fixed, Poisson, Table
from app.engine.reorder.solve import Part, solve_storeroom
from tests.engine.reorder.oracles import by_chain, replay


def table(chances):
    return Table(tuple(map(float, range(len(chances)))), tuple(chances))


def some_chances(rng):
    chances = rng.dirichlet(np.ones(5)) * rng.choice([0, 1, 1], 5) + [rng.random(), 0, 0, 0, 0.05]
    return chances / chances.sum()


@pytest.mark.parametrize(("mean", "cost"), [(10, 35.022), (15, 42.698), (20, 49.173), (25, 54.262)])
def test_zheng_and_federgruens_table(mean, cost):
    part = Part("a", Poisson(mean), 0, 1, 64, 9)
    (advice,) = solve_storeroom([part]).parts
    assert part.cost_of(advice.outcome) == pytest.approx(cost, abs=5e-4)


@pytest.mark.parametrize("seed", range(10))
def test_no_policy_costs_less(seed):
    rng = np.random.default_rng(seed)
    chances, lead = some_chances(rng), seed % 3
    ordering, shortage = rng.choice([0, 3, 20]), rng.choice([0.5, 5, 80])
    part = Part("a", table(chances), lead, 1, ordering, shortage, current=(2, 9))
    (advice,) = solve_storeroom([part]).parts
    costs = [
        np.dot(by_chain(chances, lead, low, high), (0, 1, ordering, shortage))
        for low in range(-12, 14)
        for high in range(low + 1, 24)
    ]
    assert part.cost_of(advice.outcome) == pytest.approx(min(costs))
    for outcome in (advice.outcome, advice.current):
        assert outcome[2:] == pytest.approx(by_chain(chances, lead, *outcome[:2]), abs=1e-9)


def test_a_replay_agrees():
    part = Part("a", Poisson(1.5), 3, 0.2, 30)
    (advice,) = solve_storeroom([part], fill_rate=0.9).parts
    demand = np.random.default_rng(1).poisson(1.5, (400, 1000))
    low, high = (np.full(400, level) for level in advice.outcome[:2])
    issued, stock = replay(low, high, demand, np.full(400, 3))
    assert issued[:, 100:].mean() == pytest.approx(advice.outcome.issued, rel=0.01)
    assert stock[:, 100:].mean() == pytest.approx(advice.outcome.stock, rel=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_a_shared_goal_is_met_as_by_brute_force(seed):
    rng = np.random.default_rng(seed)
    laws = [some_chances(rng) for _ in range(3)]
    parts = [
        Part(str(i), table(law), i % 2, rng.uniform(1, 5), seed % 2 * 6, None, rng.uniform(1, 9))
        for i, law in enumerate(laws)
    ]
    policies = [(low, high) for low, high in product(range(-1, 9), range(13)) if low < high]
    issued = cost = value = np.zeros(1)
    for part, law in zip(parts, laws, strict=True):
        means = np.array([by_chain(law, part.lead_time, *policy) for policy in policies]).T
        issued = np.add.outer(issued, means[0])
        cost = np.add.outer(cost, part.holding_cost * means[1] + part.order_cost * means[2])
        value = np.add.outer(value, part.unit_cost * means[1])
    demand = sum(part.demand.mean for part in parts)

    outcomes = [advice.outcome for advice in solve_storeroom(parts, fill_rate=0.85).parts]
    assert sum(outcome.issued for outcome in outcomes) >= 0.85 * demand
    assert sum(map(Part.cost_of, parts, outcomes)) == pytest.approx(
        cost[issued >= 0.85 * demand].min()
    )

    outcomes = [advice.outcome for advice in solve_storeroom(parts, budget=25).parts]
    assert sum(p.unit_cost * o.stock for p, o in zip(parts, outcomes, strict=True)) <= 25
    assert sum(outcome.issued for outcome in outcomes) == pytest.approx(issued[value <= 25].max())


def test_the_currency_does_not_matter():
    def policies(rate):
        parts = [
            Part(str(n), Poisson(n / 7), n % 4, rate * (n % 5 + 1), rate * 9) for n in range(1, 60)
        ]
        return [advice.outcome[:2] for advice in solve_storeroom(parts, fill_rate=0.9).parts]

    assert policies(1) == policies(2.0**20)


def test_huge_steady_demand_gives_the_economic_order_quantity():
    part = Part("a", Poisson(1e4), 2, 1e-3, 5e4, 1e3)
    store = solve_storeroom([part])
    assert [notice.code for notice in store.notices] == ["demand_rounded"]
    # Stock is counted at a period's end, which saves half a period's demand.
    expected = np.sqrt(2 * 5e4 * 1e4 * 1e-3) - 1e-3 * 1e4 / 2
    assert part.cost_of(store.parts[0].outcome) == pytest.approx(expected, rel=0.01)


def test_a_part_that_nobody_needs_is_not_held():
    parts = [Part("idle", Fixed(0), 2, 1, 5), Part("used", Fixed(4), 2, 1)]
    idle, used = solve_storeroom(parts, fill_rate=0.99).parts
    assert (idle.outcome[:2], used.outcome[:2]) == ((-1, 0), (11, 12))
