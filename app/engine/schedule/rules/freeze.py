"""In the first days of a replan nothing is added or dropped, beyond an asset's `thaw`."""

import numpy as np

from app.engine.arrays import Bools
from app.engine.schedule.problem import Asset, Problem


def frozen_services(problem: Problem, asset: Asset) -> tuple[int, ...]:
    return tuple(day for day in asset.previous_days if day < problem.frozen_days)


def kept_services(problem: Problem, asset: Asset) -> tuple[int, ...]:
    return tuple(day for day in frozen_services(problem, asset) if day not in asset.thaw.dropped)


def unfrozen_starts(problem: Problem, asset: Asset) -> Bools:
    starts = np.arange(problem.horizon_days) >= problem.frozen_days
    starts[list(asset.previous_days)] = True
    for first, last in asset.thaw.openings:
        starts[first : last + 1] = True
    return starts
