"""Against every plan of tiny fleets, with chances in closed form or from a plain renewal sum."""

import math
from functools import reduce
from itertools import combinations, pairwise, product

import numpy as np
import pytest
from scipy import stats

from app.engine.distributions import Weibull
from app.engine.schedule.checker import check_plan
from app.engine.schedule.options import Options
from app.engine.schedule.problem import Group, Practice
from app.engine.schedule.solve import solve
from tests.engine.schedule.plants import MODELS, asset, fleet

COUNTS = np.arange(14)


def cautious(problem, **options):
    return solve(problem, Options(1, 300, cautious=True, **options), lambda *_: False)


def interval_chances(model, life, age, length):
    ages = np.linspace(0, length, 201)
    levels = ((age + ages) / life.scale) ** life.shape
    gathered = levels - levels[0]
    if model == "minimal_repair":
        return stats.poisson.pmf(COUNTS, gathered[-1])
    masses, tails = -np.diff(np.exp(-gathered)), [1.0]
    lives = -np.diff(np.exp(-((np.r_[0, ages[1:] - ages[1] / 2] / life.scale) ** life.shape)))
    for _ in COUNTS:
        tails.append(masses.sum())
        masses = np.convolve(masses, lives)[:200] * (model == "renewal")
    return -np.diff(tails)


def every_choice(problem, one):
    """The chances of its numbers of failures, for each set of service days."""
    days, model = problem.horizon_days, problem.failure_model
    aged, new = (
        [interval_chances(model, one.lifetime, age, length) for length in range(days + 1)]
        for age in (one.age_days, 0)
    )
    choices = {}
    for chosen in (c for count in range(days + 1) for c in combinations(range(days), count)):
        first, *later = (b - a for a, b in pairwise((0, *chosen, days)))
        choices[chosen] = reduce(np.convolve, (new[n] for n in later), aged[first])[: len(COUNTS)]
    return choices


def undominated(choices):
    """Of equally many services, days that make every count of failures likelier cannot win."""
    kept = {}
    for days in sorted(choices, key=lambda days: choices[days] @ (COUNTS - len(COUNTS))):
        below = choices[days].cumsum()
        if not any(len(d) == len(days) and (c >= below - 1e-9).all() for d, c in kept.items()):
            kept[days] = below
    return list(kept)


def true_limit(problem, choices, plan, level=0.975):
    totals = reduce(np.add.outer, (a.failure_cost * COUNTS for a in problem.assets)).ravel()
    chances = reduce(np.multiply.outer, (of[days] for of, days in zip(choices, plan, strict=True)))
    order = np.argsort(totals)
    reached = np.append(totals[order], math.inf)[(chances.ravel()[order].cumsum() < level).sum()]
    stops = len(set().union(*plan)) * sum(group.setup_cost for group in problem.groups)
    served = zip(problem.assets, plan, strict=True)
    return reached + stops + sum(a.preventive_cost * len(days) for a, days in served)


def tiny_fleet(seed, size, days, **rules):
    rng = np.random.default_rng(seed)
    assets = [
        asset(
            str(index),
            Weibull(rng.uniform(1.8, 4.5), days * rng.uniform(0.6, 1.8)),
            cost := rng.uniform(1, 3),
            cost * rng.uniform(2, 15),
            age_days=days * rng.uniform(0, 0.8),
            group=0 if "groups" in rules else None,
        )
        for index in range(size)
    ]
    return fleet(days, *assets, failure_model=MODELS[seed % 3], **rules)


def found_and_best(problem):
    """The found plan's true limit, and the least of any plan: clear of a jump, and at all."""
    choices = [every_choice(problem, one) for one in problem.assets]
    if problem.shares_resources:
        plans = [plan for plan in product(*choices) if not check_plan(problem, plan).violations]
    else:
        plans = list(product(*map(undominated, choices)))
    least = [min(true_limit(problem, choices, p, level) for p in plans) for level in (0.98, 0.975)]
    return true_limit(problem, choices, cautious(problem).appraisal.costed.plan), *least


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("size", "days", "rules"),
    [
        (1, 10, {}),
        (2, 9, {}),
        (3, 6, {}),
        (2, 5, {"max_jobs_per_day": 1}),
        (2, 5, {"groups": (Group("line", 2.0),)}),
    ],
)
def test_no_plan_that_is_clear_of_a_jump_has_a_lower_limit(seed, size, days, rules):
    found, clear, _ = found_and_best(tiny_fleet(seed, size, days, **rules))
    assert found <= clear * 1.005


def test_one_pump_is_served_until_it_hardly_ever_fails():
    # Six even intervals pass without a failure in 97.9 % of years, and five in 97.0 %.
    pump = asset("pump", Weibull(3, 400), 1000.0, 8000.0, age_days=150.0)
    assert cautious(fleet(365, pump)).appraisal.costed.risk.upper_limit == 6000


def test_the_charge_for_leaving_the_records_counts():
    practice = Practice(interval=180.0, age=150.0, least=170.0, most=200.0)
    pump = asset("pump", Weibull(3, 400), 1000.0, 8000.0, age_days=150.0, practice=practice)
    found = cautious(fleet(365, pump))
    assert found.appraisal.costed.cost.caution == 0
    assert found.appraisal.costed.upper_objective <= found.cheapest.upper_objective
