"""POST /v1/remaining-lives."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from app.engine.remaining.model import Path
from app.schemas.base import (
    Model,
    NonNegative,
    PlottedAnswer,
    Real,
    Request,
    example,
    extra,
    warnings_of,
)
from app.schemas.distribution import DistributionSpec
from app.schemas.limits import Limits
from app.schemas.readings import Reading, columns_of

if TYPE_CHECKING:
    from app.engine.remaining.solve import Monitored

_EXAMPLE_THICKNESS = {
    "pad-1": (12.0, 11.2, 10.5, 9.5, 8.8),
    "pad-2": (12.1, 11.5, 11.1, 10.4, 10.0),
    "pad-3": (11.9, 10.9, 9.7, 8.8, 7.6),
    "pad-4": (12.0, 11.3),
}


class RemainingLivesRequest(Request):
    """When will each monitored part reach its limit?"""

    model_config = example(
        {
            "limit": 6,
            "horizon": 90,
            "readings": [
                {"asset_id": part, "time": 30 * month, "level": level}
                for part, levels in _EXAMPLE_THICKNESS.items()
                for month, level in enumerate(levels)
            ],
        }
    )

    readings: list[Reading] = Field(
        min_length=1,
        description="All readings of parts of one kind, in any order. Wear may rise or fall.",
    )
    limit: Real = Field(description="The true level at which a part is worn out.")
    horizon: NonNegative = Field(
        description="The time, from each part's latest reading, that `probability` is for."
    )
    confidence: Annotated[float, Field(gt=0, le=0.999)] = Field(
        0.9, description="The chance that a part's life lies between low and high."
    )


class PartLife(Model):
    """Times count from the part's latest reading. Null is a time that the readings do not show."""

    id: str = Field(description="The asset_id.")
    probability: float = Field(description="The chance that it reaches the limit in the horizon.")
    median: float | None = Field(description="The time by which it does so with a chance of half.")
    low: float | None = Field(description="The early end of the interval.")
    high: float | None = Field(description="The late end of the interval.")
    remaining_life: DistributionSpec | None = Field(
        description="The whole distribution. In days, it is a schedule asset's remaining_life."
    )


class PathWeight(Model):
    path: Path = Field(description="A shape of the path.")
    weight: float = Field(description="Its probability, given the readings.")


class WearModel(Model):
    """The likeliest model. The answer also counts the others, and the doubt about each."""

    path: Path = Field(
        description="straight; exponential; level_power: the speed is a power of the level; "
        "age_power: the wear is a power of the age."
    )
    power: float | None = extra("With level_power or age_power: that power.")
    direction: Literal["rising", "falling"] = Field(description="Where the level goes with wear.")
    process: Literal["wiener", "gamma"] = Field(
        description="gamma: wear only grows, and is read exactly. wiener: its steps are normal."
    )
    typical_life: float | None = Field(
        description="The time that a usual part takes from the usual first level to the limit."
    )
    rate_spread: float = Field(
        description="How much the parts' rates differ: the standard deviation of their logarithm."
    )
    reading_error: float = Field(description="A reading's standard deviation, in the level's unit.")
    candidates: list[PathWeight] = Field(description="The paths in the running, likeliest first.")


class RemainingLivesAnswer(PlottedAnswer):
    expected_count: float = Field(description="The mean number at the limit within the horizon.")
    model: WearModel = Field(description="What the readings support.")
    parts: list[PartLife] = Field(description="Every part, in the order of first appearance.")


def monitored(readings: Sequence[Reading], limit: float, limits: Limits) -> "Monitored":
    from app.engine.remaining.solve import Monitored  # Numba would swell every process

    limits.require("max_rows", len(readings), "readings")
    return Monitored(*columns_of(readings), limit)


def answer_remaining_lives(request: RemainingLivesRequest, limits: Limits) -> RemainingLivesAnswer:
    parts = monitored(request.readings, request.limit, limits)
    lives = parts.lives(request.horizon, request.confidence)
    return RemainingLivesAnswer(
        expected_count=math.fsum(life.probability for life in lives),
        model=_model_of(parts),
        parts=[
            PartLife(
                id=name,
                probability=life.probability,
                median=life.median,
                low=life.low,
                high=life.high,
                remaining_life=DistributionSpec.of(life.life) if life.life else None,
            )
            for name, life in zip(parts.fleet.ids, lives, strict=True)
        ],
        warnings=warnings_of(parts.notices),
    )


def _model_of(parts: "Monitored") -> WearModel:
    fleet, best = parts.fleet, parts.learned.best
    powers = {"level_power": best.level.power, "age_power": 1 - best.clock.power}
    error = math.hypot(best.noise, fleet.tracks.rounding)
    life = parts.typical_life * fleet.duration
    weights = sorted(parts.learned.weights.items(), key=lambda item: -item[1])
    return WearModel(
        path=best.shape.path,
        power=powers.get(best.shape.path),
        direction="rising" if fleet.rise > 0 else "falling",
        process="gamma" if best.shape.only_grows else "wiener",
        typical_life=life if fleet.has_trend and math.isfinite(life) else None,
        rate_spread=best.spread,
        reading_error=0 if best.shape.only_grows else error * abs(fleet.rise),
        candidates=[PathWeight(path=path, weight=weight) for path, weight in weights],
    )
