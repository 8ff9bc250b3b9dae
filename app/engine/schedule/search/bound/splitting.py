"""Raises the bound of a small cluster by splitting its plans into `cases`.

The relaxation may mix a rhythm of two stops with one of three. Asking whether an asset is served
within some weeks parts the two. Each case gets prices of its own, and the least of their bounds
holds for all. Once few arcs are left, HiGHS settles a case.
"""

import heapq
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Bools
from app.engine.schedule.problem import Plan
from app.engine.schedule.search.bound.branch_and_bound import prove
from app.engine.schedule.search.bound.cases import Case
from app.engine.schedule.search.bound.relaxation import Guide, Relaxation
from app.engine.schedule.search.breeding.individual import Genes
from app.engine.schedule.search.clusters import Cluster

ROUNDS, MOST_TRIES = 25, 3
MOST_EFFORT = 32
ARCS, NODES = 250, 20
DOUBT = 0.1  # of the gap; prices that are this near their limit will do
FIRST_PACE, PACES = 24, (2, 80)  # cases in one generation
WORTHWHILE = 0.04  # of the gap
MOST_CASES = 1000


class Progress(NamedTuple):
    """`plans` may beat the best. `guide` has the last open case's mix, to draw another from."""

    bound: float
    plans: list[Plan]
    guide: Guide | None


class Splitting:
    def __init__(self, cluster: Cluster, alone: Genes, guide: Guide, rng: Generator) -> None:
        self._cluster, self._alone, self._rng = cluster, alone, rng
        self._job_price = guide.job_price
        self._cases = [Case(guide.bound, guide.prices)]
        self._pace = FIRST_PACE
        self._settled = np.inf  # the least bound of the cases that are not split further

    def advance(self, best: float, halt: Bools) -> Progress:
        """Work on the cases with the least bounds: on more while that pays, on fewer if not."""
        plans: list[Plan] = []
        open_guide = None
        was = self._bound(best)
        for _ in range(self._pace):
            if not 0 < len(self._cases) < MOST_CASES or self._cases[0].bound >= best:
                break
            before = self._cases[0]
            cluster = before.within(self._cluster)
            guide = self._priced(cluster, before, best, halt)
            bound = max(before.bound, guide.bound)
            if bound < best:
                plan, proven = prove(cluster, guide, best, ARCS, NODES, halt)
                plans += [plan] if plan else []
                bound, open_guide = max(bound, proven), guide
            if halt[0]:
                break
            heapq.heappop(self._cases)
            case = Case(bound, guide.prices, before.answers, 2 * before.effort)
            parts = case.divided(guide) if case.bound < best else []
            if not parts and case.bound < best and case.effort <= MOST_EFFORT:
                parts = [case]
            for part in parts:
                heapq.heappush(self._cases, part)
            if not parts:
                self._settled = min(self._settled, case.bound)
        pays = self._bound(best) - was > WORTHWHILE * (best - was)
        self._pace = int(np.clip(self._pace * (1.5 if pays else 0.5), *PACES))
        return Progress(self._bound(best), plans, open_guide)

    def _bound(self, best: float) -> float:
        return float(min(self._settled, best, *(case.bound for case in self._cases[:1])))

    def _priced(self, cluster: Cluster, case: Case, best: float, halt: Bools) -> Guide:
        relaxation = Relaxation(cluster, self._alone, best - case.bound, self._rng)
        relaxation.resume(case.prices, self._job_price)
        if case.effort > 2:  # its mix is one plan, which does not fit
            relaxation.put_capacity_first()
        for _ in range(MOST_TRIES):
            guide = relaxation.improve(ROUNDS * case.effort, halt)
            gap = best - guide.bound
            doubt = max(abs(guide.mixed_cost - guide.bound), case.bound - guide.bound)
            if gap <= 0 or doubt < DOUBT * gap:
                break
        return guide
