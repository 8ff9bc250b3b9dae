"""What a planner has moved, and what is done. A result never changes: marks are kept beside it."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import date, timedelta
from typing import Protocol, Self

from pydantic import Field

from app.engine.errors import InvalidInput
from app.schemas.base import Answer, Id, IsoDate, Model, Request, example, extra
from app.store.records import Mark


class ServiceMark(Request):
    asset_id: Id = Field(description="The asset's id.")
    planned_date: IsoDate = Field(description="The service's date in the result, moved or not.")
    moved_to: IsoDate | None = extra("The day on which it is now to start.")
    done_on: IsoDate | None = extra("The day on which it was really started.")


class MarksRequest(Request):
    """Each item replaces its service's mark. One without moved_to or done_on removes it."""

    model_config = example(
        {"items": [{"asset_id": "pump-1", "planned_date": "2030-03-01", "done_on": "2030-03-04"}]}
    )

    items: list[ServiceMark] = Field(
        max_length=10_000, description="The services to mark. The others keep their marks."
    )


class Marks(Answer):
    items: list[ServiceMark] = Field(description="Every mark of the plan, by planned_date.")

    @classmethod
    def of(cls, marks: Iterable[Mark]) -> Self:
        return cls(items=[ServiceMark(**asdict(mark)) for mark in marks])


class _Entry(Protocol):
    asset_id: str
    dates: list[date]


class _AssetDates(Model):
    asset_id: str
    dates: list[date]


class PlanDates(Model):
    """Reads only the dates of a stored result, which is several times quicker than all of it."""

    plan: list[_AssetDates]


def marked_dates(plan: Iterable[_Entry], marks: Iterable[Mark]) -> dict[str, list[date]]:
    """Each asset's dates as the planner has left them, in order."""
    now = {(mark.asset_id, mark.planned_date): mark.date for mark in marks}
    return {e.asset_id: sorted({now.get((e.asset_id, d), d) for d in e.dates}) for e in plan}


def checked_marks(
    given: MarksRequest, plan: Iterable[_Entry], stored: Sequence[Mark], start: date, days: int
) -> list[Mark]:
    """The plant's rules are not checked: a planner may know better, and what is done is done."""
    planned = {entry.asset_id: entry.dates for entry in plan}
    marks = [Mark(**dict(item)) for item in given.items]
    now = {(mark.asset_id, mark.planned_date): mark.date for mark in (*stored, *marks)}
    last, seen = start + timedelta(days - 1), set()
    for index, mark in enumerate(marks):
        name, at = mark.asset_id, ("items", index)
        if name not in planned:
            raise InvalidInput(f"The plan has no asset '{name}'.", *at, "asset_id")
        if mark.planned_date not in planned[name]:
            dates = ", ".join(map(str, planned[name][:12])) or "none"
            message = f"'{name}' has no service on that date in the result. Its dates: {dates}."
            raise InvalidInput(message, *at, "planned_date")
        if (name, mark.planned_date) in seen:
            raise InvalidInput("This service is listed twice.", *at, "planned_date")
        seen.add((name, mark.planned_date))
        for field in ("moved_to", "done_on"):
            if not start <= (getattr(mark, field) or start) <= last:
                raise InvalidInput(f"Choose a day of the plan, {start} to {last}.", *at, field)
        if [now.get((name, day), day) for day in planned[name]].count(mark.date) > 1:
            message = f"'{name}' already has a service on {mark.date}."
            raise InvalidInput(message, *at, "done_on" if mark.done_on else "moved_to")
    return marks
