"""A plant's history: from its request to the engine's records, and what is learned from them."""

import math
from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import Field

from app.engine.errors import InvalidInput
from app.engine.fits.order_codes import SortedOrders, sort_orders
from app.engine.fits.order_events import Orders
from app.engine.fits.records.costs import CostName
from app.engine.fits.records.logs import Entry
from app.engine.fits.records.plant import Records, read_records
from app.engine.notice import Notice, listing
from app.schemas.base import Model, extra
from app.schemas.distribution import LifetimeSpec
from app.schemas.fits.common import numbers, texts
from app.schemas.fits.work_orders_request import ClassCosts, WorkOrdersFitRequest, retirements
from app.schemas.limits import Limits

if TYPE_CHECKING:  # these load the compiler
    from app.engine.fits.records.backtest import Trial
    from app.engine.fits.records.pooled import PooledClass, PooledFit

Basis = Literal["own_records", "similar_classes", "current_practice"]
RepairKind = Literal["renewal", "minimal_repair"]

_COSTS: tuple[CostName, CostName] = ("preventive_cost", "failure_cost")


class ClassAdvice(Model):
    """What the records show of a class, and what to do about it."""

    id: str = Field(description="The class. Without classes, it is 'all'.")
    current_interval_days: float | None = Field(
        description="Today's time between services, in days. Null for running to failure."
    )
    interval_days: float | None = Field(
        description="The time advised for a usual asset, in days. Null for running to failure. "
        "Each asset's own dates follow its age, its factors and the plant's rules."
    )
    basis: Basis = Field(
        description="What the advice rests on. current_practice: the records support no change."
    )
    reason: str = Field(description="Why, in plain words.")
    asset_count: int = Field(description="The assets in its records, retired ones too; a count.")
    failures: int = Field(description="The failures in its records; a count.")
    services: int = Field(description="The planned services in its records; a count.")
    preventive_cost: float = Field(description="One planned service, in money.")
    failure_cost: float = Field(description="One failure, in money.")
    lifetime: LifetimeSpec = Field(
        description="The plain lifetime nearest to the fit, in days. Plans use the fit itself."
    )
    failure_model: RepairKind = Field(description="What a repair of wear most likely does.")
    renewal_probability: float = Field(description="The chance that it renews. No unit.")
    wear_probability: float = Field(
        description="The chance that wear causes a fifth of the failures or more, up to twice "
        "today's interval. No unit."
    )
    repeat_share: float = Field(
        description="The share of failures that are repeat call-outs. No unit."
    )
    failure_modes: list[str] = Field(description="The modes that were fitted each by itself.")
    saving_fraction: float | None = extra(
        "What the advice should save in the long run, as a share of the class's cost today. 0 if "
        "it is no change. No unit."
    )


class _Trial(Model):
    predicted_failures: float = Field(description="The failures expected; a mean count.")
    low: int = Field(description="The lower end of their range at confidence; a count.")
    high: int = Field(description="Its upper end; a count.")
    actual_failures: int = Field(description="The failures that came; a count.")


class ClassBacktest(_Trial):
    id: str = Field(description="The class.")


class Backtest(_Trial):
    """Fitted on the records before cutoff, and tried on the rest with the services really done."""

    cutoff: date = Field(description="The first day that the trial's fit did not see.")
    classes: list[ClassBacktest] = Field(description="The same for each class.")


def ordinal(day: date | None) -> int | None:
    return day.toordinal() if day else None


def orders_of(request: WorkOrdersFitRequest, limits: Limits) -> tuple[Orders, SortedOrders]:
    rows = request.orders
    limits.require("max_rows", len(rows), "orders")
    orders = Orders(
        asset_ids=texts(rows, "asset_id"),
        days=np.array([row.date.toordinal() for row in rows]),
        costs=numbers(rows, "cost"),
        classes=[(row.asset_class or "").strip() for row in rows],
        order_ids=[(row.order_id or "").strip() for row in rows],
        modes=[(row.failure_mode or "").strip() for row in rows],
        meters=numbers(rows, "meter"),
        retired={name: day.toordinal() for name, day in retirements(rows).items()},
    )
    return orders, sort_orders(texts(rows, "type"), request.failure_codes, request.preventive_codes)


def stated_costs(entries: list[ClassCosts], classes: set[str]) -> dict[str, ClassCosts]:
    stated: dict[str, ClassCosts] = {}
    for index, entry in enumerate(entries):
        if entry.id in stated:
            raise InvalidInput("This class is listed twice.", "class_costs", index, "id")
        if entry.id not in classes:
            message = f"No asset is of this class. The classes are: {listing(sorted(classes))}."
            raise InvalidInput(message, "class_costs", index, "id")
        stated[entry.id] = entry
    return stated


def records_of(
    request: WorkOrdersFitRequest,
    limits: Limits,
    register: Sequence[Entry] = (),
    until: date = date.max,
) -> tuple[Records, list[Notice]]:
    """Orders after `until` are left out, whatever `as_of` says."""
    orders, kinds = orders_of(request, limits)
    limits.require("max_assets", len(set(orders.asset_ids)), "orders")
    as_of = ordinal(request.as_of) or int(orders.days.max())

    def stated(classes: set[str]) -> dict[str, dict[CostName, float | None]]:
        entries = stated_costs(request.class_costs, classes).items()
        return {name: {field: getattr(own, field) for field in _COSTS} for name, own in entries}

    period = ordinal(request.records_from), min(as_of, until.toordinal())
    defaults = {field: getattr(request, f"default_{field}") for field in _COSTS}
    records, notices = read_records(orders, kinds, register, period, stated, defaults)
    if request.family not in ("auto", "weibull"):
        message = "A pooled fit weighs its own families by their evidence, so family has no effect."
        notices.append(Notice("family_not_used", message))
    return records, notices


def whole_days(interval: float) -> float | None:
    return None if math.isinf(interval) else max(round(interval), 1)


def advice_of(records: Records, name: str, found: "PooledClass") -> ClassAdvice:
    logs, model = [asset.unit.log for asset in found.assets], found.model
    return ClassAdvice(
        id=name,
        current_interval_days=whole_days(found.advice.current),
        interval_days=whole_days(found.advice.interval),
        basis=found.advice.basis,
        reason=found.advice.reason,
        asset_count=len(logs),
        failures=sum(len(log.observed(log.failures)) for log in logs),
        services=sum(len(log.observed(log.services)) for log in logs),
        preventive_cost=records.costs[name]["preventive_cost"].mean,
        failure_cost=records.costs[name]["failure_cost"].mean,
        lifetime=LifetimeSpec.of(model.lifetime),
        failure_model=model.failure_model,
        renewal_probability=model.renewal_probability,
        wear_probability=model.wear_probability,
        repeat_share=model.repeat_share,
        failure_modes=list(model.modes),
        saving_fraction=found.advice.saving,
    )


def backtest_of(fit: "PooledFit") -> Backtest | None:
    def figures(trial: "Trial") -> dict[str, Any]:
        counts = {"low": trial.low, "high": trial.high, "actual_failures": trial.actual}
        return {"predicted_failures": trial.predicted, **counts}

    if (tried := fit.backtest) is None:
        return None
    classes = [ClassBacktest(id=name, **figures(trial)) for name, trial in tried.classes.items()]
    return Backtest(cutoff=date.fromordinal(tried.cutoff), classes=classes, **figures(tried.plant))
