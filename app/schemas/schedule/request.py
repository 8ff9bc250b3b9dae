"""A fleet, its plant's rules and the settings of a search, as callers write them."""

from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, GetJsonSchemaHandler, ValidationError, model_validator
from pydantic_core import CoreSchema, InitErrorDetails

from app.engine.errors import InvalidInput
from app.engine.schedule.problem import FailureModel
from app.schemas.base import Id, IsoDate, NonNegative, Positive, Request, Seed, example, extra
from app.schemas.distribution import DistributionSpec, LifetimeSpec
from app.schemas.factors import Factors
from app.schemas.fits.work_orders_request import Label, WorkOrder, WorkOrdersFitRequest
from app.schemas.schedule.resources import (
    MOST_DAYS,
    MOST_PERIODS,
    ClassDefaults,
    CrewWork,
    DateRange,
    Interval,
    ScheduleBudget,
    ScheduleCrew,
    ScheduleExclusion,
    ScheduleGroup,
    Weekdays,
    check_service,
)
from app.schemas.schedule.spares import StoredSpares

Method = Literal["memetic_ga", "classic_ga"]
Objective = Literal["expected_cost", "upper_limit"]

DEFAULT_SERVICE_LEVEL = 0.95
Text = Annotated[str, Field(max_length=1000, pattern=r"^[^\x00]*$", coerce_numbers_to_str=True)]


class ScheduleAsset(Request):
    id: Id = Field(description="The asset's name, unique in the request.")
    lifetime: LifetimeSpec | None = extra(
        "The time from new to failure, in days, or in the unit of usage_per_day. Required "
        "without history."
    )
    preventive_cost: NonNegative | None = extra(
        "One planned service, in money. Required without history."
    )
    failure_cost: NonNegative | None = extra(
        "One failure, with its repair, in money. Required without history."
    )
    age_days: float = Field(
        default=0,
        ge=0,
        le=MOST_DAYS,
        description="The time from its last renewal to start_date, in days.",
    )
    last_maintained: IsoDate | None = extra("The date of its last renewal, in place of age_days.")
    crew: Id | None = extra("The id of the crew that serves it.")
    work_hours: NonNegative | None = extra("What one service takes of that crew, in hours.")
    group: Id | None = extra("The id of the group with which it shares a set-up cost.")
    min_interval_days: Annotated[Interval, Field(ge=0)] | None = extra(
        "The least time between services, and from the last one before the start, in days."
    )
    max_interval_days: Annotated[Interval, Field(ge=1)] | None = extra(
        "The statutory limit between planned services, from the last one before the start, and "
        "to the horizon's end, in days."
    )
    windows: list[DateRange] = Field(
        default_factory=list,
        description="The seasons in which it may be served. Without any, all year.",
    )
    pinned_dates: list[IsoDate] = Field(
        default_factory=list, description="Services already committed. Others may be added."
    )
    part_number: Id | None = extra(
        "The spare part of which each service and each failure uses one. Adds spares to the result."
    )
    asset_class: Id | None = extra("Its class. With history, a class's assets share a fit.")
    factors: Factors = Field(
        default_factory=list, description="With history: what may lengthen or shorten its life."
    )
    installed_on: IsoDate | None = extra("The start of its first life. It may lie in the plan.")
    retired_on: IsoDate | None = extra(
        "The end of its last life. From this day it is not served and does not fail."
    )
    current_interval_days: Annotated[float, Field(ge=1, le=MOST_DAYS)] | None = extra(
        "Today's time between planned services, in days. By default from the history; without "
        "services, it runs to failure."
    )
    last_planned_service: IsoDate | None = extra(
        "Where the statutory clock starts, if a failure has renewed the asset since."
    )
    usage_per_day: Positive | None = extra(
        "The hours run, km or cycles of a day. Its lifetime is then in that unit. With history, "
        "by default from the orders' meter."
    )
    age_usage: NonNegative | None = extra("Its age at start_date, in the unit of usage_per_day.")
    remaining_life: DistributionSpec | None = extra(
        "The time from start_date to its next failure if nothing is done, in days. It replaces "
        "the age for that first life."
    )
    description: Text | None = extra("What it is, for the report and the exports.")
    location: Text | None = extra("Where it is, for the report and the exports.")
    duration_days: int = Field(
        default=1,
        ge=1,
        le=366,
        description="The consecutive open days that a service takes, over which its hours are "
        "spread evenly. Its date is its first day. In days.",
    )
    work: list[CrewWork] = Field(
        default_factory=list,
        description="What a service takes of several crews, in place of crew and work_hours.",
    )
    exclusion: Id | None = extra(
        "The id of an exclusion that it joins. One that is not listed has a max_down of 1."
    )
    remaining_life_from: IsoDate | None = extra(
        "An earlier day from which remaining_life counts. The asset has not failed since."
    )
    clear: list[str] | None = Field(
        default=None,
        exclude=True,
        description="With based_on: its fields that are to hold no longer, as max_interval_days.",
    )

    @property
    def crew_ids(self) -> list[str]:
        return [each.crew for each in self.work] if self.crew is None else [self.crew]

    @property
    def trades(self) -> list[CrewWork]:
        if self.crew is None:
            return self.work
        return [CrewWork(crew=self.crew, hours=self.work_hours or 0.0)]

    @property
    def has_age(self) -> bool:
        given = self.last_maintained or self.age_usage is not None
        return bool(given) or "age_days" in self.model_fields_set

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.last_maintained and self.age_days:
            raise InvalidInput("Give age_days or last_maintained, not both.", "last_maintained")
        if self.installed_on and self.retired_on and self.retired_on < self.installed_on:
            raise InvalidInput(f"It is before installed_on, {self.installed_on}.", "retired_on")
        check_service(self)
        return self


class PlannedDates(Request):
    """One asset's services. An entry of a result's plan can be pasted unchanged."""

    asset_id: Id = Field(description="The id of one of the request's assets.")
    dates: list[IsoDate] = Field(description="The first day of each of its services.")
    expected_cost: float | None = extra("From a pasted result, in money. It is worked out anew.")
    expected_failures: float | None = extra("From a pasted result; a count. It is worked out anew.")
    services: list[dict[str, Any]] | None = Field(
        default=None, exclude=True, description="From a pasted result. It is ignored: dates count."
    )


_EXAMPLE: dict[str, Any] = {
    "start_date": "2030-01-07",
    "horizon_days": 365,
    "seed": 1,
    "assets": [
        {
            "id": "pump-1",
            "lifetime": {"family": "weibull", "shape": 2.5, "scale": 300},
            "preventive_cost": 400,
            "failure_cost": 3000,
            "age_days": 90,
            "part_number": "seal-kit",
        },
        {
            "id": "pump-2",
            "lifetime": {"family": "weibull", "shape": 2.5, "scale": 300},
            "preventive_cost": 400,
            "failure_cost": 3000,
            "last_maintained": "2029-12-03",
            "part_number": "seal-kit",
        },
        {
            "id": "boiler",
            "lifetime": {"family": "weibull", "mean": 900, "variance": 90000},
            "preventive_cost": 1500,
            "failure_cost": 9000,
            "age_days": 200,
            "max_interval_days": 365,
        },
    ],
    "working_weekdays": ["mon", "tue", "wed", "thu", "fri"],
    "closures": [{"start": "2030-08-05", "end": "2030-08-18"}],
}


class ScheduleRequest(Request):
    """On which days should each asset be served? Time is in days, money in any one currency."""

    model_config = example(_EXAMPLE)

    start_date: IsoDate = Field(description="The first day of the plan. Required without based_on.")
    horizon_days: int = Field(
        ge=1, le=MOST_DAYS, description="The plan's length, in days. Required without based_on."
    )
    assets: list[ScheduleAsset] = Field(
        default_factory=list,
        description="The fleet. With history it is an optional register, in which an asset needs "
        "only its id, and what it gives overrides the records.",
    )
    history: WorkOrdersFitRequest | None = extra(
        "The plant's work orders, from which lifetimes, ages, costs and today's practice are taken."
    )
    failure_model: FailureModel = Field(
        default="renewal",
        description="What a failure does. renewal: the asset is as new. minimal_repair: its age "
        "stays. first_failure: at most one failure counts between two services. With "
        "history, leave it out to let the records choose for each class.",
    )
    method: Method = Field(
        default="memetic_ga",
        description="memetic_ga keeps all plant rules and proves its distance from the optimum. "
        "classic_ga is Yamazaki and Tezuka's algorithm, for comparison; it takes no plant rules.",
    )
    objective: Objective = Field(
        default="expected_cost",
        description="What is minimised: the expected cost, or the upper limit of the cost.",
    )
    after_horizon: Literal["ignore", "continue"] = Field(
        default="ignore",
        description="continue also charges the objective for the wear left at the end, so that "
        "short rolling plans do not put work off for ever. With history, it is the default.",
    )
    seed: Seed | None = extra("Makes the run repeatable. Without it one is drawn and returned.")
    time_limit_seconds: Positive | None = extra(
        "The longest that the solve may take, in seconds. By default 30, more for large fleets, "
        "and 600 with generations or classic_ga. Without it, memetic_ga also ends once it stalls."
    )
    target_gap: Annotated[float, Field(ge=0, le=1)] | None = extra(
        "The gap at which the search ends. By default 0, and 0.001 with history. No unit."
    )
    generations: Annotated[int, Field(ge=0, le=1_000_000)] | None = extra(
        "The most generations to breed; a count. classic_ga's default is 50."
    )
    population: Annotated[int, Field(ge=2, le=1000)] | None = extra(
        "The plans in one generation; a count. classic_ga's default is 50."
    )
    simulations: Annotated[int, Field(ge=1, le=10**9)] | None = extra(
        "The simulated futures behind each risk figure; a count. By default 10,000, falling to "
        "1,000 for the largest fleets."
    )
    confidence: float = Field(
        default=0.95,
        gt=0,
        lt=1,
        description="upper_limit is the (1 + confidence) / 2 quantile of the cost. No unit.",
    )
    service_level: float = Field(
        default=DEFAULT_SERVICE_LEVEL,
        ge=1e-6,
        le=0.999999,
        description="The chance with which the stock in spares covers the demand. No unit.",
    )
    spares: StoredSpares = Field(
        default_factory=list,
        description="The store's stock and lead times. The result's spares then say what to order "
        "by when.",
    )
    working_weekdays: Weekdays | None = extra(
        "The weekdays on which service can happen. By default all seven."
    )
    closures: list[DateRange] = Field(
        default_factory=list, description="Days on which no service can happen."
    )
    max_jobs_per_day: Annotated[int, Field(ge=1, le=10**9)] | None = extra(
        "The most services on one day in the whole plant; a count."
    )
    crews: list[ScheduleCrew] = Field(
        default_factory=list, description="Teams whose jobs on one day must fit their hours."
    )
    groups: list[ScheduleGroup] = Field(
        default_factory=list, description="Sets of assets that share the cost of a stop."
    )
    class_defaults: list[ClassDefaults] = Field(
        default_factory=list,
        description="What a service needs in each class, for assets that do not say otherwise.",
    )
    exclusions: list[ScheduleExclusion] = Field(
        default_factory=list,
        description="Sets of assets that must not all be down together, as duty and standby.",
    )
    budgets: list[ScheduleBudget] = Field(
        default_factory=list,
        max_length=MOST_PERIODS,
        description="Limits on the preventive costs of date ranges. All hold, if they overlap.",
    )
    previous_plan: list[PlannedDates] | None = extra(
        "The plan to start from, as in a result. Its dates outside the horizon are ignored."
    )
    change_cost: NonNegative = Field(
        default=0,
        description="Added to objective_value for each service of previous_plan that is not kept "
        "on its date, in money.",
    )
    frozen_days: int = Field(
        default=0,
        ge=0,
        le=MOST_DAYS,
        description="In so many first days no service is added to previous_plan or dropped from "
        "it, unless a rule forces that. In days.",
    )
    name: Label | None = extra("What you call this plan. The list of jobs shows it.")
    based_on: Id | None = extra(
        "The id of an ended job, whose request and plan are moved on to start_date. Fields that "
        "are sent replace its own, and assets are merged by id."
    )
    added_orders: list[WorkOrder] | None = extra(
        "With based_on: orders to add to that job's history. Those that it has count once."
    )
    clear: list[str] | None = Field(
        default=None,
        exclude=True,
        description="With based_on: fields of that job or its history that are to hold no longer, "
        "as max_jobs_per_day. A null changes nothing.",
    )

    @classmethod
    def __get_pydantic_json_schema__(
        cls, core: CoreSchema, handler: GetJsonSchemaHandler
    ) -> dict[str, Any]:
        """A caller may leave any field to based_on. The routes fill them in before this is made."""
        schema = handler(core)
        handler.resolve_ref_schema(schema).pop("required", None)
        return schema

    @model_validator(mode="after")
    def _stands_alone(self) -> Self:
        if self.based_on:
            raise InvalidInput("Only the service's routes can look up a job.", "based_on")
        if self.added_orders:
            raise InvalidInput("Without based_on, send the orders in history.", "added_orders")
        return self

    @model_validator(mode="after")
    def _whole_without_history(self) -> Self:
        if self.history:
            return self
        if not self.assets:
            raise InvalidInput("List at least one asset, or give history.", "assets")
        missing = [
            InitErrorDetails(type="missing", loc=("assets", index, name), input=None)
            for index, asset in enumerate(self.assets)
            for name in ("lifetime", "preventive_cost", "failure_cost")
            if getattr(asset, name) is None
        ]
        if missing:
            raise ValidationError.from_exception_data(type(self).__name__, missing)
        return self

    @model_validator(mode="after")
    def _within_the_calendar(self) -> Self:
        if self.start_date.toordinal() + self.horizon_days > date.max.toordinal():
            raise InvalidInput("The plan must end before 9999-12-31.", "horizon_days")
        return self


class EvaluationRequest(ScheduleRequest):
    """What does a planner's own plan cost, and which rules does it break? No search is run."""

    model_config = example(
        {
            **_EXAMPLE,
            "plan": [
                {"asset_id": "pump-1", "dates": ["2030-03-01", "2030-08-09"]},
                {"asset_id": "pump-2", "dates": ["2030-05-02", "2030-09-02"]},
                {"asset_id": "boiler", "dates": ["2030-07-01"]},
            ],
        }
    )

    plan: list[PlannedDates] = Field(
        description="The services to judge. An asset that is left out is not served. Required "
        "without based_on; with it, by default that job's plan as marked."
    )
