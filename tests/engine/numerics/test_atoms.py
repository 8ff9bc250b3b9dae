import math
from fractions import Fraction

import numpy as np
import pytest

from app.engine.numerics.atoms import common_step, merged, steps_within


@pytest.mark.parametrize(
    ("values", "step"),
    [
        ([0, 0.1, 0.25], Fraction("0.05")),
        ([0.1, 0.1 + 0.2], Fraction("0.1")),
        ([4, 6, 15], 1),
        ([1.001, 37.123, 999.999], Fraction("0.001")),
        ([3e-40, 5e-40], Fraction("1e-40")),
        ([1, 4 / 3], Fraction(1, 3)),
        ([1 / 3, math.sqrt(2), math.pi], None),
        ([1e-100, 1e100], None),
    ],
)
def test_common_step(values, step):
    assert common_step(np.array(values, dtype=float)) == step


def test_decimals_that_add_up_are_equal():
    assert [steps_within(amount, 0.1) for amount in (0.3, 0.2999999999, 0.7)] == [3, 2, 7]
    values, masses = merged(np.array([0.1 + 0.2, 0.0, 0.3]), np.array([1.0, 2.0, 4.0]))
    assert (values.tolist(), masses.tolist()) == ([0, 0.3], [2, 5])
