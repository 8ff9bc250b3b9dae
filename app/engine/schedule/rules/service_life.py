"""An asset is served only after it is installed, and before it is retired."""

import numpy as np

from app.engine.schedule.rules.rule import PlantRule, clearing

INSTALLED = PlantRule(
    "installed_on",
    lambda _, asset: asset.age_days < 0,
    days=lambda problem, asset: np.arange(problem.horizon_days) >= -asset.age_days,
)
RETIRED = PlantRule(
    "retired_on",
    lambda problem, asset: problem.end_of(asset) < problem.horizon_days,
    clearing(retired_day=None),
    days=lambda problem, asset: np.arange(problem.horizon_days) < problem.end_of(asset),
)
