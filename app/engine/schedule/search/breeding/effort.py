"""How much work each task of a generation gets, in stages of annealing or rounds of pricing."""

from typing import NamedTuple

import numpy as np

from app.engine.schedule.search.bound.relaxation import Guide

# Annealing gets longer with each generation: quick gains first, then fine ones.
FIRST_STAGES, STAGES_PER_GENERATION, MAX_STAGES = 30, 8, 1000
FIRST_LONG_STAGES, LONG_GROWTH, MAX_LONG_STAGES = 120, 1.6, 1300
LEAST_JOBS_TO_REFINE = 150
REFINING_BESIDE_LONG = 0.6
ROUNDS_IF_WHOLE = 20  # for each stage; a few assets' rounds are cheap beside their many children
FIRST_BOUND_SHARE, MOST_BOUND_SHARE = 0.7, 0.9
LEAST_BOUND_SHARE, LEAST_IF_WHOLE = 0.05, 0.4  # a whole cluster's cases also give plans
WORTHWHILE, LEAST_PACE = 0.04, 0.03  # splitting slows while it gains a smaller part of the gap
MEMORY = 0.5  # of past gains, from one generation to the next


class Work(NamedTuple):
    children: int
    stages: int  # of each child
    long: bool
    refining: float
    splitting: float


class Effort:
    """The plans and the bound get work in proportion to what each has gained of late."""

    def __init__(self, population: int, has_stops: bool) -> None:
        self._population, self._has_stops = population, has_stops
        self._gains = np.zeros(2)
        self._levels: tuple[float, float] | None = None
        self._pace = 1.0
        self.bound_share = 0.5

    def note(self, cost: float, bound: float, guide: Guide, whole: bool) -> None:
        split = bound - guide.bound
        before, self._levels = self._levels, (cost, split)
        if before is None:  # splitting a group gains little where it must compete for capacity
            share = 0.0 if guide.crowded and not whole else FIRST_BOUND_SHARE
        else:
            gains = before[0] - cost, max(split - before[1], 0)
            pays = gains[1] > WORTHWHILE * (cost - bound)
            self._pace = float(np.clip(self._pace * (2 if pays else 0.5), LEAST_PACE, 1))
            self._gains = MEMORY * self._gains + gains
            share = self._gains[1] / (self._gains.sum() or 1.0)
        least = LEAST_IF_WHOLE if whole else LEAST_BOUND_SHARE
        self.bound_share = float(np.clip(share, least, MOST_BOUND_SHARE))

    def work(self, generation: int, jobs: int, whole: bool) -> Work:
        """`whole` says that the cluster is split as one, and not group by group."""
        many = jobs >= LEAST_JOBS_TO_REFINE
        # Stops settle in their places only slowly, so one long annealing beats several short ones.
        if long := many and self._has_stops:
            stages = min(FIRST_LONG_STAGES * LONG_GROWTH ** min(generation - 1, 9), MAX_LONG_STAGES)
            children, refining = max(self._population // 8, 1), REFINING_BESIDE_LONG
        else:
            stages = min(FIRST_STAGES + STAGES_PER_GENERATION * generation, MAX_STAGES)
            children, refining = self._population // 2, self._population * many
        splitting = 2 * self.bound_share * stages * (ROUNDS_IF_WHOLE * self._pace if whole else 1)
        stages = max(int(min(2 * (1 - self.bound_share), 1) * stages), FIRST_STAGES)
        return Work(children, stages, long, refining * stages, splitting)
