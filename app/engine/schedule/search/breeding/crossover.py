"""Three ways to make one plan from two."""

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Bools, Floats, Ints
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


def _served_days(cluster: Cluster, genes: Genes) -> Bools:
    served = np.zeros((len(genes.length), cluster.network.horizon), dtype=bool)
    assets = np.nonzero(genes.served)[0]
    days, positions = cluster.days_in_service(assets, genes.days[genes.served])
    served[assets[positions], days] = True
    return served


def _affordable(
    cluster: Cluster, parents: tuple[Genes, Genes], part: Ints, saving: Floats
) -> Bools:
    """The parts to take from the second parent: the best first, as far as the budgets allow."""
    gain = np.bincount(part, saving)
    taken: Bools = gain > 0
    budgets = [row for row in cluster.rows if row.pool is not None]
    if not budgets:
        return taken
    wanted = np.flatnonzero(taken)[np.argsort(-gain[taken])]
    place = np.full(len(gain), len(wanted))
    place[wanted] = np.arange(len(wanted))
    spent = np.zeros((2, len(wanted) + 1, len(budgets), cluster.network.horizon))
    for genes, own in zip(parents, spent, strict=True):
        for index, row in enumerate(budgets):
            position, service = np.nonzero(genes.served[row.assets])
            assets = row.assets[position]
            cells, _ = cluster.cells(row, assets, genes.days[assets, service])
            np.add.at(own[:, index], (place[part[assets]], cells), row.weights[position])
    room = np.array([row.ceiling for row in budgets]) - spent[0].sum(axis=0)
    for each, more in zip(wanted, spent[1] - spent[0], strict=False):
        taken[each] = (more <= room).all()
        room -= more * taken[each]
    return taken


def best_of_both(cluster: Cluster, mother: Individual, father: Individual) -> Genes:
    """Partition crossover of two plans that keep capacity. The child is at least as good as both.

    Where the parents differ, assets are tied if they could overfill a day together or share a stop
    that only one parent may make. Each tied set is then taken from the parent that has it cheaper.
    """
    coupling, size, horizon = cluster.coupling, cluster.network.size, cluster.network.horizon
    hers, his = _served_days(cluster, mother.genes), _served_days(cluster, father.genes)
    either, differing = hers | his, hers ^ his
    saving = mother.own_costs - father.own_costs
    pairs: list[Ints] = [np.zeros((2, 0), dtype=np.int64)]

    def tie(assets: Ints, days: Bools) -> None:
        day, position = np.nonzero((differing[assets] & days).T)
        before = np.flatnonzero(day[1:] == day[:-1])
        pairs.append(assets[position[[before + 1, before]]])

    for row in cluster.rows[: cluster.capacity_rows]:
        if row.pool is not None:
            continue
        position, day = np.nonzero(either[row.assets])
        tie(row.assets, np.bincount(day, row.weights[position], horizon) > row.ceiling)
    for group, setup in enumerate(coupling.setup):
        members = coupling.members[coupling.members_from[group] : coupling.members_from[group + 1]]
        tie(members, ((hers[members] & his[members]).sum(axis=0) == 0) & (setup > 0))
        stops_saved = hers[members].any(axis=0).astype(float) - his[members].any(axis=0)
        np.add.at(saving, members[differing[members].argmax(axis=0)], setup * stops_saved)

    part = connected_parts(size, *np.hstack(pairs))
    taken = _affordable(cluster, (mother.genes, father.genes), part, saving)
    return mother.genes.mixed_with(father.genes, taken[part])
