"""An asset is served only in its seasons."""

import numpy as np

from app.engine.arrays import Bools
from app.engine.schedule.problem import Asset, Problem
from app.engine.schedule.rules.rule import PlantRule, clearing


def _in_season(problem: Problem, asset: Asset) -> Bools:
    inside = np.zeros(problem.horizon_days, dtype=bool)
    for start, end in asset.windows or ():
        inside[max(start, 0) : max(end + 1, 0)] = True
    return inside


WINDOWS = PlantRule(
    "windows", lambda _, asset: asset.windows is not None, clearing(windows=None), days=_in_season
)
