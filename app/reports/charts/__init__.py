"""The chart that `?format=svg` gives for a request and its answer."""

from collections.abc import Callable
from typing import Any

from pydantic import BaseModel

from app.reports.charts import classes, lifetime, lives, policies, repairs, stock, storeroom, wear
from app.reports.charts.frame import Chart
from app.schemas import fits
from app.schemas.remaining_lives import RemainingLivesRequest
from app.schemas.reorder import ReorderRequest
from app.schemas.replacement_ages import ReplacementAgeRequest
from app.schemas.replacement_levels import ReplacementLevelRequest
from app.schemas.spare_stock import SpareStockRequest
from app.schemas.t_policy import ThresholdRequest

_CHARTS: dict[type[BaseModel], Callable[..., Chart]] = {
    ReplacementLevelRequest: policies.level_chart,
    ThresholdRequest: policies.threshold_chart,
    ReplacementAgeRequest: policies.age_chart,
    SpareStockRequest: stock.stock_chart,
    ReorderRequest: storeroom.storeroom_chart,
    RemainingLivesRequest: lives.lives_chart,
    fits.LifetimeFitRequest: lifetime.lifetime_chart,
    fits.RepairsFitRequest: repairs.repairs_chart,
    fits.DegradationFitRequest: wear.degradation_chart,
    fits.WorkOrdersFitRequest: classes.work_orders_chart,
}


def chart_of(request: BaseModel, answer: BaseModel, **options: Any) -> Chart:
    return _CHARTS[type(request)](request, answer, **options)


def draw(request: BaseModel, answer: BaseModel) -> str:
    return chart_of(request, answer).svg()
