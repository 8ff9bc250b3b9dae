"""Doubt about the stretch of the path that no part has been read on.

Readings cannot show that wear speeds up beyond the farthest level F that they reach. So, with some
chance, the speed at a level x beyond F is (x / F)^k times that of the model, with k exponential.
That is as if the limit L were nearer, at F + the integral of (F / x)^k from F to L. Wear that slows
down instead harms no one, and is not allowed for.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from app.engine.arrays import Floats, floats
from app.engine.remaining.model import Model
from app.engine.remaining.tracks import Tracks

_CHANCE_IF_STRAIGHT, _CHANCE_IF_BENT = 0.125, 0.25
_MEAN_POWER = 1.5
_GOLDEN = (5**0.5 - 1) / 2


def farthest_seen(tracks: Tracks) -> float:
    """A single reading shows nothing of the way there."""
    return float(tracks.level[np.repeat(tracks.lengths > 1, tracks.lengths)].max())


def powers(models: Sequence[Model], each: int) -> Floats:
    """k for each model and point. It is much the same within a model, as all parts share it."""
    ranks = np.argsort(np.argsort(np.arange(len(models)) * _GOLDEN % 1))
    shares = (ranks[:, None] + (np.arange(each) + 0.5) / each) / len(models)
    is_straight = [[model.shape.path == "straight"] for model in models]
    chances = np.where(is_straight, _CHANCE_IF_STRAIGHT, _CHANCE_IF_BENT)
    return floats(_MEAN_POWER * np.maximum(np.log(chances / shares), 0))


def nearer_limits(tracks: Tracks, seen: float, limit: float, power: Floats) -> Floats | float:
    """A row for each track and a column for each `power`."""
    if not 0 < seen < limit or not power.any():
        return limit
    start = np.clip(tracks.level[tracks.bounds[1:] - 1, None], seen, limit)
    return floats(start * (1 + special.boxcox(limit / start, 1 - power)))
