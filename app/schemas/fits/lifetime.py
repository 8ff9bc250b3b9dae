"""POST /v1/fits/lifetime."""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import AfterValidator, Field

from app.engine.arrays import Floats
from app.engine.errors import InvalidInput
from app.engine.fits.estimates import Fitted, Ranking
from app.engine.fits.factor_design import Design, design_of, number_in
from app.engine.fits.families import FamilyName
from app.engine.fits.lifetime import FitName, fit_lifetime
from app.engine.fits.lives import observed_lives, require_estimate
from app.engine.fits.modes_and_factors import ModelFit, fit_modes_and_factors
from app.engine.fits.survival_curve import SurvivalCurve, survival_curve
from app.schemas.base import (
    Model,
    NonNegative,
    PlottedAnswer,
    Request,
    example,
    extra,
    warnings_of,
)
from app.schemas.distribution import LifetimeSpec
from app.schemas.factors import Effect, Factor, Factors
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


# ERPs send an empty text for a unit that has not failed.
Mode = Annotated[str, Field(max_length=200, coerce_numbers_to_str=True), AfterValidator(str.strip)]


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
    failure_mode: Mode | None = extra("How it failed. Each mode gets a lifetime of its own.")
    factors: Factors | None = extra("What may lengthen or shorten its life. Every row needs each.")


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
    fixed_shape: Annotated[float, Field(ge=0.02, le=1000)] | None = extra(
        "A shape known from elsewhere, so that only the scale is fitted: the Weibull's, or the "
        "gamma's with that family. It holds for every mode. No unit."
    )


class LifetimeCandidate(Candidate):
    family: FitName = Field(description="The family. competing: each mode in its own best one.")
    lifetime: LifetimeSpec | None = extra("Its fit.")
    mean: float | None = extra("Its mean life, in the unit of time.")
    b10: float | None = extra("Its B10 life, in the unit of time.")


class SurvivalPoint(Model):
    time: float = Field(description="An age, in the unit of time.")
    survival: float = Field(description="The share that outlives it, by the records alone.")
    low: float | None = Field(description="The lower end of that share's interval, if it has one.")
    high: float | None = Field(description="The upper end of that share's interval, if it has one.")
    fitted: float = Field(description="The same share by the fitted lifetime.")
    plotting_position: float | None = extra(
        "Where units failed at this age: the share failed, as a probability plot shows it."
    )


class HazardSpan(Model):
    start: float = Field(description="The age at which it starts, in the unit of time.")
    end: float = Field(description="The age at which it ends, in the unit of time.")
    hazard: float = Field(description="Failures of a working unit, per unit of time.")
    low: float | None = Field(description="The lower end of that rate's interval, if it has one.")
    high: float | None = Field(description="The upper end of that rate's interval, if it has one.")


class Nonparametric(Model):
    method: Literal["kaplan_meier", "turnbull"] = Field(
        description="turnbull if any failure is known only to lie in an interval."
    )
    start_age: float = Field(
        description="The earliest entry, in the unit of time. Shares are of units that reach it."
    )
    points: list[SurvivalPoint] = Field(description="The steps of the curve; at most 200 of them.")
    hazard: list[HazardSpan] = Field(
        default_factory=list, description="The curve's mean hazard, in at most 12 spans of age."
    )


class ModeFit(Model):
    id: str = Field(description="The failure mode.")
    lifetime: LifetimeSpec = Field(description="The life if this were the only mode.")
    failures: int = Field(description="The number of failures by this mode.")
    intervals: Intervals


class LifetimeFitAnswer(PlottedAnswer):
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
    modes: list[ModeFit] | None = extra("With failure modes: the fit of each, in order of id.")
    effects: list[Effect] | None = extra("With factors: their effects, in the order given.")
    reference: list[Factor] | None = extra(
        "With factors: the unit that all lifetimes and the curve describe. It has each quantity's "
        "mean, and each other factor's first value."
    )


def candidates_of(ranking: Ranking[Any, Any]) -> list[LifetimeCandidate]:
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
    columns = curve.time, curve.survival, curve.low, curve.high, curve.fitted, curve.positions
    points = [
        SurvivalPoint(
            time=time,
            survival=survival,
            low=None if math.isnan(low) else low,
            high=None if math.isnan(high) else high,
            fitted=fitted,
            plotting_position=None if math.isnan(position) else position,
        )
        for time, survival, low, high, fitted, position in np.column_stack(columns).tolist()
    ]
    spans = [HazardSpan(**step._asdict()) for step in curve.hazard]
    return Nonparametric(
        method=curve.method, start_age=curve.start_age, points=points, hazard=spans
    )


def _factor_columns(rows: list[Observation]) -> dict[str, list[str] | Floats]:
    given = {
        index: {factor.name: factor.value for factor in row.factors or ()}
        for index, row in enumerate(rows)
        if row.count
    }
    columns: dict[str, list[str] | Floats] = {}
    for name in dict.fromkeys(name for own in given.values() for name in own):
        for index in (index for index, own in given.items() if name not in own):
            raise InvalidInput(
                f"Other rows give the factor '{name}', and this one does not. Give its value, "
                "such as 'unknown' if it is no quantity, or leave the factor out of all rows.",
                "observations",
                index,
                "factors",
            )
        values = [own[name] for own in given.values()]
        amounts = np.array([number_in(value) for value in values])
        columns[name] = values if np.isnan(amounts).any() else amounts
    return columns


def _details(model: ModelFit, design: Design) -> dict[str, Any]:
    best = model.fitted.ranking.best
    details: dict[str, Any] = {}
    if best.lifetime.family == "competing":
        details["modes"] = [
            ModeFit(
                id=name,
                lifetime=LifetimeSpec.of(mode.lifetime),
                failures=round(failures),
                intervals=intervals_of(mode.intervals),
            )
            for (name, failures), mode in zip(model.failures.items(), best.modes, strict=True)
        ]
    if design.reference:
        details["reference"] = [Factor(name=name, value=value) for name, value in design.reference]
        details["effects"] = [
            Effect(name=term.name, value=term.value, life_ratio=r.estimate, low=r.low, high=r.high)
            for term, r in model.effects
        ]
    return details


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
    fit: Fitted[Any, Any]
    if request.fixed_shape or any(row.failure_mode or row.factors for row in rows):
        require_estimate(lives, with_shape=False)
        modes = [row.failure_mode for row in rows if row.count]
        design = design_of(lives, _factor_columns(rows))
        model = fit_modes_and_factors(
            lives,
            modes if any(modes) else None,
            design,
            request.family,
            request.fixed_shape,
            request.confidence,
        )
        fit, alike, details = model.fitted, model.lives, _details(model, design)
    else:
        fit, alike, details = fit_lifetime(lives, request.family, request.confidence), lives, {}
    best = fit.ranking.best
    curve = survival_curve(alike, best.lifetime, request.confidence)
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
        **details,
    )
