"""The schedule problem as OR-Tools CP-SAT models, for comparison.

A Boolean for every pair of service days would take 266,000 for each asset, so there are two
smaller models. `Slots` allows every day, and follows the convex envelope of the interval costs.
`Flows` has exact costs and a tight linear relaxation, and allows each asset some of the days. Both
are handed a complete feasible plan to start from. They cover fleets without pins, late work or a
previous plan. Only `Flows` has long jobs, trades, calendars, exclusions, stops and budgets.

OR-Tools and highspy each bring their own HiGHS, so this must run in a process of its own.
"""

import math
from collections import defaultdict
from itertools import combinations, pairwise

import numpy as np
from ortools.sat.python import cp_model
from scipy.spatial import ConvexHull

from app.engine.schedule.rules import allowed_days

UNITS = 10**6  # to one unit of money
PIECES = 24
ARCS = 40_000
WORKERS = 2


def _envelope(table):
    """Lines (slope, intercept) along the lower convex hull of a table."""
    days = np.unique(np.linspace(0, len(table) - 1, PIECES + 1).astype(int))
    points = np.vstack([np.column_stack([days, table[days]]), [days.mean(), table.max() + 1]])
    return [
        (round(-a / b * UNITS), round(-c / b * UNITS))
        for a, b, c in ConvexHull(points).equations
        if b < -1e-9
    ]


def _allowed(problem, asset):
    return np.flatnonzero(allowed_days(problem, asset)).tolist()


class Slots:
    """Each asset has ordered service slots, and a group's services choose among its stops."""

    def __init__(self, problem, costs, start):
        self.model, self.problem = cp_model.CpModel(), problem
        self.terms = []
        self.slots = [self._add_asset(costs, index, days) for index, days in enumerate(start)]
        self._add_capacity()
        for group in range(len(problem.groups)):
            self._add_stops(group, start)
        self.model.minimize(sum(self.terms))

    def _integer(self, domain, hint):
        variable = self.model.new_int_var_from_domain(domain, "")
        self.model.add_hint(variable, int(hint))
        return variable

    def _flag(self, hint):
        variable = self.model.new_bool_var("")
        self.model.add_hint(variable, bool(hint))
        return variable

    def _add_cost(self, table, length, hint):
        lines = _envelope(table)
        least = max(0, *(slope * hint + intercept for slope, intercept in lines))
        cost = self._integer(cp_model.Domain(0, math.ceil(table.max() + 1) * UNITS), least)
        for slope, intercept in lines:
            self.model.add(cost >= slope * length + intercept)
        self.terms.append(cost)

    def _add_asset(self, costs, index, start):
        """An unused slot sits on the horizon's end, where the interval after it costs nothing."""
        model, asset, horizon = self.model, self.problem.assets[index], self.problem.horizon_days
        allowed = _allowed(self.problem, asset)
        longest = min(asset.max_interval_days or horizon, horizon)
        hints = [*start, *[horizon] * 2]
        slots = []
        for hint in hints:
            day = self._integer(cp_model.Domain.from_values([*allowed, horizon]), hint)
            used = self._flag(hint < horizon)
            model.add(day < horizon).only_enforce_if(used)
            model.add(day == horizon).only_enforce_if(~used)
            self.terms.append(round(asset.preventive_cost * UNITS) * used)
            slots.append((day, used))
        if asset.max_interval_days is not None:
            model.add(slots[0][0] <= math.floor(asset.max_interval_days - asset.age_days))
        self._add_cost(np.append(costs.first[index], costs.never[index]), slots[0][0], hints[0])
        between = np.append(costs.between[index], costs.last[index, 0])
        ends = zip([*slots[1:], (horizon, None)], pairwise([*hints, horizon]), strict=True)
        for (day, used), ((later, _), (hint, later_hint)) in zip(slots, ends, strict=True):
            length = self._integer(cp_model.Domain(0, longest), later_hint - hint)
            model.add(length == later - day)
            model.add(length >= 1).only_enforce_if(used)
            self._add_cost(between, length, later_hint - hint)
        return slots

    def _add_capacity(self):
        problem = self.problem
        jobs = [
            (asset, self.model.new_optional_fixed_size_interval_var(day, 1, used, ""))
            for asset, slots in zip(problem.assets, self.slots, strict=True)
            for day, used in slots
        ]
        for index, crew in enumerate(problem.crews):
            own = [
                (job, round(60 * asset.work_hours)) for asset, job in jobs if asset.crew == index
            ]
            self.model.add_cumulative(*zip(*own, strict=True), round(60 * crew.hours_per_day))
        if problem.max_jobs_per_day:
            everyone = [job for _, job in jobs]
            self.model.add_cumulative(everyone, [1] * len(jobs), problem.max_jobs_per_day)

    def _add_stops(self, group, start):
        model, problem, horizon = self.model, self.problem, self.problem.horizon_days
        members = [index for index, asset in enumerate(problem.assets) if asset.group == group]
        hints = [*sorted({day for index in members for day in start[index]}), horizon, horizon]
        stops = [
            (self._integer(cp_model.Domain(0, horizon), h), self._flag(h < horizon)) for h in hints
        ]
        for (day, made), (later, also_made) in pairwise(stops):
            model.add(day <= later)
            model.add_implication(also_made, made)
        self.terms += [round(problem.groups[group].setup_cost * UNITS) * made for _, made in stops]
        for index in members:
            for (day, used), hint in zip(self.slots[index], [*start[index], -1, -1], strict=True):
                choices = [self._flag(hint == stop_hint) for stop_hint in hints]
                model.add(sum(choices) == used)
                for chosen, (stop, made) in zip(choices, stops, strict=True):
                    model.add(day == stop).only_enforce_if(chosen)
                    model.add_implication(chosen, made)

    def plan(self, solver):
        return tuple(
            tuple(solver.value(day) for day, used in slots if solver.value(used))
            for slots in self.slots
        )


class Flows:
    """Each asset sends a unit of flow over evenly spread days, which a group has in common."""

    def __init__(self, problem, costs, start):
        self.model, self.problem, self.terms = cp_model.CpModel(), problem, []
        self.served = [self._add_asset(costs, index, days) for index, days in enumerate(start)]
        jobs, starts = defaultdict(list), []
        for asset, served, hint in zip(problem.assets, self.served, start, strict=True):
            for first, flag in served.items():
                starts.append((first, round(100 * asset.preventive_cost) * flag))
                for day in problem.days_in_service(asset, first):
                    jobs[day].append((asset, flag, first in hint))
        for day, on_day in jobs.items():
            self._add_day(day, on_day)
        for first, last, amount in problem.budgets:
            spent = sum(cost for day, cost in starts if first <= day <= last)
            self.model.add(spent <= math.floor(100 * amount))
        self.model.minimize(sum(self.terms))

    def _flag(self, hint, cost):
        flag = self.model.new_bool_var("")
        self.model.add_hint(flag, hint)
        self.terms.append(round(cost * UNITS) * flag)
        return flag

    def _add_asset(self, costs, index, start):
        problem = self.problem
        asset, horizon = problem.assets[index], problem.horizon_days
        open_days = np.flatnonzero(self.problem.open_days).tolist()
        step = math.ceil(len(open_days) / math.sqrt(2 * ARCS / len(self.problem.assets)))
        grid = open_days[(index if asset.group is None else asset.group) % step :: step]
        if asset.group is not None:
            stops = problem.groups[asset.group].stops
            grid += [day for first, last, _ in stops for day in range(first, last + 1)]
        days = sorted({*grid, *start}.intersection(_allowed(self.problem, asset)))
        served = {day: self._flag(day in start, asset.preventive_cost) for day in days}
        hinted = set(pairwise((-1, *start, horizon)))
        leaving, entering = defaultdict(list), defaultdict(list)
        for tail, head in combinations((-1, *days, horizon), 2):
            age = head + asset.age_days if tail < 0 else head - tail
            if age > (asset.max_interval_days or math.inf):
                continue
            busy = tail >= 0 and head <= self.problem.days_in_service(asset, tail)[-1]
            if head < horizon and (busy or age < (asset.min_interval_days or 0)):
                continue
            if head == horizon:
                cost = costs.never[index] if tail < 0 else costs.last[index, tail]
            else:
                cost = costs.first[index, head] if tail < 0 else costs.between[index, head - tail]
            arc = self._flag((tail, head) in hinted, cost)
            leaving[tail].append(arc)
            entering[head].append(arc)
        self.model.add_exactly_one(leaving[-1])
        for day, flag in served.items():
            self.model.add_exactly_one([~flag, *leaving[day]])
            self.model.add_exactly_one([~flag, *entering[day]])
        return served

    def _add_day(self, day, jobs):
        model, problem = self.model, self.problem
        if problem.max_jobs_per_day:
            model.add(sum(flag for _, flag, _ in jobs) <= problem.max_jobs_per_day)
        minutes, down = defaultdict(list), defaultdict(list)
        for asset, flag, _ in jobs:
            for crew, hours in asset.trades:
                minutes[crew].append(round(60 * hours / asset.duration_days) * flag)
            for exclusion in problem.exclusions_by_asset.get(asset.id, ()):
                down[exclusion].append(flag)
        for crew, terms in minutes.items():
            model.add(sum(terms) <= round(60 * problem.crew_hours[crew, day]))
        for exclusion, flags in down.items():
            model.add(sum(flags) <= problem.exclusions[exclusion].max_down)
        for group in {asset.group for asset, _, _ in jobs} - {None}:
            members = [(flag, hint) for asset, flag, hint in jobs if asset.group == group]
            stop = self._flag(any(hint for _, hint in members), problem.setup_costs[group, day])
            for flag, _ in members:
                model.add_implication(flag, stop)

    def plan(self, solver):
        return tuple(
            tuple(day for day, flag in served.items() if solver.value(flag))
            for served in self.served
        )


def solve(model, problem, costs, start, seconds, seed):
    """The best plan after `seconds`, which do not include building the model."""
    built = {"slots": Slots, "flows": Flows}[model](problem, costs, start)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = WORKERS
    solver.parameters.random_seed = seed
    # Probing would take the whole of a short run.
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.max_presolve_iterations = 1
    solver.parameters.symmetry_level = 0
    if model == "flows":  # with the full linear relaxation, its plans are far better
        solver.parameters.subsolvers.append("max_lp")
    status = solver.solve(built.model)
    if status == cp_model.UNKNOWN:
        return start
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"CP-SAT refused the model: {solver.status_name(status)}")
    return built.plan(solver)
