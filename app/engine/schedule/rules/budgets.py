"""The preventive costs of the services that start in a range stay within its amount."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.schedule.problem import Asset, Period, Problem
from app.engine.schedule.rules.rule import PlantRule, Use

_TOLERANCE = 0.9e-11  # of the amount; just inside the checker's


@lru_cache(maxsize=8)
def _layers(budgets: tuple[Period, ...], horizon: int) -> list[tuple[Floats, Ints]]:
    """Budgets that do not overlap make one resource, so that twelve months are as quick as one."""
    layers: list[tuple[Floats, Ints]] = []
    for budget in budgets:
        if len(days := np.arange(horizon)[budget.days]):
            layer = next((each for each in layers if np.isinf(each[0][days]).all()), None)
            if layer is None:
                layers.append(layer := (np.full(horizon, np.inf), np.arange(horizon)))
            limits, pool = layer
            limits[days], pool[days] = budget.amount * (1 + _TOLERANCE), days[0]
    return layers


def _spending(problem: Problem, asset: Asset) -> Iterator[Use]:
    if problem.budgets:
        for index, layer in enumerate(_layers(problem.budgets, problem.horizon_days)):
            yield Use("budgets", index, asset.preventive_cost, 0.0, 0.0, *layer)


BUDGETS = PlantRule("budgets", lambda problem, _: bool(problem.budgets), uses=_spending)
