"""The question: which parts are in service, and how sure the plant wants to be."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from app.engine.errors import InvalidInput
from app.schemas.base import Id, NonNegative, Positive, Probability, Real, Request, example, extra
from app.schemas.batch import Batch
from app.schemas.distribution import LifetimeSpec
from app.schemas.readings import Reading
from app.schemas.spare_stock.degradation import DegradationSpec

Form = Literal["probability", "level", "age"]

# What each form of part needs beside it.
_NEEDS: dict[Form, tuple[str, ...]] = {
    "probability": (),
    "level": ("degradation", "limit", "replacement_risk", "lead_time", "maintenance_interval"),
    "age": ("lifetime", "lead_time"),
}
_OPTIONAL = tuple(dict.fromkeys(name for names in _NEEDS.values() for name in names))

_Count = Annotated[int, Field(ge=0, le=10**15)]
_OpenProbability = Annotated[float, Field(gt=0, lt=1)]
_LEAST_CHANCE = 1e-15

_EXAMPLE = {
    "service_level": 0.95,
    "on_hand": 1,
    "degradation": {"process": "gamma", "shape_rate": 0.2, "scale": 0.25},
    "limit": 12,
    "replacement_risk": 0.1,
    "lead_time": 45,
    "maintenance_interval": 30,
    "parts": [
        {"id": f"brake-{number}", "level": level}
        for number, level in enumerate([3.1, 5.8, 6.4, 7.0, 7.7, 8.9], start=1)
    ],
}


class SparePart(Request):
    """A part in service. Give one of probability, level and age, the same for every part."""

    id: Id = Field(description="The part's or its position's name.")
    probability: Probability | None = extra(
        "The chance, from 0 to 1, that it needs a spare by the next delivery."
    )
    level: Real | None = extra("Today's wear reading, in wear units.")
    age: NonNegative | None = extra("The time since it was new, in the lifetime's unit of time.")


class SpareStockRequest(Request):
    """How many spares cover the demand up to the next delivery?"""

    model_config = example(_EXAMPLE)

    service_level: _OpenProbability = Field(
        description="The wanted chance of not running short, above 0 and below 1, such as 0.95."
    )
    parts: list[SparePart] = Field(
        default_factory=list,
        description="The parts in service that share one kind of spare. Give these or readings.",
    )
    on_hand: _Count = Field(default=0, description="The number of spares in the store.")
    on_order: _Count = Field(default=0, description="The number of spares already ordered.")
    lead_time: NonNegative | None = extra(
        "With levels or ages: the time until an order placed now arrives, in your unit of time."
    )
    degradation: DegradationSpec | None = extra("With levels: how wear grows.")
    limit: Real | None = extra("With levels: the wear that a part should not pass, in wear units.")
    replacement_risk: _OpenProbability | None = extra(
        "With levels: a part is replaced when its chance of passing the limit before the next "
        "maintenance day is at least this. Above 0 and below 1."
    )
    maintenance_interval: Positive | None = extra(
        "With levels: the time between maintenance days, in your unit of time."
    )
    lifetime: LifetimeSpec | None = extra("With ages: the life of a new part.")
    readings: list[Reading] | None = extra(
        "In place of parts and degradation: the parts' wear readings, from which each one's own "
        "rate is learned as in /v1/remaining-lives. The other fields are as with levels."
    )

    @property
    def form(self) -> Form:
        """What the parts give."""
        if self.readings:
            return "level"
        return next(name for name in _NEEDS if getattr(self.parts[0], name) is not None)

    @model_validator(mode="after")
    def _has_one_form(self) -> Self:
        if bool(self.parts) == bool(self.readings):
            raise InvalidInput("Give either parts or readings, and at least one.", "parts")
        if self.parts and all(getattr(self.parts[0], name) is None for name in _NEEDS):
            raise InvalidInput("Give the part's probability, level or age.", "parts", 0)
        form = self.form
        self._check_parts(form)
        needs, given = _NEEDS[form], "readings" if self.readings else form
        if self.readings:
            needs = tuple(name for name in needs if name != "degradation")
        for name in _OPTIONAL:
            if name in needs and getattr(self, name) is None:
                message = f"'{name}' is missing: parts given by {given} need {', '.join(needs)}."
                raise InvalidInput(message, name)
            if name not in needs and getattr(self, name) is not None:
                raise InvalidInput(f"'{name}' has no meaning for parts given by {given}.", name)
        for name in ("service_level", "replacement_risk"):
            if (getattr(self, name) or 1) < _LEAST_CHANCE:
                raise InvalidInput(f"Too close to 0; the least is {_LEAST_CHANCE:g}.", name)
        return self

    def _check_parts(self, form: Form) -> None:
        for name in _NEEDS:
            given = [getattr(part, name) is not None for part in self.parts]
            if (name != form) in given:
                raise InvalidInput(
                    f"Every part gives the same one of probability, level and age, and the first "
                    f"gives {form}.",
                    "parts",
                    given.index(name != form),
                    name,
                )


class SpareStockBatch(Batch[SpareStockRequest]):
    """One request for each kind of spare."""

    model_config = example(
        {
            "items": [
                _EXAMPLE,
                {
                    "service_level": 0.99,
                    "lifetime": {"family": "weibull", "shape": 2.5, "scale": 400},
                    "lead_time": 90,
                    "parts": [{"id": "seal-1", "age": 120}, {"id": "seal-2", "age": 380}],
                },
            ]
        }
    )
