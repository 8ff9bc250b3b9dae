import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import integrate, stats

from app.engine.distributions import (
    Exponential,
    Fixed,
    Gamma,
    Geometric,
    Gompertz,
    Lognormal,
    Normal,
    Poisson,
    Table,
    Uniform,
    Weibull,
)
from app.engine.errors import InvalidInput
from app.engine.stock.steps import LatticeSum
from app.engine.stock.wear import GammaWear, ReplacementRule, StepWear, WienerWear, wear_needs

LEVELS = np.linspace(0, 16, 33)


@pytest.mark.parametrize(
    ("wear", "gain"),
    [
        (WienerWear(0.8, 0.5), lambda t: stats.norm(0.8 * t, 0.5 * math.sqrt(t))),
        (GammaWear(0.3, 2), lambda t: stats.gamma(0.3 * t, scale=2)),
        (StepWear(Exponential(0.7)), lambda t: stats.gamma(t, scale=0.7)),
        (StepWear(Gamma(0.3, 2)), lambda t: stats.gamma(0.3 * t, scale=2)),
        (StepWear(Weibull(1, 0.7)), lambda t: stats.gamma(t, scale=0.7)),
        (StepWear(Uniform(0.5, 2.5)), lambda t: stats.irwinhall(t, loc=0.5 * t, scale=2)),
        (StepWear(Normal(1, 0.01)), lambda t: stats.norm(t, 0.01 * math.sqrt(t))),
    ],
)
@pytest.mark.parametrize(("lead_time", "interval"), [(3, 1), (2, 2), (7, 4)])
def test_continuous_wear_matches_its_closed_form(wear, gain, lead_time, interval):
    needs = wear_needs(wear, ReplacementRule(15, 0.3, lead_time, interval), LEVELS)
    decision_level = 15 - gain(interval).isf(0.3)
    assert needs.decision_level == pytest.approx(decision_level, rel=1e-8)
    expected = gain(lead_time).sf(decision_level - LEVELS)
    assert needs.probabilities == pytest.approx(expected, abs=1e-7)


@pytest.mark.parametrize("shape", [0.05, 0.5, 3])
@pytest.mark.parametrize("steps", [2, 37, 8760, 10**6])
def test_the_lattice_sums_any_number_of_steps(shape, steps):
    exact = stats.gamma(shape * steps)
    chances = np.array([1e-6, 0.01, 0.3, 0.7, 0.99])
    summed = LatticeSum(Gamma(shape, 1), steps, 0.0, 2**12)
    assert summed.exceeds(exact.isf(chances)) == pytest.approx(chances, abs=1e-7)
    assert summed.margin(0.3) == pytest.approx(exact.isf(0.3), rel=1e-6)


@pytest.mark.parametrize(
    ("increment", "twin"),
    [
        (Lognormal(0, 2.5), stats.lognorm(2.5)),
        (Weibull(0.4, 1), stats.weibull_min(0.4)),
        (Gompertz(0.1, 2), stats.gompertz(0.1, scale=2)),
        (Normal(1, 3), stats.truncnorm(-1 / 3, np.inf, 1, 3)),
    ],
)
def test_two_steps_match_their_convolution(increment, twin):
    levels = np.array([0.0, 6.0, 12.0])
    needs = wear_needs(StepWear(increment), ReplacementRule(20, 0.5, 2, 1), levels)
    for room, chance in zip(20 - twin.median() - levels, needs.probabilities, strict=True):
        # One of the two steps is below half the room, or else both are above it.
        below = integrate.quad(
            lambda p, room=room: twin.sf(room - twin.ppf(p)), 0, twin.cdf(room / 2)
        )[0]
        assert chance == pytest.approx(2 * below + twin.sf(room / 2) ** 2, abs=1e-7)


@pytest.mark.parametrize("values", [("0.1", "0.2", "0.7"), ("0", "0.3", "0.4142135623731")])
@pytest.mark.parametrize("risk", ["0.04", "0.16", "0.25", "0.5"])
def test_a_table_keeps_its_ties(values, risk):
    table = dict(zip(map(Fraction, values), map(Fraction, ("0.5", "0.3", "0.2")), strict=True))

    def outcomes(steps):
        paths = itertools.product(table, repeat=steps)
        return [(sum(path), math.prod(table[value] for value in path)) for path in paths]

    def is_replaced(level):
        return sum(chance for gain, chance in outcomes(2) if level + gain > 3) >= Fraction(risk)

    levels = [Fraction(tenths, 10) for tenths in range(31)]
    expected = [sum(p for gain, p in outcomes(3) if is_replaced(x + gain)) for x in levels]
    increment = Table(tuple(map(float, values)), (0.5, 0.3, 0.2))
    rule = ReplacementRule(3, float(risk), 3, 2)
    needs = wear_needs(StepWear(increment), rule, np.array(levels, dtype=float))
    assert needs.probabilities == pytest.approx(np.array(expected, dtype=float), abs=1e-12)


@pytest.mark.parametrize(
    ("increment", "gain"),
    [
        (Poisson(1.3), lambda t: stats.poisson(1.3 * t)),
        (Geometric(1.6), lambda t: stats.nbinom(t, 1 / 1.6, loc=t)),
        (Table((0, 1), (0.2, 0.8)), lambda t: stats.binom(t, 0.8)),
    ],
)
def test_counted_wear(increment, gain):
    needs = wear_needs(StepWear(increment), ReplacementRule(15, 0.1, 5, 3), LEVELS)
    assert needs.decision_level == 15 - gain(3).isf(0.1)
    assert needs.probabilities == pytest.approx(gain(5).sf(needs.decision_level - LEVELS))


@pytest.mark.parametrize("wear", [StepWear(Fixed(0.1)), WienerWear(0.1, 0)])
def test_reaching_the_limit_is_not_passing_it(wear):
    needs = wear_needs(wear, ReplacementRule(0.6, 0.5, 2, 1), np.array([0.3, 0.3000001]))
    assert needs.probabilities.tolist() == [0, 1]


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_the_unit_of_wear_changes_nothing(unit):
    def needs(unit):
        rule = ReplacementRule(15 * unit, 0.2, 6, 3)
        return wear_needs(StepWear(Weibull(0.7, unit)), rule, LEVELS * unit).probabilities

    assert needs(unit) == pytest.approx(needs(1), abs=1e-8)


@pytest.mark.parametrize(
    ("increment", "twin"),
    [(Uniform(0, 4), stats.uniform(0, 4)), (Gamma(2, 1), stats.gamma(2))],
)
def test_part_of_a_step_adds_that_part_of_an_increment(increment, twin):
    needs = wear_needs(StepWear(increment), ReplacementRule(15, 0.2, 1.3, 0.5), LEVELS)
    decision_level = 15 - 0.5 * twin.isf(0.2)
    shares = 0.3 * twin.ppf((np.arange(20_000) + 0.5) / 20_000)
    expected = [twin.sf(decision_level - level - shares).mean() for level in LEVELS]
    assert needs.decision_level == pytest.approx(decision_level)
    assert needs.probabilities == pytest.approx(expected, abs=1e-5)
    assert "partial_step" in [notice.code for notice in needs.notices]


def test_part_of_a_counted_step_keeps_its_ties():
    needs = wear_needs(StepWear(Poisson(2)), ReplacementRule(15, 0.1, 2.5, 0.5), LEVELS)
    decision_level, last = 15 - stats.poisson(2).isf(0.1) / 2, np.arange(40)
    room = decision_level - LEVELS[:, None] - last / 2
    assert needs.decision_level == decision_level
    assert needs.probabilities == pytest.approx(
        stats.poisson(4).sf(room) @ stats.poisson(2).pmf(last)
    )


@pytest.mark.parametrize("increment", [Weibull(0.7, 1), Normal(2, 0.1), Uniform(1, 2)])
@pytest.mark.parametrize("offset", [-1e-9, 1e-9])
def test_wear_is_continuous_in_time(increment, offset):
    def needs(offset):
        rule = ReplacementRule(15, 0.2, 4 + offset, 2 + offset)
        return wear_needs(StepWear(increment), rule, LEVELS).probabilities

    assert needs(offset) == pytest.approx(needs(0), abs=2e-7)


def test_refuses_countless_steps():
    with pytest.raises(InvalidInput) as refusal:
        wear_needs(StepWear(Uniform(0, 2)), ReplacementRule(15, 0.5, 1e12, 1), LEVELS)
    assert refusal.value.path == ("lead_time",)


@pytest.mark.parametrize(
    ("drift", "level", "codes"),
    [
        (1, 5, []),
        (5, 5, ["new_part_may_wear_out"]),
        (1, 16, ["parts_past_limit"]),
        (-1, 5, ["falling_wear"]),
    ],
)
def test_warnings(drift, level, codes):
    needs = wear_needs(WienerWear(drift, 1), ReplacementRule(15, 0.5, 3, 1), np.array([level]))
    assert [notice.code for notice in needs.notices] == codes
