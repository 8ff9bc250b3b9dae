"""What the routes for thresholds and for ages share in mapping to the engine and back."""

import math
from typing import Annotated

from pydantic import AfterValidator

from app.engine.policy import Curve
from app.schemas.base import SMALLEST, CurvePoint, NonNegative


def flush_to_zero(value: float) -> float:
    return value if value >= SMALLEST else 0.0


# For a quantity whose model runs smoothly into the one for 0.
ZeroOrMore = Annotated[NonNegative, AfterValidator(flush_to_zero)]


def finite_or_none(value: float | None) -> float | None:
    return None if value is None or math.isinf(value) else value


def curve_points(curve: Curve) -> list[CurvePoint]:
    return [CurvePoint(x=x, cost_rate=rate) for x, rate in curve]
