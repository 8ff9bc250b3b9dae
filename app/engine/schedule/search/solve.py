"""The search from start to finish."""

from collections.abc import Sequence
from datetime import date

import numpy as np
from numpy.random import Generator

from app.engine.distributions import Exponential
from app.engine.errors import NoPlanFound
from app.engine.schedule.problem import (
    Asset,
    Budget,
    IntervalCosts,
    Monitor,
    Outcome,
    Plan,
    Problem,
    Step,
)
from app.engine.schedule.search.alone import plan_alone, require_plans
from app.engine.schedule.search.messages import late_notices
from app.engine.schedule.search.network import build_network
from app.engine.schedule.search.pace import Pace


def solve(
    problem: Problem,
    costs: IntervalCosts,
    budget: Budget,
    rng: Generator,
    monitor: Monitor,
    starts: Sequence[Plan],
) -> Outcome:
    with Pace(budget, monitor) as pace:
        plan, alone = plan_alone(build_network(problem, costs), pace)
        require_plans(problem, alone)
        if problem.crews or problem.groups or problem.max_jobs_per_day:
            raise NoPlanFound("Crews, groups and max_jobs_per_day are not searched yet.")
        cost = float(alone.sum())
        monitor(1.0, cost)
        step = Step(0, pace.seconds, cost, cost)
        return Outcome(plan, cost, cost, (step,), "gap_closed", late_notices(problem, plan))


def load_kernels() -> None:
    problem = Problem(date(2000, 1, 1), 2, (Asset("a", Exponential(1.0), 1, 1),), np.ones(2, bool))
    free = np.zeros((1, 2))
    costs = IntervalCosts(free, free, free, np.zeros(1))
    solve(problem, costs, Budget(60), np.random.default_rng(0), lambda *_: False, ())
