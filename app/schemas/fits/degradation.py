"""POST /v1/fits/degradation."""

from typing import Literal

from pydantic import Field

from app.engine.fits.degradation import Process, ProcessFit, fit_degradation
from app.engine.fits.wear import observed_wear
from app.schemas.base import Model, PlottedAnswer, Request, example, extra, warnings_of
from app.schemas.fits.common import (
    Aic,
    Candidate,
    Confidence,
    Intervals,
    LogLikelihood,
    intervals_of,
    scores_of,
)
from app.schemas.limits import Limits
from app.schemas.readings import Reading, columns_of
from app.schemas.spare_stock.degradation import DegradationSpec

_EXAMPLE_LEVELS = {
    "L-1": (0, 0.9, 1.5, 3.1, 3.8),
    "L-2": (0, 0.6, 1.9, 2.9, 4.3),
    "L-3": (0, 1.2, 1.7, 3.4, 4.0),
}


class DegradationFitRequest(Request):
    model_config = example(
        {
            "readings": [
                {"asset_id": asset, "time": time, "level": level}
                for asset, levels in _EXAMPLE_LEVELS.items()
                for time, level in zip((0, 30, 60, 105, 135), levels, strict=True)
            ]
        }
    )

    readings: list[Reading] = Field(
        min_length=1, description="All readings, in any order and at any spacing."
    )
    process: Literal["auto", Process] = Field(
        "auto",
        description="wiener: levels may also fall. gamma: they rise in every step. auto fits both "
        "and takes the lower AIC.",
    )
    confidence: Confidence = 0.95


class DegradationCandidate(Candidate):
    process: Process = Field(description="The process.")
    degradation: DegradationSpec | None = extra("Its fit.")


class WornPart(Model):
    id: str = Field(description="The asset_id.")
    level: float = Field(description="Its latest reading, in the level's unit.")


class DegradationFitAnswer(PlottedAnswer):
    degradation: DegradationSpec = Field(description="The fit, as /v1/spare-stock takes it.")
    mean_rate: float = Field(description="The mean rise, in level per unit of time.")
    increments: int = Field(description="The number of steps from one reading to the next.")
    log_likelihood: LogLikelihood
    aic: Aic
    intervals: Intervals
    candidates: list[DegradationCandidate] = Field(description="The processes tried, best first.")
    parts: list[WornPart] = Field(description="The latest levels, as /v1/spare-stock takes them.")


def _degradation(fit: ProcessFit) -> DegradationSpec:
    return DegradationSpec.model_validate({"process": fit.process, **fit.parameters})


def answer_degradation_fit(request: DegradationFitRequest, limits: Limits) -> DegradationFitAnswer:
    rows = request.readings
    limits.require("max_rows", len(rows), "readings")
    wear = observed_wear(*columns_of(rows))
    fit = fit_degradation(wear, request.process, request.confidence)
    ranking, best = fit.ranking, fit.ranking.best
    return DegradationFitAnswer(
        degradation=_degradation(best),
        mean_rate=best.mean_rate,
        increments=len(wear.rise),
        log_likelihood=best.log_likelihood,
        aic=best.aic,
        intervals=intervals_of(best.intervals),
        candidates=[
            DegradationCandidate(
                process=name,
                degradation=_degradation(ranking.fits[name]) if name in ranking.fits else None,
                **scores_of(ranking, name),
            )
            for name in (*ranking.fits, *ranking.refusals)
        ],
        parts=[
            WornPart(id=name, level=level)
            for name, level in zip(wear.asset_ids, wear.latest.tolist(), strict=True)
        ],
        warnings=warnings_of(fit.notices),
    )
