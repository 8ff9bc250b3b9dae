"""Amounts that take separate values, where a sum can equal a limit exactly."""

import math
from fractions import Fraction

import numpy as np

from app.engine.arrays import Floats

# Amounts closer than this share of their size are equal, so 0.1 + 0.1 + 0.1 does not exceed 0.3.
TIE = 1e-13
_FINEST = 10**9

Atoms = tuple[Floats, Floats]  # values and their masses


def common_step(values: Floats) -> Fraction | None:
    """The largest step of which all these ascending values are multiples, in any unit.

    None if the largest value would hold more than a billion steps.
    """
    positive = values[values > 0]
    if positive.size == 0:
        return Fraction(1)
    least, parts = float(positive[0]), 1
    while positive[-1] / least * parts <= _FINEST:
        steps = positive / least * parts
        misfits = steps[np.abs(steps - np.rint(steps)) > TIE / 20 * steps]
        if misfits.size == 0:
            return Fraction(repr(least)) / parts
        parts *= _least_denominator(float(misfits[0]))
    return None


def _least_denominator(ratio: float) -> int:
    """By continued fractions, for a ratio that is not a whole number."""
    rest, before, denominator = Fraction(ratio) % 1, 0, 1
    while rest and abs(ratio * denominator - round(ratio * denominator)) > (
        TIE / 20 * ratio * denominator
    ):
        whole, rest = divmod(1 / rest, 1)
        before, denominator = denominator, whole * denominator + before
    return denominator


def steps_within(amount: float, step: float) -> int:
    """The most steps whose sum does not exceed the amount."""
    return math.floor(amount / step * (1 + TIE))


def merged(values: Floats, masses: Floats) -> Atoms:
    """Ascending values, with the masses of equal ones added up."""
    order = np.argsort(values, kind="stable")
    values = values[order]
    starts = np.flatnonzero(np.diff(values, prepend=-np.inf) > TIE / 4 * values)
    return values[starts], np.add.reduceat(masses[order], starts)


def added(first: Atoms, second: Atoms, limit: float = math.inf, least: float = 0.0) -> Atoms:
    """The sum of two independent amounts, without pairs above `limit` or rarer than `least`."""
    sums, chances = np.add.outer(first[0], second[0]), np.outer(first[1], second[1])
    kept = (sums <= limit * (1 + TIE)) & (chances > least)
    return merged(sums[kept], chances[kept])
