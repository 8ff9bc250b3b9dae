"""Made-up fleets for the schedule benchmarks and tests. Equal arguments give equal fleets."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from app.engine.distributions import Weibull
from app.engine.schedule.problem import Asset, Crew, Group, Problem

START = date(2030, 1, 7)
SHIFT_HOURS = 8.0


def plain_fleet(assets: int, days: int = 730, seed: int = 0) -> Problem:
    """Wearing assets with mean lives of half a year to four years, and no plant rules."""
    rng = np.random.default_rng(seed)
    made = []
    for index in range(assets):
        mean, shape, cost = rng.uniform(180, 1460), rng.uniform(2, 4.5), rng.uniform(1, 10)
        made.append(
            Asset(
                id=f"A{index:05d}",
                lifetime=Weibull(shape=shape, scale=mean / math.gamma(1 + 1 / shape)),
                preventive_cost=round(cost, 1),
                failure_cost=round(cost * rng.uniform(2, 10), 1),
                age_days=float(int(mean * rng.uniform(0, 0.4))),
            )
        )
    return Problem(START, days, tuple(made), np.ones(days, dtype=bool))


def calendar_fleet(assets: int, days: int = 730, seed: int = 0) -> Problem:
    """Adds weekends, two closures a year, statutory intervals and outdoor seasons."""
    problem = plain_fleet(assets, days, seed)
    dates = [START + timedelta(day) for day in range(days)]
    open_days = np.array([day.weekday() < 5 and not _is_holiday(day) for day in dates])
    summers = tuple((start, min(start + 213, days - 1)) for start in range(84, days, 365))
    made = []
    for index, asset in enumerate(problem.assets):
        if index % 5 == 0:
            asset = replace(asset, max_interval_days=max(365, int(asset.age_days) + 120))
        elif index % 10 == 3 and summers:
            asset = replace(asset, windows=summers)
        made.append(asset)
    return replace(problem, assets=tuple(made), open_days=open_days)


def _is_holiday(day: date) -> bool:
    return (day.month == 8 and day.day <= 21) or (day.month == 12 and day.day >= 22)


def with_crews(
    problem: Problem,
    crews: int = 1,
    hours_per_day: float = SHIFT_HOURS,
    work_hours: Sequence[float] = (4.0,),
    seed: int = 0,
) -> Problem:
    """Gives each asset a crew and a job length, at random."""
    rng = np.random.default_rng([seed, 1])
    assets = tuple(
        replace(asset, crew=int(rng.integers(crews)), work_hours=float(rng.choice(work_hours)))
        for asset in problem.assets
    )
    made = tuple(Crew(f"C{index}", hours_per_day) for index in range(crews))
    return replace(problem, assets=assets, crews=made)


def with_groups(problem: Problem, size: int = 10, setup_cost: float = 12.0) -> Problem:
    """Puts each run of `size` assets on one line, which costs `setup_cost` to stop."""
    assets = tuple(replace(asset, group=i // size) for i, asset in enumerate(problem.assets))
    groups = tuple(Group(f"L{i}", setup_cost) for i in range(math.ceil(len(assets) / size)))
    return replace(problem, assets=assets, groups=groups)


def crew_fleet(assets: int = 500, crews: int = 1, days: int = 730, seed: int = 0) -> Problem:
    """Jobs of 2, 4 and 8 hours for crews of one shift: at their limit at 500 assets to a crew."""
    return with_crews(calendar_fleet(assets, days, seed), crews, SHIFT_HOURS, (2, 4, 4, 8), seed)


def group_fleet(assets: int = 50, days: int = 730, seed: int = 0) -> Problem:
    """Lines of ten assets, with a cost for each stop."""
    return with_groups(calendar_fleet(assets, days, seed))


def busy_crew_fleet(assets: int = 50, days: int = 730, seed: int = 0) -> Problem:
    """A crew that comes on Mondays only, so that even a small fleet competes for it."""
    problem = calendar_fleet(assets, days, seed)
    problem = replace(problem, open_days=problem.open_days & (np.arange(days) % 7 == 0))
    return with_crews(problem, 1, SHIFT_HOURS * assets / 50, (2, 4, 4, 8), seed)
