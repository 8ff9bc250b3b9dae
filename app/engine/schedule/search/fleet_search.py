"""Advances the clusters' searches side by side, and adds up their plans and bounds."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Bools
from app.engine.schedule.problem import Plan, Problem
from app.engine.schedule.search.breeding.evolution import Evolution, Finding, Task
from app.engine.schedule.search.clusters import split
from app.engine.schedule.search.paths.network import Network
from app.engine.schedule.search.paths.own_optima import own_optima, require_plans
from app.engine.schedule.search.threads import Threads

# Rounds of pricing, stages of annealing, and the most arcs with which a proof is tried.
# Each step gives a plan, in case time runs out.
START_STEPS = ((8, 10, 0), (24, 20, 300), (48, 40, 2000))
# A replan has a good plan from the start, and only well-settled prices lead to a better one.
REPLAN_STEPS = ((8, 0, 0), (20, 8, 300), (20, 10, 0), (32, 30, 2000))
START_NODES = 30


class FleetSearch:
    def __init__(
        self,
        problem: Problem,
        network: Network,
        rng: Generator,
        threads: Threads,
        *,
        starts: Sequence[Plan] = (),
        population: int | None = None,
        any_plan: bool = False,
    ) -> None:
        """With `any_plan`, a cluster is done as soon as it has a plan that keeps the rules."""
        alone, alone_costs = own_optima(network, threads)
        require_plans(problem, alone_costs)
        (clusters,) = threads.run([partial(split, problem, network)])
        self._problem, self._alone, self._any_plan = problem, alone, any_plan
        self._rng, self._threads = rng, threads
        self.generation = 0
        size = population or (8 if len(clusters) < 4 else 4)
        self._evolutions = []
        self._alone_costs = [float(alone_costs[cluster.assets].sum()) for cluster in clusters]
        untied = np.ones(len(alone), dtype=bool)
        for cluster in clusters:
            threads.check()
            untied[cluster.assets] = False
            own, *others = (tuple(plan[i] for i in cluster.assets) for plan in (alone, *starts))
            stream = np.random.default_rng(rng.integers(2**63))
            self._evolutions.append(Evolution(cluster, own, others, size, stream))
        self._untied_cost = float(alone_costs[untied].sum())

    @property
    def unfinished(self) -> list[Evolution]:
        return [e for e in self._evolutions if not (e.best if self._any_plan else e.closed)]

    def cost(self) -> float | None:
        """None while some cluster has no plan."""
        costs = [evolution.best.cost for evolution in self._evolutions if evolution.best]
        return self._untied_cost + sum(costs) if len(costs) == len(self._evolutions) else None

    def bound(self) -> float:
        bounds = (
            each.best.cost if each.best and each.gap < 0 else max(each.bound, alone)
            for each, alone in zip(self._evolutions, self._alone_costs, strict=True)
        )
        return self._untied_cost + sum(bounds)

    def plan(self) -> Plan | None:
        plan = list(self._alone)
        for evolution in self._evolutions:
            if evolution.best is None:
                return None
            found = evolution.best.genes.plan()
            for asset, days in zip(evolution.cluster.assets, found, strict=True):
                plan[asset] = days
        return tuple(plan)

    def is_within(self, gap: float) -> bool:
        cost = self.cost() if gap else None
        return cost is not None and cost <= self.bound() * (1 + gap)

    def start(self, target_gap: float = 0.0, replans: bool = False) -> None:
        """Generation 0: a greedy plan, plans from the relaxation, and proofs for tiny clusters."""
        halt, abort = self._threads.halt, self._threads.abort
        work = [(e, partial(e.first_plan, abort)) for e in self._evolutions]
        self._absorb(self._run(work, abort))
        for rounds, stages, arcs in REPLAN_STEPS if replans else START_STEPS:
            if self.is_within(target_gap):
                break
            work = [(e, partial(e.start, rounds, stages, halt)) for e in self.unfinished]
            self._absorb(self._run(work, halt))
            if arcs:
                work = [(e, partial(e.close, arcs, START_NODES, halt)) for e in self.unfinished]
                self._absorb(self._run(work, halt))

    def advance(self) -> None:
        """One generation. If it is cut short its plans are dropped, so that a rerun can match."""
        unfinished = self.unfinished
        needs = np.array([each.gap / len(each.cluster.assets) for each in unfinished])
        work = []
        for evolution, need in zip(unfinished, needs, strict=True):
            # Clusters that are much nearer their bound than others sit out most generations.
            if need >= self._rng.uniform(-0.05, 0.5) * min(needs.max(), 1e300):
                work += [(evolution, task) for task in evolution.generation(self._threads.halt)]
        findings = self._run(work, self._threads.halt)
        if self._threads.halted:
            self._absorb([(evolution, Finding()) for evolution in unfinished])
        else:
            self._absorb(findings)
            self.generation += 1

    def _run(
        self, work: Sequence[tuple[Evolution, Task]], halt: Bools
    ) -> list[tuple[Evolution, Finding]]:
        def attempt(evolution: Evolution, task: Task) -> tuple[Evolution, Finding]:
            return evolution, Finding() if halt[0] else task()

        return [] if halt[0] else self._threads.run([partial(attempt, *each) for each in work])

    def _absorb(self, findings: list[tuple[Evolution, Finding]]) -> None:
        for evolution, finding in findings:
            if finding.conflict is not None:
                raise finding.conflict.explained(self._problem)
            evolution.absorb(finding)
