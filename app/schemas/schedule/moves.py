"""What would it cost, and what would it break, to move one service of a finished plan?"""

from collections.abc import Sequence
from datetime import date, timedelta

from pydantic import Field

from app.engine.errors import InvalidInput
from app.engine.notice import Notice
from app.engine.schedule.moves.one_move import check_move
from app.engine.schedule.problem import Problem
from app.schemas.base import Answer, Id, IsoDate, Request, example, warnings_of
from app.schemas.schedule.marks import MarksRequest, ServiceMark, checked_marks, marked_dates
from app.schemas.schedule.move_basis import MoveBasis
from app.schemas.schedule.request import PlannedDates
from app.schemas.schedule.result import RuleViolation
from app.store.records import Mark


class MoveCheckRequest(Request):
    """The move is judged against the plan as it is marked, with all earlier moves."""

    model_config = example(
        {"asset_id": "pump-1", "planned_date": "2030-03-01", "to_date": "2030-03-08"}
    )

    asset_id: Id = Field(description="The asset's id.")
    planned_date: IsoDate = Field(description="The service's date in the result, moved or not.")
    to_date: IsoDate = Field(description="The day on which it would start.")


class MoveCheck(Answer):
    from_date: date = Field(description="The day on which the service now stands.")
    end_date: date = Field(description="Its last day after the move.")
    extra_cost: float = Field(
        description="What the move adds to expected_cost and any wear_charge, in money. It is "
        "negative for a saving."
    )
    extra_failures: float = Field(description="What it adds to expected_failures; a mean count.")
    violations: list[RuleViolation] = Field(
        description="The breaches that it adds, or changes without mending them, by date."
    )


def answer_move_check(move: MoveCheckRequest, basis: MoveBasis, marks: Sequence[Mark]) -> MoveCheck:
    problem, start, service = (
        basis.problem,
        basis.problem.start_date,
        (move.asset_id, move.planned_date),
    )
    places = {asset.id: index for index, asset in enumerate(problem.assets)}
    entries = [
        PlannedDates(asset_id=name, dates=[start + timedelta(d) for d in basis.plan[places[name]]])
        for name in places.keys() & {move.asset_id, *(mark.asset_id for mark in marks)}
    ]
    _check_as_a_mark(move, entries, marks, problem)
    plan = list(basis.plan)
    for name, dates in marked_dates(entries, marks).items():
        plan[places[name]] = tuple((each - start).days for each in dates)
    mark = next((m for m in marks if (m.asset_id, m.planned_date) == service), Mark(*service))
    index, day, to_day = (
        places[move.asset_id],
        (mark.date - start).days,
        (move.to_date - start).days,
    )

    verdict = check_move(problem, tuple(plan), index, basis.tables_of(index), day, to_day)
    done = [Notice("already_done", f"This service is marked as done on {mark.done_on}.")]
    return MoveCheck(
        from_date=mark.date,
        end_date=start + timedelta(problem.days_in_service(problem.assets[index], to_day)[-1]),
        extra_cost=verdict.extra_cost,
        extra_failures=verdict.extra_failures,
        violations=[RuleViolation.of(problem, violation) for violation in verdict.violations],
        warnings=warnings_of([*(done if mark.done_on else ()), *verdict.notices]),
    )


def _check_as_a_mark(
    move: MoveCheckRequest, plan: list[PlannedDates], marks: Sequence[Mark], problem: Problem
) -> None:
    """So that what is judged can also be stored."""
    item = ServiceMark(
        asset_id=move.asset_id, planned_date=move.planned_date, moved_to=move.to_date
    )
    try:
        checked_marks(
            MarksRequest(items=[item]), plan, marks, problem.start_date, problem.horizon_days
        )
    except InvalidInput as fault:
        fault.path = ("to_date",) if fault.path[-1] == "moved_to" else fault.path[-1:]
        raise
