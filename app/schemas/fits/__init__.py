"""Requests and answers of the four fits."""

from app.schemas.fits.degradation import (
    DegradationFitAnswer,
    DegradationFitRequest,
    answer_degradation_fit,
)
from app.schemas.fits.lifetime import (
    LifetimeFitAnswer,
    LifetimeFitRequest,
    Observation,
    answer_lifetime_fit,
)
from app.schemas.fits.repairs import (
    RepairEvent,
    RepairsFitAnswer,
    RepairsFitRequest,
    answer_repairs_fit,
)
from app.schemas.fits.work_orders import WorkOrdersFitAnswer, answer_work_orders_fit
from app.schemas.fits.work_orders_request import WorkOrder, WorkOrdersFitRequest
from app.schemas.readings import Reading

__all__ = [
    "DegradationFitAnswer",
    "DegradationFitRequest",
    "LifetimeFitAnswer",
    "LifetimeFitRequest",
    "Observation",
    "Reading",
    "RepairEvent",
    "RepairsFitAnswer",
    "RepairsFitRequest",
    "WorkOrder",
    "WorkOrdersFitAnswer",
    "WorkOrdersFitRequest",
    "answer_degradation_fit",
    "answer_lifetime_fit",
    "answer_repairs_fit",
    "answer_work_orders_fit",
]
