"""The conventions that every request and answer follows."""

import re
from collections.abc import Callable, Iterable
from datetime import date
from difflib import get_close_matches
from functools import cache
from typing import Annotated, Any, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    TypeAdapter,
    model_validator,
)

from app.engine.errors import InvalidInput
from app.engine.notice import Notice

# Products and squares of numbers within these bounds stay inside the range of a float.
SMALLEST = 1e-100
LARGEST = 1e100
MAX_SEED = 2**53 - 1  # the largest whole number that every JSON reader keeps exactly

_ISO_DATE = re.compile(r"\d{4}-\d{2}-\d{2}")


def _not_vanishing(value: float) -> float:
    if 0 < value < SMALLEST:
        raise InvalidInput(f"Too close to 0 to compute with; the least is {SMALLEST:g}.")
    return value


def _iso_only(value: object) -> object:
    # Left alone, Pydantic reads a number as seconds since 1970.
    if isinstance(value, date) or (isinstance(value, str) and _ISO_DATE.match(value)):
        return value
    raise InvalidInput("Write the date as YYYY-MM-DD.")


Positive = Annotated[float, Field(gt=0, le=LARGEST), AfterValidator(_not_vanishing)]
NonNegative = Annotated[float, Field(ge=0, le=LARGEST)]
Real = Annotated[float, Field(ge=-LARGEST, le=LARGEST)]
Probability = Annotated[float, Field(ge=0, le=1)]
Seed = Annotated[int, Field(ge=0, le=MAX_SEED)]
IsoDate = Annotated[date, BeforeValidator(_iso_only)]
Id = Annotated[
    str, Field(min_length=1, max_length=200, pattern=r"^[^\x00]*$", coerce_numbers_to_str=True)
]
as_id: Callable[[object], str] = TypeAdapter(Id).validate_python


def example(body: dict[str, Any]) -> ConfigDict:
    """The request that /docs offers. A test sends each one."""
    return ConfigDict(json_schema_extra={"examples": [body]})


def extra(description: str) -> Any:
    """A field of an answer that is left out, not null, when it has no value."""
    return Field(default=None, description=description, exclude_if=lambda value: value is None)


def unknown_field(name: str, known: Iterable[str]) -> InvalidInput:
    shown = name[:60].encode(errors="replace").decode()
    nearest = get_close_matches(shown.lower(), list(known), n=1, cutoff=0)
    advice = f" The nearest known field is '{nearest[0]}'." if nearest else ""
    return InvalidInput(f"Unknown field '{shown}'.{advice}", shown)


class Model(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, json_schema_serialization_defaults_required=True)


def _admits_flags(annotation: object) -> bool:
    return annotation in (bool, Any) or any(map(_admits_flags, get_args(annotation)))


@cache
def _fields_and_flags(model: type[BaseModel]) -> dict[str, bool]:
    return {
        field.alias or name: _admits_flags(field.annotation)
        for name, field in model.model_fields.items()
    }


class Request(Model):
    """Unknown fields are refused. A null counts as absent, as many ERPs send every field."""

    model_config = ConfigDict(extra="forbid", json_schema_serialization_defaults_required=False)

    @model_validator(mode="before")
    @classmethod
    def _screen_fields(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = _fields_and_flags(cls)
        has_nulls = False
        for name, value in data.items():
            if name not in known:
                raise unknown_field(str(name), known)
            if value is None:
                has_nulls = True
            elif (value is True or value is False) and not known[name]:
                # Pydantic would read it as the number 1 or 0.
                raise InvalidInput("This field does not take true or false.", name)
        return {k: v for k, v in data.items() if v is not None} if has_nulls else data


class AnswerWarning(Model):
    code: str = Field(description="A stable name for the kind of warning.")
    message: str = Field(description="What to be aware of, in plain words.")


class Answer(Model):
    warnings: list[AnswerWarning] = Field(
        default_factory=list, description="What to be aware of before acting on this answer."
    )


class PlotImage(Model):
    title: str = Field(description="What it plots.")
    caption: str = Field(description="How to read it, and what it shows.")
    svg: str = Field(description="The image, as an SVG document.")


class PlottedAnswer(Answer):
    plots: list[PlotImage] | None = extra("With format=plots: each plot of the answer's chart.")


class CurvePoint(Model):
    x: float = Field(description="A level, threshold or age, in the request's unit.")
    cost_rate: float = Field(description="Its cost rate, in money per unit of time.")


def warnings_of(notices: Iterable[Notice]) -> list[AnswerWarning]:
    return [AnswerWarning(code=notice.code, message=notice.message) for notice in notices]
