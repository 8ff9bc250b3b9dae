"""The answer of POST /v1/fits/work-orders."""

from collections.abc import Iterator
from dataclasses import asdict
from datetime import date
from typing import Any, Literal

from pydantic import Field

from app.engine.fits.estimates import counted
from app.engine.fits.order_events import Events, clean_events
from app.engine.fits.work_orders import ClassFit, fit_work_orders
from app.engine.notice import Notice, listing
from app.schemas.base import LARGEST, SMALLEST, Answer, Model, PlottedAnswer, extra, warnings_of
from app.schemas.distribution import LifetimeSpec
from app.schemas.fits.common import Intervals, intervals_of
from app.schemas.fits.history import (
    Backtest,
    Basis,
    ClassAdvice,
    RepairKind,
    orders_of,
    stated_costs,
)
from app.schemas.fits.lifetime import (
    LifetimeCandidate,
    Nonparametric,
    candidates_of,
    nonparametric_of,
)
from app.schemas.fits.work_orders_request import ClassCosts, WorkOrdersFitRequest
from app.schemas.limits import Limits

Omission = Literal["no_fit", "no_costs", "no_events", "scrapped"]

_ADVICE: dict[Omission, str] = {
    "no_fit": "whose class has no lifetime",
    "no_costs": "whose class lacks a failure or a preventive cost (give default_failure_cost, "
    "default_preventive_cost or class_costs)",
    "no_events": "with no failure or preventive order, and so no known age",
    "scrapped": "that the orders show as scrapped",
}


def _pooled(name: str) -> Any:
    about = str(ClassAdvice.model_fields[name].description).replace("Null", "Absent")
    return extra(f"Pooled fits only. {about}")


class AssetClassFit(Answer):
    id: str = Field(description="The class. Without classes, it is 'all'.")
    lifetime: LifetimeSpec | None = Field(description="The fit, in days. Null if there is none.")
    reason: str | None = extra(
        "Why there is no lifetime; or, if pooled, the reason for the advice."
    )
    failure_cost: float | None = Field(description="A failure's mean cost, in money, if known.")
    preventive_cost: float | None = Field(description="A service's mean cost, in money, if known.")
    mean: float | None = Field(None, description="The mean life, in days.")
    b10: float | None = Field(None, description="The age by which a tenth fail, in days.")
    asset_count: int = Field(description="The number of assets in the class.")
    failures: int = Field(description="The number of lives that ended in failure.")
    censored: int = Field(description="The number that ended in a service, or still run.")
    log_likelihood: float | None = Field(None, description="Its natural log, with time in days.")
    aic: float | None = Field(None, description="Akaike's criterion. Lower is better.")
    intervals: Intervals = Field(default_factory=list)
    candidates: list[LifetimeCandidate] = Field(
        default_factory=list, description="The families tried, best first."
    )
    nonparametric: Nonparametric | None = Field(
        None,
        description="The orders' survival curve. If pooled, of the lives from a service to the "
        "first failure, and from a repair too where that surely renews and is seldom repeated.",
    )
    current_interval_days: float | None = _pooled("current_interval_days")
    interval_days: float | None = _pooled("interval_days")
    basis: Basis | None = _pooled("basis")
    failure_model: RepairKind | None = _pooled("failure_model")
    renewal_probability: float | None = _pooled("renewal_probability")
    wear_probability: float | None = _pooled("wear_probability")
    repeat_share: float | None = _pooled("repeat_share")
    failure_modes: list[str] | None = _pooled("failure_modes")


class FittedAsset(Model):
    id: str = Field(description="The asset_id.")
    lifetime: LifetimeSpec = Field(description="Its class's lifetime, in days.")
    preventive_cost: float | None = extra("Its class's cost of a service, in money.")
    failure_cost: float | None = extra("Its class's cost of a failure, in money.")
    age_days: int = Field(description="The days from its last event to as_of.")


class LeftOutAsset(Model):
    id: str = Field(description="The asset_id.")
    asset_class: str = Field(description="Its class.")
    age_days: int | None = Field(description="The days from its last event to as_of, if any.")
    reason: Omission = Field(
        description="What it lacks: a lifetime, costs or any event; or it is scrapped."
    )


class OrderCode(Model):
    code: str = Field(description="A code in the orders.")
    count: int = Field(description="The number of orders that have it.")
    kind: Literal["failure", "preventive", "other"] = Field(description="What it was taken for.")


class WorkOrdersFitAnswer(PlottedAnswer):
    as_of: date = Field(description="The day on which the ages hold. Start a schedule on it.")
    classes: list[AssetClassFit] = Field(description="Every class, in order of id.")
    assets: list[FittedAsset] = Field(
        description="The assets, as a schedule job takes them. If no class has both costs, they "
        "come without the missing ones."
    )
    left_out_assets: list[LeftOutAsset] = Field(description="The assets that it could not take.")
    codes: list[OrderCode] = Field(description="The codes found, commonest first; at most 500.")
    backtest: Backtest | None = extra("Pooled fits only: how the fit did on the last period.")


def answer_work_orders_fit(request: WorkOrdersFitRequest, limits: Limits) -> WorkOrdersFitAnswer:
    if request.method == "pooled":
        from app.schemas.fits.pooled import answer_pooled_fit

        return answer_pooled_fit(request, limits)
    orders, kinds = orders_of(request, limits)
    events = clean_events(orders, kinds, request.as_of.toordinal() if request.as_of else None)
    stated = stated_costs(request.class_costs, set(events.class_of))
    gone = {name for name, day in orders.retired.items() if day <= events.as_of}
    fit = fit_work_orders(events, request.family, request.confidence, gone)
    classes = {found.id: _class(found, request, stated.get(found.id)) for found in fit.classes}
    assets, left_out = _assets(events, fit.ages, classes, gone)
    return WorkOrdersFitAnswer(
        as_of=date.fromordinal(events.as_of),
        classes=list(classes.values()),
        assets=assets,
        left_out_assets=left_out,
        codes=[OrderCode(**asdict(use)) for use in kinds.codes],
        warnings=warnings_of(
            (*_fleet_caveats(classes, left_out), *fit.notices, *kinds.notices, *events.notices)
        ),
    )


def _cost(*choices: float | None) -> float | None:
    """The first that a schedule can use. A mean of 0 says that nobody recorded the costs."""
    return next((cost for cost in choices if cost and SMALLEST <= cost <= LARGEST), None)


def _class(found: ClassFit, request: WorkOrdersFitRequest, own: ClassCosts | None) -> AssetClassFit:
    own = own or ClassCosts(id=found.id)
    estimates: dict[str, Any] = {"lifetime": None, "reason": found.refusal}
    if found.fit and found.curve:
        best = found.fit.ranking.best
        estimates = {
            "lifetime": LifetimeSpec.of(best.lifetime),
            "mean": best.mean,
            "b10": best.b10,
            "log_likelihood": best.log_likelihood,
            "aic": best.aic,
            "intervals": intervals_of(best.intervals),
            "candidates": candidates_of(found.fit.ranking),
            "nonparametric": nonparametric_of(found.curve),
        }
    return AssetClassFit(
        id=found.id,
        failure_cost=_cost(own.failure_cost, found.failure_cost, request.default_failure_cost),
        preventive_cost=_cost(
            own.preventive_cost, found.preventive_cost, request.default_preventive_cost
        ),
        asset_count=found.assets,
        failures=found.failures,
        censored=found.censored,
        warnings=warnings_of(found.notices),
        **estimates,
    )


def _is_ready(found: AssetClassFit) -> bool:
    return bool(found.lifetime and found.failure_cost and found.preventive_cost)


def _assets(
    events: Events, ages: dict[str, int], classes: dict[str, AssetClassFit], gone: set[str]
) -> tuple[list[FittedAsset], list[LeftOutAsset]]:
    assets, left_out = [], []
    # With nothing ready for a schedule, lifetimes and ages to add costs to beat an empty list.
    needs_costs = any(map(_is_ready, classes.values()))
    for name, class_id in sorted(zip(events.asset_ids, events.class_of, strict=True)):
        found, age = classes[class_id], ages.get(name)
        if age is not None and found.lifetime and (_is_ready(found) or not needs_costs):
            asset = FittedAsset(
                id=name,
                lifetime=found.lifetime,
                preventive_cost=found.preventive_cost,
                failure_cost=found.failure_cost,
                age_days=age,
            )
            assets.append(asset)
            continue
        why: Omission = "no_events" if age is None else "no_costs" if found.lifetime else "no_fit"
        why = "scrapped" if name in gone else why
        left_out.append(LeftOutAsset(id=name, asset_class=class_id, age_days=age, reason=why))
    return assets, left_out


def _fleet_caveats(
    classes: dict[str, AssetClassFit], left_out: list[LeftOutAsset]
) -> Iterator[Notice]:
    groups = {why: [asset.id for asset in left_out if asset.reason == why] for why in _ADVICE}
    if left_out:
        reasons = [
            f"{counted(len(names), 'asset')} {_ADVICE[why]}: {listing(names)}"
            for why, names in groups.items()
            if names
        ]
        yield Notice("assets_left_out", f"Not in assets: {'; '.join(reasons)}.")
    if not any(map(_is_ready, classes.values())):
        yield Notice(
            "costs_missing",
            "A schedule needs the cost of a failure and of a service, and the orders do not show "
            "both. Give default_failure_cost, default_preventive_cost or class_costs.",
        )
    if cheap := [
        found.id
        for found in classes.values()
        if found.failure_cost and found.failure_cost <= (found.preventive_cost or 0)
    ]:
        yield Notice(
            "failure_not_dearer",
            f"A failure costs no more than a service in class {listing(cheap)}, so preventive "
            "work cannot pay. Orders seldom include lost production: add it with class_costs.",
        )
