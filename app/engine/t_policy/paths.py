"""One simulated history of a unit under a threshold, failure by failure."""

import math
from typing import NamedTuple

import numpy as np

from app.engine.distributions.base import quietly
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
    time = cost = age = level = seen = 0.0
    for _ in range(count):
        level += rng.standard_exponential()
        failed = max(float(lifetime.inverse_cumulative_hazard(level)), age)
        time += failed - age
        if not 0 < time < math.inf:
            break
        seen = seen + failed - age if model == "hidden_age" else failed
        is_light = seen <= threshold and threshold > 0
        repair = problem.light if is_light else problem.thorough
        cost += repair.cost
        age = failed
        if model != "age_reduction":
            if rng.random() < repair.effectiveness:
                age = level = 0.0
        elif (younger := failed * (1 - repair.effectiveness)) < failed:
            age, level = younger, float(lifetime.cumulative_hazard(younger))
        path.append(Failure(time, failed, seen, age, is_light, cost / time))
        seen *= 1 - repair.effectiveness
    return path
