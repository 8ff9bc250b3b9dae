"""POST /v1/replacement-levels."""

from collections.abc import Mapping
from functools import cache, partial
from typing import Literal, Self

from pydantic import Field, model_validator

from app.engine.damage import DamageModel, LevelPolicy, ShockMode, best_level
from app.engine.damage.together import Question, best_levels_together
from app.engine.distributions import Discrete
from app.engine.errors import InvalidInput
from app.schemas.base import (
    CurvePoint,
    NonNegative,
    PlottedAnswer,
    Positive,
    Probability,
    Request,
    example,
    extra,
    warnings_of,
)
from app.schemas.batch import Batch, BatchAnswer, BatchItem, answer_batch, together
from app.schemas.distribution import DistributionSpec
from app.schemas.limits import Limits

_MOST_MODES = 200

_EXAMPLE = {
    "shock_modes": [
        {
            "probability": 0.9,
            "mean_interval": 2,
            "damage": {"family": "gamma", "shape": 2, "scale": 0.2},
            "failure_cost": 9000,
        },
        {
            "probability": 0.1,
            "mean_interval": 6,
            "damage": {"family": "exponential", "mean": 2.5},
            "failure_cost": 20000,
        },
    ],
    "failure_level": {"family": "normal", "mean": 40, "sd": 4},
    "preventive_cost": 2500,
    "compare_level": 35,
}


class ShockModeSpec(Request):
    """One kind of shock."""

    probability: Probability = Field(
        description="The share of all shocks that are of this mode. The shares sum to 1."
    )
    mean_interval: Positive = Field(
        description="The mean time from the previous shock to one of this mode, in your unit."
    )
    damage: DistributionSpec = Field(description="The damage of one shock, in damage units.")
    failure_cost: NonNegative = Field(
        description="The whole cost of a failure that this mode causes, in money."
    )


class ReplacementLevelRequest(Request):
    """At what accumulated damage should a unit be replaced?"""

    model_config = example(_EXAMPLE)

    shock_modes: list[ShockModeSpec] = Field(
        min_length=1, max_length=_MOST_MODES, description="The kinds of shock that the unit takes."
    )
    failure_level: DistributionSpec = Field(
        description="The unit fails when its damage exceeds this, in damage units."
    )
    preventive_cost: Positive = Field(
        description="The cost of a replacement before failure, in money."
    )
    damage_probability: float = Field(
        default=1, gt=0, le=1, description="The chance, up to 1, that a shock does its damage."
    )
    damage_scale: Literal["continuous", "discrete"] = Field(
        default="continuous",
        description="discrete: damage is counted in whole units, and so is the level.",
    )
    compare_level: NonNegative | None = extra("Today's replacement level, in damage units.")

    @model_validator(mode="after")
    def _fits_its_scale(self) -> Self:
        if self.damage_scale == "discrete":
            for index, mode in enumerate(self.shock_modes):
                _require_whole(mode.damage, "shock_modes", index, "damage")
        return self

    def build(self) -> DamageModel:
        modes = tuple(
            ShockMode(mode.probability, mode.mean_interval, mode.damage.build(), mode.failure_cost)
            for mode in self.shock_modes
        )
        return DamageModel(
            modes, self.failure_level.build(), self.preventive_cost, self.damage_probability
        )


def _require_whole(damage: DistributionSpec, *path: str | int) -> None:
    if not isinstance(damage.build(), Discrete):
        message = (
            f"{damage.family} is continuous. On the discrete scale damage is poisson, geometric, "
            "fixed or table."
        )
        raise InvalidInput(message, *path, "family")
    message = "On the discrete scale damage is a whole number. Or use the continuous scale."
    if damage.value is not None and damage.value % 1:
        raise InvalidInput(message, *path, "value")
    for index, value in enumerate(damage.values or ()):
        if value % 1:
            raise InvalidInput(message, *path, "values", index)


class ReplacementLevelAnswer(PlottedAnswer):
    decision: Literal["replace_at_level", "run_to_failure"] = Field(
        description="Whether replacing before failure pays."
    )
    level: float | None = Field(
        description="Replace when the damage exceeds this, in damage units. At 0, any damage is "
        "too much. Null for run_to_failure."
    )
    cost_rate: float = Field(
        description="The long-run cost of the decision, in money per unit of time."
    )
    run_to_failure_cost_rate: float = Field(
        description="The cost of replacing only at failure, in money per unit of time."
    )
    failure_probability: float = Field(
        description="The chance that a unit fails before it is replaced, from 0 to 1."
    )
    mean_cycle_length: float = Field(
        description="The mean time from one new unit to the next, in your unit of time."
    )
    compared_cost_rate: float | None = extra(
        "With compare_level: its cost, in money per unit of time."
    )
    curve: list[CurvePoint] | None = extra(
        "The cost rate against the level, around the optimum. Absent in a batch."
    )


class ReplacementLevelBatch(Batch[ReplacementLevelRequest]):
    """One request for each kind of unit."""

    model_config = example({"items": [_EXAMPLE, _EXAMPLE | {"preventive_cost": 5000}]})


class ReplacementLevelBatchItem(BatchItem[ReplacementLevelAnswer]):
    """One item's answer or error."""


class ReplacementLevelBatchAnswer(BatchAnswer[ReplacementLevelBatchItem]):
    """The outcome of each item."""


def answer_replacement_level(request: ReplacementLevelRequest) -> ReplacementLevelAnswer:
    return _answer_of(best_level(request.build(), request.compare_level))


def _answer_of(policy: LevelPolicy) -> ReplacementLevelAnswer:
    points = zip(policy.curve_levels.tolist(), policy.curve_cost_rates.tolist(), strict=True)
    return ReplacementLevelAnswer(
        decision="run_to_failure" if policy.level is None else "replace_at_level",
        level=policy.level,
        cost_rate=policy.cost_rate,
        run_to_failure_cost_rate=policy.run_to_failure_cost_rate,
        failure_probability=policy.failure_probability,
        mean_cycle_length=policy.mean_cycle_length,
        compared_cost_rate=policy.compared_cost_rate,
        curve=[CurvePoint(x=x, cost_rate=rate) for x, rate in points] or None,
        warnings=warnings_of(policy.notices),
    )


def answer_replacement_level_batch(
    batch: ReplacementLevelBatch, limits: Limits
) -> ReplacementLevelBatchAnswer:
    solve = cache(partial(best_level, with_curve=False))  # a fleet holds many equal units

    def answer(
        _: ReplacementLevelRequest, posed: Question, known: LevelPolicy | None
    ) -> ReplacementLevelAnswer:
        return _answer_of(known or solve(*posed))

    solve_all = together(_pose, _solve_distinct, answer, limits)
    return ReplacementLevelBatchAnswer.model_validate(
        answer_batch(batch, ReplacementLevelRequest, solve_all, limits)
    )


def _pose(request: ReplacementLevelRequest) -> Question:
    return request.build(), request.compare_level


def _solve_distinct(questions: Mapping[int, Question]) -> dict[int, LevelPolicy]:
    firsts: dict[Question, int] = {}
    first_of = {key: firsts.setdefault(question, key) for key, question in questions.items()}
    solved = best_levels_together({key: questions[key] for key in firsts.values()})
    return {key: solved[first] for key, first in first_of.items() if first in solved}
