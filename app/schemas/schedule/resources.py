"""What a fleet's assets share: crews, groups, exclusions, budgets and the rules of their class."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from app.engine.errors import InvalidInput
from app.schemas.base import Id, IsoDate, NonNegative, Positive, Request, extra

if TYPE_CHECKING:
    from app.schemas.schedule.request import ScheduleAsset

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
Weekdays = Annotated[list[Weekday], Field(min_length=1)]

MOST_PERIODS = 1000
MOST_DAYS = 4_000_000  # more than lie between any two dates
Interval = Annotated[int, Field(le=MOST_DAYS)]


class DateRange(Request):
    """A run of days. Both ends belong to it."""

    start: IsoDate = Field(description="The first day.")
    end: IsoDate = Field(description="The last day.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.end < self.start:
            raise InvalidInput(f"end is before start, {self.start}.", "end")
        return self


class CrewPeriod(DateRange):
    hours_per_day: NonNegative = Field(
        description="What the crew can work on each of these days, in hours. 0 for a holiday."
    )


class ScheduleCrew(Request):
    id: Id = Field(description="The name by which assets refer to this crew.")
    hours_per_day: Positive = Field(description="What it can work on one open day, in hours.")
    working_weekdays: Weekdays | None = extra(
        "It has no hours on other weekdays, whatever its calendar says. By default the plant's."
    )
    calendar: list[CrewPeriod] = Field(
        default_factory=list,
        max_length=MOST_PERIODS,
        description="Periods with other hours, for holidays or contractors. Where they overlap, "
        "the one listed later holds.",
    )


class CrewWork(Request):
    crew: Id = Field(description="The id of one of the crews.")
    hours: NonNegative = Field(description="What one whole service takes of it, in hours.")


class GroupStop(DateRange):
    setup_cost: NonNegative = Field(
        default=0, description="The group's set-up cost on each of these days, in money."
    )


class ScheduleGroup(Request):
    id: Id = Field(description="The name by which assets refer to this group.")
    setup_cost: NonNegative = Field(
        description="Paid once for each day on which any of its assets is served, in money."
    )
    stops: list[GroupStop] = Field(
        default_factory=list,
        max_length=MOST_PERIODS,
        description="Planned shutdowns, with their own set-up cost. Where they overlap, the one "
        "listed later holds.",
    )


class ScheduleExclusion(Request):
    id: Id = Field(description="Its name, by which errors and violations refer to it.")
    asset_ids: list[Id] = Field(
        default_factory=list,
        description="Assets that stand in for one another, beside those that name it.",
    )
    max_down: int = Field(
        default=1,
        ge=1,
        le=10**9,
        description="The most of them that are in service on one day; a count.",
    )


class ScheduleBudget(DateRange):
    amount: NonNegative = Field(
        description="The most for the preventive costs of the services that start on these days, "
        "in money. Set-up costs and failures do not count."
    )


class ClassDefaults(Request):
    """Each field means what an asset's does, and serves the class's assets that leave it out."""

    asset_class: Id = Field(description="The class. Without classes, it is 'all'.")
    crew: Id | None = extra("The id of the crew that serves them.")
    work_hours: NonNegative | None = extra("What one service takes of that crew, in hours.")
    work: list[CrewWork] = Field(
        default_factory=list, description="Several trades, in place of crew and work_hours."
    )
    duration_days: Annotated[int, Field(ge=1, le=366)] | None = extra(
        "The consecutive open days that a service takes, in days."
    )
    group: Id | None = extra("The id of the group with which they share a set-up cost.")
    min_interval_days: Annotated[Interval, Field(ge=0)] | None = extra(
        "The least time between services, in days."
    )
    max_interval_days: Annotated[Interval, Field(ge=1)] | None = extra(
        "The statutory limit between planned services, in days."
    )
    windows: list[DateRange] = Field(
        default_factory=list, description="The seasons in which they may be served."
    )
    part_number: Id | None = extra("The spare part that each service and each failure uses.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_service(self)
        return self


def check_service(of: "ScheduleAsset | ClassDefaults") -> None:
    if of.work and (of.crew is not None or of.work_hours):
        raise InvalidInput("Give work, or crew and work_hours, not both.", "work")
    for name in ("duration_days", "min_interval_days"):
        if (most := of.max_interval_days) and (getattr(of, name) or 0) > most:
            raise InvalidInput(f"{name} is above max_interval_days, {most}.", name)
