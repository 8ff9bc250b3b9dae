"""A day's jobs fit their crews' hours, the plant's limit on their number, and the exclusions."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.engine.arrays import Bools
from app.engine.schedule.problem import Asset, Crew, Problem
from app.engine.schedule.rules.rule import PlantRule, Use

_HOURS_TOLERANCE = 0.9e-9  # just inside the checker's, so that rounding cannot cross it


def _hours(problem: Problem, asset: Asset) -> Iterator[Use]:
    for index, hours in asset.trades:
        crew = problem.crews[index]
        usual = max(crew.hours_per_day, _HOURS_TOLERANCE)
        by_day = problem.crew_hours[index] if crew.varies else None
        yield Use("crews", index, hours / asset.duration_days, usual, _HOURS_TOLERANCE, by_day)


def _staffed(problem: Problem, asset: Asset) -> Bools:
    staffed = np.ones(problem.horizon_days, dtype=bool)
    for crew, hours in asset.trades:
        staffed &= hours / asset.duration_days <= problem.crew_hours[crew] + _HOURS_TOLERANCE
    return staffed


def _always_at_their_most(problem: Problem) -> Problem:
    most = problem.crew_hours.max(axis=1).tolist()
    pairs = zip(problem.crews, most, strict=True)
    return replace(problem, crews=tuple(Crew(c.id, max(h, c.hours_per_day)) for c, h in pairs))


def _count(rule: str, resource: int, most: int) -> Use:
    return Use(rule, resource, 1.0, most, min(1e-9 * most, 0.5))


def _one_job(problem: Problem, _: Asset) -> Iterator[Use]:
    if most := problem.max_jobs_per_day:
        yield _count("max_jobs_per_day", 0, most)


def _one_down(problem: Problem, asset: Asset) -> Iterator[Use]:
    for index in problem.exclusions_by_asset.get(asset.id, ()):
        yield _count("exclusions", index, problem.exclusions[index].max_down)


CREWS = PlantRule("crews", lambda _, asset: bool(asset.trades), uses=_hours)
CREW_CALENDARS = PlantRule(
    "crews",
    lambda problem, asset: any(problem.crews[crew].varies for crew, _ in asset.trades),
    _always_at_their_most,
    days=_staffed,
)
JOBS_PER_DAY = PlantRule(
    "max_jobs_per_day", lambda problem, _: bool(problem.max_jobs_per_day), uses=_one_job
)
EXCLUSIONS = PlantRule(
    "exclusions", lambda problem, asset: asset.id in problem.exclusions_by_asset, uses=_one_down
)
