"""The one place where errors become HTTP answers."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any, Self

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import ValidationError
from starlette.exceptions import HTTPException

from app.engine.errors import InvalidInput
from app.schemas.problem import (
    MEDIA_TYPE,
    FieldError,
    ProblemDetails,
    faults_in,
    problem_type,
    refusal,
    refusal_for,
)
from app.store.errors import StoreUnavailable

SEND_JSON = "Send JSON, with the header Content-Type: application/json."
_RETRY_SOON = {"Retry-After": "5"}
_SOURCES = ("body", "query", "path", "header")


class Problem(Exception):
    """An error that belongs to HTTP itself. `extensions` join the problem's fields."""

    def __init__(
        self,
        status: int,
        slug: str,
        title: str,
        detail: str,
        headers: Mapping[str, str] | None = None,
        **extensions: Any,
    ) -> None:
        super().__init__(detail)
        if status == HTTPStatus.UNPROCESSABLE_ENTITY:
            extensions.setdefault("errors", [FieldError(pointer="", detail=detail)])
        self.body = ProblemDetails(
            type=problem_type(slug), title=title, status=status, detail=detail, **extensions
        )
        self.headers = headers

    @classmethod
    def of(cls, body: ProblemDetails, headers: Mapping[str, str] | None = None) -> Self:
        problem = cls.__new__(cls, body.detail)
        problem.body, problem.headers = body, headers
        return problem

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem.of, (self.body, self.headers)  # it may be raised in a child process

    def response(self) -> Response:
        return problem_response(self.body, self.headers)


def problem_response(body: ProblemDetails, headers: Mapping[str, str] | None = None) -> Response:
    return Response(body.model_dump_json(), body.status, headers, MEDIA_TYPE)


def busy(reason: str) -> Problem:
    return Problem(503, "busy", "The service is busy", f"{reason} Try again.", _RETRY_SOON)


def shutting_down() -> Problem:
    detail = "The service stopped before it could answer. Try again."
    return Problem(503, "shutting-down", "The service is shutting down", detail, _RETRY_SOON)


def documented(**meanings: str) -> dict[int | str, dict[str, Any]]:
    """A route's own errors for OpenAPI: `documented(NOT_FOUND="No such job.")`."""
    return {HTTPStatus[name].value: {"description": text} for name, text in meanings.items()}


def _request_faults(error: RequestValidationError) -> list[InvalidInput]:
    first = error.errors()[0]
    if first["type"] == "json_invalid":
        reason = f"{first['ctx']['error']}, at character {first['loc'][-1]}"
        return [InvalidInput(f"The body is not valid JSON: {reason}.")]
    if isinstance(error.body, bytes):
        return [InvalidInput(SEND_JSON)]
    if first["type"] == "missing" and tuple(first["loc"]) == ("body",):
        return [InvalidInput("The request needs a body.")]
    faults = faults_in(error.errors())
    for fault in faults:
        if fault.path and fault.path[0] in _SOURCES:
            fault.path = fault.path[1:]
    return faults


def _from_http(error: HTTPException) -> Response:
    status = HTTPStatus(error.status_code)
    if status == HTTPStatus.BAD_REQUEST:
        return problem_response(refusal([InvalidInput(f"The body is unreadable: {error.detail}")]))
    slug = status.name.lower().replace("_", "-")
    return Problem(status.value, slug, status.phrase, str(error.detail), error.headers).response()


def response_for(error: Exception) -> Response | None:
    """None for a fault of our own."""
    match error:
        case (Problem() as problem) | HTTPException(__cause__=Problem() as problem):
            return problem.response()
        case StoreUnavailable():
            title, detail = "The database is unavailable", "Nothing stored is lost. Try again."
            return Problem(503, "database-unavailable", title, detail, _RETRY_SOON).response()
        case RequestValidationError():
            return problem_response(refusal(_request_faults(error)))
        case HTTPException(__cause__=MemoryError() as cause):
            raise cause
        case HTTPException():
            return _from_http(error)
    body = refusal_for(error)
    return problem_response(body) if body else None


async def _translate(_: Request, error: Exception) -> Response:
    if response := response_for(error):
        return response
    raise error


def install_problem_handlers(app: FastAPI) -> None:
    for kind in (
        Problem,
        RequestValidationError,
        HTTPException,
        InvalidInput,
        ValidationError,
        ArithmeticError,
    ):
        app.add_exception_handler(kind, _translate)
