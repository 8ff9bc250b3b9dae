"""A unit with two repairs, and the rules that choose between them."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import numpy as np

from app.engine.arrays import Bools, Floats
from app.engine.distributions import Continuous
from app.engine.distributions.traits import require_workable
from app.engine.errors import InvalidInput
from app.engine.numerics.minima import Optimum
from app.engine.policy import break_even, require_comparable

RepairModel = Literal["renewal_chance", "age_reduction", "hidden_age"]


class Repair(NamedTuple):
    cost: float
    effectiveness: float


@dataclass(frozen=True, slots=True)
class RepairProblem:
    lifetime: Continuous
    light: Repair
    thorough: Repair

    def __post_init__(self) -> None:
        require_workable(self.lifetime)
        require_comparable(self.light.cost, self.thorough.cost, "repairs", 1, "cost")
        if not self.light.effectiveness < self.thorough.effectiveness:
            raise InvalidInput(
                "The two repairs must differ in effectiveness. If they do not, the cheaper one "
                "is always better and there is no threshold to find.",
                *("repairs", 1, "effectiveness"),
            )


class Rule(NamedTuple):
    """The repair changes above each of the ascending ages in `switches`."""

    starts_light: bool
    switches: tuple[float, ...] = ()

    @classmethod
    def at_threshold(cls, threshold: float) -> Self:
        """0 is always thorough, and infinity always light."""
        return cls(threshold > 0, (threshold,) if 0 < threshold < math.inf else ())

    def is_light(self, ages: Floats) -> Bools:
        return np.asarray(np.searchsorted(self.switches, ages) % 2 != self.starts_light)


def choose(
    switching: Optimum, light_rate: float, thorough_rate: float, margin: float = 0.0
) -> Optimum:
    """The threshold if it beats both repairs alone, by `margin` too; else the better of those."""
    if thorough_rate < break_even(light_rate):
        alone = Optimum(0.0, thorough_rate)
    else:
        alone = Optimum(math.inf, light_rate)
    return switching if switching.cost + margin < break_even(alone.cost) else alone
