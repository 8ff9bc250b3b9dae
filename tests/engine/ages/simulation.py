"""Replacement policies played out event by event. No code is shared with the engine."""

import numpy as np

from tests.engine.lifetimes import next_failure, twin


def simulate_cost(problem, due_age, horizon, count=40_000, seed=0):
    """The mean discounted cost of a new unit up to the horizon, and its standard error."""
    rng, life = np.random.default_rng(seed), twin(problem.lifetime)
    now, born, cost = np.zeros((3, count))

    def planned_after(start):
        return start + due_age + problem.mean_wait * rng.standard_exponential(len(start))

    planned, live = planned_after(now), np.arange(count)
    while live.size:
        failure = born[live] + next_failure(life, now[live] - born[live], rng)
        fails = failure < planned[live]
        now[live] = np.minimum(failure, planned[live])
        within = now[live] <= horizon
        live, fails = live[within], fails[within]
        price = np.where(fails, problem.failure_cost, problem.preventive_cost)
        cost[live] += price * np.exp(-problem.discount_rate * now[live])
        renewed = live[~fails] if problem.policy == "minimal_repair" else live
        born[renewed] = now[renewed]
        restarted = live if problem.policy == "age" else live[~fails]
        planned[restarted] = planned_after(now[restarted])
    return cost.mean(), cost.std() / np.sqrt(count)
