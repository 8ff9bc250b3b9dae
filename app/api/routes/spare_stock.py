from fastapi import APIRouter, Response

from app.api.dependencies import LimitsDep
from app.api.formats import CHART, ChartFormat, respond
from app.schemas.spare_stock import (
    SpareStockAnswer,
    SpareStockBatch,
    SpareStockBatchAnswer,
    SpareStockRequest,
    answer_spare_stock,
    answer_spare_stock_batch,
)

router = APIRouter(tags=["Spares"])


@router.post("/v1/spare-stock", response_model=SpareStockAnswer, responses=CHART)
def find_spare_stock(
    body: SpareStockRequest, limits: LimitsDep, format: ChartFormat = "json"
) -> Response:
    """How many spares cover the demand up to the next delivery?

    Describe the parts in service by their probabilities, their wear readings or their ages.
    """
    return respond(format, body, answer_spare_stock(body, limits))


@router.post("/v1/spare-stock/batch", response_model=SpareStockBatchAnswer)
def find_spare_stock_batch(body: SpareStockBatch, limits: LimitsDep) -> Response:
    """The stock for many kinds of spare, each with its own result or error."""
    return respond("json", body, answer_spare_stock_batch(body, limits))
