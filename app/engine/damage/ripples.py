"""Damage that comes in nearly whole multiples of one amount leaves ripples of that period in U.

Two lattices that are both too coarse for them would agree on the same wrong answer, so the ripples
are predicted: after n shocks, their height is the characteristic function of the damage, at that
period, to the power n. A continuous failure level averages them out further.
"""

import math

import numpy as np

from app.engine.damage.model import DamageModel
from app.engine.distributions import Continuous

_HARMONICS = np.arange(1, 13)


def ripples(model: DamageModel, least: float) -> list[tuple[float, float]]:
    """The periods whose effect on the cost rate is above `least`, each with that effect."""
    level = model.failure_level
    if level.mean == 0:
        return []
    values, masses = model.damage_atoms
    common = values[np.argsort(-masses * (values > 0))[:3]]
    amounts = np.array([*common, *(damage.mean for _, damage in model.continuous_damage)])
    periods = np.append(np.divide.outer(amounts, _HARMONICS), float(model.atom_step or 0))
    periods = periods[periods > least * level.mean]

    turns = 2 * math.pi / periods
    variance = sum(share * damage.variance for share, damage in model.continuous_damage)
    out_of_phase = masses.sum() - np.array(
        [abs(np.exp(1j * turn * values) @ masses) for turn in turns]
    )
    fading = level.mean / model.mean_damage * (out_of_phase + variance * turns**2 / 2)
    if isinstance(level, Continuous):
        fading += level.variance * turns**2 / 2
    sizes = periods / (level.mean + model.mean_damage) / 2 * np.exp(-fading)
    return list(zip(periods[sizes > least].tolist(), sizes[sizes > least].tolist(), strict=True))
