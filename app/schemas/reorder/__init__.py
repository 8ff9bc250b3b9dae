"""POST /v1/reorder-policies."""

from app.schemas.reorder.answer import ReorderAnswer, answer_reorder_policies
from app.schemas.reorder.request import ReorderRequest, StockedPart

__all__ = ["ReorderAnswer", "ReorderRequest", "StockedPart", "answer_reorder_policies"]
