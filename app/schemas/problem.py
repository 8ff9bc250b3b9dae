"""Errors as callers read them (RFC 9457), for whole requests and for items of a batch."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pydantic import ConfigDict, Field, ValidationError

from app.engine.errors import InvalidInput, NoEstimate
from app.schemas.base import Model, extra
from app.schemas.limits import LimitExceeded

MEDIA_TYPE = "application/problem+json"
_MAX_ERRORS = 100

_PLAINER = {
    "missing": "This field is required.",
    "model_type": "Must be a JSON object.",
    "model_attributes_type": "Must be a JSON object.",
    "finite_number": "Must be a finite number.",
    "string_pattern_mismatch": "The text holds a character that is not allowed here.",
}


class FaultyFields(Exception):
    """Several faults of one request, which are refused together."""

    def __init__(self, faults: list[InvalidInput]) -> None:
        super().__init__(faults)
        self.faults = faults


class FieldError(Model):
    model_config = ConfigDict(extra="allow")

    pointer: str = Field(description="A JSON pointer to the field; empty for the whole request.")
    detail: str = Field(description="What is wrong with it.")


class ProblemDetails(Model):
    """What went wrong. Some types of problem add fields of their own."""

    model_config = ConfigDict(extra="allow")

    type: str = Field(description="A stable name for the kind of problem.")
    title: str = Field(description="The kind of problem, in words.")
    status: int = Field(description="The HTTP status.")
    detail: str = Field(description="What happened, and what to do about it.")
    errors: list[FieldError] | None = extra("With status 422: the fields at fault.")


def problem_type(slug: str) -> str:
    return f"urn:millwright:problem:{slug}"


def pointer_to(path: Iterable[str | int]) -> str:
    return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in path)


def faults_in(errors: Sequence[Mapping[str, Any]]) -> list[InvalidInput]:
    """Pydantic's errors in the engine's form, so that one kind of fault has one shape."""
    faults = []
    for error in errors[:_MAX_ERRORS]:
        cause = error.get("ctx", {}).get("error")
        if isinstance(cause, InvalidInput):
            faults.append(cause.under(*error["loc"]))
        else:
            faults.append(InvalidInput(_wording(error), *error["loc"]))
    return faults


def _wording(error: Mapping[str, Any]) -> str:
    context = error.get("ctx", {})
    # Pydantic spells 1e100 with all its zeros.
    if error["type"] == "less_than_equal" and isinstance(context["le"], float):
        return f"Must be at most {context['le']:g}."
    if error["type"] == "greater_than_equal" and isinstance(context["ge"], float):
        return f"Must be at least {context['ge']:g}."
    message = str(error["msg"]).removeprefix("Value error, ").replace("Input should", "Must")
    return _PLAINER.get(error["type"], message.rstrip(".") + ".")


def _printable(text: str) -> str:
    """JSON may carry half a surrogate pair, which cannot be written back as UTF-8."""
    return text.encode(errors="replace").decode()


def refusal(faults: Sequence[InvalidInput]) -> ProblemDetails:
    first = faults[0]
    if isinstance(first, NoEstimate):
        slug, title = "no-estimate", "The data give no finite estimate"
    elif isinstance(first, LimitExceeded):
        slug, title = "limit-exceeded", "The request is above a limit"
    else:
        slug, title = "invalid-request", "The request is not valid"
    errors = [
        FieldError(pointer=_printable(pointer_to(fault.path)), detail=_printable(fault.message))
        for fault in faults
    ]
    place = f"{errors[0].pointer}: " if first.path else ""
    others = " See errors for the other faults." if len(faults) > 1 else ""
    return ProblemDetails(
        type=problem_type(slug),
        title=title,
        status=422,
        detail=f"{place}{errors[0].detail}{others}",
        errors=errors,
        **first.details,
    )


def refusal_for(error: Exception) -> ProblemDetails | None:
    """The 422 for an error that the request's values caused; None for a fault of our own."""
    if isinstance(error, InvalidInput):
        return refusal([error])
    overflowed = isinstance(error, ValidationError) and any(
        item["type"] == "finite_number" for item in error.errors()
    )
    if overflowed or isinstance(error, ArithmeticError):
        message = "The numbers are too extreme for a finite answer. Check their sizes and units."
        return refusal([InvalidInput(message)])
    return None
