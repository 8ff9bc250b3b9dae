"""The parts that the fits have in common."""

from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from app.engine.arrays import Floats
from app.engine.fits.estimates import Interval, Ranking
from app.schemas.base import Model, extra

Confidence = Annotated[
    float, Field(ge=0.5, le=0.9999, description="The confidence of each interval, from 0.5.")
]
LogLikelihood = Annotated[
    float, Field(description="The natural log of the likelihood, in the request's units.")
]
Aic = Annotated[float, Field(description="Akaike's criterion. On the same data, lower is better.")]


class ConfidenceInterval(Model):
    parameter: str = Field(description="The name of the estimate, as in the answer.")
    estimate: float = Field(description="The most likely value, in that estimate's unit.")
    low: float | None = Field(description="The lower end. Null if the data set none.")
    high: float | None = Field(description="The upper end. Null if the data set none.")


Intervals = Annotated[
    list[ConfidenceInterval], Field(description="A confidence interval for each estimate.")
]


class Candidate(Model):
    log_likelihood: float | None = Field(description="Null if there is no estimate.")
    aic: float | None = Field(description="Lower is better. Null if there is no estimate.")
    delta_aic: float | None = Field(
        description="How far aic lies above the best. Below 2, the data cannot tell them apart."
    )
    reason: str | None = extra("Why there is no estimate.")


def intervals_of(intervals: Mapping[str, Interval]) -> list[ConfidenceInterval]:
    return [ConfidenceInterval.model_validate(i, from_attributes=True) for i in intervals.values()]


def scores_of(ranking: Ranking[Any, Any], name: str) -> dict[str, Any]:
    """The fields of `Candidate` for one model."""
    if name in ranking.refusals:
        empty = dict.fromkeys(("log_likelihood", "aic", "delta_aic"))
        return {**empty, "reason": ranking.refusals[name]}
    fit = ranking.fits[name]
    delta = max(fit.aic - ranking.best.aic, 0)
    return {"log_likelihood": fit.log_likelihood, "aic": fit.aic, "delta_aic": delta}


def texts(rows: Sequence[Model], field: str) -> list[Any]:
    return list(map(attrgetter(field), rows))


def numbers(rows: Sequence[Model], field: str) -> Floats:
    """One field of every row. None becomes NaN."""
    return np.array(texts(rows, field), dtype=np.float64)
