"""The long services of the previous plan that began before the start and have days left."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from app.engine.notice import Notice, notice_about
from app.engine.schedule.problem import Problem, Remainder, Trade
from app.schemas.schedule.mapping import closed_days, working_days
from app.schemas.schedule.request import ScheduleRequest


def with_work_under_way(problem: Problem, request: ScheduleRequest) -> Problem:
    """Only those that the asset or its records confirm. `problem` has the ages from both."""
    unfinished, confirmed = unfinished_services(request), {}
    for asset, given in zip(problem.assets, request.assets, strict=True):
        for began, days in unfinished.get(asset.id, {}).items():
            ago = (request.start_date - began).days
            if began == given.last_maintained or ago == asset.days_since_service:
                daily = (Trade(crew, hours / asset.duration_days) for crew, hours in asset.trades)
                confirmed[asset.id] = Remainder(days, tuple(daily))
    return replace(problem, under_way=confirmed) if confirmed else problem


def under_way_notices(problem: Problem, request: ScheduleRequest) -> Iterator[Notice]:
    yield from notice_about(
        "work_under_way",
        "A service of previous_plan would still be under way at start_date, but neither "
        "last_maintained nor the history says that it began on its date. No crew, exclusion or "
        "daily limit is kept free for the rest of it, for",
        [name for name in unfinished_services(request) if name not in problem.under_way],
    )
    yield from notice_about(
        "work_carried_over",
        "A service that began before start_date holds its crews, exclusions and place in the "
        "daily limit until it ends, for",
        list(problem.under_way),
    )


def unfinished_services(request: ScheduleRequest) -> dict[str, dict[date, int]]:
    """By asset and the date on which a service was to begin, the open days that it has left."""
    start, lengths = request.start_date, {a.id: a.duration_days for a in request.assets}
    past = [
        (entry.asset_id, day)
        for entry in request.previous_plan or ()
        if lengths.get(entry.asset_id, 1) > 1
        for day in entry.dates
        if day < start
    ]
    first = min((day for _, day in past), default=start)
    span = (start - first).days
    is_open = working_days(request, first, span) & ~closed_days(request, first, span)
    so_far = is_open.cumsum()
    found: dict[str, dict[date, int]] = {}
    for name, day in past:
        if (left := lengths[name] - 1 - int(so_far[-1] - so_far[(day - first).days])) > 0:
            found.setdefault(name, {})[day] = left
    return found
