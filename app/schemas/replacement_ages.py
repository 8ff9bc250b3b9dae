"""At what age should a unit be replaced? Requests, answers, and their mapping to the engine."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from app.engine.ages import (
    AgeProblem,
    AgeResult,
    HorizonResult,
    Policy,
    solve_ages,
)
from app.engine.ages.together import solve_ages_together
from app.engine.errors import InvalidInput
from app.schemas.base import (
    CurvePoint,
    Model,
    PlottedAnswer,
    Positive,
    Request,
    example,
    extra,
    warnings_of,
)
from app.schemas.batch import (
    Batch,
    BatchAnswer,
    BatchItem,
    answer_batch,
    together,
)
from app.schemas.distribution import LifetimeSpec
from app.schemas.limits import Limits
from app.schemas.policy_parts import ZeroOrMore, curve_points, finite_or_none

_PUMP = {
    "lifetime": {"family": "weibull", "shape": 2.8, "scale": 900},
    "preventive_cost": 1200,
    "failure_cost": 7000,
}

AgeDecision = Literal["replace_at_age", "run_to_failure"]


class ReplacementAgeRequest(Request):
    model_config = example({**_PUMP, "compare_age": 730})

    lifetime: LifetimeSpec = Field(description="The time from new to failure, in your time unit.")
    preventive_cost: Positive = Field(description="The cost of a planned replacement, in money.")
    failure_cost: Positive = Field(
        description="The whole cost of a failure, in money: with the new unit, or for "
        "minimal_repair with the repair."
    )
    policy: Policy = Field(
        default="age",
        description="age: a failure brings a new unit and restarts the clock. block: it brings a "
        "new unit, and the clock runs on. minimal_repair: it is repaired, and the unit stays as "
        "old as it was.",
    )
    mean_opportunity_interval: ZeroOrMore | None = Field(
        default=None,
        description="The mean time between random stops, in the lifetime's unit. A planned "
        "replacement then waits for the first stop after its age.",
    )
    horizon: Positive | None = Field(
        default=None,
        description="How long the plant will need the unit, in the lifetime's unit. Adds "
        "finite_horizon.",
    )
    discount_rate: ZeroOrMore | None = Field(
        default=None,
        description="The continuous discount rate, per unit of the lifetime's time: 5 % a year "
        "is 0.0488 in years and 0.000134 in days.",
    )
    compare_age: ZeroOrMore | None = Field(
        default=None,
        description="Today's replacement age, in the lifetime's unit. Adds compared_cost_rate.",
    )

    @model_validator(mode="after")
    def _compares_a_real_policy(self) -> Self:
        if self.compare_age == 0 and not self.mean_opportunity_interval:
            raise InvalidInput(
                "An age of 0 would replace the unit without pause. It has a meaning only with "
                "mean_opportunity_interval, where it takes every opportunity.",
                "compare_age",
            )
        return self

    def build(self) -> AgeProblem:
        return AgeProblem(
            self.lifetime.build(),
            self.preventive_cost,
            self.failure_cost,
            self.policy,
            self.mean_opportunity_interval or 0.0,
            self.discount_rate or 0.0,
        )


class HorizonPoint(Model):
    x: float = Field(description="A replacement age, in the lifetime's unit.")
    expected_cost: float = Field(description="Its expected cost over the horizon, in money.")


class FiniteHorizon(Model):
    """Costs for a new unit up to the horizon. With a discount rate they are present values."""

    decision: AgeDecision = Field(description="Whether planned replacement pays in the horizon.")
    age: float | None = Field(description="The best age, in the lifetime's unit. Null for never.")
    expected_cost: float = Field(description="The exact expected cost of that choice, in money.")
    run_to_failure_expected_cost: float | None = Field(
        description="The expected cost without planned replacement, in money. Null if infinite."
    )
    long_run_age_expected_cost: float = Field(
        description="The exact expected cost of following the long-run decision, in money."
    )
    long_run_age_asymptotic_cost: float | None = Field(
        description="Christer's approximation of that cost, in money. Null, with a warning, "
        "where it does not exist."
    )
    asymptotic_age: float | None = Field(
        description="The age that minimises the approximation, in the lifetime's unit. Null for "
        "never, and where it does not exist."
    )
    compared_expected_cost: float | None = extra("With compare_age: its expected cost, in money.")
    curve: list[HorizonPoint] | None = extra(
        "The expected cost against the age. It may jump at horizon / k. Absent in a batch."
    )


class ReplacementAgeAnswer(PlottedAnswer):
    decision: AgeDecision = Field(description="Whether planned replacement pays in the long run.")
    age: float | None = Field(
        description="The best age, in the lifetime's unit; for block, the time since the last "
        "planned replacement. 0 means every opportunity. Null for never."
    )
    cost_rate: float = Field(
        description="The long-run cost, in money per unit of time. With a discount rate, the "
        "constant rate that has the same present value as a new unit's future costs."
    )
    run_to_failure_cost_rate: float | None = Field(
        description="The same without planned replacement, in money per unit of time. Null, "
        "with a warning, if it is infinite."
    )
    present_value: float | None = extra(
        "With a discount rate: a new unit's future costs, without its own purchase, in money."
    )
    compared_cost_rate: float | None = extra(
        "With compare_age: its cost, in money per unit of time. Absent if infinite."
    )
    finite_horizon: FiniteHorizon | None = extra("With horizon: the best age over that time.")
    curve: list[CurvePoint] | None = extra(
        "The cost rate against the age, around the optimum. Absent in a batch."
    )


class ReplacementAgeBatch(Batch[ReplacementAgeRequest]):
    model_config = example({"items": [_PUMP, {**_PUMP, "policy": "block"}]})


class ReplacementAgeBatchItem(BatchItem[ReplacementAgeAnswer]):
    pass


class ReplacementAgeBatchAnswer(BatchAnswer[ReplacementAgeBatchItem]):
    pass


def answer_replacement_age(request: ReplacementAgeRequest) -> ReplacementAgeAnswer:
    problem = request.build()
    result = solve_ages(
        problem, horizon=request.horizon, compare_age=request.compare_age, with_curve=True
    )
    return _answer(problem, result, with_curve=True)


def answer_replacement_age_batch(
    batch: ReplacementAgeBatch, limits: Limits
) -> ReplacementAgeBatchAnswer:
    solve_all = together(_pose, solve_ages_together, _answer_item, limits)
    return ReplacementAgeBatchAnswer.model_validate(
        answer_batch(batch, ReplacementAgeRequest, solve_all, limits)
    )


def _pose(request: ReplacementAgeRequest) -> tuple[AgeProblem, float | None]:
    return request.build(), request.compare_age


def _answer_item(
    request: ReplacementAgeRequest, posed: tuple[AgeProblem, float | None], known: AgeResult | None
) -> ReplacementAgeAnswer:
    if known is None or request.horizon is not None:
        known = solve_ages(
            posed[0],
            horizon=request.horizon,
            compare_age=request.compare_age,
            long_run=known.long_run if known else None,
        )
    return _answer(posed[0], known, with_curve=False)


def _answer(problem: AgeProblem, result: AgeResult, *, with_curve: bool) -> ReplacementAgeAnswer:
    age, rate, failure_rate, _ = result.long_run
    return ReplacementAgeAnswer(
        decision=_decision(age),
        age=finite_or_none(age),
        cost_rate=rate,
        run_to_failure_cost_rate=finite_or_none(failure_rate),
        present_value=rate / problem.discount_rate if problem.discount_rate else None,
        compared_cost_rate=finite_or_none(result.compared_rate),
        finite_horizon=_finite_horizon(result.horizon, with_curve) if result.horizon else None,
        curve=curve_points(result.curve) if with_curve else None,
        warnings=warnings_of(result.notices),
    )


def _decision(age: float) -> AgeDecision:
    return "run_to_failure" if math.isinf(age) else "replace_at_age"


def _finite_horizon(result: HorizonResult, with_curve: bool) -> FiniteHorizon:
    return FiniteHorizon(
        decision=_decision(result.best.age),
        age=finite_or_none(result.best.age),
        expected_cost=result.best.cost,
        run_to_failure_expected_cost=finite_or_none(result.failure_cost),
        long_run_age_expected_cost=result.long_run_age_cost,
        long_run_age_asymptotic_cost=result.long_run_age_asymptote,
        asymptotic_age=finite_or_none(result.asymptotic_age),
        compared_expected_cost=finite_or_none(result.compared_cost),
        curve=[HorizonPoint(x=x, expected_cost=y) for x, y in result.curve] if with_curve else None,
    )
