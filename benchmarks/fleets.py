"""Made-up fleets for the schedule benchmarks and tests. Equal arguments give equal fleets."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from app.engine.distributions import Weibull
from app.engine.distributions.stretched import Stretched
from app.engine.schedule.problem import Asset, Crew, Exclusion, Group, Period, Problem, Trade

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


def crews_and_lines_fleet(assets: int = 200, days: int = 730, seed: int = 0) -> Problem:
    """Lines of ten assets, two crews of one shift, and at most five jobs a day."""
    problem = with_crews(calendar_fleet(assets, days, seed), 2, work_hours=(1, 2, 4), seed=seed)
    return replace(with_groups(problem), max_jobs_per_day=5)


def every_rule_fleet(assets: int = 300, days: int = 365, seed: int = 0) -> Problem:
    """Jobs of up to three days for fitters and electricians who are nearly always busy.

    Half the assets are in standby pairs, and most on lines that share a summer shutdown, for which
    contractors come. Each crew has a holiday, and the first half year has a tight budget.
    """
    rng, teams = np.random.default_rng([seed, 2]), max(assets // 150, 1)
    shutdown = days * 2 // 5

    def crew(name: str, hours: float, weekdays: tuple[int, ...] | None) -> Crew:
        away = int(rng.integers(days // 10, days // 3))
        calendar = Period(away, away + 11, 0), Period(shutdown, shutdown + 6, 3 * hours)
        return Crew(name, hours, weekdays, calendar)

    made = []
    for index in range(assets):
        scale, cost = rng.uniform(0.5, 1.5) * days, 100.0 * rng.integers(2, 21)
        length, team = int(rng.choice((1, 1, 2, 3))), index % teams
        work = [Trade(team, length * float(rng.choice((4, 6, 8))))]
        if rng.random() < 0.5:
            work.append(Trade(teams + team, length * float(rng.choice((2, 4)))))
        made.append(
            Asset(
                id=f"A{index:05d}",
                lifetime=Weibull(shape=rng.uniform(1.8, 4), scale=scale),
                preventive_cost=cost,
                failure_cost=round(cost * rng.uniform(4, 12)),
                age_days=float(int(scale * rng.uniform(0, 0.4))),
                duration_days=length,
                work=tuple(work),
                group=index // 8 if index % 8 < 6 else None,
                max_interval_days=int(0.85 * scale) if index % 5 == 1 else None,
                min_interval_days=30 if index % 7 == 2 else None,
                windows=((days // 4, days * 4 // 5),) if index % 10 == 3 else None,
            )
        )
    closed = np.isin(np.arange(days), range(days * 3 // 5, days * 3 // 5 + 9))
    stop = (Period(shutdown, shutdown + 3, 0.0),)
    return Problem(
        START,
        days,
        tuple(made),
        (np.arange(days) % 7 < 5) & ~closed,
        max_jobs_per_day=5 * teams,
        crews=(
            *(crew(f"fitters {team}", 16, None) for team in range(teams)),
            *(crew(f"electricians {team}", 4, (0, 1, 2, 3)) for team in range(teams)),
        ),
        groups=tuple(Group(f"L{index}", 600, stop) for index in range(math.ceil(assets / 8))),
        closure_days=closed,
        exclusions=tuple(
            Exclusion(f"pair {at}", (made[at].id, made[at + 1].id))
            for at in range(0, assets - 1, 4)
        ),
        budgets=(Period(0, days // 2, 0.65 * sum(asset.preventive_cost for asset in made)),),
    )


def small_fleet(seed: int) -> Problem:
    """Three to eight short-lived assets whose stops cannot hold them all."""
    rng = np.random.default_rng(seed)
    problem = calendar_fleet(int(rng.choice([3, 3, 4, 6, 6, 8])), int(rng.choice([365, 730])), seed)
    assets = tuple(
        replace(a, lifetime=Stretched(a.lifetime, 1 / 3), age_days=a.age_days // 3)
        for a in problem.assets
    )
    size, setup_cost = int(rng.choice([3, 10])), float(rng.choice([3, 12, 40]))
    problem = with_groups(replace(problem, assets=assets), size, setup_cost)
    if seed % 3 == 0:
        return replace(problem, max_jobs_per_day=int(rng.integers(1, 3)))
    return with_crews(problem, seed % 3, work_hours=(2, 3, 4, 5, 8), seed=seed)
