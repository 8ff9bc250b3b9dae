"""The thresholds of `renewal_chance` for many units at once."""

import math
from collections.abc import Mapping

import numpy as np
from scipy import special

from app.engine.arrays import Floats
from app.engine.distributions.stacked import Stack, is_smooth, stacks
from app.engine.distributions.traits import final_hazard, hazard_trend
from app.engine.numerics.minima import Optimum
from app.engine.numerics.stacked_ages import (
    LEVELS,
    ORDERS,
    Knots,
    Place,
    StackedIntegrals,
    agree,
    only_minimum,
)
from app.engine.t_policy.problem import RepairProblem, choose
from app.engine.t_policy.solve import ThresholdResult, threshold_notices

_FURTHER_KNOTS = 6


class _Chances:
    def __init__(self, knots: Knots, columns: Floats, order: int) -> None:
        self._columns = c1, p1, c2, p2 = columns
        self._light = StackedIntegrals(knots, p1, 0.0, order)
        self._thorough = StackedIntegrals(knots, p2, 0.0, order)
        self.light_rate = c1 / p1 / self._light.whole[0]
        self.thorough_rate = c2 / p2 / self._thorough.whole[0]

    def rates_and_slopes(self, place: Place) -> tuple[Floats, Floats]:
        c1, p1, c2, p2 = self._columns
        reached, remaining = self._light.weight(place), self._thorough.tail(place)[0]
        cost = c1 * place.levels * special.exprel(-p1 * place.levels) + c2 / p2 * reached
        rates = cost / (self._light.head(place)[0] + reached * remaining)
        return rates, (c1 - c2 * p1 / p2) / (p2 - p1) / rates / remaining - 1


@np.errstate(all="ignore")  # the results are checked instead
def solve_thresholds_together(
    questions: Mapping[int, tuple[RepairProblem, float | None]],
) -> dict[int, ThresholdResult]:
    """For each problem and threshold to compare, the result without a curve, where it is sure."""
    solved = {}
    lifetimes = {key: p.lifetime for key, (p, _) in questions.items() if is_smooth(p.lifetime)}
    for keys, life in stacks(lifetimes):
        table = _solve(life, [questions[key] for key in keys.tolist()]).tolist()
        for key, (age, rate, light, thorough, compared, sure) in zip(
            keys.tolist(), table, strict=True
        ):
            if sure:
                dip, shown = Optimum(age, rate), None if math.isnan(compared) else compared
                figures = choose(dip, light, thorough), light, thorough, shown, dip
                notices = threshold_notices(questions[key][0], ThresholdResult(*figures))
                solved[key] = ThresholdResult(*figures, notices=tuple(notices))
    return solved


def _solve(life: Stack, asked: list[tuple[RepairProblem, float | None]]) -> Floats:
    columns = np.array([(*p.light, *p.thorough) for p, _ in asked], dtype=float).T.copy()
    c1, p1, c2, p2 = columns
    reach = np.where(p1 > 0, 1.25 / p1, (10 + 3 * c2 / c1) / p2)
    further = LEVELS[-1] * np.geomspace(1, reach, _FURTHER_KNOTS + 1)[1:]
    knots = Knots(life, np.vstack([np.tile(LEVELS[:, None], reach.size), further]))
    rough, fine = (_Chances(knots, columns, order) for order in ORDERS)
    light_rate = fine.light_rate
    sure = agree(rough.thorough_rate, fine.thorough_rate)
    sure &= (p1 == 0) | agree(rough.light_rate, light_rate)
    for index in np.flatnonzero(p1 == 0):
        light_rate[index] = c1[index] * final_hazard(asked[index][0].lifetime)

    trends = np.array([hazard_trend(problem.lifetime) for problem, _ in asked])
    age, rate, found = only_minimum(
        knots, rough.rates_and_slopes, fine.rates_and_slopes, light_rate, trends == "humped"
    )
    # Without renewals, the knots may have ended before the dip or too near it.
    inside = p2 * (knots.all.levels[-1] - life.cumulative_hazard(age)) > LEVELS[-2]
    found &= (inside & (trends == "rising")) | (p1 > 0) | (trends == "falling")
    searched = (c1 * p2 > c2 * p1) & (trends != "flat")
    age, rate = np.where(searched, age, np.inf), np.where(searched, rate, light_rate)
    sure &= found | ~searched

    compared = np.array([threshold for _, threshold in asked], dtype=float)  # None becomes NaN
    if (given := ~np.isnan(compared)).any():
        place = knots.place(compared)
        check, compared = (chances.rates_and_slopes(place)[0] for chances in (rough, fine))
        sure &= ~given | agree(check, compared)
    return np.column_stack([age, rate, light_rate, fine.thorough_rate, compared, sure])
