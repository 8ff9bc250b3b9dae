"""Each asset's own rules as a network over days, in which every path is a legal plan.

A first service lies in `first_from..first_until`. After a service on day s the next lies in
`s + spacing..reach[s]`. Day `horizon_days` stands for "no further service". A pin is kept because
no arc passes over it.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.engine.arrays import Bools, Floats, Ints
from app.engine.schedule.problem import Asset, IntervalCosts, Problem
from app.engine.schedule.rules import allowed_days
from app.engine.schedule.rules.intervals import first_range, latest_next, long_closures, next_marked

FORBIDDEN = -1


class Network(NamedTuple):
    first: Floats
    between: Floats
    last: Floats
    reach: NDArray[np.int32]  # (calendars, days); FORBIDDEN on a day that is not allowed
    # One entry for each asset:
    cost_row: Ints
    calendar: Ints
    never: Floats
    service: Floats
    spacing: Ints
    first_from: Ints
    first_until: Ints

    @property
    def size(self) -> int:
        return len(self.cost_row)

    @property
    def horizon(self) -> int:
        return int(self.reach.shape[1])

    def take(self, assets: Ints) -> "Network":
        """The network of some of the assets. The large tables are shared."""
        columns = {name: getattr(self, name)[assets] for name in self._fields[4:]}
        return self._replace(**columns)


@dataclass(frozen=True)
class Queue:
    """How late work departs from being due at once. Assets are given by their index."""

    first_days: Mapping[int, int] = field(default_factory=dict)
    pins: tuple[tuple[int, int], ...] = ()  # asset and day
    waiting: frozenset[int] = frozenset()  # their late services may take any later day
    early: frozenset[int] = frozenset()  # they need not have the last day before a long closure

    def renumbered(self, indices: Sequence[int]) -> "Queue":
        return Queue(
            {indices[asset]: day for asset, day in self.first_days.items()},
            tuple((indices[asset], day) for asset, day in self.pins),
            frozenset(indices[asset] for asset in self.waiting),
            frozenset(indices[asset] for asset in self.early),
        )


def read_only(table: Floats) -> Floats:
    """One array type for every caller, so that each kernel is compiled once."""
    view = np.ascontiguousarray(table, dtype=np.float64).view()
    view.flags.writeable = False
    return view


def late_days(problem: Problem, asset: Asset) -> Ints | None:
    """The days on which a late asset's first service could be, or None if it is not late."""
    earliest, latest = first_range(problem, asset)
    if latest == problem.horizon_days:
        return None
    allowed = allowed_days(problem, asset)
    if allowed[earliest : latest + 1].any():
        return None
    first_pin = min(asset.pinned_days, default=problem.horizon_days)
    return earliest + np.flatnonzero(_leads_on(problem, asset)[earliest : first_pin + 1])


def _leads_on(problem: Problem, asset: Asset) -> Bools:
    """The allowed days from which the asset's own rules can be kept to the end."""
    horizon = problem.horizon_days
    allowed = allowed_days(problem, asset)
    if allowed is problem.open_days and (asset.min_interval_days or 1) == 1:
        return allowed
    reach = _reach(problem, asset, next_marked(problem.open_days), waits=False, early=False)
    soonest = np.minimum(np.arange(horizon) + min(asset.min_interval_days or 1, horizon), horizon)
    alive: Bools = reach != FORBIDDEN
    while True:
        before = np.concatenate([[0], np.cumsum(np.append(alive, False))])
        kept = alive & ((reach == horizon) | (before[reach + 1] > before[soonest]))
        if (kept == alive).all():
            return alive
        alive = kept


def _reach(problem: Problem, asset: Asset, next_open: Ints, waits: bool, early: bool) -> Ints:
    latest = latest_next(problem, asset, next_open, waits, early)
    return np.where(allowed_days(problem, asset), latest, FORBIDDEN)


def _service_costs(problem: Problem) -> Floats:
    """An asset that is alone in its group pays for the stop with every service."""
    sizes = Counter(asset.group for asset in problem.assets)
    costs = np.array([asset.preventive_cost for asset in problem.assets], dtype=np.float64)
    for index, asset in enumerate(problem.assets):
        if asset.group is not None and sizes[asset.group] == 1:
            costs[index] += problem.groups[asset.group].setup_cost
    return costs


def build_network(problem: Problem, costs: IntervalCosts, queue: Queue) -> Network:
    horizon, assets = problem.horizon_days, list(problem.assets)
    for index, day in queue.pins:
        assets[index] = replace(assets[index], pinned_days=(*assets[index].pinned_days, day))
    next_open = next_marked(problem.open_days)
    calendars: dict[object, int] = {}
    reaches: list[NDArray[np.int32]] = []
    columns = []
    for index, asset in enumerate(assets):
        waits, early = index in queue.waiting, index in queue.early
        allowed = allowed_days(problem, asset)
        own_days = allowed is not problem.open_days and allowed.tobytes()
        key = (own_days, asset.pinned_days, asset.max_interval_days, waits, early)
        if key not in calendars:
            calendars[key] = len(reaches)
            reaches.append(_reach(problem, asset, next_open, waits, early).astype(np.int32))
        earliest, latest = first_range(problem, asset)
        late = late_days(problem, asset)
        if index in queue.first_days:
            earliest = latest = queue.first_days[index]
        elif late is not None and len(late):
            earliest, latest = late[0], late[-1 if waits else 0]
        elif early and late is None:
            for eve, reopening in long_closures(problem, asset):
                if eve < latest < reopening:
                    latest = max(reopening, horizon - 1)
                    break
        spacing = min(max(asset.min_interval_days or 1, 1), horizon)
        columns.append((calendars[key], spacing, earliest, min((latest, *asset.pinned_days))))
    calendar, spacings, first_from, first_until = np.array(columns, dtype=np.int64).T.copy()
    return Network(
        first=read_only(costs.first),
        between=read_only(costs.between),
        last=read_only(costs.last),
        reach=np.array(reaches),
        cost_row=np.arange(len(columns), dtype=np.int64),
        calendar=calendar,
        never=np.array(costs.never, dtype=np.float64),
        service=_service_costs(problem),
        spacing=spacings,
        first_from=first_from,
        first_until=first_until,
    )
