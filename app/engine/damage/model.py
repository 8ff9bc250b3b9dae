"""The unit, its shocks and its costs."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from app.engine.arrays import Floats
from app.engine.distributions import Continuous, Discrete, Distribution
from app.engine.distributions.discrete import SUM_TOLERANCE
from app.engine.errors import InvalidInput
from app.engine.numerics.atoms import common_step, merged
from app.engine.numerics.quadrature import breakpoints
from app.engine.renewal.measure import Mixture

_MOST_SHOCKS = 1e11  # beyond this, one shock is lost in the rounding of the total


@dataclass(frozen=True, slots=True)
class ShockMode:
    probability: float
    mean_interval: float
    damage: Distribution
    failure_cost: float


@dataclass(frozen=True)
class DamageModel:
    shock_modes: tuple[ShockMode, ...]
    failure_level: Distribution
    preventive_cost: float
    damage_probability: float = 1.0

    def __post_init__(self) -> None:
        total = math.fsum(mode.probability for mode in self.shock_modes)
        if abs(total - 1) > SUM_TOLERANCE:
            message = f"The modes' probabilities sum to {total:.9g}, not 1."
            raise InvalidInput(message, "shock_modes")
        if self.mean_damage == 0:
            message = "No shock does any damage, so the unit never wears."
            raise InvalidInput(message, "shock_modes")
        if self.failure_level.mean > _MOST_SHOCKS * self.mean_damage:
            raise InvalidInput(
                f"The failure level is more than {_MOST_SHOCKS:g} times the mean damage of a "
                "shock. Check that both are in the same unit, or count many shocks as one.",
                "failure_level",
            )

    @cached_property
    def modes(self) -> list[tuple[float, ShockMode]]:
        """The modes that occur, each with its share. The shares sum to 1 exactly."""
        total = math.fsum(mode.probability for mode in self.shock_modes)
        return [(mode.probability / total, mode) for mode in self.shock_modes if mode.probability]

    @property
    def mean_damage(self) -> float:
        return sum(share * mode.damage.mean for share, mode in self.modes)

    @property
    def shock_interval(self) -> float:
        """The mean time between shocks that are not harmless."""
        interval = sum(share * mode.mean_interval for share, mode in self.modes)
        return interval / self.damage_probability

    @cached_property
    def continuous_damage(self) -> list[tuple[float, Continuous]]:
        return self.damage.continuous

    @cached_property
    def damage_atoms(self) -> tuple[Floats, Floats]:
        """The separate values that a shock's damage can take, with their probabilities."""
        values, masses = [np.empty(0)], [np.empty(0)]
        for share, mode in self.modes:
            if isinstance(mode.damage, Discrete):
                amounts, chances = mode.damage.atoms()
                values.append(amounts)
                masses.append(share * chances)
        return merged(np.concatenate(values), np.concatenate(masses))

    @cached_property
    def atom_step(self) -> Fraction | None:
        """The step of which those values are multiples, if there is one."""
        values, _ = self.damage_atoms
        return common_step(values) if values.any() else None

    @cached_property
    def damage(self) -> Mixture:
        parts = [(share, mode.damage) for share, mode in self.modes]
        return Mixture(parts, self.damage_atoms, float(self.atom_step or 0))

    @cached_property
    def top(self) -> float:
        """An amount of damage that, for all that matters, no unit survives."""
        level = self.failure_level
        if isinstance(level, Discrete):
            values, masses = level.atoms()
            beyond = np.cumsum((masses * (values + self.mean_damage))[::-1])[::-1]
            return float(values[beyond > 1e-13 * beyond[0]][-1])
        assert isinstance(level, Continuous)
        if math.isfinite(level.support[1]):
            return float(breakpoints(level)[-1])
        hazards = np.arange(26.0, 700.0, 4.0)
        for hazard in hazards:
            amount = float(level.inverse_cumulative_hazard(hazard))
            if amount * math.exp(-hazard) < 1e-10 * level.mean:
                return amount
        raise InvalidInput("This tail is too heavy to compute with.", "failure_level")
