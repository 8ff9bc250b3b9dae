"""Proofs that capacity is too small, with the assets and rules at fault."""

from dataclasses import dataclass, replace

import numpy as np

from app.engine.arrays import Bools, Ints
from app.engine.errors import Infeasible
from app.engine.notice import listing
from app.engine.schedule.problem import Problem
from app.engine.schedule.rules import RULES
from app.engine.schedule.search.bound.relaxation import NO_REGRET, Guide, lagrangian
from app.engine.schedule.search.clusters import Cluster, Row

# Low prices are mostly noise. Leaving them out, where the proof survives, names fewer assets.
PRICE_CUTOFFS = (0.5, 0.1, 0.01, 0.0)


@dataclass(frozen=True, eq=False)
class Conflict:
    """Assets, numbered as in the problem, that cannot all be served within some capacity rules."""

    assets: Ints
    rows: tuple[Row, ...]

    def explained(self, problem: Problem) -> Infeasible:
        assets = [problem.assets[index] for index in self.assets]
        own = (rule for rule in RULES if not rule.uses and rule.name != "crews")
        demands = [rule.name for rule in own if any(rule.binds(problem, a) for a in assets)]
        rules = dict.fromkeys(row.rule for row in self.rows)
        limits = (self._limit(problem, rule) for rule in rules)
        ids = tuple(asset.id for asset in assets)
        return Infeasible(
            f"The services that {listing(ids)} must have under {', '.join(demands)} "
            f"do not fit into {' and '.join(limits)}.",
            ids,
            (*rules, *demands),
        )

    def _limit(self, problem: Problem, rule: str) -> str:
        resources = dict.fromkeys(row.resource for row in self.rows if row.rule == rule)
        if rule == "crews":
            return f"the hours of crew {listing([problem.crews[i].id for i in resources])}"
        if rule == "exclusions":
            return f"the exclusion {listing([problem.exclusions[i].id for i in resources])}"
        return rule


def refute(cluster: Cluster, guide: Guide, halt: Bools) -> Conflict | None:
    """Farkas's lemma: no plan exists if, at some prices, the work costs more than all capacity."""
    rows = cluster.capacity_rows
    costless = replace(cluster, network=cluster.network.costless())
    for cutoff in PRICE_CUTOFFS:
        prices = np.where(guide.prices >= cutoff * guide.prices[:rows].max(), guide.prices, 0)
        prices[rows:] = 0
        surplus, costs = lagrangian(costless, prices, NO_REGRET, halt)
        if surplus > 1e-7 * costs.sum():
            priced = np.flatnonzero(prices.any(axis=1))
            return Conflict(cluster.assets[costs > 0], tuple(cluster.rows[row] for row in priced))
    return None
