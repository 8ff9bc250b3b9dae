"""What the routes for thresholds and for ages share in mapping to the engine and back."""

import math
import time
from collections.abc import Callable
from typing import Annotated, ParamSpec, TypeVar

from pydantic import AfterValidator

from app.engine.ageing.curve import Curve
from app.schemas.base import SMALLEST, CurvePoint, NonNegative
from app.schemas.limits import LimitExceeded, Limits

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_BATCH_SHARE = 0.75  # of a request's time; the rest is for the last item and for the reply


def flush_to_zero(value: float) -> float:
    return value if value >= SMALLEST else 0.0


# For a quantity whose model runs smoothly into the one for 0.
ZeroOrMore = Annotated[NonNegative, AfterValidator(flush_to_zero)]


def finite_or_none(value: float | None) -> float | None:
    return None if value is None or math.isinf(value) else value


def curve_points(curve: Curve) -> list[CurvePoint]:
    return [CurvePoint(x=x, cost_rate=rate) for x, rate in curve]


def while_time_remains(
    solve: Callable[Arguments, Result], limits: Limits
) -> Callable[Arguments, Result]:
    """Refuse the items that a batch has no time left for, so that the finished ones are kept."""
    deadline = time.monotonic() + _BATCH_SHARE * limits.max_request_seconds

    def attempt(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        if time.monotonic() > deadline:
            raise LimitExceeded(
                "The batch ran out of time before this item. Send it again in another batch, or "
                "have the operator raise MILLWRIGHT_MAX_REQUEST_SECONDS."
            )
        return solve(*args, **kwargs)

    return attempt
