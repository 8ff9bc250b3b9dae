"""What a history adds to a fleet's problem, and to its result."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from app.engine.fits.records.plant import Records, Unit
from app.engine.schedule.problem import Asset, Doubt, Practice, Problem
from app.schemas.fits.history import advice_of, backtest_of, whole_days
from app.schemas.schedule.fleet import Fleet
from app.schemas.schedule.request import ScheduleAsset
from app.schemas.schedule.under_way import with_work_under_way

if TYPE_CHECKING:
    from app.engine.fits.records.pooled import PooledAsset, PooledClass, PooledFit


def fit_of(fleet: Fleet, tell: Callable[[float], None] = lambda _: None) -> "PooledFit | None":
    if fleet.records is None:
        return None
    from app.engine.fits.records.pooled import fit_pooled

    request, renews = fleet.request, None
    if "failure_model" in request.model_fields_set and request.failure_model != "first_failure":
        renews = request.failure_model == "renewal"
    return fit_pooled(
        fleet.records, request.start_date.toordinal(), renews, request.confidence, tell
    )


def with_records(problem: Problem, fleet: Fleet, fit: "PooledFit | None" = None) -> Problem:
    """Ages, today's practice and the work under way; and with `fit`, each asset's forecast."""
    if fleet.records is None:
        return with_work_under_way(problem, fleet.request)
    units, start = {unit.log.entry.id: unit for unit in fleet.records.units}, problem.start_date
    pairs = list(zip(problem.assets, fleet.request.assets, strict=True))
    assets = [_dated(a, given, units[a.id], fleet.records, start.toordinal()) for a, given in pairs]
    if fit:
        found = _by_id(fit)
        chosen = "failure_model" in fleet.request.model_fields_set
        for index, (asset, given) in enumerate(zip(assets, fleet.request.assets, strict=True)):
            own_class, own = found[asset.id]
            if not chosen:
                asset = replace(asset, failure_model=own_class.model.failure_model)
            if problem.model_of(asset) == "minimal_repair" and not given.has_age:
                asset = replace(asset, age_days=asset.days_since_service)
            if given.lifetime is None:
                asset = _forecast(asset, given, (fit, own_class, own), fleet.records, problem)
            assets[index] = asset
    return with_work_under_way(replace(problem, assets=tuple(assets)), fleet.request)


def _by_id(fit: "PooledFit") -> "dict[str, tuple[PooledClass, PooledAsset]]":
    return {own.unit.log.entry.id: (c, own) for c in fit.classes.values() for own in c.assets}


def _dated(asset: Asset, given: ScheduleAsset, unit: Unit, records: Records, start: int) -> Asset:
    log, practice = unit.log, unit.practice
    served = max(log.services.max(initial=0), log.entry.installed or 0) or records.first
    since_service, since_due = float(start - served), float(start - practice.since)
    age = float(start - max(served, log.failures.max(initial=0)))
    if given.has_age:
        # A renewal that the records know as a failure does not restart the statutory clock.
        age, renewed = asset.age_days, start - asset.age_days
        if given.age_usage is None and not (abs(log.failures - renewed) <= 1).any():
            since_service = since_due = age
    if given.last_planned_service:
        since_service = since_due = asset.days_since_service
        age = age if given.has_age else min(age, since_service)
    today = Practice(practice.interval, since_due)
    return replace(asset, age_days=age, service_age_days=since_service, practice=today)


def _forecast(
    asset: Asset,
    given: ScheduleAsset,
    found: "tuple[PooledFit, PooledClass, PooledAsset]",
    records: Records,
    problem: Problem,
) -> Asset:
    fit, own_class, own = found
    forecast = own.forecast.at_age(asset.age_days) if given.has_age else own.forecast
    if given.last_planned_service and not given.has_age:
        forecast = forecast.served_since(asset.days_since_service)
    once = problem.failure_model == "first_failure"
    forecast = replace(forecast, once=once, remaining_life=asset.remaining_life)
    doubt = Doubt(forecast, fit.drift, np.ones_like(fit.drift), 0.0)
    if own.unit.log.entry.failure_cost is None:
        scatter = records.costs[own.unit.log.asset_class]["failure_cost"].scatter
        doubt = Doubt(forecast, fit.drift, own_class.cost_factors, scatter)

    least, most = own_class.advice.limits(own.unit)
    # What the planner demands, or knows of the asset's state, is no rash advice.
    statute = asset.max_interval_days or math.inf
    if asset.pinned_days or asset.windows or asset.remaining_life or statute < most:
        least = 0.0
    most = max(most, asset.min_interval_days or 0)
    assert asset.practice
    practice = asset.practice._replace(least=least, most=most)
    return replace(asset, lifetime=own_class.model.lifetime, doubt=doubt, practice=practice)


def learned(problem: Problem, fleet: Fleet, fit: "PooledFit | None") -> dict[str, Any]:
    """The result's fields."""
    if fleet.records is None or fit is None:
        return {}
    found = _by_id(fit)
    planned = {given.asset_class for given in fleet.request.assets}
    return {
        "classes": [advice_of(fleet.records, n, c) for n, c in fit.classes.items() if n in planned],
        "backtest": backtest_of(fit),
        "effects": [effect._asdict() for effect in fit.effects],
        "assets": [
            {
                "id": asset.id,
                "asset_class": found[asset.id][1].unit.log.asset_class,
                "preventive_cost": asset.preventive_cost,
                "failure_cost": asset.failure_cost,
                "age_days": asset.age_days,
                "current_interval_days": asset.practice and whole_days(asset.practice.interval),
                "usage_per_day": given.usage_per_day,
                "relative_failure_rate": found[asset.id][1].relative_rate,
            }
            for asset, given in zip(problem.assets, fleet.request.assets, strict=True)
        ],
    }
