"""POST /v1/fits/work-orders with `method: pooled`."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date

from app.engine.fits.records.costs import CostsMissing
from app.engine.fits.records.logs import Entry
from app.engine.fits.records.plant import Records
from app.engine.fits.survival_curve import points_for_each, survival_curve
from app.engine.notice import Notice
from app.schemas.base import warnings_of
from app.schemas.fits.history import advice_of, backtest_of, orders_of, records_of
from app.schemas.fits.lifetime import nonparametric_of
from app.schemas.fits.work_orders import AssetClassFit, FittedAsset, OrderCode, WorkOrdersFitAnswer
from app.schemas.fits.work_orders_request import WorkOrdersFitRequest
from app.schemas.limits import Limits

_PASTING = Notice(
    "plain_lifetimes",
    "Each lifetime is only the plain one nearest to the fit. It carries no doubt, repeats or "
    "difference between assets, so to plan, send this request as a schedule's history.",
)
_NO_COSTS = Notice(
    "costs_missing",
    "Advice needs the cost of a failure and of a service, and the orders do not show both. Give "
    "default_failure_cost, default_preventive_cost or class_costs.",
)


def records_despite_costs(
    request: WorkOrdersFitRequest, limits: Limits, register: Sequence[Entry] = ()
) -> tuple[Records, list[Notice], set[str]]:
    """Also gives the costs that are known for no class. In the records, they are 1."""
    try:
        return *records_of(request, limits, register), set()
    except CostsMissing as missing:
        field = str(missing.path[0])
    even = request.model_copy(update={field: 1})
    records, notices, unknown = records_despite_costs(even, limits, register)
    kept = (n for n in notices if n.code not in ("failure_not_dearer", _NO_COSTS.code))
    return records, [_NO_COSTS, *kept], {field.removeprefix("default_"), *unknown}


def answer_pooled_fit(
    request: WorkOrdersFitRequest, limits: Limits, register: Sequence[Entry] = ()
) -> WorkOrdersFitAnswer:
    from app.engine.fits.records.first_lives import first_lives
    from app.engine.fits.records.pooled import fit_pooled

    records, notices, unknown = records_despite_costs(request, limits, register)
    fit = fit_pooled(records, records.as_of, confidence=request.confidence)
    classes, assets = [], []
    for name, found in fit.classes.items():
        advice = advice_of(records, name, found)
        fields = dict(advice, censored=advice.services + advice.asset_count)
        if unknown:
            fields |= dict.fromkeys(("failure_cost", "preventive_cost", "interval_days", "basis"))
            del fields["reason"]
        life = found.model.lifetime
        lives = first_lives((asset.unit.log for asset in found.assets), found.model)
        if lives.failures:
            points = points_for_each(len(fit.classes))
            curve = survival_curve(lives, life, request.confidence, points)
            fields["nonparametric"] = nonparametric_of(curve)
        classes.append(AssetClassFit(**fields, mean=life.mean, b10=float(life.quantile(0.1))))
        for log in (asset.unit.log for asset in found.assets if not asset.unit.log.entry.retired):
            failed = log.failures.max(initial=0) * (advice.failure_model == "renewal")
            renewed = max(failed, log.services.max(initial=0)) or records.first
            own = {
                field: fields[field] for field in ("lifetime", "preventive_cost", "failure_cost")
            }
            assets.append(FittedAsset(id=log.entry.id, age_days=records.as_of - renewed, **own))
    return WorkOrdersFitAnswer(
        as_of=date.fromordinal(records.as_of),
        classes=classes,
        assets=sorted(assets, key=lambda asset: asset.id),
        left_out_assets=[],
        codes=[OrderCode(**asdict(use)) for use in orders_of(request, limits)[1].codes],
        backtest=backtest_of(fit),
        warnings=warnings_of((*fit.notices, *notices, _PASTING)),
    )
