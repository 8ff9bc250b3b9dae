"""How parts wear.

A part's progress w grows at its own rate r, on a clock c that runs with its age:

    dw = r dc + sigma r^(gamma / 2) dB(c)        wear comes unevenly
    dr = omega r dB'(c)                          the rate itself wanders
    level = b + G(w),   reading = level + noise of the size s exp(eta level)

Between parts, r is lognormal, and b and the first w are normal. G and c are shared by all parts,
and may be bent:

    straight      neither
    exponential   the speed is proportional to the height above some floor, and may grow with age
    level_power   it is a power of that height; of the level itself, in Paris's law for cracks
    age_power     the clock is a power of the age, as in running-in or corrosion
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from app.engine.arrays import Floats, floats, quietly

Path = Literal["straight", "exponential", "level_power", "age_power"]

# A setting's places. Rates, sizes and the floor are logarithms.
RATE, SPREAD, SIGMA, GAMMA, OMEGA, NOISE, ETA, START, BASE_SD, FIRST_SD, FLOOR, POWER = range(12)
# The prior's means and standard deviations, in the units of `tracks`.
_USUAL = np.array([0, -1.1, -3.5, 1, -3.3, -3.5, 0, 0, -3.0, -3.0, -1.0, 1])
_DOUBT = np.array([2, 0.8, 2.0, 0.8, 1.8, 2.0, 0.6, 2, 2.0, 2.0, 2.0, 1.2])
_FINEST = 1e-4  # no reading is taken for more exact than this


class Bend(NamedTuple):
    """From height x to progress w, both 0 and 1 at the same points, with dx/dw ~ z^power.

    z = floor + side * x is the distance from the point at which the speed is 0 or endless.
    """

    floor: float = 1.0
    power: float = 0.0
    side: float = 1.0

    @property
    def width(self) -> float:
        return float(special.boxcox1p(self.side / self.floor, 1 - self.power))

    @quietly
    def progress(self, height: ArrayLike) -> Floats:
        if not self.power:
            return floats(height)
        above = np.maximum(self.side * floats(height) / self.floor, 1e-9 - 1)
        return floats(special.boxcox1p(above, 1 - self.power) / self.width)

    @quietly
    def height(self, progress: Floats) -> Floats:
        """For a rising bend and progress above 0. Endless where the bend never gets that far."""
        if not self.power:
            return progress
        height = self.floor * special.inv_boxcox1p(progress * self.width, 1 - self.power)
        return np.where(np.isnan(height), np.inf, height)


@dataclass(frozen=True)
class Shape:
    path: Path
    from_zero: bool  # time counts from new; else a part's age is known only from its first reading
    zero: float | None = None  # the level that the caller calls 0, if the floor is there
    only_grows: bool = False  # see `gamma`. With `from_zero`, parts start at `zero`
    is_smooth: bool = False  # sigma and omega are 0: only the reading is uncertain
    quickens: bool = False  # an exponential path whose clock is also a power of the age

    @cached_property
    def free(self) -> list[int]:
        """The places of the setting that this shape learns."""
        if self.only_grows:
            starts = [] if self.from_zero else [START]
            return [
                RATE,
                SPREAD,
                SIGMA,
                *starts,
                BASE_SD,
                *[FLOOR, POWER] * (self.path == "age_power"),
            ]
        own = {
            "straight": [BASE_SD],
            "exponential": [BASE_SD, FIRST_SD, FLOOR, *[POWER] * self.quickens],
            "level_power": [FIRST_SD, POWER] if self.zero else [BASE_SD, FIRST_SD, FLOOR, POWER],
            "age_power": [BASE_SD, FLOOR, POWER],
        }
        uneven = [] if self.is_smooth else [SIGMA, GAMMA, OMEGA]
        return [RATE, SPREAD, *uneven, NOISE, ETA, START, *own[self.path]]

    @property
    def odds(self) -> float:
        """Before any reading. The simpler shapes are fewer, so each gets more."""
        return (2 if self.path == "straight" else 1) * (2 if self.is_smooth else 1)

    def prior(self) -> tuple[Floats, Floats]:
        usual = _USUAL.copy()
        if self.path == "age_power":
            usual[[FLOOR, POWER]] = -4.5 if self.from_zero else -3.0, 0
        if self.only_grows:
            usual[SIGMA] = -2.0
        return usual[self.free], _DOUBT[self.free]

    def model(self, values: Floats) -> "Model":
        setting = _USUAL.copy()
        setting[self.free] = values
        size = np.exp(setting).tolist()
        # The age's power is kept above 0, so that wear never stops for good.
        power = 1 - size[POWER] ** 0.7 if self.path == "age_power" else float(setting[POWER])
        bend = Bend(size[FLOOR], power)
        clock = bend if self.path == "age_power" else Bend()
        if self.quickens:
            bend, clock = Bend(size[FLOOR], 1.0), Bend(0.01, 1 - math.exp(0.3 * (power - 1)))
        base, first = (float(setting[START]), size[BASE_SD]), (0.0, 0.0)
        if self.only_grows and self.from_zero:
            base = self.zero or 0.0, size[BASE_SD] + _FINEST
        elif self.zero:
            bend = Bend(abs(self.zero), power, -math.copysign(1, self.zero))
            base, first = first, (base[0], size[FIRST_SD])
        elif self.path in ("exponential", "level_power"):
            first = 0.0, size[FIRST_SD]
        return Model(
            shape=self,
            level=bend if self.path in ("exponential", "level_power") else Bend(),
            clock=clock,
            rate=size[RATE],
            spread=min(size[SPREAD], 3.0),
            sigma=0.0 if self.is_smooth else size[SIGMA],
            gamma=float(setting[GAMMA]),
            omega=0.0 if self.is_smooth else size[OMEGA],
            noise=size[NOISE] + _FINEST,
            eta=float(setting[ETA]),
            base=base,
            first=first,
        )


@dataclass(frozen=True, slots=True)
class Model:
    shape: Shape
    level: Bend
    clock: Bend  # its "height" is the age
    rate: float
    spread: float
    sigma: float
    gamma: float
    omega: float
    noise: float
    eta: float
    base: tuple[float, float]  # the mean and the standard deviation of b
    first: tuple[float, float]  # and of w, at age 0
