"""The local search that every plan of the genetic search goes through.

Each stage plans some assets afresh, tries changes of stops, and exchanges jobs between days. The
temperature falls while the two slopes of the capacity cost part (see `workload`), and the prices
follow the load. Then the slopes part until no overload is left, and the plan is polished.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Bools, Floats, Ints
from app.engine.schedule.search.bound.frank_wolfe import Regret
from app.engine.schedule.search.bound.relaxation import NO_REGRET, Guide
from app.engine.schedule.search.breeding.exchanges import MAX_WINDOW, exchange_jobs
from app.engine.schedule.search.breeding.individual import Genes, Individual
from app.engine.schedule.search.breeding.replanning import (
    change_stops,
    lay_out,
    mark_overloaded,
    replan_assets,
)
from app.engine.schedule.search.breeding.workload import Workload
from app.engine.schedule.search.clusters import NONE, Cluster


class Cooling(NamedTuple):
    """Temperatures and margins are in units of the starting temperature."""

    final_temperature: float
    first_margin: float
    last_margin: float
    replanned_shares: tuple[float, ...]  # of the assets in each stage; one of these is drawn
    stop_changes: int  # for each group in each stage


BRISK = Cooling(0.1, 3.0, 30.0, (0.1, 0.2, 0.8), 12)
# Crowded stops get past one another only while it is warm and overloads are cheap.
GENTLE = Cooling(0.4, 1.2, 11.0, (0.8,), 4)
EXCHANGES_PER_JOB = 20  # in each stage
MAX_REGRET = 30.0  # times the starting temperature

OUTSIDE_FIRMNESS = 10.0  # times the margin, on the days out of focus
PRICE_STEP = 0.3  # of the margin, for each job too many
HARDENING_GROWTH = np.linspace(1.1, 1.6, 70)  # of the margin, stage by stage
HARD = 1e200  # a slope that no saving outweighs


class Annealer:
    def __init__(self, cluster: Cluster, genes: Genes, rng: Generator, halt: Bools) -> None:
        self._network, self._coupling = network, coupling = cluster.network, cluster.coupling
        self._rng, self._space = rng, cluster.workspace(halt)
        load, over, under = np.zeros((3, cluster.capacity_rows, network.horizon))
        following, preceding = np.empty((2, genes.days.size + network.horizon), dtype=np.int32)
        room = max(2 * MAX_WINDOW * network.size + 8, network.horizon)
        listed, bound_for = np.empty((2, room), dtype=np.int64)
        self._workload = Workload(
            days=genes.days.copy(),
            length=genes.length.copy(),
            load=load,
            over=over,
            under=under,
            stops=np.zeros((len(coupling.setup), network.horizon), dtype=np.int32),
            following=following,
            preceding=preceding,
            random=rng.integers(2**63, size=1, dtype=np.uint64),
            listed=listed,
            bound_for=bound_for,
            saved=np.zeros((network.size, genes.days.shape[1] + 1), dtype=np.int32),
        )
        self._ceiling = coupling.ceiling[: cluster.capacity_rows]
        self._job_weight = cluster.job_weight[: cluster.capacity_rows, None]
        self._assets, self._days = np.arange(network.size), (0, network.horizon)
        self._lay_out()

    def focus(self, first: int, end: int) -> int:
        """Leave alone what lies outside these days. Returns how many assets have work in them."""
        genes = Genes(self._workload.days, self._workload.length)
        inside = genes.served & (first <= genes.days) & (genes.days < end)
        self._assets, self._days = np.flatnonzero(inside.any(axis=1)), (first, end)
        return len(self._assets)

    def focus_on(self, assets: Ints) -> None:
        """Leave the others alone, unless they are in the way."""
        self._assets = assets

    def individual(self) -> Individual:
        """The plan as it stands, costed from scratch."""
        workload, costs = self._workload, self._lay_out()
        cost = costs.sum() + self._coupling.setup[workload.stops > 0].sum()
        overload = np.maximum(self._excess(), 0).sum()
        genes = Genes(workload.days.copy(), workload.length.copy())
        return Individual(genes, costs, float(cost), float(overload))

    def plan_greedily(self, from_scratch: bool) -> None:
        """Each asset in turn takes its best plan that fits; those with the least choice first."""
        if from_scratch:
            self._workload.length[:] = 0
            self._lay_out()
        self._set_slopes(0.0, HARD)
        self._replan(np.argsort(self._network.first_until, kind="stable"))
        if self._overloaded_assets().size:
            self._replan(self._overloaded_assets())

    def fall_back(self, safe: Genes) -> None:
        """Assets in an overload take their plans from one that has none, and improve on them."""
        workload, taken = self._workload, np.zeros(self._network.size, dtype=bool)
        self._set_slopes(0.0, HARD)

        def in_the_way() -> Ints:
            assets = self._overloaded_assets()
            return assets[~taken[assets]]

        while (assets := in_the_way()).size:
            workload.days[assets], workload.length[assets] = safe.days[assets], safe.length[assets]
            taken[assets] = True
            self._lay_out()
            self._replan(in_the_way())  # most of those that they displace can move by themselves
        self._replan(np.flatnonzero(taken))

    def draw_stops(self, guide: Guide) -> None:
        """Draw each group's stops evenly from the relaxation's, and let the members choose."""
        workload, coupling = self._workload, self._coupling
        total = np.cumsum(np.maximum(guide.stopped, 0), axis=1)
        offered = np.diff(np.floor(total + self._rng.random((len(total), 1))), prepend=0) > 0
        lengths, members = workload.length.copy(), np.intersect1d(self._assets, coupling.members)
        workload.length[members] = 0
        self._lay_out()
        self._set_slopes(guide.prices[: len(workload.load)], coupling.setup.max())
        workload.stops[offered] += 1
        self._replan(self._rng.permutation(members))
        # A member whose plan was not written, after a halt or for its length, takes its old one.
        unplanned = (workload.length == 0) & (self._network.first_until < self._network.horizon)
        workload.length[unplanned] = lengths[unplanned]
        self._lay_out()

    def anneal(self, guide: Guide, heat: float, stages: int) -> Individual:
        """`heat` is the starting temperature, in money."""
        cooling = GENTLE if guide.crowded else BRISK
        size, share = len(self._assets), self._rng.choice(cooling.replanned_shares)
        prices = guide.prices[: len(self._workload.load)]
        promise = np.cumsum(np.maximum(guide.stopped, 0), axis=1)
        firmness = np.full(self._network.horizon, OUTSIDE_FIRMNESS)
        firmness[slice(*self._days)] = 1
        for done in np.linspace(0, 1, stages):
            if self._space.halt[0]:
                break
            temperature = heat * cooling.final_temperature**done
            margin = heat * cooling.first_margin ** (1 - done) * cooling.last_margin**done
            self._set_slopes(prices, margin * firmness)
            some = self._rng.permutation(self._assets)[: int(size * share) + 1]
            self._replan(some, guide.regret, MAX_REGRET * heat)
            if len(promise):
                self._change_stops(promise, cooling.stop_changes, temperature)
            self._exchange(EXCHANGES_PER_JOB, temperature)
            step = PRICE_STEP * margin * np.clip(self._excess(), -2, 2)
            prices = np.maximum(prices + step / self._job_weight, 0)

        temperature = heat * cooling.final_temperature
        self._remove_overload(prices, heat * cooling.last_margin, temperature)
        self._set_slopes(0.0, HARD)
        self._exchange(EXCHANGES_PER_JOB, temperature / 2)
        self._replan(self._rng.permutation(self._assets))
        self._exchange(EXCHANGES_PER_JOB, 0.0)
        return self.individual()

    def _remove_overload(self, prices: Floats, margin: float, temperature: float) -> None:
        """Overloaded days stiffen fastest, which pushes an overload on until it meets a hole."""
        margins = np.full_like(prices, margin)
        for growth in HARDENING_GROWTH:
            overloaded = self._excess() > 0
            if self._space.halt[0] or not overloaded.any():
                return
            margins *= growth * np.where(overloaded, 1.25, 1.0)
            self._set_slopes(prices, margins)
            self._replan(self._rng.permutation(self._overloaded_assets()))
            self._exchange(EXCHANGES_PER_JOB // 2, temperature)

    def _overloaded_assets(self) -> Ints:
        marks = np.zeros(self._network.size, dtype=bool)
        mark_overloaded(self._space, self._workload, marks)
        return np.flatnonzero(marks)

    def _lay_out(self) -> Floats:
        self._workload.load[:] = 0
        self._workload.stops[:] = 0
        costs = np.empty(self._network.size)
        lay_out(self._space, self._workload, costs)
        return costs

    def _excess(self) -> Floats:
        """The load above each ceiling, in jobs."""
        return (self._workload.load - self._ceiling) / self._job_weight

    def _set_slopes(self, prices: Floats | float, margin: Floats | float) -> None:
        self._workload.over[:] = prices + margin / self._job_weight
        self._workload.under[:] = np.maximum(prices - margin / self._job_weight, 0)

    def _replan(self, assets: Ints, regret: Regret = NO_REGRET, max_regret: float = np.inf) -> None:
        replan_assets(self._space, self._workload, assets, regret, max_regret)

    def _exchange(self, per_job: int, temperature: float) -> None:
        tries = per_job * int(self._workload.length[self._assets].sum())
        exchange_jobs(self._space, self._workload, self._assets, self._days, tries, temperature)

    def _change_stops(self, promise: Floats, per_group: int, temperature: float) -> None:
        groups = np.setdiff1d(self._coupling.group[self._assets], NONE)
        stops = np.count_nonzero(self._workload.stops[groups, slice(*self._days)])
        tries = per_group * len(groups) + stops // 2
        groups = groups[self._rng.integers(len(groups), size=tries)]
        change_stops(self._space, self._workload, groups, self._days, promise, temperature)
