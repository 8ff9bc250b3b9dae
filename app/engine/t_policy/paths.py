"""One simulated history of a unit under a threshold, failure by failure."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.engine.arrays import quietly
from app.engine.distributions import Continuous
from app.engine.t_policy.problem import RepairModel, RepairProblem


class Failure(NamedTuple):
    """`age` is the true age at the failure, and `seen_age` the one that chose the repair."""

    time: float
    age: float
    seen_age: float
    age_after: float
    is_light: bool
    average_cost: float


@quietly
def sample_path(
    problem: RepairProblem,
    model: RepairModel,
    threshold: float,
    count: int,
    rng: np.random.Generator,
) -> list[Failure]:
    """`count` failures of a new unit; fewer if its age leaves the range of a float."""
    lifetime = problem.lifetime
    path: list[Failure] = []
    time = cost = age = seen = 0.0
    upcoming = _failure_ages(lifetime, age, rng)
    for _ in range(count):
        failed = max(next(upcoming), age)
        time += failed - age
        if not 0 < time < math.inf:
            break
        seen = seen + failed - age if model == "hidden_age" else failed
        is_light = seen <= threshold and threshold > 0
        repair = problem.light if is_light else problem.thorough
        cost += repair.cost
        if model == "age_reduction":
            age = failed * (1 - repair.effectiveness)
        else:
            age = 0.0 if rng.random() < repair.effectiveness else failed
        if age < failed:
            upcoming = _failure_ages(lifetime, age, rng)
        path.append(Failure(time, failed, seen, age, is_light, cost / time))
        seen *= 1 - repair.effectiveness
    return path


def _failure_ages(lifetime: Continuous, age: float, rng: np.random.Generator) -> Iterator[float]:
    """Failures from `age` on, while no repair changes the age. Long runs are drawn in blocks."""
    level, size = float(lifetime.cumulative_hazard(age)), 4
    while True:
        levels = level + np.cumsum(rng.standard_exponential(size))
        yield from lifetime.inverse_cumulative_hazard(levels).tolist()
        level, size = float(levels[-1]), min(2 * size, 1024)
