"""Damage that takes separate values, against exact fractions."""

import math
from fractions import Fraction
from functools import cache

import pytest
from scipy import stats

from app.engine.damage import best_level
from app.engine.distributions import Fixed, Poisson, Table, Uniform, Weibull
from tests.engine.damage.oracles import model


def exact_rate(modes, strengths, level):
    """By the next shock, from each amount of damage. Modes are (chance, damage, failure cost)."""
    moving = sum(chance for chance, damage, _ in modes if damage)

    @cache
    def onward(amount, strength):
        cost, shocks = 0, 1
        for chance, damage, failure_cost in modes:
            if amount + damage > strength:
                cost += chance * failure_cost
            elif amount + damage > level:
                cost += chance
            elif damage:
                later_cost, later_shocks = onward(amount + damage, strength)
                cost, shocks = cost + chance * later_cost, shocks + chance * later_shocks
        return cost / moving, shocks / moving

    totals = [sum(onward(0, strength)[part] for strength in strengths) for part in (0, 1)]
    return float(totals[0] / totals[1])


@pytest.mark.parametrize(
    "damages", [("0", "0.1", "0.3"), ("0.2", "0.4", "5"), ("0.3", "0.41421356237", "0.7320508")]
)
@pytest.mark.parametrize("strengths", [("0.9",), ("0", "0.6", "2.1"), ("1.25", "1.5")])
def test_every_level_matches_the_recursion(damages, strengths):
    chances, costs = [Fraction(1, 2), Fraction(3, 10), Fraction(1, 5)], (3, 9, 30)
    modes = list(zip(chances, map(Fraction, damages), costs, strict=True))
    strengths = list(map(Fraction, strengths))
    ours = model(
        [(float(chance), Fixed(float(damage)), cost) for chance, damage, cost in modes],
        Table(tuple(map(float, strengths)), (1 / len(strengths),) * len(strengths)),
    )
    levels = [Fraction(tenths, 10) for tenths in range(23)]
    expected = [exact_rate(modes, strengths, level) for level in levels]
    found = [best_level(ours, float(level), with_curve=False) for level in levels]
    assert [policy.compared_cost_rate for policy in found] == pytest.approx(expected, rel=1e-12)
    assert found[0].run_to_failure_cost_rate == pytest.approx(expected[-1], rel=1e-12)
    assert found[0].cost_rate <= min(expected) * (1 + 1e-12)


def test_three_tenths_do_not_exceed_three_tenths():
    policy = best_level(model([(1, Fixed(0.1), 10)], Fixed(0.3)))
    assert (policy.level, policy.failure_probability, policy.mean_cycle_length) == (0.2, 0, 3)
    assert policy.run_to_failure_cost_rate == pytest.approx(10 / 4)


def test_the_slightest_continuous_damage_breaks_a_tie():
    policy = best_level(model([(0.5, Fixed(0.1), 10), (0.5, Uniform(0, 1e-9), 10)], Fixed(0.3)))
    # The third fixed shock, the sixth of all on average, is survived only after no other shock.
    assert policy.run_to_failure_cost_rate == pytest.approx(10 / (6 + 0.5**3), rel=1e-7)


def test_a_life_of_ten_million_fixed_shocks():
    policy = best_level(model([(1, Fixed(0.001), 1000)], Fixed(10_000.0005)))
    assert (policy.level, policy.notices) == (9999.999, [])
    assert policy.cost_rate == pytest.approx(1e-7, rel=1e-7)


def test_fixed_damage_against_a_continuous_failure_level():
    survives = stats.weibull_min(4, scale=20).sf([1.5 * count for count in range(60)])
    rates = [(10 - 9 * survives[k]) / survives[:k].sum() for k in range(1, 60)]
    policy = best_level(model([(1, Fixed(1.5), 10)], Weibull(4, 20)))
    assert policy.cost_rate == pytest.approx(min(rates), rel=1e-12)
    assert policy.level == 1.5 * rates.index(min(rates))


def test_a_tiny_chance_of_a_very_costly_failure_keeps_its_digits():
    policy = best_level(model([(1, Poisson(1), 1e15)], Fixed(16)), compare_level=0)
    shocks = 1 / -math.expm1(-1)
    expected = (1 + 1e15 * stats.poisson(1).sf(16) * shocks) / shocks
    assert policy.compared_cost_rate == pytest.approx(expected, rel=1e-3)


def test_warns_when_no_grid_resolves_the_damage():
    policy = best_level(model([(1, Table((1, 1.000001), (0.5, 0.5)), 10)], Fixed(1e4)))
    assert [notice.code for notice in policy.notices] == ["limited_accuracy"]
