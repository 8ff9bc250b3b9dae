"""Closes the gap of a small cluster by branch and bound, with HiGHS.

Each asset sends one unit of flow through its network, and the rows of `clusters` join the flows.
The relaxation's prices shrink the model first: an arc whose best priced path exceeds the asset's
optimum by more than the gap is in no better plan, and is left out.
"""

from threading import Thread
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array

from app.engine.arrays import Bools, Floats, Ints
from app.engine.schedule.problem import Plan
from app.engine.schedule.search.bound.frank_wolfe import price_assets
from app.engine.schedule.search.bound.relaxation import Guide
from app.engine.schedule.search.clusters import Cluster, Workspace
from app.engine.schedule.search.paths.shortest import Scratch

OUTSIDE = -1  # the tail of a first arc and the head of a last one
MAX_DAYS_PER_ASSET = 1000
SOLVER_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_feasibility_tolerance": 1e-7,
    # The prices have done presolve's work and the annealing that of the heuristics.
    "presolve": "off",
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pscost_minreliable": 0,  # no strong branching, so that a node limit bounds the work
}


class Proof(NamedTuple):
    """`bound` is infinite if no plan exists. The defaults prove nothing."""

    plan: Plan | None = None
    bound: float = -np.inf


class Arcs(NamedTuple):
    asset: Ints
    tail: Ints
    head: Ints
    cost: Floats  # a plan's arcs add up to its cost less the asset's least priced cost


def _arcs_of(cluster: Cluster, guide: Guide, asset: int, slack: float) -> tuple[Arcs, float]:
    network = cluster.network.take(np.array([asset]))
    coupling = cluster.coupling
    coupling = coupling._replace(
        entries_from=coupling.entries_from[asset:], duration=coupling.duration[asset:]
    )
    horizon, row = network.horizon, network.cost_row[0]
    scratch, least = Scratch.of(horizon), np.empty(1)
    regret = np.full((1, horizon), np.inf, dtype=np.float32)
    space = Workspace(network, coupling, scratch, halt=np.zeros(1, np.bool_))
    price_assets(space, guide.prices, least, regret)
    days = np.flatnonzero(np.isfinite(regret[0]) & (regret[0] <= slack * 1.001))
    reach, price = network.reach[network.calendar[0], days], scratch.price[days]
    onward = scratch.onward[days]
    paid = network.service[0] + price + network.surcharge[network.surcharge_row[0], days]

    # Row 0 is the start and the last column the end. An entry is the priced cost from its tail.
    cost = np.full((len(days) + 1, len(days) + 1), np.inf)
    lengths = days - days[:, None]
    legal = (days >= network.soonest[network.calendar[0], days, None]) & (days <= reach[:, None])
    cost[1:, :-1] = np.where(legal, network.between[row, np.maximum(lengths, 0)] + onward, np.inf)
    cost[1:, -1] = np.where(reach == horizon, network.last[row, days], np.inf)
    begins = days <= network.first_until[0]
    cost[0, :-1] = np.where(begins, network.first[row, days] + onward, np.inf)
    cost[0, -1] = network.never[0] if network.first_until[0] == horizon else np.inf

    reduced = cost - np.append(least, onward - paid)[:, None]
    through = reduced + np.append(0, scratch.before[days] + onward - least)[:, None]
    tail, head = np.nonzero(np.isfinite(through) & (through <= slack))
    tails, heads = np.append(OUTSIDE, days)[tail], np.append(days, OUTSIDE)[head]
    costs = reduced[tail, head] - np.append(price, 0)[head]
    return Arcs(np.full(len(tail), asset), tails, heads, costs), float(least[0])


def _all_arcs(
    cluster: Cluster, guide: Guide, slack: float, max_arcs: int
) -> tuple[Arcs, float] | None:
    days = (np.isfinite(guide.regret) & (guide.regret <= slack)).sum(axis=1)
    if days.sum() > max_arcs or days.max() > MAX_DAYS_PER_ASSET:
        return None
    parts, offset, count = [], 0.0, 0
    for asset in range(cluster.network.size):
        arcs, least = _arcs_of(cluster, guide, asset, slack)
        parts.append(arcs)
        offset += least
        count += len(arcs.asset)
        if count > max_arcs:
            return None
    return Arcs(*map(np.concatenate, zip(*parts, strict=True))), offset


def _model(cluster: Cluster, arcs: Arcs) -> tuple[Any, Floats, Floats, Floats]:
    """The matrix, its rows' limits and the costs. The columns are the arcs, then the stops."""
    coupling, size, horizon = cluster.coupling, cluster.network.size, cluster.network.horizon
    # Rows are named by keys: starts, then asset-days, then the days of each row of `coupling`.
    nodes_from, shared_from = size, size + size * horizon
    node = nodes_from + arcs.asset * horizon
    entering = np.flatnonzero(arcs.head != OUTSIDE)
    starting = arcs.tail == OUTSIDE
    keys = [np.where(starting, arcs.asset, node + arcs.tail), (node + arcs.head)[entering]]
    columns = [np.arange(len(node)), entering]
    values = [np.ones(len(node)), -np.ones(len(entering))]
    costs = [arcs.cost]

    stop_columns: dict[tuple[int, int], int] = {}
    for index, row in enumerate(cluster.rows):
        weights = np.zeros(size)
        weights[row.assets] = row.weights
        used = entering[weights[arcs.asset[entering]] > 0]
        days, positions = cluster.cells(row, arcs.asset[used], arcs.head[used])
        keys.append(shared_from + index * horizon + days)
        columns.append(used[positions])
        values.append(weights[arcs.asset[used[positions]]])
        if index >= cluster.capacity_rows:
            group, days = int(coupling.group[row.assets[0]]), np.unique(days)
            stops = [stop_columns.setdefault((group, day), len(stop_columns)) for day in days]
            keys.append(shared_from + index * horizon + days)
            columns.append(len(node) + np.array(stops, dtype=np.int64))
            values.append(-row.ceiling[days])
    costs.append(np.array([coupling.setup[stop] for stop in stop_columns]))

    names, rows = np.unique(np.concatenate(keys), return_inverse=True)
    matrix = coo_array((np.concatenate(values), (rows, np.concatenate(columns)))).tocsc()
    shared = names >= shared_from
    limits = coupling.ceiling.copy()
    limits[cluster.capacity_rows :] = 0
    upper = (names < nodes_from).astype(float)
    upper[shared] = limits.ravel()[names[shared] - shared_from]
    return matrix, np.where(shared, -np.inf, upper), upper, np.concatenate(costs)


def _run(solver: Any, halt: Bools) -> bool:
    """Whether it finished. HiGHS may take seconds to notice a halt, so it is not waited for."""
    solver.cbMipInterrupt.subscribe(lambda event: event.interrupt(bool(halt[0])))
    thread = Thread(target=solver.run, name="branch-and-bound")
    thread.start()
    while thread.is_alive() and not halt[0]:
        thread.join(0.05)
    return not halt[0]


def prove(
    cluster: Cluster, guide: Guide, best: float, max_arcs: int, max_nodes: int, halt: Bools
) -> Proof:
    """Look for a plan that costs less than `best`, unless that takes too large a model."""
    rounding = 1e-10 * (abs(guide.bound) + guide.prices.sum())
    slack = best - guide.bound + rounding
    found = _all_arcs(cluster, guide, slack, max_arcs)
    if found is None or halt[0]:
        return Proof()
    import highspy

    arcs, offset = found
    matrix, lower, upper, costs = _model(cluster, arcs)
    if np.isfinite(best):
        unit = max(min(slack, 1e-2 * abs(best)), 1e-7 * np.abs(costs).max(), 1e-300)
    else:  # any plan will do, and the costs would only slow the proof that there is none
        unit, costs = 1.0, np.zeros_like(costs)
    solver = highspy.Highs()
    limits = {"mip_max_nodes": max_nodes, "objective_bound": (best - offset) / unit}
    for name, value in (SOLVER_OPTIONS | limits).items():
        solver.setOptionValue(name, value)
    count = len(costs)
    solver.passModel(
        count, len(upper), matrix.nnz, int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize), 0.0, costs / unit, np.zeros(count), np.ones(count),
        lower, upper, matrix.indptr, matrix.indices, matrix.data, np.ones(count, dtype=np.int32),
    )  # fmt: skip
    if not _run(solver, halt):
        return Proof()

    status, info = solver.getModelStatus(), solver.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return Proof(None, best)
    plan = None
    if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
        chosen = np.array(solver.getSolution().col_value[: len(arcs.asset)]) > 0.5
        chosen &= arcs.head != OUTSIDE
        plan = tuple(
            tuple(sorted(arcs.head[chosen & (arcs.asset == asset)].tolist()))
            for asset in range(cluster.network.size)
        )
    sound = (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kSolutionLimit)
    if status not in sound or not np.isfinite(best):
        return Proof(plan)
    return Proof(plan, float(min(offset + info.mip_dual_bound * unit, best)))
