"""The chart that `?format=svg` gives for a request and its answer."""

from collections.abc import Callable
from typing import Any

from pydantic import BaseModel

from app.reports.charts import fitted, lives, policies, stock, storeroom
from app.schemas import fits
from app.schemas.remaining_lives import RemainingLivesRequest
from app.schemas.reorder import ReorderRequest
from app.schemas.replacement_ages import ReplacementAgeRequest
from app.schemas.replacement_levels import ReplacementLevelRequest
from app.schemas.spare_stock import SpareStockRequest
from app.schemas.t_policy import ThresholdRequest

_CHARTS: dict[type[BaseModel], Callable[[Any, Any], str]] = {
    ReplacementLevelRequest: policies.level_chart,
    ThresholdRequest: policies.threshold_chart,
    ReplacementAgeRequest: policies.age_chart,
    SpareStockRequest: stock.stock_chart,
    ReorderRequest: storeroom.storeroom_chart,
    RemainingLivesRequest: lives.lives_chart,
    fits.LifetimeFitRequest: fitted.lifetime_chart,
    fits.RepairsFitRequest: fitted.repairs_chart,
    fits.DegradationFitRequest: fitted.degradation_chart,
    fits.WorkOrdersFitRequest: fitted.work_orders_chart,
}


def draw(request: BaseModel, answer: BaseModel) -> str:
    return _CHARTS[type(request)](request, answer)
