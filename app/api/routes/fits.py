from fastapi import APIRouter, Response

from app.api.dependencies import LimitsDep
from app.api.formats import CHART, ChartClass, ChartFormat, respond
from app.schemas import fits

router = APIRouter(tags=["Fits"])


@router.post("/v1/fits/lifetime", response_model=fits.LifetimeFitAnswer, responses=CHART)
def fit_lifetime(
    body: fits.LifetimeFitRequest, limits: LimitsDep, format: ChartFormat = "json"
) -> Response:
    """How long do these units live? From the ages of those that failed and those that did not."""
    return respond(format, body, fits.answer_lifetime_fit(body, limits))


@router.post("/v1/fits/repairs", response_model=fits.RepairsFitAnswer, responses=CHART)
def fit_repairs(
    body: fits.RepairsFitRequest, limits: LimitsDep, format: ChartFormat = "json"
) -> Response:
    """Are these assets getting worse, and how much good does a repair do?"""
    return respond(format, body, fits.answer_repairs_fit(body, limits))


@router.post("/v1/fits/degradation", response_model=fits.DegradationFitAnswer, responses=CHART)
def fit_degradation(
    body: fits.DegradationFitRequest, limits: LimitsDep, format: ChartFormat = "json"
) -> Response:
    """How fast, and how steadily, do these parts wear? The answer feeds /v1/spare-stock."""
    return respond(format, body, fits.answer_degradation_fit(body, limits))


@router.post("/v1/fits/work-orders", response_model=fits.WorkOrdersFitAnswer, responses=CHART)
def fit_work_orders(
    body: fits.WorkOrdersFitRequest,
    limits: LimitsDep,
    format: ChartFormat = "json",
    chart_class: ChartClass = None,
) -> Response:
    """What lifetimes, costs and ages do the work orders show? The answer feeds a schedule job."""
    return respond(format, body, fits.answer_work_orders_fit(body, limits), only=chart_class)
