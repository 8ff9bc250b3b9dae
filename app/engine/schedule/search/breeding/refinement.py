"""Anneals a plan a few weeks or one group at a time, and keeps each result that is cheaper.

A whole annealing wins in some weeks and loses in others. Where the days are tightly packed, no
crossover can tell the two apart, but this can.
"""

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Bools, Floats
from app.engine.schedule.search.bound.relaxation import Guide
from app.engine.schedule.search.breeding.annealing import Annealer
from app.engine.schedule.search.breeding.individual import Individual
from app.engine.schedule.search.clusters import Cluster

JOBS_IN_FOCUS = 25, 70
LEAST_DAYS = 7
STAGES = 8, 20
HEAT_RANGE = 0.1, 0.8  # times what a job loses against the bound
GROUP_STAGES, GROUP_HEAT_RANGE = 15, (0.03, 0.3)  # times the set-up cost
REDRAWN_SHARE = 0.7
OVERHEAD = 0.02  # of a whole stage, for each stage of a part


def refined(
    cluster: Cluster,
    guide: Guide,
    best: Individual,
    loss: float,
    stages: float,
    rng: Generator,
    halt: Bools,
) -> Individual:
    """About the work of so many stages of the whole plan. A heat that wins is used again."""
    horizon, heat = cluster.network.horizon, None
    while stages > 0 and not halt[0]:
        heat = heat or loss * float(np.exp(rng.uniform(*np.log(HEAT_RANGE))))
        share = rng.uniform(*JOBS_IN_FOCUS) / max(best.genes.length.sum(), 1)
        days, length = max(int(share * horizon), LEAST_DAYS), int(rng.integers(*STAGES))
        first = int(rng.integers(horizon)) - days // 2
        annealer = Annealer(cluster, best.genes, rng, halt)
        assets = annealer.focus(max(first, 0), min(first + days, horizon))
        stages -= length * (assets / cluster.network.size + OVERHEAD)
        if assets and (child := annealer.anneal(guide, heat, length)).rank < best.rank:
            best = child
        else:
            heat = None
    return best


def refined_by_group(
    cluster: Cluster,
    guide: Guide,
    best: Individual,
    rooms: Floats,
    stages: float,
    rng: Generator,
    halt: Bools,
) -> Individual:
    """Groups draw their stops afresh, the more often the more of the gap is theirs."""
    while stages > 0 and not halt[0]:
        group = rng.choice(len(rooms), p=rooms / rooms.sum())
        members = np.flatnonzero(cluster.coupling.group == group)
        heat = cluster.dearest_setup[group] * np.exp(rng.uniform(*np.log(GROUP_HEAT_RANGE)))
        annealer = Annealer(cluster, best.genes, rng, halt)
        annealer.focus_on(members)
        if rng.random() < REDRAWN_SHARE:
            annealer.draw_stops(guide)
        child = annealer.anneal(guide, float(heat), GROUP_STAGES)
        best = min(best, child, key=lambda each: each.rank)
        stages -= GROUP_STAGES * (len(members) / cluster.network.size + OVERHEAD)
    return best
