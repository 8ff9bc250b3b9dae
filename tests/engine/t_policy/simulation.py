"""The three repair models played out failure by failure. No code is shared with the engine."""

import numpy as np

from tests.engine.lifetimes import next_failure, twin


def simulate_rate(problem, model, is_light, units=500, failures=500, seed=0):
    """The long-run cost rate of the rule `is_light(ages)`, and its standard error."""
    rng, life = np.random.default_rng(seed), twin(problem.lifetime)
    age, believed, cost, time = np.zeros((4, units))
    for step in range(-60, failures):
        failed = next_failure(life, age, rng)
        believed += failed - age
        light = is_light(believed if model == "hidden_age" else failed)
        price, effect = np.where(light[:, None], problem.light, problem.thorough).T
        if step >= 0:
            cost += price
            time += failed - age
        believed *= 1 - effect
        if model == "age_reduction":
            age = failed * (1 - effect)
        else:
            age = np.where(rng.random(units) < effect, 0.0, failed)
    rate = cost.sum() / time.sum()
    return rate, np.std(cost - rate * time) / time.mean() / np.sqrt(units)
