"""A distribution as callers write it: a family, and that family's fields."""

from collections.abc import Callable
from dataclasses import fields
from functools import cached_property
from typing import Any, Literal, Self, cast, get_args

from pydantic import Field, field_validator, model_validator

from app.engine import distributions as families
from app.engine.distributions.competing import MAX_MODES
from app.engine.errors import InvalidInput
from app.schemas.base import LARGEST, SMALLEST, Request, extra

ModeFamily = Literal[
    "weibull", "exponential", "gamma", "lognormal", "gompertz", "normal", "uniform"
]
LifetimeFamily = Literal[ModeFamily, "competing"]
Family = Literal[LifetimeFamily, "fixed", "poisson", "geometric", "table"]

_MAX_TABLE_ROWS = 100_000
_MODE_FORMS = (
    "weibull (shape and scale, or mean and variance); exponential (mean); gamma and gompertz "
    "(shape, scale); lognormal (mu, sigma); normal (mean, sd); uniform (low, high)"
)
_MODES = f"competing: up to {MAX_MODES} independent ways to fail. The first to come ends the life."


def _table(values: list[float], probabilities: list[float]) -> families.Table:
    return families.Table(tuple(values), tuple(probabilities))


def _competing(modes: list["ModeSpec"]) -> families.Competing:
    return families.Competing(tuple(mode.build() for mode in modes))


# The ways to write each family. The first lists the engine's parameters in their order.
_FORMS: dict[str, dict[tuple[str, ...], Callable[..., families.Distribution]]] = {
    "weibull": {
        ("shape", "scale"): families.Weibull,
        ("mean", "variance"): families.Weibull.from_moments,
    },
    "exponential": {("mean",): families.Exponential},
    "gamma": {("shape", "scale"): families.Gamma},
    "lognormal": {("mu", "sigma"): families.Lognormal},
    "gompertz": {("shape", "scale"): families.Gompertz},
    "normal": {("mean", "sd"): families.Normal},
    "uniform": {("low", "high"): families.Uniform},
    "competing": {("modes",): _competing},
    "fixed": {("value",): families.Fixed},
    "poisson": {("mean",): families.Poisson},
    "geometric": {("mean",): families.Geometric},
    "table": {("values", "probabilities"): _table},
}


class _Parameters(Request):
    family: str
    shape: float | None = extra("weibull, gamma, gompertz: the shape. No unit.")
    scale: float | None = extra("weibull, gamma, gompertz: the scale, in the quantity's unit.")
    mean: float | None = extra(
        "The mean, in the quantity's unit. For normal, before it is cut off at zero."
    )
    variance: float | None = extra("weibull, with mean: the variance, in the unit squared.")
    mu: float | None = extra("lognormal: the mean of the quantity's natural logarithm.")
    sigma: float | None = extra("lognormal: the standard deviation of that logarithm. No unit.")
    sd: float | None = extra("normal: the standard deviation, in the quantity's unit.")
    low: float | None = extra("uniform: the least value, in the quantity's unit.")
    high: float | None = extra("uniform: the greatest value, in the quantity's unit.")

    @classmethod
    def of(cls, distribution: families.Distribution) -> Self:
        if isinstance(distribution, families.Competing):
            modes = [ModeSpec.of(mode) for mode in distribution.modes]
            return cls.model_validate({"family": distribution.family, "modes": modes})
        names = next(iter(_FORMS[distribution.family]))
        values = (getattr(distribution, field.name) for field in fields(cast(Any, distribution)))
        parameters = dict(zip(names, values, strict=True))
        return cls.model_validate({"family": distribution.family, **parameters})

    @cached_property
    def _distribution(self) -> families.Distribution:
        forms = _FORMS[self.family]
        given = self.model_fields_set - {"family"}
        names = max(forms, key=lambda form: len(given.intersection(form)))
        if given != set(names):
            takes = f"{self.family} takes " + ", or ".join(" and ".join(form) for form in forms)
            if surplus := sorted(given.difference(names)):
                raise InvalidInput(f"'{surplus[0]}' does not belong here: {takes}.", surplus[0])
            missing = next(name for name in names if name not in given)
            raise InvalidInput(f"'{missing}' is missing: {takes}.", missing)
        return forms[names](*(getattr(self, name) for name in names))

    @model_validator(mode="after")
    def _within_range(self) -> Self:
        built = self._distribution
        always_zero = built.support[1] == 0
        if not (always_zero or SMALLEST <= built.mean <= LARGEST) or built.variance > LARGEST**2:
            raise InvalidInput(
                "These parameters give a mean or a spread too extreme to compute with. The mean "
                f"must lie between {SMALLEST:g} and {LARGEST:g}."
            )
        return self


class ModeSpec(_Parameters):
    """The time from new to failure by one mode, if no other ended the life first."""

    family: ModeFamily = Field(description=f"{_MODE_FORMS}.")

    @model_validator(mode="before")
    @classmethod
    def _is_single(cls, data: Any) -> Any:
        return _refuse_others(data, ModeFamily, "a mode, which needs one continuous family")

    def build(self) -> families.Continuous:
        return cast(families.Continuous, self._distribution)


def _refuse_others(data: Any, allowed: Any, role: str) -> Any:
    family = data.get("family") if isinstance(data, dict) else None
    if family in get_args(Family) and family not in get_args(allowed):
        raise InvalidInput(f"{family} cannot be {role}: {', '.join(get_args(allowed))}.", "family")
    return data


class DistributionSpec(_Parameters):
    """The distribution of a quantity that cannot be negative. Give only its family's fields."""

    family: Family = Field(
        description=f"{_MODE_FORMS}; competing (modes); fixed (value); poisson and geometric "
        "(mean); table (values, probabilities)."
    )
    modes: list[ModeSpec] | None = extra(_MODES)
    value: float | None = extra("fixed: the value, in the quantity's unit.")
    values: list[float] | None = extra("table: the possible values, in the quantity's unit.")
    probabilities: list[float] | None = extra("table: the chance of each value. They sum to 1.")

    @field_validator("values", "probabilities")
    @classmethod
    def _not_endless(cls, numbers: list[float] | None) -> list[float] | None:
        if numbers and len(numbers) > _MAX_TABLE_ROWS:
            raise InvalidInput(f"A table holds at most {_MAX_TABLE_ROWS:,} values.")
        return numbers

    def build(self) -> families.Distribution:
        return self._distribution


class LifetimeSpec(_Parameters):
    """The distribution of the time from new to failure. Give only its family's fields."""

    family: LifetimeFamily = Field(description=f"{_MODE_FORMS}; competing (modes).")
    modes: list[ModeSpec] | None = extra(_MODES)

    @model_validator(mode="before")
    @classmethod
    def _has_a_hazard(cls, data: Any) -> Any:
        return _refuse_others(data, LifetimeFamily, "a lifetime, which needs a continuous family")

    def build(self) -> families.Continuous:
        return cast(families.Continuous, self._distribution)
