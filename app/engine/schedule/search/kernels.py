"""Compiles the kernels, or loads them from the cache, before any clock starts."""

import math
from datetime import date
from functools import partial

import numpy as np

from app.engine.distributions import Exponential
from app.engine.schedule.problem import Asset, Budget, Group, Monitor, Problem
from app.engine.schedule.search.breeding.evolution import Evolution
from app.engine.schedule.search.clusters import split
from app.engine.schedule.search.paths.network import rule_network
from app.engine.schedule.search.paths.own_optima import own_optima
from app.engine.schedule.search.threads import Threads

_loaded: set[bool] = set()


def await_kernels(coupled: bool, monitor: Monitor) -> None:
    """Compiling must not use up the budget, or a machine's first job would find no plan."""
    if coupled not in _loaded:
        with Threads(Budget(math.inf), monitor) as threads:
            threads.run([partial(load_kernels, coupled)])


def load_kernels(coupled: bool) -> None:
    """Run each kernel once. A fleet that shares nothing needs only the shortest path."""
    asset = Asset("a", Exponential(1.0), 1.0, 1.0, group=0, max_interval_days=2)
    problem = Problem(
        date(2000, 1, 1), 4, (asset, asset), np.ones(4, dtype=bool), groups=(Group("g", 1.0),)
    )
    network = rule_network(problem).costless(1.0)
    with Threads(Budget(math.inf), lambda *_: False) as threads:
        alone, _ = own_optima(network, threads)
        if coupled:
            evolution = Evolution(
                split(problem, network)[0], alone, (), 2, np.random.default_rng(0)
            )
            evolution.absorb(evolution.first_plan(threads.halt))
            evolution.start(1, 1, threads.halt)
    _loaded.update({False, coupled})
