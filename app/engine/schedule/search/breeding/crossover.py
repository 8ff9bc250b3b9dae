"""Three ways to make one plan from two."""

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Bools, Ints
from app.engine.schedule.search.breeding.individual import Genes, Individual
from app.engine.schedule.search.clusters import Cluster, connected_parts


def by_asset(cluster: Cluster, mother: Genes, father: Genes, rng: Generator) -> Genes:
    """Uniform crossover, in which a group's members go together so that its stops survive."""
    group = cluster.coupling.group
    unit = np.where(group >= 0, len(group) + group, np.arange(len(group)))
    return mother.mixed_with(father, (rng.random(2 * len(group)) < 0.5)[unit])


def by_date(cluster: Cluster, mother: Genes, father: Genes, rng: Generator) -> Genes:
    """The mother's services before a day and the father's from it, so full days stay full."""
    horizon, width = cluster.network.horizon, mother.days.shape[1]
    cut = rng.integers(horizon)
    early = np.where(mother.served & (mother.days < cut), mother.days, horizon)
    late = np.where(father.served & (father.days >= cut), father.days, horizon)
    days = np.sort(np.hstack([early, late]), axis=1)[:, :width]
    child = Genes((days % horizon).astype(np.int32), (days < horizon).sum(axis=1))
    return mother.mixed_with(child, child.legal(cluster.network))


def _served_days(genes: Genes, horizon: int) -> Bools:
    served = np.zeros((len(genes.length), horizon), dtype=bool)
    served[np.nonzero(genes.served)[0], genes.days[genes.served]] = True
    return served


def best_of_both(cluster: Cluster, mother: Individual, father: Individual) -> Genes:
    """Partition crossover of two plans that keep capacity. The child is at least as good as both.

    Where the parents differ, assets are tied if they could overfill a day together or share a stop
    that only one parent may make. Each tied set is then taken from the parent that has it cheaper.
    """
    coupling, size, horizon = cluster.coupling, cluster.network.size, cluster.network.horizon
    hers, his = _served_days(mother.genes, horizon), _served_days(father.genes, horizon)
    either, differing = hers | his, hers ^ his
    saving = mother.own_costs - father.own_costs
    pairs: list[Ints] = []

    def tie(assets: Ints, days: Bools) -> None:
        day, position = np.nonzero((differing[assets] & days).T)
        before = np.flatnonzero(day[1:] == day[:-1])
        pairs.append(assets[position[[before + 1, before]]])

    for row in cluster.rows[: cluster.capacity_rows]:
        position, day = np.nonzero(either[row.assets])
        tie(row.assets, np.bincount(day, row.weights[position], horizon) > row.ceiling)
    for group, setup in enumerate(coupling.setup):
        members = coupling.members[coupling.members_from[group] : coupling.members_from[group + 1]]
        tie(members, (hers[members] & his[members]).sum(axis=0) == 0)
        stops_saved = hers[members].any(axis=0).astype(float) - his[members].any(axis=0)
        np.add.at(saving, members[differing[members].argmax(axis=0)], setup * stops_saved)

    part = connected_parts(size, *np.hstack(pairs))
    return mother.genes.mixed_with(father.genes, (np.bincount(part, saving) > 0)[part])
