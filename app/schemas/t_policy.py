"""Up to what age is the light repair the better one? Requests, answers, and their mapping."""

import math
from collections.abc import Mapping
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field

from app.engine.notice import Notice
from app.engine.t_policy import (
    Failure,
    Repair,
    RepairModel,
    RepairProblem,
    Rule,
    ThresholdResult,
    sample_path,
    solve_threshold,
)
from app.engine.t_policy.together import solve_thresholds_together
from app.schemas.base import (
    CurvePoint,
    Model,
    PlottedAnswer,
    Positive,
    Probability,
    Request,
    Seed,
    example,
    extra,
    warnings_of,
)
from app.schemas.batch import Batch, BatchAnswer, BatchItem, answer_batch, together
from app.schemas.distribution import LifetimeSpec
from app.schemas.limits import Limits
from app.schemas.policy_parts import (
    ZeroOrMore,
    curve_points,
    finite_or_none,
    flush_to_zero,
)

_MAX_PATH = 100_000
_COMPRESSOR = {
    "lifetime": {"family": "weibull", "shape": 2.4, "scale": 400},
    "repairs": [{"cost": 900, "effectiveness": 0.15}, {"cost": 2600, "effectiveness": 0.85}],
}

_Posed = tuple[RepairModel, RepairProblem, float | None]
RepairKind = Literal["light", "thorough"]
ThresholdDecision = Literal["switch_at_threshold", "always_light_repair", "always_thorough_repair"]


class RepairSpec(Request):
    cost: Positive = Field(description="The whole cost of a failure repaired this way, in money.")
    effectiveness: Annotated[Probability, AfterValidator(flush_to_zero)] = Field(
        description="From 0 (as bad as old) to 1 (as good as new): the chance of renewal, or for "
        "age_reduction the share of the age that is taken off."
    )


class ThresholdRequest(Request):
    model_config = example({**_COMPRESSOR, "compare_threshold": 365})

    lifetime: LifetimeSpec = Field(description="The time from new to failure, in your time unit.")
    repairs: list[RepairSpec] = Field(
        min_length=2,
        max_length=2,
        description="Two repairs, in either order. The less effective is the light one.",
    )
    model: RepairModel = Field(
        default="renewal_chance",
        description="renewal_chance: a repair renews the unit or leaves its age, and you see "
        "which. age_reduction: it takes off a share of the age. hidden_age: it renews by chance, "
        "unseen, so the choice goes by the expected age.",
    )
    compare_threshold: ZeroOrMore | None = Field(
        default=None,
        description="Today's threshold, in the lifetime's unit. Adds compared_cost_rate.",
    )
    seed: Seed | None = Field(
        default=None,
        description="For hidden_age and the sample path. The same seed gives the same answer; "
        "the default is 0.",
    )
    simulate_failures: int | None = Field(
        default=None,
        ge=0,
        le=_MAX_PATH,
        description="A number of failures to simulate under the best policy. Adds sample_path.",
    )

    def build(self) -> RepairProblem:
        repairs = [Repair(repair.cost, repair.effectiveness) for repair in self.repairs]
        repairs.sort(key=lambda repair: repair.effectiveness)
        return RepairProblem(self.lifetime.build(), *repairs)


class PathPoint(Model):
    time: float = Field(description="When the failure happens, in the lifetime's unit.")
    age: float = Field(description="The true age at the failure, in the lifetime's unit.")
    repair: RepairKind = Field(description="The repair that the policy chose.")
    age_after_repair: float = Field(description="The true age after it, in the lifetime's unit.")
    average_cost: float = Field(description="All costs so far over the time, in money per time.")
    expected_age: float | None = extra(
        "For hidden_age: the age that the choice went by, in the lifetime's unit."
    )


class RepairStage(Model):
    from_age: float = Field(description="The age from which it applies, in the lifetime's unit.")
    repair: RepairKind = Field(description="The repair to use, up to the next stage's age.")


class ThresholdAnswer(PlottedAnswer):
    decision: ThresholdDecision = Field(description="Whether to switch, or to keep to one repair.")
    threshold: float | None = Field(
        description="The light repair is used up to this age and the thorough one above it, in "
        "the lifetime's unit. Null if one repair is always used."
    )
    cost_rate: float = Field(description="The long-run cost, in money per unit of time.")
    light_only_cost_rate: float | None = Field(
        description="The cost of always using the light repair, in money per unit of time. Null, "
        "with a warning, if it is infinite."
    )
    thorough_only_cost_rate: float = Field(
        description="The cost of always using the thorough repair, in money per unit of time."
    )
    cost_rate_error: float | None = extra(
        "For hidden_age: the standard error of cost_rate, in money per unit of time. 0 if exact."
    )
    compared_cost_rate: float | None = extra(
        "With compare_threshold: its cost, in money per unit of time. Absent, with a warning, if "
        "infinite."
    )
    compared_cost_rate_error: float | None = extra(
        "For hidden_age: the standard error of compared_cost_rate, in money per unit of time."
    )
    unrestricted_cost_rate: float | None = extra(
        "For age_reduction: the cost of the best rule of any form, in money per unit of time."
    )
    threshold_is_optimal: bool | None = extra(
        "For age_reduction: whether the decision is as good as the best rule of any form."
    )
    unrestricted_policy: list[RepairStage] | None = extra("For age_reduction: that rule, by age.")
    seed: int | None = extra("Where something was simulated: the seed that repeats it.")
    sample_path: list[PathPoint] | None = extra("With simulate_failures: one history, from new.")
    curve: list[CurvePoint] | None = extra(
        "The cost rate against the threshold, around the optimum. Absent in a batch."
    )


class ThresholdBatch(Batch[ThresholdRequest]):
    model_config = example({"items": [_COMPRESSOR, {**_COMPRESSOR, "model": "age_reduction"}]})


class ThresholdBatchItem(BatchItem[ThresholdAnswer]):
    pass


class ThresholdBatchAnswer(BatchAnswer[ThresholdBatchItem]):
    pass


def answer_threshold(request: ThresholdRequest, *, with_curve: bool = True) -> ThresholdAnswer:
    return _answer(request, request.build(), None, with_curve)


def _answer(
    request: ThresholdRequest,
    problem: RepairProblem,
    known: ThresholdResult | None,
    with_curve: bool,
) -> ThresholdAnswer:
    seed, hidden = request.seed or 0, request.model == "hidden_age"
    result = known or solve_threshold(
        problem,
        request.model,
        compare=request.compare_threshold,
        with_curve=with_curve,
        rng=np.random.default_rng([seed, 0]) if hidden else None,
    )
    threshold, rate = result.best
    notices, path = list(result.notices), None
    if (count := request.simulate_failures) is not None:
        rng = np.random.default_rng([seed, 1])
        failures = sample_path(problem, request.model, threshold, count, rng)
        path = [_path_point(failure, hidden) for failure in failures]
        if len(path) < count:
            notices.append(Notice("path_cut_short", "The unit's age grew too large to follow."))
    is_simulated = hidden or path is not None
    if request.seed is not None and not is_simulated:
        message = "seed has no effect: this model is solved exactly, and no path was asked for."
        notices.append(Notice("seed_unused", message))
    compared = finite_or_none(result.compared_rate)
    rule, least_rate = result.unrestricted or (None, None)
    return ThresholdAnswer(
        decision=_decision(threshold),
        threshold=threshold if 0 < threshold < math.inf else None,
        cost_rate=rate,
        light_only_cost_rate=finite_or_none(result.light_rate),
        thorough_only_cost_rate=result.thorough_rate,
        cost_rate_error=result.error,
        compared_cost_rate=compared,
        compared_cost_rate_error=None if compared is None else result.compared_error,
        unrestricted_cost_rate=least_rate,
        threshold_is_optimal=None if least_rate is None else least_rate >= rate,
        unrestricted_policy=None if rule is None else _stages(rule),
        seed=seed if is_simulated else None,
        sample_path=path,
        curve=curve_points(result.curve) if with_curve else None,
        warnings=warnings_of(notices),
    )


def answer_threshold_batch(batch: ThresholdBatch, limits: Limits) -> ThresholdBatchAnswer:
    simulated = 0

    def answer(
        request: ThresholdRequest, posed: _Posed, known: ThresholdResult | None
    ) -> ThresholdAnswer:
        nonlocal simulated
        asked = simulated + (request.simulate_failures or 0)
        limits.require("max_simulations", asked, "simulate_failures")
        simulated = asked
        return _answer(request, posed[1], known, with_curve=False)

    solve_all = together(_pose, _solve_many, answer, limits)
    return ThresholdBatchAnswer.model_validate(
        answer_batch(batch, ThresholdRequest, solve_all, limits)
    )


def _pose(request: ThresholdRequest) -> _Posed:
    return request.model, request.build(), request.compare_threshold


def _solve_many(posed: Mapping[int, _Posed]) -> dict[int, ThresholdResult]:
    by_chance = {key: each[1:] for key, each in posed.items() if each[0] == "renewal_chance"}
    return solve_thresholds_together(by_chance)


def _decision(threshold: float) -> ThresholdDecision:
    if threshold == 0:
        return "always_thorough_repair"
    return "always_light_repair" if math.isinf(threshold) else "switch_at_threshold"


def _stages(rule: Rule) -> list[RepairStage]:
    return [
        RepairStage(from_age=age, repair="light" if index % 2 != rule.starts_light else "thorough")
        for index, age in enumerate((0.0, *rule.switches))
    ]


def _path_point(failure: Failure, hidden: bool) -> PathPoint:
    return PathPoint(
        time=failure.time,
        age=failure.age,
        repair="light" if failure.is_light else "thorough",
        age_after_repair=failure.age_after,
        average_cost=failure.average_cost,
        expected_age=failure.seen_age if hidden else None,
    )
