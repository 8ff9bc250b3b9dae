"""The schedule problem as an OR-Tools CP-SAT model, for comparison.

Each asset has a few ordered service slots. Crews and the daily limit are cumulative constraints,
and a group's services choose among its stops. Interval costs are either looked up exactly, or
follow their convex envelope in pieces, which gives a far smaller model. The solver is handed a
complete feasible plan to start from. It covers fleets without pins or late work.

OR-Tools and highspy each bring their own HiGHS, so this must run in a process of its own.
"""

import math
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model
from scipy.spatial import ConvexHull

UNITS = 10**6  # to one unit of money
PIECES = 24
WORKERS = 8  # fewer would leave out the neighbourhood searches, which do best here


def _envelope(table):
    """Lines (slope, intercept) along the lower convex hull of a table."""
    days = np.unique(np.linspace(0, len(table) - 1, PIECES + 1).astype(int))
    points = np.vstack([np.column_stack([days, table[days]]), [days.mean(), table.max() + 1]])
    return [
        (round(-a / b * UNITS), round(-c / b * UNITS))
        for a, b, c in ConvexHull(points).equations
        if b < -1e-9
    ]


class _Model:
    def __init__(self, problem, costs, start, exact):
        self.model, self.problem, self.exact = cp_model.CpModel(), problem, exact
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
        if self.exact:
            values = np.rint(table * UNITS).astype(int).tolist()
            cost = self._integer(cp_model.Domain(0, max(values)), values[hint])
            self.model.add_element(length, values, cost)
        else:
            lines = _envelope(table)
            least = max(0, *(slope * hint + intercept for slope, intercept in lines))
            cost = self._integer(cp_model.Domain(0, math.ceil(table.max() + 1) * UNITS), least)
            for slope, intercept in lines:
                self.model.add(cost >= slope * length + intercept)
        self.terms.append(cost)

    def _add_asset(self, costs, index, start):
        """An unused slot sits on the horizon's end, where the interval after it costs nothing."""
        model, asset, horizon = self.model, self.problem.assets[index], self.problem.horizon_days
        allowed = [
            day
            for day in np.flatnonzero(self.problem.open_days).tolist()
            if asset.windows is None or any(first <= day <= last for first, last in asset.windows)
        ]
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


def solve(problem, costs, start, seconds, seed, exact):
    """The best plan after `seconds`, which do not include building the model."""
    built = _Model(problem, costs, start, exact)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = WORKERS
    solver.parameters.random_seed = seed
    # Probing would take the whole of a short run.
    solver.parameters.cp_model_probing_level = 0
    solver.parameters.max_presolve_iterations = 1
    status = solver.solve(built.model)
    if status == cp_model.UNKNOWN:
        return start
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        raise RuntimeError(f"CP-SAT refused the model: {solver.status_name(status)}")
    return tuple(
        tuple(solver.value(day) for day, used in slots if solver.value(used))
        for slots in built.slots
    )
