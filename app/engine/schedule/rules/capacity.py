"""A day's jobs fit their crews' hours, and the plant's limit on their number."""

from collections.abc import Iterator

from app.engine.schedule.problem import Asset, Problem
from app.engine.schedule.rules.rule import PlantRule, Use

_HOURS_TOLERANCE = 0.9e-9  # just inside the checker's, so that rounding cannot cross it


def _hours(problem: Problem, asset: Asset) -> Iterator[Use]:
    if asset.crew is not None:
        hours = max(problem.crews[asset.crew].hours_per_day, _HOURS_TOLERANCE)
        yield Use("crews", asset.crew, asset.work_hours, hours, _HOURS_TOLERANCE)


def _one_job(problem: Problem, _: Asset) -> Iterator[Use]:
    if most := problem.max_jobs_per_day:
        yield Use("max_jobs_per_day", 0, 1.0, most, min(1e-9 * most, 0.5))


CREWS = PlantRule("crews", lambda _, asset: asset.crew is not None, uses=_hours)
JOBS_PER_DAY = PlantRule(
    "max_jobs_per_day", lambda problem, _: bool(problem.max_jobs_per_day), uses=_one_job
)
