"""What may lengthen or shorten a life, as callers write it and as answers report it."""

from typing import Annotated

from pydantic import AfterValidator, Field

from app.engine.errors import InvalidInput
from app.schemas.base import Id, Model, Request, extra


class Factor(Request):
    name: Id = Field(description="What differs between units, such as duty or temperature.")
    value: Id = Field(
        description="This unit's value, as text or a number. A factor whose values are all "
        "numbers is a quantity."
    )


def _named_once(factors: list[Factor]) -> list[Factor]:
    seen = set()
    for index, factor in enumerate(factors):
        if factor.name in seen:
            raise InvalidInput(f"The factor '{factor.name}' is given twice.", index, "name")
        seen.add(factor.name)
    return factors


Factors = Annotated[list[Factor], Field(max_length=50), AfterValidator(_named_once)]


class Effect(Model):
    name: str = Field(description="The factor.")
    value: str | None = extra("One of its values. Absent for a quantity.")
    life_ratio: float = Field(
        description="What life is multiplied by for this value, or for each unit of a quantity. "
        "No unit."
    )
    low: float | None = Field(description="The lower end of its interval, if any. No unit.")
    high: float | None = Field(description="The upper end of its interval, if any. No unit.")
