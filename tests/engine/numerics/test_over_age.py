import math

import mpmath
import numpy as np
import pytest

from app.engine.distributions import Gamma, Gompertz, Weibull
from app.engine.distributions.traits import hazard_trend
from app.engine.numerics.age_integrals import DecayIntegrals
from app.engine.numerics.knots import age_knots
from app.engine.numerics.minima import best_local_minimum, minimum_by_value
from tests.engine.lifetimes import FAMILIES


def integrals(life, share, rate=0.0, top=1e3):
    return DecayIntegrals(life, age_knots(life, top), share, rate, life.hazard)


@pytest.mark.parametrize(
    "life", [*(make(7.0) for make in FAMILIES.values()), Weibull(0.2, 1), Weibull(300, 1)]
)
def test_head_and_tail_add_up_to_the_moments(life):
    rows, ages = integrals(life, 1.0), life.quantile([1e-9, 0.2, 0.9, 0.9999])
    tail = rows.tail(ages) * life.sf(ages)
    tail[1::2] += ages * tail[::2]
    expected = [life.mean, (life.variance + life.mean**2) / 2, 1.0, life.mean]
    for total in (rows.head(ages) + tail).T:
        assert total == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("age", [30.0, 1e3, 1e5])
def test_a_tail_keeps_its_digits_where_the_survival_has_underflowed(age):
    with mpmath.workdps(40):
        exact = mpmath.sqrt(mpmath.pi) / 2 * mpmath.erfc(age) * mpmath.exp(mpmath.mpf(age) ** 2)
    found = integrals(Weibull(2, 1), 1.0, top=1e12).tail(np.array([age]))[0, 0]
    assert found == pytest.approx(float(exact), rel=1e-9, abs=0)


def test_a_growing_intensity_is_summed_or_seen_to_diverge():
    life, start = Gompertz(0.1, 2.0), np.zeros(1)
    assert integrals(life, 0.0, 0.501).tail(start)[2, 0] == pytest.approx(0.05 / 0.001)
    assert integrals(life, 0.0, 0.5).tail(start)[2, 0] == math.inf


def test_the_lower_of_two_dips_is_found():
    def evaluate(x):
        return 9 + (x - 1) ** 2 * (x - 4) ** 2 - x / 10, 2 * (x - 1) * (x - 4) * (2 * x - 5) - 0.1

    knots = np.linspace(0, 6, 12)
    root = max(np.roots([4, -30, 66, -40.1]).real)
    assert best_local_minimum(evaluate, knots, math.inf).age == pytest.approx(root, rel=1e-12)
    assert minimum_by_value(lambda x: evaluate(x)[0], knots).age == pytest.approx(root, rel=1e-7)


@pytest.mark.parametrize("life", [*(make(1.0) for make in FAMILIES.values()), Gamma(0.5, 1)])
def test_the_trend_is_that_of_the_hazard(life):
    hazard = life.hazard(life.inverse_cumulative_hazard(np.geomspace(0.01, 25, 40)))
    seen = tuple(dict.fromkeys(np.sign(np.diff(hazard))))
    names = {(1,): "rising", (0,): "flat", (-1,): "falling", (1, -1): "humped", (-1, 1): "mixed"}
    assert hazard_trend(life) == names[seen]
