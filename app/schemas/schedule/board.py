"""What is needed beside a result and its marks to lay the work out by day and crew."""

from datetime import date, timedelta

import numpy as np
from pydantic import Field

from app.schemas.base import Answer, Model, extra
from app.schemas.limits import ANY_SIZE
from app.schemas.schedule.fleet import fleet_of
from app.schemas.schedule.from_records import with_records
from app.schemas.schedule.mapping import problem_of
from app.schemas.schedule.request import ScheduleAsset, ScheduleRequest
from app.schemas.schedule.resources import CrewWork
from app.schemas.schedule.under_way import unfinished_services


class BoardAsset(Model):
    id: str = Field(description="The asset's id.")
    asset_class: str | None = extra("Its class.")
    description: str | None = extra("What it is.")
    location: str | None = extra("Where it is.")
    group: str | None = extra("The group with which it shares a set-up cost.")
    part_number: str | None = extra("The spare part that a service uses.")
    preventive_cost: float = Field(description="One planned service, in money.")
    duration_days: int = Field(description="The open days that a service takes, in days.")
    work: list[CrewWork] = Field(description="What a service takes of each crew. May be empty.")


class BoardCrew(Model):
    id: str = Field(description="The crew's id.")
    hours: list[float] = Field(description="What it can work on each of open_dates, in hours.")


class CarriedService(Model):
    asset_id: str = Field(description="The asset's id.")
    began_on: date = Field(description="The service's first day, before the plan's start.")
    days_left: int = Field(description="The first so many of open_dates are its, in days.")


class Board(Answer):
    assets: list[BoardAsset] = Field(description="The assets of the result's plan, in its order.")
    open_dates: list[date] = Field(description="The days on which service can happen, in order.")
    crews: list[BoardCrew] = Field(description="Every crew, in the request's order.")
    under_way: list[CarriedService] = Field(
        description="The long services of previous_plan that still hold their crews at the start."
    )


def board_of(request: ScheduleRequest, assets: list[ScheduleAsset]) -> Board:
    calendar = problem_of(request.model_copy(update={"assets": [], "previous_plan": None}))
    days = np.flatnonzero(calendar.open_days).tolist()
    return Board(
        assets=[BoardAsset(**dict(asset, work=asset.trades)) for asset in assets],
        open_dates=[request.start_date + timedelta(day) for day in days],
        crews=[
            BoardCrew(id=crew.id, hours=hours[days].tolist())
            for crew, hours in zip(request.crews, calendar.crew_hours, strict=True)
        ],
        under_way=_carried(request, assets),
    )


def _carried(request: ScheduleRequest, assets: list[ScheduleAsset]) -> list[CarriedService]:
    unfinished = unfinished_services(request.model_copy(update={"assets": assets}))
    if not unfinished:  # as is usual, which spares reading the records
        return []
    fleet = fleet_of(request, ANY_SIZE)
    confirmed = with_records(problem_of(fleet.request), fleet).under_way
    return [
        CarriedService(asset_id=name, began_on=day, days_left=left)
        for name, remainder in confirmed.items()
        for day, left in unfinished[name].items()
        if left == remainder.open_days
    ]
