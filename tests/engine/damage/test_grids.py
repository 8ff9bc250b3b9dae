import math

import numpy as np
import pytest
from scipy import special

from app.engine.damage import accuracy, best_level
from app.engine.distributions import (
    Exponential,
    Fixed,
    Gamma,
    Geometric,
    Lognormal,
    Normal,
    Table,
    Weibull,
)
from tests.engine.damage.oracles import model


@pytest.mark.parametrize(
    "failure_level",
    [Fixed(20), Table((8, 12, 20), (0.1, 0.4, 0.5)), Normal(20, 3), Weibull(4, 20)],
)
@pytest.mark.parametrize(
    "modes",
    [[(1, Lognormal(0, 0.5), 5)], [(0.8, Gamma(2, 0.5), 4), (0.2, Weibull(0.8, 2), 30)]],
)
def test_the_even_grid_agrees_with_the_panels(modes, failure_level, monkeypatch):
    unit = model(modes, failure_level)
    with monkeypatch.context() as patch:
        patch.delattr(accuracy, "Panels")
        quick = best_level(unit, 10, with_curve=False)
    drawn = best_level(unit, 10)
    assert drawn.cost_rate == quick.cost_rate
    assert drawn.curve_levels.size > 50

    monkeypatch.setattr(accuracy, "cells_for", lambda *_: None)
    general = best_level(unit, 10)
    for name in ("cost_rate", "run_to_failure_cost_rate", "compared_cost_rate"):
        assert getattr(quick, name) == pytest.approx(getattr(general, name), rel=2e-7)
    for name in ("level", "failure_probability", "mean_cycle_length"):
        assert getattr(quick, name) == pytest.approx(getattr(general, name), rel=1e-4)


def test_the_curve_is_exact_up_to_the_failure_level():
    policy = best_level(model([(1, Exponential(1), 5)], Fixed(10)))
    levels = np.minimum(policy.curve_levels, 10)
    expected = (1 + 4 * np.exp(levels - 10)) / (1 + levels)
    assert levels.size > 50
    assert policy.curve_cost_rates == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("sd", "failure_level", "compared"),
    [(0.01, Normal(300, 15), 60.1), (0.02, Fixed(3000), 200.2)],
)
def test_nearly_constant_damage_is_counted_shock_by_shock(sd, failure_level, compared):
    counts = np.arange(1, 4000)

    def shocks(level):
        return 1 + special.ndtr((level - counts) / sd / np.sqrt(counts)).sum()

    policy = best_level(model([(1, Normal(1, sd), 1e4)], failure_level), compared, with_curve=False)
    assert policy.compared_cost_rate == pytest.approx(1 / shocks(compared), rel=1e-6)
    assert policy.mean_cycle_length == pytest.approx(shocks(policy.level), rel=1e-6)


def test_a_failure_level_of_many_separate_values():
    policy = best_level(model([(1, Exponential(1), 5)], Geometric(100)), with_curve=False)
    assert math.isclose(policy.run_to_failure_cost_rate, 5 / 101, rel_tol=1e-6)
