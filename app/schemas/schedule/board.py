"""What is needed beside a result and its marks to lay the work out by day and crew."""

from datetime import date, timedelta

import numpy as np
from pydantic import Field

from app.schemas.base import Answer, Model, extra
from app.schemas.schedule.mapping import problem_of
from app.schemas.schedule.request import ScheduleAsset, ScheduleRequest
from app.schemas.schedule.resources import CrewWork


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


class Board(Answer):
    assets: list[BoardAsset] = Field(description="The assets of the result's plan, in its order.")
    open_dates: list[date] = Field(description="The days on which service can happen, in order.")
    crews: list[BoardCrew] = Field(description="Every crew, in the request's order.")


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
    )
