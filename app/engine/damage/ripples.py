"""Damage that comes in nearly whole multiples of one amount leaves ripples of that period in U.

Two lattices that are both too coarse for them would agree on the same wrong answer, so the ripples
are predicted: after n shocks, their height is the characteristic function of the damage, at that
period, to the power n. A continuous failure level averages them out further. A replacement level
does not: it cuts U off at one point.
"""

import math

import numpy as np

from app.engine.arrays import Floats
from app.engine.damage.model import DamageModel
from app.engine.distributions import Continuous

_HARMONICS = np.arange(1, 13)
_CELLS_PER_PERIOD = 4
_EARLY = 0.05  # about the share of units that fail below the best level, which is not yet known


def ripples(
    model: DamageModel, levels: Floats, least: float, zoom: float = math.inf
) -> tuple[Floats, Floats]:
    """The ripples that move the results by more than `least`, at failure or at these levels.

    Returns the cells that each needs, on a lattice up to `zoom` times its level, and its effect.
    """
    level, mean = model.failure_level, model.mean_damage
    if model.continuous_damage:
        levels = np.append(levels, level.quantile(_EARLY))
    amounts = np.append(level.mean, levels[levels < model.top])[:, None] + mean
    values, masses = model.damage_atoms
    common = values[np.argsort(-masses * (values > 0))[:3]]
    typical = np.array([*common, *(damage.mean for _, damage in model.continuous_damage)])
    periods = np.append(np.divide.outer(typical, _HARMONICS), model.damage.step)
    periods = periods[periods > least * amounts.min()]

    turns = 2 * math.pi / periods
    variance = sum(share * damage.variance for share, damage in model.continuous_damage)
    in_phase = [abs(np.exp(1j * turn * values) @ masses) if values.size else 0 for turn in turns]
    fading = amounts / mean * (masses.sum() - np.array(in_phase) + variance * turns**2 / 2)
    if isinstance(level, Continuous):
        fading[0] += level.variance * turns**2 / 2
    sizes = periods / amounts / 2 * np.exp(-fading)
    cells = _CELLS_PER_PERIOD * np.minimum(model.top, zoom * amounts) / periods
    return cells[sizes > least], sizes[sizes > least]
