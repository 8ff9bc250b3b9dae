"""What the search tells a planner about the concessions that its plan uses."""

from dataclasses import replace
from datetime import timedelta
from itertools import pairwise

from app.engine.notice import Notice, listing
from app.engine.schedule.concessions import Concessions
from app.engine.schedule.problem import Plan
from app.engine.schedule.rules import is_late


def concession_notices(concessions: Concessions, plan: Plan) -> tuple[Notice, ...]:
    problem = concessions.problem
    overdue: list[str] = []
    unreachable: list[str] = []
    closed: list[str] = []
    thawed: list[str] = []

    def dated(name: str, day: int) -> str:
        return f"{name} ({problem.start_date + timedelta(day)})"

    for asset, days in zip(problem.assets, plan, strict=True):
        changed = sorted(set(days).symmetric_difference(asset.previous_days))
        thawed += [dated(asset.id, day) for day in changed if day < problem.frozen_days]
        if not asset.extensions or (limit := asset.max_interval_days) is None:
            continue
        services: tuple[float, ...] = (*days, problem.end_of(asset))
        if is_late(problem, replace(asset, extensions=())) and days:
            kind = overdue if asset.days_since_service > limit else unreachable
            kind.append(dated(asset.id, days[0]))
        else:
            services = (-asset.days_since_service, *services)
        if any(later - day > limit for day, later in pairwise(services)):
            closed.append(asset.id)
    soon = "and served as soon as the rules allow"
    queued = [problem.assets[index].id for index in concessions.queued]
    kinds = (
        ("overdue", overdue, f"Past max_interval_days at the start, {soon}"),
        ("late_first_service", unreachable, f"No allowed day within max_interval_days, {soon}"),
        ("closure_exceeds_interval", closed, f"Closed for longer than max_interval_days, {soon}"),
        ("late_work_queued", queued, "Late work waits for capacity"),
        ("frozen_days_changed", thawed, "The rules force services into or out of frozen_days"),
    )
    return tuple(Notice(code, f"{text}: {listing(names)}.") for code, names, text in kinds if names)
