"""Tiny random fleets, and their optimum by trying every plan against the rule checker."""

import math
from dataclasses import replace
from itertools import combinations, pairwise, product

import numpy as np

from app.engine.schedule.checker import check_plan
from app.engine.schedule.problem import Budget, Crew, Group, IntervalCosts
from app.engine.schedule.search import memetic_search
from tests.engine.schedule.plants import asset, fleet

RULES = ("calendar", "windows", "pins", "min", "max", "jobs", "crews", "groups")


def wear_costs(problem, seed=0):
    """Costs that grow with the square of the age, with noise so that no shape can be relied on."""
    rng, size, days = np.random.default_rng(seed), len(problem.assets), problem.horizon_days
    rate = rng.uniform(0.05, 0.6, (size, 1))
    age = rng.uniform(0, 4, (size, 1))
    day = np.arange(days)

    def cost(start, end):
        return rate * (end**2 - start**2) * rng.uniform(0.8, 1.2, (size, days))

    first, between = cost(age, age + day), cost(0, day)
    return IntervalCosts(first, between, cost(0, days - day), cost(age, age + days)[:, 0])


def search(problem, costs=None, seed=0, budget=None, monitor=lambda *_: False, starts=()):
    costs = costs or wear_costs(problem)
    budget = budget or Budget(120, generations=20)
    return memetic_search(problem, costs, budget, np.random.default_rng(seed), monitor, starts)


def random_fleet(seed, rules, size=3, days=7, late=False):
    rng = np.random.default_rng(seed)

    def has(rule, chance=0.5):
        return rule in rules and rng.random() < chance

    closed = [day for day in range(days) if has("calendar", 0.25)]
    assets = []
    for index in range(size):
        fields = {"preventive_cost": rng.uniform(0, 3), "age_days": float(rng.integers(0, 5)) / 2}
        allowed = [day for day in range(days) if day not in closed]
        if has("windows"):
            start = int(rng.integers(days // 2))
            fields["windows"] = ((start, start + int(rng.integers(days // 2))), (days - 2, days))
            allowed = [d for d in allowed if any(a <= d <= b for a, b in fields["windows"])]
        if has("min"):
            fields["min_interval_days"] = int(rng.integers(1, 4))
        if has("max", 0.7):
            fields["max_interval_days"] = int(rng.integers(2, days))
            fields["age_days"] += 5 * (late and rng.random() < 0.6)
        if has("pins", 0.4) and allowed:
            fields["pinned_days"] = (int(rng.choice(allowed)),)
        if has("crews", 0.9):
            fields |= {"crew": int(rng.random() < 0.2), "work_hours": rng.choice([2.5, 3, 5, 8])}
        if has("groups", 0.9):
            fields["group"] = int(rng.random() < 0.3)
        assets.append(asset(f"a{index}", **fields))
    return fleet(
        days,
        *assets,
        closed=closed,
        max_jobs_per_day=int(rng.integers(1, size // 2 + 2)) if "jobs" in rules else None,
        crews=(Crew("c0", 8), Crew("c1", 10)) if "crews" in rules else (),
        groups=tuple(Group(g, rng.uniform(0, 6)) for g in "xy") if "groups" in rules else (),
    )


def plan_cost(problem, costs, plan):
    total, stops = 0.0, set()
    for index, (each, days) in enumerate(zip(problem.assets, plan, strict=True)):
        if not days:
            total += costs.never[index]
            continue
        total += costs.first[index, days[0]] + costs.last[index, days[-1]]
        total += sum(costs.between[index, later - day] for day, later in pairwise(days))
        total += len(days) * each.preventive_cost
        stops |= {(each.group, day) for day in days if each.group is not None}
    return total + sum(problem.groups[group].setup_cost for group, _ in stops)


def _options(problem, each):
    """The plans that an asset could have by itself, so with no late work waiting for capacity."""
    days = range(problem.horizon_days)
    lone = replace(problem, assets=(each,))
    plans = (plan for count in range(len(days) + 1) for plan in combinations(days, count))
    return [plan for plan in plans if not check_plan(lone, (plan,)).violations]


def optimum(problem, costs):
    """The least cost of any plan in which no late work waits; infinite if there is none."""
    options = [_options(problem, each) for each in problem.assets]
    if not all(options):
        return math.inf
    # Only the cheap tests are vectorised. The checker then has the last word, cheapest plan first.
    choice = np.array(list(product(*(range(len(plans)) for plans in options)))).T
    total, served = np.zeros(choice.shape[1]), []
    for index, (each, plans) in enumerate(zip(problem.assets, options, strict=True)):
        own = IntervalCosts(*(table[index : index + 1] for table in vars(costs).values()))
        lone = replace(problem, assets=(replace(each, group=None),))
        total += np.array([plan_cost(lone, own, (plan,)) for plan in plans])[choice[index]]
        marks = np.array([np.isin(np.arange(problem.horizon_days), plan) for plan in plans])
        served.append((each, marks[choice[index]]))
    nothing = np.zeros((len(total), problem.horizon_days))
    for index, group in enumerate(problem.groups):
        jobs = sum((marks for each, marks in served if each.group == index), nothing)
        total += group.setup_cost * (jobs > 0).sum(axis=1)
    fits = sum(marks for _, marks in served).max(axis=1) <= (problem.max_jobs_per_day or math.inf)
    for index, crew in enumerate(problem.crews):
        hours = sum((marks * a.work_hours for a, marks in served if a.crew == index), nothing)
        fits &= hours.max(axis=1) <= crew.hours_per_day
    for position in np.flatnonzero(fits)[np.argsort(total[fits])]:
        plan = tuple(plans[i] for plans, i in zip(options, choice[:, position], strict=True))
        if not check_plan(problem, plan).violations:
            return total[position]
    return math.inf
