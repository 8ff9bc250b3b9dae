"""Yamada and Yamada's experiment: 1,000 parts, 1,000 days, spares ordered three days ahead."""

import numpy as np

from app.engine.distributions import Uniform
from app.engine.stock.demand import count_of_events
from app.engine.stock.wear import ReplacementRule, StepWear, wear_needs

DAYS, PARTS, LEAD_TIME, DECISION_LEVEL = 1000, 1000, 3, 14


def history(seed, run_in=100):
    """Each day's levels after maintenance, and the number of parts that it replaced."""
    rng = np.random.default_rng(seed)
    level, levels, replaced = rng.uniform(0, DECISION_LEVEL, PARTS), [], []
    for _ in range(run_in + DAYS + LEAD_TIME):
        level = level + rng.uniform(0, 2, PARTS)
        due = level + 1 > 15  # tomorrow's expected level passes the limit
        level[due] = 0
        levels.append(level)
        replaced.append(due.sum())
    return np.array(levels[run_in:]), np.array(replaced[run_in:])


def short_days(seed):
    """With our stock, with two spares fewer, and by the rule of expected values."""
    levels, replaced = history(seed)
    levels, needed = levels[:DAYS], replaced[LEAD_TIME:]

    def due_within(days):
        rule = ReplacementRule(15, 0.5, days, 1)
        return wear_needs(StepWear(Uniform(0, 2)), rule, levels.ravel()).probabilities

    on_the_day = (due_within(3) - due_within(2)).reshape(levels.shape)
    stock = np.array([count_of_events(day[day > 0]).stock_for(0.95) for day in on_the_day])
    by_expected_values = (levels + 4 > 15).sum(axis=1) - (levels + 3 > 15).sum(axis=1)
    return [(needed > held).sum() for held in (stock, stock - 2, by_expected_values)]


def test_the_service_level_holds_where_expected_values_run_short():
    # One replay's count varies by about 6 days, which would hide a miss of the service level.
    ours, leaner, by_expected_values = np.mean([short_days(seed) for seed in range(4)], axis=0)
    assert ours <= 0.05 * DAYS < leaner
    assert by_expected_values > 0.4 * DAYS  # the paper has 460 days
