"""The parts of a cluster whose plans are split into cases: all of it, or each of its groups.

With the prices of capacity held fixed, the bound is a sum with one term for each group. So a large
cluster's groups can be split one by one, and what that proves adds up.
"""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Bools, Floats, Ints
from app.engine.schedule.problem import Plan
from app.engine.schedule.search.bound.relaxation import NO_REGRET, Guide, lagrangian
from app.engine.schedule.search.bound.splitting import Splitting
from app.engine.schedule.search.breeding.annealing import Annealer
from app.engine.schedule.search.breeding.individual import Genes
from app.engine.schedule.search.clusters import Cluster, starts_of
from app.engine.schedule.search.paths.network import with_surcharges

MOST_ASSETS_AS_ONE = 20
CLOSED_GAP = 2e-7
FRESH_ROUNDS = 100


class Parts:
    def __init__(self, cluster: Cluster, alone: Genes, guide: Guide, halt: Bools) -> None:
        self._size = size = cluster.network.size
        self.whole = size <= MOST_ASSETS_AS_ONE
        groups = range(len(cluster.coupling.setup))
        parts = (
            [(replace(cluster, assets=np.arange(size)), guide.prices)]
            if self.whole
            else [_group_alone(cluster, group, guide.prices) for group in groups]
        )
        self.splittings = []
        self._rest = guide.bound
        for part, prices in parts:
            bound, _ = lagrangian(part, prices, NO_REGRET, halt)
            own = alone.take(part.assets)
            self.splittings.append(Splitting(part, own, bound, prices, guide))
            self._rest -= bound

    @property
    def bound(self) -> float:
        return self._rest + sum(each.bound for each in self.splittings)

    @property
    def rooms(self) -> Floats:
        """How much of the gap each part may hold."""
        return np.array([each.room for each in self.splittings])

    def cap(self, best: Genes, halt: Bools) -> None:
        """No part need look at plans that cost more than its share of the best one."""
        for each in self.splittings:
            genes, rng = best.take(each.cluster.assets), np.random.default_rng(0)
            cost = Annealer(each.cluster, genes, rng, halt).individual().cost
            each.cap(cost - CLOSED_GAP / 2 * abs(cost))

    def advance(
        self, share: slice, rounds: float, rng: Generator, halt: Bools
    ) -> tuple[list[Plan], Guide | None]:
        """Do about the work of so many rounds of the whole cluster, on some of the parts.

        A whole cluster also yields plans that may beat the best, and a mix to draw another from.
        """
        splittings, plans, guide = self.splittings[share], [], None
        while rounds > 0 and not halt[0] and (chosen := max(splittings, key=_promise)).room > 0:
            before = chosen.rounds
            plan, open_guide = chosen.advance(rng, halt)
            rounds -= (chosen.rounds - before) * chosen.cluster.network.size / self._size
            if self.whole:
                plans += [plan] if plan else []
                guide = open_guide or guide
        return plans, guide


def _promise(splitting: Splitting) -> float:
    """The first cases of a part gain the most."""
    return splitting.room / (splitting.rounds + FRESH_ROUNDS) / splitting.cluster.network.size


def _surcharge(cluster: Cluster, asset: int, prices: Floats) -> Floats:
    """What a service from each day costs beyond the usual, with the capacity that it takes."""
    network, coupling = cluster.network, cluster.coupling
    total = network.surcharge[network.surcharge_row[asset]].copy()
    for entry in range(coupling.entries_from[asset], coupling.stops_from[asset]):
        days = coupling.cell[coupling.pool[entry]]
        for _ in range(coupling.span[entry]):
            total += coupling.weight[entry] * prices[coupling.row[entry], days]
            days = coupling.next_open[days]
    return np.asarray(total)


def _group_alone(cluster: Cluster, group: int, prices: Floats) -> tuple[Cluster, Floats]:
    """The group with only its stop rows, and their prices. Its `assets` are places in `cluster`."""
    coupling = cluster.coupling
    members = coupling.members[coupling.members_from[group] : coupling.members_from[group + 1]]
    rows = slice(*coupling.group_rows_from[group : group + 2])
    firsts, ends = coupling.stops_from[members], coupling.entries_from[members + 1]
    entries: Ints = np.concatenate([np.arange(*each) for each in zip(firsts, ends, strict=True)])
    entries_from = starts_of(ends - firsts)
    own = coupling._replace(
        entries_from=entries_from,
        stops_from=entries_from[:-1],
        row=coupling.row[entries] - rows.start,
        weight=coupling.weight[entries],
        span=coupling.span[entries],
        pool=coupling.pool[entries],
        ceiling=coupling.ceiling[rows],
        duration=coupling.duration[members],
        crew=coupling.crew[members],
        group=np.zeros_like(members),
        setup=coupling.setup[group : group + 1],
        group_rows_from=starts_of([rows.stop - rows.start]),
        members_from=starts_of([len(members)]),
        members=np.arange(len(members)),
    )
    surcharges = dict(enumerate(_surcharge(cluster, asset, prices) for asset in members))
    network = with_surcharges(cluster.network.take(members), surcharges)
    stop_rows = (replace(r, assets=members.searchsorted(r.assets)) for r in cluster.rows[rows])
    return Cluster(members, network, own, tuple(stop_rows)), prices[rows]
