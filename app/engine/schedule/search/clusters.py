"""What ties assets to one another, as rows that hold on every day.

With x[a, d] = 1 when asset a is served on day d, and y[g, d] = 1 when group g stops,

    a capacity row says   sum over a of weight[a] * x[a, d] <= 1
    a stop row says       sum over a of weight[a] * x[a, d] <= y[g, d].

A group has a stop row for each member, and one for its part of each capacity row that it can fill.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from app.engine.arrays import Bools, Floats, Ints
from app.engine.schedule.problem import Problem
from app.engine.schedule.rules import uses
from app.engine.schedule.search.bound.packing import packing_rows
from app.engine.schedule.search.paths.network import Network
from app.engine.schedule.search.paths.shortest import Scratch

NONE = -1

PayingGroup = tuple[Ints, float]  # its members and its set-up cost


class Coupling(NamedTuple):
    """Capacity rows come first, then the stop rows, group by group."""

    # An asset's entries of `row` and `weight` start here, and those for stop rows there:
    entries_from: Ints
    stops_from: Ints
    row: Ints
    weight: Floats
    ceiling: Floats  # of each capacity row: 1 and its tolerance
    crew: Ints
    group: Ints
    setup: Floats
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
    rule: str = ""
    ceiling: float = 1.0


@dataclass(frozen=True, eq=False)
class Cluster:
    """Assets that are tied to each other and to no others. Inside it they are numbered from 0."""

    assets: Ints
    network: Network
    coupling: Coupling
    rows: tuple[Row, ...]

    @property
    def capacity_rows(self) -> int:
        return len(self.coupling.ceiling)

    @cached_property
    def job_weight(self) -> Floats:
        """What a usual job weighs in each row."""
        return np.array([row.weights.mean() for row in self.rows])

    def workspace(self, halt: Bools) -> Workspace:
        return Workspace(self.network, self.coupling, Scratch.of(self.network.horizon), halt)


def capacity_rows(problem: Problem, assets: Ints) -> list[Row]:
    """The rows that these assets can overfill."""
    users = defaultdict(list)
    for index in assets.tolist():
        for use in uses(problem, problem.assets[index]):
            if 0 < use.amount <= use.limit + use.tolerance:
                users[use.rule, use.resource].append((index, use))
    rows = []
    for key in sorted(users):
        members, use = np.array([index for index, _ in users[key]]), users[key][0][1]
        shares = np.array([each.amount for _, each in users[key]]) / use.limit
        ceiling = max(1 + use.tolerance / use.limit, 1 + 1e-14)
        if shares.sum() > ceiling:
            for weights in packing_rows(shares, ceiling):
                rows.append(Row(members[weights > 0], weights[weights > 0], use.rule, ceiling))
    return rows


def _paying_groups(problem: Problem) -> list[PayingGroup]:
    """The groups in which a cost can be shared."""
    members = defaultdict(list)
    for index, asset in enumerate(problem.assets):
        if asset.group is not None and problem.groups[asset.group].setup_cost > 0:
            members[asset.group].append(index)
    shared = (group for group in sorted(members) if len(members[group]) > 1)
    return [(np.array(members[group]), problem.groups[group].setup_cost) for group in shared]


def _stop_rows(members: list[Ints], group: Ints, capacity: list[Row]) -> list[list[Row]]:
    """The rows of each group."""
    rows = [[Row(np.array([asset]), np.ones(1)) for asset in listed] for listed in members]
    for row in capacity:
        owner = group[row.assets]
        loads = np.bincount(owner[owner != NONE], row.weights[owner != NONE])
        for index in np.flatnonzero(loads > row.ceiling):
            inside = owner == index
            rows[index].append(Row(row.assets[inside], row.weights[inside] / row.ceiling))
    return rows


def _starts(sizes: Ints | list[int]) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def _cluster(
    problem: Problem, network: Network, assets: Ints, capacity: list[Row], groups: list[PayingGroup]
) -> Cluster:
    capacity = [Row(assets.searchsorted(r.assets), r.weights, r.rule, r.ceiling) for r in capacity]
    members = [assets.searchsorted(listed) for listed, _ in groups]
    group = np.full(len(assets), NONE)
    for index, listed in enumerate(members):
        group[listed] = index
    stop_rows = _stop_rows(members, group, capacity)
    rows = (*capacity, *(row for owned in stop_rows for row in owned))
    entry_asset = np.concatenate([row.assets for row in rows])
    entry_row = np.repeat(np.arange(len(rows)), [len(row.assets) for row in rows])
    order = np.argsort(entry_asset, kind="stable")
    entries_from = _starts(np.bincount(entry_asset, minlength=len(assets)))
    capacity_entries = np.bincount(entry_asset[entry_row < len(capacity)], minlength=len(assets))
    crews = (problem.assets[index].crew for index in assets)
    coupling = Coupling(
        entries_from=entries_from,
        stops_from=entries_from[:-1] + capacity_entries,
        row=entry_row[order],
        weight=np.concatenate([row.weights for row in rows])[order],
        ceiling=np.array([row.ceiling for row in capacity], dtype=np.float64),
        crew=np.array([NONE if crew is None else crew for crew in crews], dtype=np.int64),
        group=group,
        setup=np.array([cost for _, cost in groups], dtype=np.float64),
        group_rows_from=len(capacity) + _starts([len(owned) for owned in stop_rows]),
        members_from=_starts([len(listed) for listed in members]),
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
