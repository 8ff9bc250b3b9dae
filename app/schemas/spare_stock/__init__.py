"""POST /v1/spare-stock."""

from app.schemas.spare_stock.answer import (
    SpareStockAnswer,
    SpareStockBatchAnswer,
    answer_spare_stock,
    answer_spare_stock_batch,
)
from app.schemas.spare_stock.degradation import DegradationSpec
from app.schemas.spare_stock.request import SparePart, SpareStockBatch, SpareStockRequest

__all__ = [
    "DegradationSpec",
    "SparePart",
    "SpareStockAnswer",
    "SpareStockBatch",
    "SpareStockBatchAnswer",
    "SpareStockRequest",
    "answer_spare_stock",
    "answer_spare_stock_batch",
]
