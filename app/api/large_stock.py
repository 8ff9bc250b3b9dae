"""`POST /v1/spare-stock` for a body too large to hold as objects."""

from typing import Any

from fastapi import Request
from pydantic import ValidationError
from starlette.types import Message

from app.api.bodies import check_list_sizes
from app.api.paths import route_path
from app.api.problems import Problem
from app.schemas.limits import MEBIBYTE, Limits
from app.schemas.problem import faults_in, refusal
from app.schemas.spare_stock import SpareStockRequest
from app.schemas.spare_stock.many_parts import ManyParts

_LEAST_BYTES = MEBIBYTE


def answer_large_stock(scope: dict[str, Any], body: bytes, limits: Limits) -> list[Message] | None:
    """None for any other request, which then takes its route."""
    if len(body) < _LEAST_BYTES or route_path(scope) != "/v1/spare-stock":
        return None
    if Request(scope).query_params.get("format", "json") != "json":
        return None
    if (parts := ManyParts(body)).body is None:
        return None
    check_list_sizes(parts.body, limits)
    try:
        request = SpareStockRequest.model_validate(parts.body)
    except ValidationError as error:
        raise Problem.of(refusal(faults_in(error.errors()))) from None
    pieces = parts.answer(request, limits)
    size = str(sum(map(len, pieces))).encode()
    headers = [(b"content-length", size), (b"content-type", b"application/json")]
    return [
        {"type": "http.response.start", "status": 200, "headers": headers},
        *({"type": "http.response.body", "body": piece, "more_body": True} for piece in pieces),
        {"type": "http.response.body", "body": b""},
    ]
