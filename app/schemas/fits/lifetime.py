"""POST /v1/fits/lifetime."""

import math
from typing import Annotated, Literal

from pydantic import Field

from app.engine.fits.estimates import Ranking
from app.engine.fits.families import FamilyName
from app.engine.fits.lifetime import FamilyFit, fit_lifetime
from app.engine.fits.lives import observed_lives
from app.engine.fits.survival_curve import SurvivalCurve, survival_curve
from app.schemas.base import Answer, Model, NonNegative, Request, example, extra, warnings_of
from app.schemas.distribution import LifetimeSpec
from app.schemas.fits.common import (
    Aic,
    Candidate,
    Confidence,
    Intervals,
    LogLikelihood,
    intervals_of,
    numbers,
    scores_of,
)
from app.schemas.limits import Limits

FamilyChoice = Annotated[
    Literal["auto", FamilyName],
    Field(description="The family to fit. auto fits all five and takes the lowest AIC."),
]


class Observation(Request):
    time: NonNegative = Field(
        description="The age at failure, or the last age at which the unit was seen working, in "
        "your unit of time."
    )
    failed: bool = Field(True, description="False if it still works, or was removed working.")
    count: int = Field(1, ge=0, le=10**9, description="How many units this row stands for.")
    entry: NonNegative = Field(
        0, description="The age at which records began, in the same unit. 0 if known from new."
    )
    failed_by: NonNegative | None = Field(
        None, description="The age at which it was found failed: it failed between time and then."
    )


class LifetimeFitRequest(Request):
    model_config = example(
        {
            "observations": [
                *({"time": t} for t in (410, 560, 640, 730, 790, 850, 930, 1010, 1120, 1260)),
                {"time": 600, "failed": False, "count": 3},
                {"time": 1000, "failed": False, "count": 4},
            ]
        }
    )

    observations: list[Observation] = Field(
        min_length=1, description="One row for each life, failed or not. Include the survivors."
    )
    family: FamilyChoice = "auto"
    confidence: Confidence = 0.95


class LifetimeCandidate(Candidate):
    family: FamilyName = Field(description="The family.")
    lifetime: LifetimeSpec | None = extra("Its fit.")
    mean: float | None = extra("Its mean life, in the unit of time.")
    b10: float | None = extra("Its B10 life, in the unit of time.")


class SurvivalPoint(Model):
    time: float = Field(description="An age, in the unit of time.")
    survival: float = Field(description="The share that outlives it, by the records alone.")
    low: float | None = Field(description="The lower end of that share's interval, if it has one.")
    high: float | None = Field(description="The upper end of that share's interval, if it has one.")
    fitted: float = Field(description="The same share by the fitted lifetime.")


class Nonparametric(Model):
    method: Literal["kaplan_meier", "turnbull"] = Field(
        description="turnbull if any failure is known only to lie in an interval."
    )
    start_age: float = Field(
        description="The earliest entry, in the unit of time. Shares are of units that reach it."
    )
    points: list[SurvivalPoint] = Field(description="The steps of the curve; at most 200 of them.")


class LifetimeFitAnswer(Answer):
    lifetime: LifetimeSpec = Field(description="The fit. Any request's lifetime takes it as it is.")
    mean: float = Field(description="The mean life, in the unit of time.")
    b10: float = Field(description="The age by which a tenth fail, in the unit of time.")
    failures: int = Field(description="The number of lives that ended in failure.")
    censored: int = Field(description="The number of lives not seen to end in failure.")
    log_likelihood: LogLikelihood
    aic: Aic
    intervals: Intervals
    candidates: list[LifetimeCandidate] = Field(description="The families tried, best first.")
    nonparametric: Nonparametric = Field(description="The records' own survival curve.")


def candidates_of(ranking: Ranking[FamilyName, FamilyFit]) -> list[LifetimeCandidate]:
    return [
        LifetimeCandidate(
            family=name,
            lifetime=LifetimeSpec.of(fit.lifetime),
            mean=fit.mean,
            b10=fit.b10,
            **scores_of(ranking, name),
        )
        for name, fit in ranking.fits.items()
    ] + [LifetimeCandidate(family=name, **scores_of(ranking, name)) for name in ranking.refusals]


def nonparametric_of(curve: SurvivalCurve) -> Nonparametric:
    columns = curve.time, curve.survival, curve.low, curve.high, curve.fitted
    points = [
        SurvivalPoint(
            time=time,
            survival=survival,
            low=None if math.isnan(low) else low,
            high=None if math.isnan(high) else high,
            fitted=fitted,
        )
        for time, survival, low, high, fitted in zip(*(c.tolist() for c in columns), strict=True)
    ]
    return Nonparametric(method=curve.method, start_age=curve.start_age, points=points)


def answer_lifetime_fit(request: LifetimeFitRequest, limits: Limits) -> LifetimeFitAnswer:
    rows = request.observations
    limits.require("max_rows", len(rows), "observations")
    lives = observed_lives(
        time=numbers(rows, "time"),
        failed=numbers(rows, "failed") > 0,
        count=numbers(rows, "count"),
        entry=numbers(rows, "entry"),
        failed_by=numbers(rows, "failed_by"),
    )
    fit = fit_lifetime(lives, request.family, request.confidence)
    best = fit.ranking.best
    curve = survival_curve(lives, best.lifetime, request.confidence)
    return LifetimeFitAnswer(
        lifetime=LifetimeSpec.of(best.lifetime),
        mean=best.mean,
        b10=best.b10,
        failures=round(lives.failures),
        censored=round(lives.count.sum() - lives.failures),
        log_likelihood=best.log_likelihood,
        aic=best.aic,
        intervals=intervals_of(best.intervals),
        candidates=candidates_of(fit.ranking),
        nonparametric=nonparametric_of(curve),
        warnings=warnings_of((*fit.notices, *curve.notices)),
    )
