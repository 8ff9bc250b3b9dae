"""The chance that a worn part is replaced when the next delivery arrives.

With D(t) the wear gained in a time t, a part at level x is replaced on a maintenance day if

    P(x + D(interval) > limit) >= risk,

which holds exactly when x is above the decision level limit - min{z: P(D(interval) > z) < risk}.
A part at level x today is then needed with probability P(x + D(lead time) > decision level).
Levels are compared on the day, not by first passage, and a part counts once.

Source: Yamada and Yamada, equations 1 and 2.
"""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from app.engine.arrays import Floats
from app.engine.distributions import Distribution, Gamma
from app.engine.errors import InvalidInput
from app.engine.notice import Notice
from app.engine.numerics.atoms import TIE, steps_within
from app.engine.stock.demand import TARGET, grid_notices
from app.engine.stock.growth import ContinuousGrowth, Growth, NormalGrowth, WithTies, certain_growth
from app.engine.stock.steps import LatticeSum, exact_sum

_MOST_STEPS = 10**9
_CELLS = (2**8, 2**9, 2**10, 2**12, 2**14, 2**16, 2**18)
_NOTABLE_CHANCE = 1e-3


@dataclass(frozen=True, slots=True)
class WienerWear:
    drift: float
    volatility: float


@dataclass(frozen=True, slots=True)
class GammaWear:
    shape_rate: float
    scale: float


@dataclass(frozen=True, slots=True)
class StepWear:
    """One independent increment for each unit of time, gained evenly within that unit."""

    increment: Distribution


Wear: TypeAlias = WienerWear | GammaWear | StepWear


@dataclass(frozen=True, slots=True)
class ReplacementRule:
    limit: float
    replacement_risk: float
    lead_time: float
    maintenance_interval: float


@dataclass(frozen=True, eq=False)
class WearNeeds:
    decision_level: float
    probabilities: Floats
    notices: list[Notice]


@np.errstate(over="ignore", under="ignore")
def wear_needs(wear: Wear, rule: ReplacementRule, levels: Floats) -> WearNeeds:
    with_new_part = np.append(levels, 0.0)
    exact = [_exact_growth(wear, rule, name) for name in ("maintenance_interval", "lead_time")]

    def solve(cells: int) -> tuple[float, Floats]:
        over_interval = exact[0] or _lattice_growth(wear, rule.maintenance_interval, cells)
        over_lead_time = exact[1] or _lattice_growth(wear, rule.lead_time, cells)
        margin = over_interval.margin(rule.replacement_risk)
        room = rule.limit - margin - with_new_part
        if isinstance(over_lead_time, WithTies):
            room += TIE * (abs(rule.limit) + abs(margin) + np.abs(with_new_part))
        return rule.limit - margin, over_lead_time.exceeds(room)

    decision_level, chances = solve(_CELLS[0])
    error = 0.0
    for cells in () if all(exact) else _CELLS[1:]:
        rougher_level, rougher, previous = decision_level, chances, error
        decision_level, chances = solve(cells)
        size = abs(rule.limit) + abs(decision_level) or 1.0
        error = max(np.abs(chances - rougher).max(), abs(decision_level - rougher_level) / size)
        stalled = cells >= _CELLS[-2] and error > previous / 2
        if error <= TARGET or stalled:
            break
    if not (math.isfinite(decision_level) and np.isfinite(chances).all()):
        raise InvalidInput("This wear is too extreme to compute with.", "degradation")
    notices = [*_cautions(wear, rule, levels, float(chances[-1])), *grid_notices(error)]
    return WearNeeds(decision_level, chances[:-1], notices)


def _exact_growth(wear: Wear, rule: ReplacementRule, field: str) -> Growth | None:
    time: float = getattr(rule, field)
    if time == 0:
        return certain_growth(0.0)
    if isinstance(wear, WienerWear):
        mean, sd = wear.drift * time, wear.volatility * math.sqrt(time)
        return NormalGrowth(mean, sd) if sd > 0 else certain_growth(mean)
    if isinstance(wear, GammaWear):
        shape = max(wear.shape_rate * time, 1e-300)
        return ContinuousGrowth(Gamma(shape, wear.scale))
    if time > _MOST_STEPS:
        raise InvalidInput(
            f"The steps process adds one increment for each unit of time, and at most "
            f"{_MOST_STEPS:,}. Use a longer unit of time, or the gamma or wiener process.",
            field,
        )
    return exact_sum(wear.increment, *_whole_and_share(time))


def _lattice_growth(wear: Wear, time: float, cells: int) -> Growth:
    assert isinstance(wear, StepWear)
    return LatticeSum(wear.increment, *_whole_and_share(time), cells)


def _whole_and_share(time: float) -> tuple[int, float]:
    whole = steps_within(time, 1)
    return whole, time - whole if time - whole > TIE * time else 0.0


def _cautions(wear: Wear, rule: ReplacementRule, levels: Floats, new_part: float) -> list[Notice]:
    notices = []
    if new_part >= _NOTABLE_CHANCE:
        message = (
            f"A new part, at level 0, would be due within the lead time with probability "
            f"{new_part:.3g}. Each part counts once here, so the demand may be higher."
        )
        notices.append(Notice("new_part_may_wear_out", message))
    if worn_out := int((levels > rule.limit).sum()):
        message = f"{worn_out:,} of the parts already read above the limit."
        notices.append(Notice("parts_past_limit", message))
    times = rule.lead_time, rule.maintenance_interval
    if isinstance(wear, StepWear) and any(_whole_and_share(time)[1] for time in times):
        message = (
            "The lead time or the maintenance interval is not a whole number of steps. The last "
            "step counts in part: half a unit of time adds half an increment."
        )
        notices.append(Notice("partial_step", message))
    if isinstance(wear, WienerWear) and wear.drift < 0:
        message = (
            "The drift is negative, but parts are replaced when they rise above the limit. For a "
            "quantity that falls, such as a thickness, send the amount lost."
        )
        notices.append(Notice("falling_wear", message))
    return notices
