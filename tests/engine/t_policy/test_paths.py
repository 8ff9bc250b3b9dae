import math
from itertools import pairwise

import numpy as np
import pytest

from app.engine.distributions import Lognormal, Weibull
from app.engine.t_policy import Repair, RepairProblem, sample_path

SEGAWA = RepairProblem(Weibull(2, 100), Repair(1, 0.1), Repair(3, 0.7))


@pytest.mark.parametrize(
    ("model", "rate"),
    [("renewal_chance", 0.031275), ("age_reduction", 0.037627), ("hidden_age", 0.034416)],
)
def test_a_path_keeps_its_model_s_rules_and_settles_at_its_rate(model, rate):
    path = sample_path(SEGAWA, model, 206.89, 20_000, np.random.default_rng(0))
    assert path[-1].average_cost == pytest.approx(rate, rel=0.02)
    for before, after in pairwise(path[:500]):
        kept, gap = 0.9 if before.is_light else 0.3, after.time - before.time
        assert after.age == pytest.approx(before.age_after + gap)
        assert after.is_light == (after.seen_age <= 206.89)
        if model == "age_reduction":
            assert before.age_after == pytest.approx(kept * before.age)
        else:
            assert before.age_after in (0, before.age)
        hidden = model == "hidden_age"
        assert after.seen_age == pytest.approx(
            kept * before.seen_age + gap if hidden else after.age
        )


def test_a_path_ends_before_its_ages_overflow():
    problem = RepairProblem(Lognormal(0, 7), Repair(1, 0), Repair(3, 1))
    path = sample_path(problem, "renewal_chance", math.inf, 9000, np.random.default_rng(0))
    assert 1000 < len(path) < 9000
    assert np.isfinite(path).all()
