"""POST /v1/fits/repairs."""

from dataclasses import asdict
from typing import Literal

from pydantic import Field

from app.engine.fits.histories import EventKind, observed_histories
from app.engine.fits.repairs import RepairModel, fit_repairs
from app.engine.fits.trend import laplace_test, mean_failures
from app.schemas.base import (
    Id,
    Model,
    NonNegative,
    PlottedAnswer,
    Request,
    example,
    extra,
    warnings_of,
)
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
    texts,
)
from app.schemas.limits import Limits

_EXAMPLE_FAILURES = {"K-1": (520, 960, 1050, 1340, 1410), "K-2": (730, 850, 1240, 1290, 1480)}


class RepairEvent(Request):
    asset_id: Id = Field(description="The asset.")
    time: NonNegative = Field(
        description="The time since the asset was first new, in your unit. A renewal does not "
        "reset this clock."
    )
    kind: EventKind = Field(
        description="failure: it failed and was repaired. renewal: it was made as new. end: "
        "observation stopped. Without an end, observation stops at the asset's last event."
    )


class RepairsFitRequest(Request):
    model_config = example(
        {
            "events": [
                {"asset_id": asset, "time": time, "kind": "failure" if time < 1500 else "end"}
                for asset, times in _EXAMPLE_FAILURES.items()
                for time in (*times, 1500)
            ]
        }
    )

    events: list[RepairEvent] = Field(min_length=1, description="All events, in any order.")
    model: Literal["auto", RepairModel] = Field(
        "auto",
        description="What a repair does. renewal: all wear goes. minimal_repair: none does. "
        "kijima_1: a share of the wear since the last repair. kijima_2: a share of all wear. auto "
        "fits all four and takes the lowest AIC.",
    )
    confidence: Confidence = 0.95


class RepairsCandidate(Candidate):
    model: RepairModel = Field(description="The model.")
    lifetime: LifetimeSpec | None = extra("Its fit of the time from new to the first failure.")
    effectiveness: float | None = extra("Its share of wear that a repair removes, 0 to 1.")


class TrendTest(Model):
    test: Literal["laplace"] = Field(description="The test, against a constant rate of failures.")
    statistic: float = Field(description="In standard deviations. Above 0, failures speed up.")
    p_value: float = Field(description="The chance of one this far from 0 at a constant rate.")
    direction: Literal["worsening", "improving", "none"] = Field(
        description="The verdict at the request's confidence."
    )


class FailureCountPoint(Model):
    time: float = Field(description="The time since new or renewed, in the unit of time.")
    observed: float = Field(description="The mean number of failures per asset by then.")
    fitted: float = Field(description="The number that the fit expects of the same histories.")


class RepairsFitAnswer(PlottedAnswer):
    model: RepairModel = Field(description="The model fitted.")
    lifetime: LifetimeSpec = Field(description="The Weibull time from new to the first failure.")
    effectiveness: float = Field(
        description="The share of wear that a repair removes (1 - q): 1 is as new, 0 no change."
    )
    mean: float = Field(description="The mean time to the first failure, in the unit of time.")
    b10: float = Field(description="The age by which a tenth first fail, in the unit of time.")
    failures: int = Field(description="The number of failures.")
    asset_count: int = Field(description="The number of assets.")
    log_likelihood: LogLikelihood
    aic: Aic
    intervals: Intervals
    candidates: list[RepairsCandidate] = Field(description="The models tried, best first.")
    trend: TrendTest | None = Field(
        description="Whether failures speed up. Null if no asset was observed after a failure."
    )
    cumulative_failures: list[FailureCountPoint] = Field(
        description="How failures accumulate, in the records and by the fit."
    )


def answer_repairs_fit(request: RepairsFitRequest, limits: Limits) -> RepairsFitAnswer:
    rows = request.events
    limits.require("max_rows", len(rows), "events")
    histories = observed_histories(
        texts(rows, "asset_id"), numbers(rows, "time"), texts(rows, "kind")
    )
    fit = fit_repairs(histories, request.model, request.confidence)
    ranking, best = fit.ranking, fit.ranking.best
    trend = laplace_test(histories, request.confidence)
    curve = mean_failures(histories, best.lifetime, best.virtual_age(histories))
    return RepairsFitAnswer(
        model=best.model,
        lifetime=LifetimeSpec.of(best.lifetime),
        effectiveness=1 - best.q,
        mean=best.intervals["mean"].estimate,
        b10=best.intervals["b10"].estimate,
        failures=histories.failures,
        asset_count=histories.assets,
        log_likelihood=best.log_likelihood,
        aic=best.aic,
        intervals=intervals_of(best.intervals),
        candidates=[
            RepairsCandidate(
                model=name,
                lifetime=LifetimeSpec.of(found.lifetime),
                effectiveness=1 - found.q,
                **scores_of(ranking, name),
            )
            for name, found in ranking.fits.items()
        ]
        + [RepairsCandidate(model=name, **scores_of(ranking, name)) for name in ranking.refusals],
        trend=TrendTest(test="laplace", **asdict(trend)) if trend else None,
        cumulative_failures=[
            FailureCountPoint(time=time, observed=observed, fitted=fitted)
            for time, observed, fitted in zip(*(column.tolist() for column in curve), strict=True)
        ],
        warnings=warnings_of(fit.notices),
    )
