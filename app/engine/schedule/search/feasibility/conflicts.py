"""Proofs that capacity is too small, with the assets and rules at fault."""

from dataclasses import dataclass, replace

import numpy as np

from app.engine.arrays import Bools, Ints
from app.engine.errors import Infeasible
from app.engine.notice import listing
from app.engine.schedule.problem import Problem
from app.engine.schedule.rules import RULES
from app.engine.schedule.search.bound.relaxation import NO_REGRET, Guide, lagrangian
from app.engine.schedule.search.clusters import Cluster
from app.engine.schedule.search.paths.network import read_only

# Low prices are mostly noise. Leaving them out, where the proof survives, names fewer assets.
PRICE_CUTOFFS = (0.5, 0.1, 0.01, 0.0)


@dataclass(frozen=True, eq=False)
class Conflict:
    """Assets, numbered as in the problem, that cannot all be served within some capacity rules."""

    assets: Ints
    rules: tuple[str, ...]

    def explained(self, problem: Problem) -> Infeasible:
        assets = [problem.assets[index] for index in self.assets]
        own = (rule for rule in RULES if not rule.uses)
        demands = [rule.name for rule in own if any(rule.binds(problem, a) for a in assets)]
        crews = dict.fromkeys(problem.crews[a.crew].id for a in assets if a.crew is not None)
        limits = [
            f"the hours of crew {listing(list(crews))}" if rule == "crews" else rule
            for rule in self.rules
        ]
        ids = tuple(asset.id for asset in assets)
        return Infeasible(
            f"The services that {listing(ids)} must have under {', '.join(demands)} "
            f"do not fit into {' and '.join(limits)}.",
            ids,
            (*self.rules, *demands),
        )


def refute(cluster: Cluster, guide: Guide, halt: Bools) -> Conflict | None:
    """Farkas's lemma: no plan exists if, at some prices, the work costs more than all capacity."""
    network, rows = cluster.network, cluster.capacity_rows
    free, zeros = read_only(np.zeros((1, network.horizon))), np.zeros(network.size)
    network = network._replace(
        first=free, between=free, last=free, cost_row=0 * network.cost_row, never=zeros,
        service=zeros,
    )  # fmt: skip
    costless = replace(cluster, network=network)
    for cutoff in PRICE_CUTOFFS:
        prices = np.where(guide.prices >= cutoff * guide.prices[:rows].max(), guide.prices, 0)
        prices[rows:] = 0
        surplus, costs = lagrangian(costless, prices, NO_REGRET, halt)
        if surplus > 1e-7 * prices.sum():
            priced = np.flatnonzero(prices.any(axis=1))
            rules = dict.fromkeys(cluster.rows[row].rule for row in priced)
            return Conflict(cluster.assets[costs > 0], tuple(rules))
    return None
