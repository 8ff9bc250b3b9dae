"""Lifetimes and ages that cannot be scheduled, and those that deserve a second look."""

import math
from collections.abc import Iterator

from app.engine.errors import InvalidInput
from app.engine.notice import Notice, notice_about
from app.engine.schedule.problem import Problem
from app.engine.schedule.rules import allowed_days

# A plan by days means nothing for shorter lives, and their failures are too many to simulate.
SHORTEST_LIFE_DAYS = 1 / 24
_UNLIKELY_SURVIVAL = 1e-6


def check_lives(problem: Problem) -> None:
    checked = set()
    for index, asset in enumerate(problem.assets):
        lifetime = asset.lifetime
        if asset.doubt:
            continue
        # The plain mean would let a long tail hide a mass of instant failures.
        if lifetime not in checked and not (
            lifetime.restricted_mean(problem.horizon_days) >= SHORTEST_LIFE_DAYS
        ):
            message = "This life is typically under an hour. In a schedule, time is in days."
            raise InvalidInput(message, "assets", index, "lifetime")
        checked.add(lifetime)
        if asset.remaining_life is None and asset.age_days >= lifetime.support[1]:
            raise InvalidInput(
                f"This lifetime ends at {lifetime.support[1]:g} days, so the asset cannot be "
                f"working at an age of {asset.age_days:g}.",
                "assets",
                index,
                "lifetime",
            )


def doubts(problem: Problem) -> Iterator[Notice]:
    assets = problem.assets
    unlikely = -math.log(_UNLIKELY_SURVIVAL)
    yield from notice_about(
        "age_beyond_lifetime",
        "Fewer than one unit in a million lasts to this age. Check the age and the lifetime of",
        [
            a.id
            for a in assets
            if a.age_days
            and not (a.doubt or a.remaining_life)
            and a.lifetime.cumulative_hazard(a.age_days) > unlikely
        ],
    )
    yield from notice_about(
        "failure_cheaper_than_service",
        "A failure costs less than a service. Check that the costs are not swapped for",
        [asset.id for asset in assets if asset.failure_cost < asset.preventive_cost],
    )
    yield from notice_about(
        "no_allowed_day",
        "The calendars and the windows leave no day on which to serve",
        [asset.id for asset in assets if not allowed_days(problem, asset).any()],
    )
