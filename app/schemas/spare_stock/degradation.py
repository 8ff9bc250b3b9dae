"""A wear process as callers write it, and as a degradation fit returns it."""

from typing import Literal, Self

from pydantic import Field, model_validator

from app.engine.errors import InvalidInput
from app.engine.stock.wear import GammaWear, StepWear, Wear, WienerWear
from app.schemas.base import NonNegative, Positive, Real, Request, extra
from app.schemas.distribution import DistributionSpec

_FIELDS = {
    "wiener": ("drift", "volatility"),
    "gamma": ("shape_rate", "scale"),
    "steps": ("increment",),
}


class DegradationSpec(Request):
    """How wear grows. Give only the fields of the chosen process."""

    process: Literal["wiener", "gamma", "steps"] = Field(
        description="wiener (drift, volatility): readings may also fall. gamma (shape_rate, "
        "scale): wear only grows. steps (increment): one increment for each unit of time."
    )
    drift: Real | None = extra("wiener: the mean wear gained, in wear units per unit of time.")
    volatility: NonNegative | None = extra(
        "wiener: the standard deviation of the wear gained in one unit of time, in wear units."
    )
    shape_rate: Positive | None = extra("gamma: the shape gained per unit of time.")
    scale: Positive | None = extra(
        "gamma: the scale, in wear units. The mean wear per unit of time is shape_rate times scale."
    )
    increment: DistributionSpec | None = extra(
        "steps: the wear gained in one unit of time, in wear units. Part of a unit of time adds "
        "that part of it."
    )

    @model_validator(mode="after")
    def _fits_its_process(self) -> Self:
        own = _FIELDS[self.process]
        takes = f"the {self.process} process takes {' and '.join(own)}"
        if surplus := sorted(self.model_fields_set - {"process", *own}):
            raise InvalidInput(f"'{surplus[0]}' does not belong here: {takes}.", surplus[0])
        for name in own:
            if getattr(self, name) is None:
                raise InvalidInput(f"'{name}' is missing: {takes}.", name)
        return self

    def build(self) -> Wear:
        if self.increment is not None:
            return StepWear(self.increment.build())
        process = WienerWear if self.process == "wiener" else GammaWear
        return process(*(getattr(self, name) for name in _FIELDS[self.process]))
