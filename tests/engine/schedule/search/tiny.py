"""Tiny random fleets, and their optimum by trying every plan against the rule checker."""

import math
from dataclasses import replace
from functools import partial
from itertools import combinations, pairwise

import numpy as np

from app.engine.schedule.checker import check_plan
from app.engine.schedule.problem import (
    Budget,
    Crew,
    Exclusion,
    Group,
    IntervalCosts,
    Period,
    Remainder,
    Trade,
)
from app.engine.schedule.search import memetic_search
from tests.engine.schedule.plants import asset, fleet

RULES = ("calendar", "windows", "pins", "min", "max", "jobs", "crews", "groups")
WORK_RULES = (
    "durations",
    "trades",
    "rosters",
    "exclusions",
    "stops",
    "budgets",
    "changes",
    "freeze",
    "lives",
)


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
    problem = fleet(
        days,
        *assets,
        closed=closed,
        max_jobs_per_day=int(rng.integers(1, size // 2 + 2)) if "jobs" in rules else None,
        crews=(Crew("c0", 8), Crew("c1", 10)) if "crews" in rules else (),
        groups=tuple(Group(g, rng.uniform(0, 6)) for g in "xy") if "groups" in rules else (),
    )
    return _with_work_rules(problem, rules, rng)


def _with_work_rules(problem, rules, rng):
    days, names = problem.horizon_days, [each.id for each in problem.assets]

    def periods(amounts):
        starts = rng.integers(-1, days, size=rng.integers(1, 3)).tolist()
        return tuple(
            Period(s, s + int(rng.integers(days // 2 + 1)), rng.choice(amounts)) for s in starts
        )

    def changed(each):
        fields = {}
        if "durations" in rules:
            length = min(int(rng.integers(1, 4)), each.max_interval_days or 3)
            fields |= {"duration_days": length, "work_hours": each.work_hours * length}
        if "trades" in rules:
            hours = rng.choice([0, 3, 5, 8], size=2) * fields.get("duration_days", 1)
            fields |= {"crew": None, "work": (Trade(0, hours[0]), Trade(1, hours[1]))}
        if "stops" in rules:
            fields["group"] = int(rng.random() < 0.3)
        if "changes" in rules or "freeze" in rules:
            fields["previous_days"] = tuple(np.flatnonzero(rng.random(days) < 0.3).tolist())
        if "lives" in rules and rng.random() < 0.4:
            fields |= [{"retired_day": days - 2}, {"age_days": -1.0}][rng.integers(2)]
        return replace(each, **fields)

    fields = {"assets": tuple(map(changed, problem.assets))}
    if "trades" in rules:
        fields["crews"] = Crew("c0", 8), Crew("c1", 10)
    if "rosters" in rules:
        weekdays = tuple(np.flatnonzero(rng.random(7) < 0.85).tolist())
        fields["crews"] = Crew("c0", 8, None, periods([0, 5, 16])), Crew("c1", 10, weekdays)
    if "durations" in rules:  # some of the shut days become weekends, which a job may pass
        fields["closure_days"] = problem.closure_days & (rng.random(days) < 0.5)
    if "exclusions" in rules:
        fields["exclusions"] = Exclusion("x", tuple(names[:2])), Exclusion("y", tuple(names), 2)
    if "stops" in rules:
        fields["groups"] = tuple(
            Group(g, rng.choice([0, 2, 5]), periods([0, 0, 1, 7])) for g in "xy"
        )
    if "budgets" in rules:
        fields["budgets"] = periods([0, 2, 4, 7])
    if "changes" in rules:
        fields["change_cost"] = rng.uniform(0, 3)
    if "freeze" in rules:
        fields["frozen_days"] = int(rng.integers(1, days))
    return replace(problem, **fields)


def with_work_under_way(problem, seed):
    """Some assets have up to three days left of a service."""
    rng, left = np.random.default_rng([seed, 1]), {}
    for each in problem.assets:
        if not left or rng.random() < 0.3:
            daily = tuple(Trade(crew, hours / each.duration_days) for crew, hours in each.trades)
            left[each.id] = Remainder(int(rng.integers(1, 4)), daily)
    return replace(problem, under_way=left)


def _in_service(problem, each, days):
    marks = np.zeros(problem.horizon_days)
    for start in days:
        marks[start + np.flatnonzero(problem.open_days[start:])[: each.duration_days]] = 1
    return marks


def _daily(problem, usual, periods):
    days = range(problem.horizon_days)
    return np.array([[usual, *(x for a, b, x in periods if a <= d <= b)][-1] for d in days])


def _own_cost(problem, costs, index, days):
    each = problem.assets[index]
    total = problem.change_cost * len(set(each.previous_days) - set(days))
    if not days:
        return total + costs.never[index]
    total += costs.first[index, days[0]] + costs.last[index, days[-1]]
    total += sum(costs.between[index, later - day] for day, later in pairwise(days))
    return total + len(days) * each.preventive_cost


def _setup_cost(problem, marks):
    """`marks` has each asset's days in service, for one plan or for many."""
    total = 0.0
    for index, group in enumerate(problem.groups):
        own = (m for each, m in zip(problem.assets, marks, strict=True) if each.group == index)
        total += (sum(own, 0 * marks[0]) > 0) @ _daily(problem, group.setup_cost, group.stops)
    return total


def plan_cost(problem, costs, plan):
    marks = [_in_service(problem, *each) for each in zip(problem.assets, plan, strict=True)]
    own = sum(_own_cost(problem, costs, *each) for each in enumerate(plan))
    return own + _setup_cost(problem, marks)


def own_plans(problem, index, ignored=()):
    """The plans against which the checker has nothing if the other assets are not served."""
    days = np.flatnonzero(problem.open_days).tolist()
    for own in (own for count in range(len(days) + 1) for own in combinations(days, count)):
        plan = tuple(own if other == index else () for other in range(len(problem.assets)))
        violations = check_plan(problem, plan).violations
        if all(each.asset != index or each.rule in ignored for each in violations):
            yield own


def fitting(problem, options):
    """The combinations of these plans that fit all capacity, and their days in service."""
    choice = np.indices([len(plans) for plans in options]).reshape(len(options), -1)
    assets, days = problem.assets, problem.horizon_days

    def chosen(measure):
        by_asset = zip(assets, options, choice, strict=True)
        return [np.array([measure(a, p) for p in plans])[c] for a, plans, c in by_asset]

    if not choice.size:
        return choice, [np.zeros((0, days))] * len(assets)
    marks = chosen(partial(_in_service, problem))
    opened = np.cumsum(problem.open_days)
    rest = {n: problem.open_days & (opened <= r.open_days) for n, r in problem.under_way.items()}

    def within(limit, amounts, held):
        """Work under way may overfill a day by itself, and then nothing can be added."""
        room = np.maximum(limit - sum(rest[name] * held(name) for name in rest), 0)
        return (sum(m * x for m, x in zip(marks, amounts, strict=True)) <= room + 1e-9).all(axis=1)

    fits = within(problem.max_jobs_per_day or math.inf, [1] * len(assets), lambda _: 1)
    for index, crew in enumerate(problem.crews):
        daily = {a.id: dict(a.trades).get(index, 0) / a.duration_days for a in assets}
        fits &= within(
            _daily(problem, crew.hours_per_day, crew.calendar), daily.values(), daily.get
        )
    for exclusion in problem.exclusions:
        member = {a.id: a.id in exclusion.asset_ids for a in assets}
        fits &= within(exclusion.max_down, member.values(), member.get)
    for budget in problem.budgets:
        fits &= sum(chosen(partial(_spending, budget))) <= budget.amount
    return choice[:, fits], [each[fits] for each in marks]


def _spending(budget, each, days):
    return each.preventive_cost * sum(budget.start <= day <= budget.end for day in days)


def optimum(problem, costs):
    """The least cost of any plan that the checker passes; infinite if there is none."""
    options = [list(own_plans(problem, index)) for index in range(len(problem.assets))]
    choice, marks = fitting(problem, options)
    if not choice.size:
        return math.inf
    total = _setup_cost(problem, marks)
    for index, plans in enumerate(options):
        total += np.array([_own_cost(problem, costs, index, p) for p in plans])[choice[index]]
    best = tuple(plans[i] for plans, i in zip(options, choice[:, total.argmin()], strict=True))
    assert check_plan(problem, best).violations == []
    return total.min()
