"""All that is said of a given plan, whoever made it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from app.engine.errors import InvalidInput
from app.engine.notice import Notice, notice_about
from app.engine.renewal.lives import MAX_HAZARD
from app.engine.schedule.checker import Verdict, check_plan, count_violations
from app.engine.schedule.costs.baselines import b10_plan, current_plan
from app.engine.schedule.costs.expected import PlanCost, interval_costs, plan_cost
from app.engine.schedule.costs.failure_tables import failure_tables
from app.engine.schedule.costs.risk import Risk, assess_risk
from app.engine.schedule.costs.saving import NetSaving, net_saving
from app.engine.schedule.costs.spares import PartMonth, monthly_spares
from app.engine.schedule.costs.wear import wear_charges
from app.engine.schedule.moves.prices import Costing
from app.engine.schedule.options import Options, Stream
from app.engine.schedule.problem import IntervalCosts, Plan, Problem


@dataclass(frozen=True)
class CostedPlan:
    plan: Plan
    cost: PlanCost
    wear: float
    risk: Risk

    @property
    def mean_objective(self) -> float:
        return self.cost.expected + self.wear + self.cost.caution + self.cost.change

    @property
    def upper_objective(self) -> float:
        return self.risk.upper_limit + self.wear + self.cost.caution + self.cost.change


@dataclass(frozen=True)
class Appraisal:
    costed: CostedPlan
    baseline: CostedPlan
    baseline_violations: int
    spares: list[PartMonth]
    notices: list[Notice]
    saving: NetSaving | None = None
    current: CostedPlan | None = None  # today's practice, always with its wear
    costing: Costing | None = None


class Appraiser:
    """A fleet's tables, built once. `pulse` is called during long work, and may raise to end it."""

    def __init__(
        self, problem: Problem, options: Options, pulse: Callable[[], None] = lambda: None
    ) -> None:
        self.problem = problem
        self.options = options
        self._pulse = pulse
        self.tables = failure_tables(problem, pulse)
        # Where the wear only enters the net saving, three digits are enough.
        self._wear = wear_charges(problem, self.tables, pulse, roughly=not options.charge_wear)
        self.wear = self._wear.charges if options.charge_wear else None
        self.costing = Costing(self.tables, self.wear)

    def interval_costs(self, variance_weight: float = 0.0) -> IntervalCosts:
        return interval_costs(self.problem, self.tables, self.wear, variance_weight)

    def cost(self, plan: Plan, stream: Stream) -> CostedPlan:
        cost = plan_cost(self.problem, self.tables, plan)
        rng = self.options.rng(stream)
        risk = assess_risk(self.problem, plan, cost, self.options, rng, self._pulse)
        return CostedPlan(plan, cost, self.wear_of(plan), risk)

    def wear_of(self, plan: Plan) -> float:
        """What the objective charges for it."""
        return 0.0 if self.wear is None else self._wear.left_by(plan)

    def baseline(self) -> tuple[CostedPlan, int]:
        """The B10 plan, and the number of its violations."""
        plan = b10_plan(self.problem)
        return self.cost(plan, Stream.BASELINE), count_violations(self.problem, plan)

    def appraise(self, costed: CostedPlan, baseline: CostedPlan, violations: int) -> Appraisal:
        assets = self.problem.assets
        spares, notices = monthly_spares(
            self.problem, self.tables, costed.plan, self.options.service_level
        )
        rough = self.tables.moments.rough
        notices += notice_about(
            "costs_approximated",
            "Very short or nearly fixed lives may put the expected failures off by over 0.01 % for",
            [
                assets[i].id
                for i in np.flatnonzero(rough[self.tables.aged] | rough[self.tables.new])
            ],
        )
        notices += notice_about(
            "baseline_understated",
            "The B10 plan meets failures without end, and counts only a billion of them, for",
            [assets[index].id for index in endless(baseline.cost)],
        )
        of_baseline = {notice.code: notice for notice in baseline.risk.notices}
        notices += (of_baseline | {notice.code: notice for notice in costed.risk.notices}).values()
        current = None
        if (today := current_plan(self.problem)) is not None:
            current = replace(self.cost(today, Stream.PRACTICE), wear=self._wear.left_by(today))
        plans = costed.plan, baseline.plan, today
        saving = net_saving(self.problem, self.tables, self._wear, plans, self.options.confidence)
        notices += saving.notices
        return Appraisal(
            costed, baseline, violations, spares, notices, saving, current, self.costing
        )


def endless(cost: PlanCost) -> list[int]:
    """The assets that minimal repair takes past the end of their lifetime."""
    return [int(index) for index in np.flatnonzero(cost.failures >= MAX_HAZARD)]


def share(part: float, whole: float) -> float | None:
    return part / whole if whole > 0 and math.isfinite(part / whole) else None


def evaluate(problem: Problem, plan: Plan, options: Options) -> tuple[Appraisal, Verdict]:
    appraiser = Appraiser(problem, options)
    costed = appraiser.cost(plan, Stream.REPORT)
    for index in endless(costed.cost):
        raise InvalidInput(
            f"This plan takes '{problem.assets[index].id}' to an age at which minimal repair "
            "gives over a billion failures. Serve it sooner, or check its lifetime and age.",
            "assets",
            index,
            "lifetime",
        )
    return appraiser.appraise(costed, *appraiser.baseline()), check_plan(problem, plan)
