"""Working weekdays and closures. They act through the problem's `open_days`."""

from dataclasses import replace

import numpy as np

from app.engine.arrays import Bools
from app.engine.schedule.problem import Problem
from app.engine.schedule.rules.rule import PlantRule


def _closed(problem: Problem) -> Bools:
    closed = problem.closure_days
    return np.zeros_like(problem.open_days) if closed is None else closed


WORKING_WEEKDAYS = PlantRule(
    "working_weekdays",
    lambda problem, _: not (problem.open_days | _closed(problem)).all(),
    lambda problem: replace(problem, open_days=problem.open_days | ~_closed(problem)),
)
CLOSURES = PlantRule(
    "closures",
    lambda problem, _: bool(_closed(problem).any()),
    lambda problem: replace(problem, open_days=problem.open_days | _closed(problem)),
)
