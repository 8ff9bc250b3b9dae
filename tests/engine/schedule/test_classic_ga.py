import numpy as np
import pytest

from app.engine.distributions import Uniform
from app.engine.schedule import classic_ga
from app.engine.schedule.costs.expected import plan_cost
from app.engine.schedule.costs.failure_tables import failure_tables
from tests.engine.schedule.plants import MODELS, asset, fleet


@pytest.mark.parametrize(("r", "s", "u"), [(7, 1, 3), (1, 7, 5), (7, 1, 1), (0, 9, 0), (9, 0, 9)])
def test_bit_copy_and_bit_shift_match_the_same_moves_on_text(r, s, u):
    bits = "1100111101"
    low, high, source = min(r, s), max(r, s), bits[min(u, r) : max(u, r) + 1]
    start = s if r > s else s - len(source) + 1
    copied = bits[:start] + source + bits[start + len(source) :]
    padded = (source.ljust if r > s else source.rjust)(high - low + 1, "0")
    shifted = bits[:low] + padded + bits[high + 1 :]
    plan = np.array([[bit == "1" for bit in bits]])
    for clear_rest, expected in ((False, copied), (True, shifted)):
        found = classic_ga.copy_bits(plan, *np.array([[r], [s], [u]]), clear_rest=clear_rest)
        assert "".join(str(int(bit)) for bit in found[0]) == expected


def test_first_plans_draw_intervals_from_the_last_service():
    problem = fleet(100, asset("a", Uniform(30.1, 30.2), age_days=10))
    for plan in classic_ga.first_plans(problem, 3, np.random.default_rng(0)):
        assert np.flatnonzero(plan[0]).tolist() == [20, 50, 80]


@pytest.mark.parametrize("model", MODELS)
def test_simulated_fitness_scatters_around_the_exact_cost(model):
    problem = fleet(150, asset("a", age_days=30), asset("b"), failure_model=model)
    rng, tables = np.random.default_rng(1), failure_tables(problem)
    plans = classic_ga.first_plans(problem, 200, rng)
    plans[0] = False
    exact = [plan_cost(problem, tables, [tuple(np.flatnonzero(b)) for b in p]) for p in plans]
    errors = classic_ga.simulated_costs(problem, plans, rng) - [cost.expected for cost in exact]
    scores = errors / np.sqrt([cost.variance / 1000 for cost in exact])
    assert abs(scores.mean()) < 0.25
    assert scores.std() == pytest.approx(1, abs=0.2)


def test_the_elite_lives_on_and_the_fit_breed_most():
    plans = np.zeros((50, 40, 1), dtype=bool)
    plans[:10] = True
    children = classic_ga.next_generation(plans, np.arange(50.0), np.random.default_rng(2))
    assert children[:5].all()
    assert 0.65 < children[5:].mean() < 0.95
