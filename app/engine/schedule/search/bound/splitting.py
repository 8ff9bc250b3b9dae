"""Raises the bound of a few assets by splitting their plans into `cases`.

The relaxation may mix a rhythm of two stops with one of three. Asking how many stops there are, or
whether an asset is served within some weeks, parts the two. Each case gets prices of its own, and
the least of their bounds holds for all. Once few arcs are left, HiGHS settles a case.
"""

import heapq
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Bools, Floats
from app.engine.schedule.problem import Plan
from app.engine.schedule.search.bound.branch_and_bound import prove
from app.engine.schedule.search.bound.cases import Case
from app.engine.schedule.search.bound.relaxation import Guide, Quotas, Relaxation
from app.engine.schedule.search.breeding.individual import Genes
from app.engine.schedule.search.clusters import Cluster

ROUNDS, MOST_TRIES = 20, 3
MOST_EFFORT = 32
ARCS, NODES = 250, 20
DOUBT = 0.2  # of the gap; prices that are this near their limit will do
MOST_PRICES = 2**25
STOP_WEIGHT = 1.5  # of a question about stops, while those gain as much as the others


class Splitting:
    def __init__(
        self, cluster: Cluster, alone: Genes, bound: float, prices: Floats, guide: Guide
    ) -> None:
        """`bound` is what the prices prove. `guide` is of the cluster of which this is a part."""
        self.cluster, self._alone, self._job_price = cluster, alone, guide.job_price
        # Each case has prices, and all the parts of the guide's cluster may keep as many.
        self._most_cases = max(MOST_PRICES // guide.prices.size, 4)
        self._cases = [Case(bound, prices, cluster.network, Quotas.none(cluster))]
        self._ceiling = np.inf  # of the bound: a known plan's cost, or an indivisible case's bound
        self._asked, self._gained = np.full(2, 4.0), np.ones(2)  # about assets, and about stops
        self.rounds = 0  # of pricing, so far

    @property
    def bound(self) -> float:
        return float(min([self._ceiling, *(case.bound for case in self._cases[:1])]))

    @property
    def room(self) -> float:
        """The most that further splitting can add."""
        return self._ceiling - self.bound if len(self._cases) < self._most_cases else 0.0

    def cap(self, cost: float) -> None:
        """Look no further at plans that cost so much."""
        self._ceiling = min(self._ceiling, cost)

    def advance(self, rng: Generator, halt: Bools) -> tuple[Plan | None, Guide | None]:
        """Price the case with the least bound, and divide it.

        Gives the plan that HiGHS found in it, if any, and its guide if the prices left it open.
        """
        case, best = self._cases[0], self._ceiling
        cluster = replace(self.cluster, network=case.network)
        guide = self._priced(cluster, case, rng, halt)
        if halt[0]:
            return None, None
        self._note_gain(case, guide.bound)
        if guide.bound >= best:
            heapq.heappop(self._cases)
            return None, None
        plan, proven = prove(cluster, guide, best, ARCS, NODES, halt)
        heapq.heappop(self._cases)
        if (bound := max(case.bound, guide.bound, proven)) < best:
            case = case.after(guide, bound, best)
            parts = case.divided(cluster, guide, self._stop_weight()) or [case] * (
                case.effort <= MOST_EFFORT
            )
            for part in parts:
                heapq.heappush(self._cases, part)
            if not parts:
                self.cap(bound)
        return plan, guide

    def _note_gain(self, case: Case, bound: float) -> None:
        """Small gains count well, since the weaker of two answers holds the bound."""
        if case.effort == 1 and self.rounds > ROUNDS * MOST_TRIES:
            share = np.clip((bound - case.bound) / (self._ceiling - case.bound), 0, 1)
            self._asked[int(case.about_stops)] += 1
            self._gained[int(case.about_stops)] += np.sqrt(share)

    def _stop_weight(self) -> float:
        assets, stops = self._gained / self._asked
        return float(STOP_WEIGHT * np.clip((stops / assets) ** 2, 0.1, 2))

    def _priced(self, cluster: Cluster, case: Case, rng: Generator, halt: Bools) -> Guide:
        relaxation = Relaxation(cluster, self._alone, self._ceiling - case.bound, rng)
        relaxation.resume(case.prices, case.quotas, self._job_price)
        if case.effort > 2:  # its mix is one plan, which does not fit
            relaxation.put_capacity_first()
        for _ in range(MOST_TRIES):
            guide = relaxation.improve(ROUNDS * case.effort, halt)
            self.rounds += ROUNDS * case.effort
            gap = self._ceiling - guide.bound
            doubt = max(abs(guide.mixed_cost - guide.bound), case.bound - guide.bound)
            if gap <= 0 or doubt < DOUBT * gap:
                break
        return guide
