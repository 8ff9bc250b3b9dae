"""A plan with its cost, its risk and what it asks of the plant."""

import datetime
from typing import Self

from pydantic import Field

from app.engine.schedule.checker import Rule, Violation
from app.engine.schedule.costs.saving import Against
from app.engine.schedule.problem import Problem
from app.engine.schedule.solve import Ending
from app.schemas.base import Answer, Model, extra
from app.schemas.factors import Effect
from app.schemas.fits.history import Backtest, ClassAdvice
from app.schemas.schedule.request import Method, Objective
from app.schemas.schedule.services import PlannedService


class AssetPlan(Model):
    asset_id: str = Field(description="The asset's id.")
    dates: list[datetime.date] = Field(description="Its service dates, in order. May be empty.")
    expected_cost: float = Field(
        description="Its services and expected failures, without set-up costs, in money."
    )
    expected_failures: float = Field(description="Its failures over the horizon; a mean count.")
    services: list[PlannedService] | None = extra(
        "One for each of dates. A result that an older version stored has none."
    )


class PlanChange(Model):
    asset_id: str = Field(description="The asset's id.")
    from_date: datetime.date | None = Field(
        description="The service's date in previous_plan. Null if it is added."
    )
    to_date: datetime.date | None = Field(description="Its new date. Null if it is dropped.")


class BudgetUse(Model):
    start: datetime.date = Field(description="The budget's first day.")
    end: datetime.date = Field(description="Its last day.")
    amount: float = Field(description="Its limit, in money.")
    spent: float = Field(description="The preventive costs that the plan draws on it, in money.")


class CostBreakdown(Model):
    preventive: float = Field(description="All planned services, in money.")
    failure: float = Field(description="The expected cost of all failures, in money.")
    setup: float = Field(description="The groups' set-up costs, in money.")


class HistogramBin(Model):
    low: float = Field(description="The total cost at which the bin starts, in money.")
    high: float = Field(description="The total cost at which it ends, in money.")
    count: int = Field(description="The simulated futures in it; a count.")
    probability: float = Field(description="Their share of all. No unit.")


class CostRisk(Model):
    """The total cost over simulated futures that the search did not see."""

    mean: float = Field(description="The mean total cost, in money.")
    variance: float = Field(description="Its variance, in money squared.")
    upper_limit: float = Field(description="Its (1 + confidence) / 2 quantile, in money.")
    confidence: float = Field(description="The request's confidence. No unit.")
    simulations: int = Field(description="The futures that were simulated; a count.")
    histogram: list[HistogramBin] = Field(description="Its distribution, in bins of equal width.")


class PlanSummary(Model):
    expected_cost: float = Field(description="The exact expected total cost, in money.")
    cost_breakdown: CostBreakdown = Field(description="The parts of expected_cost.")
    service_count: int = Field(description="The planned services; a count.")
    expected_failures: float = Field(description="The failures over the horizon; a mean count.")
    risk: CostRisk = Field(description="How far the total cost may stray.")


class B10Baseline(PlanSummary):
    """Each asset served at its B10 life. It pays set-up costs, but ignores the other rules."""

    violation_count: int = Field(description="How often it breaks a plant rule; a count.")


class CurrentPractice(PlanSummary):
    """Each asset served at today's interval. It pays set-up costs, but ignores the other rules."""

    wear_charge: float = Field(description="The later cost of the wear that it leaves, in money.")


class NetSaving(Model):
    """What the plan saves, with the wear that each plan leaves at the end counted."""

    against: Against = Field(
        description="Today's practice if that is known; else the cheaper of B10 and no services."
    )
    expected: float = Field(description="The expected saving, in money. It can be negative.")
    low: float = Field(
        description="The lower end of its range at confidence, from the doubt about the fits, in "
        "money. Without history there is none, and it equals expected."
    )
    high: float = Field(description="The upper end, in money.")
    fraction: float | None = Field(
        description="expected as a share of the other plan's cost and wear, if above 0. No unit."
    )


class RecordedAsset(Model):
    """An asset as it was planned, from the register and the records."""

    id: str = Field(description="The asset's id.")
    asset_class: str = Field(description="Its class.")
    preventive_cost: float = Field(description="One planned service, in money.")
    failure_cost: float = Field(description="One failure, in money.")
    age_days: float = Field(description="The time from its last renewal to start_date, in days.")
    current_interval_days: float | None = Field(
        description="Today's time between its services, in days. Null for running to failure."
    )
    usage_per_day: float | None = extra("Its use on a day, in the unit of its meter.")
    relative_failure_rate: float = Field(
        description="Its failures over those of a like asset of its class. No unit."
    )


class CrewDay(Model):
    date: datetime.date = Field(description="A day with work.")
    hours: float = Field(description="The work planned for it, in hours.")
    jobs: int = Field(description="The services planned for it; a count.")
    available_hours: float | None = extra(
        "For a crew with a calendar: the day's capacity, in hours."
    )


class CrewLoad(Model):
    crew_id: str = Field(description="The crew's id.")
    hours_per_day: float = Field(description="Its usual capacity on an open day, in hours.")
    available_hours: float = Field(description="Its capacity over all open days, in hours.")
    total_hours: float = Field(description="All its planned work, in hours.")
    peak_hours: float = Field(description="The work of its fullest day, in hours.")
    days: list[CrewDay] = Field(description="Each day on which it has work, in order.")


class MonthlySpares(Model):
    """One part's demand from the start of the plan to the end of a month."""

    part_number: str = Field(description="The part.")
    month: str = Field(description="The calendar month, as YYYY-MM.")
    planned_demand: int = Field(description="The planned services so far, in pieces.")
    expected_failure_demand: float = Field(description="The mean failures so far, in pieces.")
    stock: int = Field(description="What covers all demand so far at service_level, in pieces.")
    order_quantity: int = Field(
        description="The rise in stock over the month before, in pieces, once those on hand and "
        "on order are used up."
    )
    order_by: datetime.date | None = extra(
        "For a part in the request's spares: the last day to order them."
    )
    days_late: int | None = extra(
        "For such a part: by how many days pieces for this month come too late at best."
    )


class ConvergencePoint(Model):
    generation: int = Field(description="The generation; 0 is the best starting plan.")
    seconds: float = Field(description="The time since the search began, in seconds.")
    best_cost: float = Field(
        description="The least expected cost so far, with any wear_charge, in money."
    )
    lower_bound: float | None = Field(description="What no plan can beat, if known, in money.")


class _AppraisedPlan(PlanSummary, Answer):
    objective: Objective = Field(description="The request's objective.")
    objective_value: float = Field(
        description="expected_cost or risk.upper_limit, plus any wear_charge, "
        "caution_charge and change_charge, in money."
    )
    wear_charge: float | None = extra(
        "With after_horizon continue: the later cost of the wear left at the end, in money."
    )
    b10_baseline: B10Baseline = Field(description="The customary plan, for comparison.")
    saving: float = Field(
        description="The baseline's expected cost minus this plan's, in money. It can be negative, "
        "as the baseline ignores the rules."
    )
    saving_fraction: float | None = Field(
        description="saving as a share of the baseline's expected cost; null if that is 0. No unit."
    )
    net_saving: NetSaving | None = extra("The headline: what the plan really saves.")
    current_practice: CurrentPractice | None = extra("Going on as today, where that is known.")
    caution_charge: float | None = extra(
        "With history: a charge for intervals that the records do not support, in money. It steers "
        "the search, and is no part of expected_cost."
    )
    classes: list[ClassAdvice] | None = extra("With history: the advice for each class.")
    backtest: Backtest | None = extra("With history: how the fit did on its last period.")
    effects: list[Effect] | None = extra(
        "With history: each factor's effect on life. A value's is against the commonest one."
    )
    assets: list[RecordedAsset] | None = extra("With history: the assets of plan, in its order.")
    seed: int = Field(description="The seed that repeats this run. No unit.")
    plan: list[AssetPlan] = Field(
        description="Every asset that is not retired, in the request's order; then those that only "
        "the orders name."
    )
    crew_load: list[CrewLoad] = Field(description="Every crew, in the request's order.")
    budget_use: list[BudgetUse] | None = extra("With budgets: each, in the request's order.")
    changes: list[PlanChange] | None = extra(
        "With previous_plan: each service that is moved, added or dropped, by asset and date."
    )
    change_charge: float | None = extra(
        "With previous_plan: change_cost for each of its services that is not kept, in money. It "
        "is no part of expected_cost."
    )
    spares: list[MonthlySpares] | None = extra("With part numbers: each part, month by month.")


class ScheduleResult(_AppraisedPlan):
    """A plan that keeps every rule."""

    method: Method = Field(description="The request's method.")
    lower_bound: float | None = Field(
        description="No plan that keeps the rules has a smaller objective_value, in money. Null "
        "for the upper_limit objective."
    )
    gap: float | None = Field(
        description="objective_value / lower_bound - 1: the most by which the plan can be above "
        "the optimum. Null without a lower_bound above 0. No unit."
    )
    stop_reason: Ending = Field(
        description="Why the search ended. stalled: no time_limit_seconds was given, and 20 "
        "generations in a row gained next to nothing. candidates_tried: the upper_limit objective "
        "has compared all its plans."
    )
    solve_seconds: float = Field(description="The time that the solve took, in seconds.")
    cost_without_rules: float = Field(
        description="The least expected cost of this fleet with no plant rules and no set-up "
        "costs, with any wear_charge, in money."
    )
    cost_of_rules: float = Field(
        description="What the cheapest plan found under the rules costs above that, in money."
    )
    cost_of_stability: float | None = extra(
        "With previous_plan: what this plan costs, without change_charge, above the cheapest that "
        "was found with no change_cost or frozen_days, in money. Null if the job ended before that."
    )
    cost_of_stability_at_most: float | None = extra(
        "The true cost of stability is proven to lie between cost_of_stability and this, in money."
    )
    cheapest_plan: PlanSummary | None = extra(
        "With the upper_limit objective: the plan of least expected cost, for comparison."
    )
    convergence: list[ConvergencePoint] = Field(
        description="How the search for the least expected cost went."
    )


class RuleViolation(Model):
    asset_id: str = Field(description="The asset at fault.")
    date: datetime.date = Field(
        description="The day of the service at fault, or the day on which a missing one was due."
    )
    rule: Rule = Field(description="The request's field that sets the rule.")
    message: str = Field(description="What is wrong, in plain words.")

    @classmethod
    def of(cls, problem: Problem, violation: Violation) -> Self:
        return cls(
            asset_id=problem.assets[violation.asset].id,
            date=problem.start_date + datetime.timedelta(violation.day),
            rule=violation.rule,
            message=violation.message,
        )


class EvaluationResult(_AppraisedPlan):
    """A planner's own plan, judged."""

    violations: list[RuleViolation] = Field(
        description="Each breach of a plant rule, by date. Empty if the plan keeps them all."
    )
