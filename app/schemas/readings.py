"""Wear readings, as the wear fit, remaining lives and spare stock take them."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from app.engine.arrays import Floats
from app.schemas.base import Id, Real, Request


class Reading(Request):
    asset_id: Id = Field(description="The part that was measured. A new part needs a new id.")
    time: Real = Field(description="When, in your unit of time, from any origin.")
    level: Real = Field(description="The wear, in your unit. For the wear fit, it must rise.")


def columns_of(readings: Sequence[Reading]) -> tuple[list[str], Floats, Floats]:
    return (
        [reading.asset_id for reading in readings],
        np.array([reading.time for reading in readings]),
        np.array([reading.level for reading in readings]),
    )
