"""What the search tells a planner about late work."""

from datetime import timedelta
from itertools import pairwise

from app.engine.notice import Notice, listing
from app.engine.schedule.problem import Plan, Problem
from app.engine.schedule.search.paths.network import Queue, late_days


def late_notices(problem: Problem, plan: Plan, queue: Queue) -> tuple[Notice, ...]:
    """A warning for each way in which the plan passes a statutory interval."""
    overdue: list[str] = []
    unreachable: list[str] = []
    closed: list[str] = []
    for index, (asset, days) in enumerate(zip(problem.assets, plan, strict=True)):
        limit = asset.max_interval_days
        if index in queue.first_days and late_days(problem, asset) is None:
            closed.append(asset.id)  # no day before the closure had room for it
            continue
        if limit is None or not days:
            continue
        if asset.days_since_service + days[0] > limit:
            served = f"{asset.id} ({problem.start_date + timedelta(days[0])})"
            (overdue if asset.days_since_service > limit else unreachable).append(served)
        if any(later - day > limit for day, later in pairwise((*days, problem.end_of(asset)))):
            closed.append(asset.id)
    queued = set(queue.waiting)
    for index, day in queue.first_days.items():
        days_open = late_days(problem, problem.assets[index])
        if days_open is not None and day > days_open[0]:
            queued.add(index)
    soon = "and served as soon as the rules allow"
    kinds = (
        ("overdue", overdue, f"Past max_interval_days at the start, {soon}"),
        ("late_first_service", unreachable, f"No allowed day within max_interval_days, {soon}"),
        ("closure_exceeds_interval", closed, f"Closed for longer than max_interval_days, {soon}"),
        (
            "late_work_queued",
            [problem.assets[index].id for index in sorted(queued)],
            "Late work waits for capacity, and lower_bound holds for plans that keep this queue",
        ),
    )
    return tuple(Notice(code, f"{text}: {listing(names)}.") for code, names, text in kinds if names)
