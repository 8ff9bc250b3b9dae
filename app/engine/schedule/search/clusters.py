"""What ties assets to one another, as rows that hold on every day.

With x[a, d] = 1 when asset a is in service on day d, and y[g, d] = 1 when group g stops,

    a capacity row says   sum over a of weight[a] * x[a, d] <= ceiling[d]
    a stop row says       sum over a of weight[a] * x[a, d] <= ceiling[d] * y[g, d].

A group has a stop row for each member, and one for its part of each capacity row that it can fill.
A small group also has one for each set of members that cannot all be served on one day.
A budget is a capacity row that pools its days: all that starts in a range counts on its first day.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from app.engine.arrays import Bools, Floats, Ints
from app.engine.schedule.problem import Problem
from app.engine.schedule.rules import Use, uses
from app.engine.schedule.search.bound.packing import count_rows, packing_rows
from app.engine.schedule.search.paths.network import Network
from app.engine.schedule.search.paths.shortest import Scratch

NONE = -1
MAX_COUNTED_MEMBERS, MAX_COUNTED_SETS = 12, 2**18
UNLIMITED = 1e9  # a ceiling that no load reaches

Days = NDArray[np.int32] | Ints
PayingGroup = tuple[Ints, Floats]  # its members, and its set-up cost on each day


class Coupling(NamedTuple):
    """Capacity rows come first, then the stop rows, group by group.

    A service from day d loads an entry's row on `span` days: `cell[pool, d]` and the next open.
    """

    # An asset's entries of the next four start here, and those for stop rows there:
    entries_from: Ints
    stops_from: Ints
    row: Ints
    weight: Floats
    span: Ints
    pool: Ints
    cell: Ints  # (pools, days); pool 0 leaves each day by itself
    next_open: Ints
    previous_open: Ints
    ceiling: Floats  # (rows, days); usually 1 and its tolerance
    duration: Ints
    crew: Ints
    group: Ints
    setup: Floats  # (groups, days)
    group_rows_from: Ints
    members_from: Ints
    members: Ints


class Workspace(NamedTuple):
    """What one thread hands to every kernel of a cluster."""

    network: Network
    coupling: Coupling
    scratch: Scratch
    halt: Bools


@dataclass(frozen=True, eq=False)
class Row:
    assets: Ints
    weights: Floats
    ceiling: Floats
    rule: str = ""
    resource: int = 0
    pool: Ints | None = None


@dataclass(frozen=True, eq=False)
class Cluster:
    """Assets that are tied to each other and to no others. Inside it they are numbered from 0."""

    assets: Ints
    network: Network
    coupling: Coupling
    rows: tuple[Row, ...]

    @property
    def capacity_rows(self) -> int:
        return int(self.coupling.group_rows_from[0])

    @cached_property
    def job_weight(self) -> Floats:
        """What a usual job weighs in each row."""
        return np.array([row.weights.mean() for row in self.rows])

    @cached_property
    def dearest_setup(self) -> Floats:
        return np.asarray(self.coupling.setup.max(axis=1))

    def cells(self, row: Row, assets: Ints, starts: Days) -> tuple[Ints, Ints]:
        """The days of a row that these services load, and the position of the service for each."""
        if row.pool is not None:
            return row.pool[starts], np.arange(len(starts))
        return self.days_in_service(assets, starts)

    def days_in_service(self, assets: Ints, starts: Days) -> tuple[Ints, Ints]:
        days, positions = [starts.astype(np.int64)], [np.arange(len(starts))]
        durations = self.coupling.duration[assets]
        for done in range(1, durations.max(initial=1)):
            running = durations[positions[-1]] > done
            days.append(self.coupling.next_open[days[-1][running]])
            positions.append(positions[-1][running])
        return np.concatenate(days), np.concatenate(positions)

    def workspace(self, halt: Bools) -> Workspace:
        return Workspace(self.network, self.coupling, Scratch.of(self.network.horizon), halt)


def capacity_rows(problem: Problem, assets: Ints) -> list[Row]:
    """The rows that these assets can overfill."""
    users = defaultdict(list)
    for index in assets.tolist():
        for use in uses(problem, problem.assets[index]):
            if use.amount > 0:
                users[use.rule, use.resource].append((index, use))
    rows = []
    for key in sorted(users):
        members, use = np.array([index for index, _ in users[key]]), users[key][0][1]
        amounts = np.array([each.amount for _, each in users[key]])
        for weights, ceiling in _weighings(problem, use, amounts):
            kept = weights > 0
            rows.append(Row(members[kept], weights[kept], ceiling, *key, use.pool))
    return rows


def _weighings(problem: Problem, use: Use, amounts: Floats) -> list[tuple[Floats, Floats]]:
    """The weights and ceilings of one resource's rows."""
    limits = np.full(problem.horizon_days, use.limit) if use.by_day is None else use.by_day
    if use.pool is not None:
        return [(amounts / amounts.mean(), np.minimum(limits / amounts.mean(), UNLIMITED))]
    # No path leads over a day that cannot hold even one job, so its limit does not matter.
    worked = problem.open_days & (limits + use.tolerance >= amounts.min())
    if not worked.any():
        return []
    levels, counts = np.unique(limits[worked], return_counts=True)
    usual = max(levels[counts.argmax()], use.tolerance)
    shares = amounts / usual * (amounts <= levels[-1] + use.tolerance)
    ceiling = max(1 + use.tolerance / usual, 1 + 1e-14)
    ceilings = np.where(worked, limits / usual + (ceiling - 1), ceiling)
    if shares.sum() <= ceilings.min():
        return []
    packings = packing_rows(shares * (shares <= ceiling), ceiling)
    if len(levels) == 1:
        return [(weights, ceilings) for weights in packings]
    up_to_usual = np.where(worked & (limits > usual), UNLIMITED, ceiling)
    tighter = [weights for weights in packings if (weights > shares).any()]
    return [(shares, ceilings), *((weights, up_to_usual) for weights in tighter)]


def _paying_groups(problem: Problem) -> list[PayingGroup]:
    """The groups in which a cost can be shared."""
    members, paying = defaultdict(list), problem.setup_costs.max(axis=1)
    for index, asset in enumerate(problem.assets):
        if asset.group is not None and paying[asset.group]:
            members[asset.group].append(index)
    shared = (group for group in sorted(members) if len(members[group]) > 1)
    return [(np.array(members[group]), problem.setup_costs[group]) for group in shared]


def _stop_rows(members: list[Ints], group: Ints, capacity: list[Row], days: int) -> list[list[Row]]:
    """The rows of each group."""
    whole = np.ones(days)
    rows = [[Row(np.array([asset]), np.ones(1), whole) for asset in listed] for listed in members]
    filled: list[list[Row]] = [[] for _ in members]
    for row in (row for row in capacity if row.pool is None):
        owner = group[row.assets]
        loads = np.bincount(owner[owner != NONE], row.weights[owner != NONE])
        for index in np.flatnonzero(loads > row.ceiling.min()):
            inside, ceiling = owner == index, np.minimum(row.ceiling, loads[index])
            part = replace(row, assets=row.assets[inside], weights=row.weights[inside])
            filled[index].append(replace(part, ceiling=ceiling))
    few = [len(m) <= MAX_COUNTED_MEMBERS and bool(f) for m, f in zip(members, filled, strict=True)]
    affordable = sum(2 ** len(listed) for listed in compress(members, few)) <= MAX_COUNTED_SETS
    for listed, own, parts, counted in zip(members, rows, filled, few, strict=True):
        own += _counted(listed, parts) if counted and affordable else parts
    return rows


def _counted(members: Ints, parts: list[Row]) -> list[Row]:
    """Rows that count members, and of the group's part of each resource what they do not imply."""
    weights = np.zeros((len(parts), len(members)))
    for dense, part in zip(weights, parts, strict=True):
        dense[members.searchsorted(part.assets)] = part.weights
    ceilings = np.array([part.ceiling for part in parts])
    usual = np.median(ceilings, axis=1)
    roomy, rows = (ceilings > usual[:, None]).any(axis=0), []
    counts = count_rows(weights, usual)
    for chosen, most in counts:
        ones = np.ones(chosen.sum())
        rows.append(Row(members[chosen], ones / most, np.where(roomy, len(ones) / most, 1.0)))
    seen = set()
    for dense, part, ceiling in zip(weights, parts, usual, strict=True):
        implied = any((chosen / most >= dense / ceiling).all() for chosen, most in counts)
        if (part.rule, part.resource) not in seen and not implied:
            rows.append(part)
        seen.add((part.rule, part.resource))
    return rows


def starts_of(sizes: Ints | list[int]) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def _cluster(
    problem: Problem, network: Network, assets: Ints, capacity: list[Row], groups: list[PayingGroup]
) -> Cluster:
    capacity = [replace(row, assets=assets.searchsorted(row.assets)) for row in capacity]
    horizon = problem.horizon_days
    members = [assets.searchsorted(listed) for listed, _ in groups]
    group = np.full(len(assets), NONE)
    for index, listed in enumerate(members):
        group[listed] = index
    stop_rows = _stop_rows(members, group, capacity, horizon)
    rows = (*capacity, *(row for owned in stop_rows for row in owned))
    entry_asset = np.concatenate([row.assets for row in rows])
    entry_row = np.repeat(np.arange(len(rows)), [len(row.assets) for row in rows])
    order = np.argsort(entry_asset, kind="stable")
    entries_from = starts_of(np.bincount(entry_asset, minlength=len(assets)))
    capacity_entries = np.bincount(entry_asset[entry_row < len(capacity)], minlength=len(assets))
    trades = (problem.assets[index].trades for index in assets)
    duration = np.array([min(problem.assets[index].duration_days, horizon) for index in assets])
    pooled = np.array([row.pool is not None for row in rows])
    pool = (np.cumsum(pooled) * pooled)[entry_row[order]]
    coupling = Coupling(
        entries_from=entries_from,
        stops_from=entries_from[:-1] + capacity_entries,
        row=entry_row[order],
        weight=np.concatenate([row.weights for row in rows])[order],
        span=np.where(pool > 0, 1, duration[entry_asset[order]]),
        pool=pool,
        cell=np.array([np.arange(horizon), *(row.pool for row in rows if row.pool is not None)]),
        next_open=np.minimum(problem.next_open, horizon - 1),
        previous_open=np.maximum.accumulate(np.append(0, np.arange(horizon) * problem.open_days)),
        ceiling=np.array([row.ceiling for row in rows], dtype=np.float64),
        duration=duration,
        crew=np.array([work[0].crew if work else NONE for work in trades], dtype=np.int64),
        group=group,
        setup=np.array([cost for _, cost in groups], dtype=np.float64).reshape(-1, horizon),
        group_rows_from=len(capacity) + starts_of([len(owned) for owned in stop_rows]),
        members_from=starts_of([len(listed) for listed in members]),
        members=np.concatenate([np.zeros(0, dtype=np.int64), *members]),
    )
    return Cluster(assets, network.take(assets), coupling, rows)


def connected_parts(size: int, these: Ints, those: Ints) -> Ints:
    """A label for each asset, equal for all that a chain of these pairs joins."""
    graph = coo_array((np.ones(len(these)), (these, those)), (size, size))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


def split(problem: Problem, network: Network) -> list[Cluster]:
    """The clusters, largest first. An asset in no row and no group is in none of them."""
    capacity, groups = capacity_rows(problem, np.arange(network.size)), _paying_groups(problem)
    ties = [*(row.assets for row in capacity), *(members for members, _ in groups)]
    if not ties:
        return []
    tied = np.concatenate(ties)
    leaders = np.repeat([assets[0] for assets in ties], [len(assets) for assets in ties])
    label = connected_parts(network.size, tied, leaders)
    rows_of, groups_of = defaultdict(list), defaultdict(list)
    for row in capacity:
        rows_of[label[row.assets[0]]].append(row)
    for group in groups:
        groups_of[label[group[0][0]]].append(group)
    clusters = [
        _cluster(problem, network, np.flatnonzero(label == key), rows_of[key], groups_of[key])
        for key in np.unique(label[tied])
    ]
    return sorted(clusters, key=lambda cluster: -len(cluster.assets))
