"""The genetic search of one cluster.

Every method that returns tasks only reads the state, apart from the relaxation's own, and gives
each task its own random stream. Their findings are absorbed in order, so threads cannot race.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Bools, Floats
from app.engine.schedule.problem import Plan
from app.engine.schedule.search.bound.branch_and_bound import prove
from app.engine.schedule.search.bound.parts import CLOSED_GAP, MOST_ASSETS_AS_ONE, Parts
from app.engine.schedule.search.bound.relaxation import Guide, Relaxation
from app.engine.schedule.search.breeding.annealing import Annealer
from app.engine.schedule.search.breeding.crossover import best_of_both, by_asset, by_date
from app.engine.schedule.search.breeding.effort import FIRST_STAGES, Effort, Work
from app.engine.schedule.search.breeding.individual import Genes, Individual
from app.engine.schedule.search.breeding.refinement import refined, refined_by_group
from app.engine.schedule.search.clusters import Cluster
from app.engine.schedule.search.feasibility.conflicts import Conflict, refute

SPLITTING_TASKS = 2
JOBS_PER_TASK, MAX_TRIES = 100, 5
IMMIGRANT_SHARE = 0.2
BY_DATE_SHARE = 0.6
HEAT_RANGE = 0.05, 10.0  # times what a job loses against the bound
LONG_HEAT_RANGE = 0.5, 0.9
LEAST_LONG_HEAT = 0.15  # times the set-up cost, in place of a smaller loss; or no stop would move


@dataclass(frozen=True)
class Finding:
    individual: Individual | None = None
    guide: Guide | None = None
    bound: float = -np.inf
    conflict: Conflict | None = None


Task = Callable[[], Finding]


class Evolution:
    def __init__(
        self, cluster: Cluster, alone: Plan, starts: Sequence[Plan], size: int, rng: Generator
    ) -> None:
        """`alone` has each asset's own optimum. The plans cover only the cluster's assets."""
        self.cluster = cluster
        self.bound = -np.inf
        self._alone, self._starts, self._size, self._rng = alone, starts, size, rng
        longest = max(len(days) for plan in (alone, *starts) for days in plan)
        self._width = min(2 * longest + 16, cluster.network.horizon)
        self._population: list[Individual] = []
        self._relaxation: Relaxation | None = None
        self._guide: Guide | None = None
        self._parts: Parts | None = None
        self._effort = Effort(size, len(cluster.coupling.setup) > 0)
        self._generations = 0
        self._next_relaxation = 1
        self._next_proof = 4

    @property
    def best(self) -> Individual | None:
        """The cheapest plan that keeps every rule."""
        kept = self._population and not self._population[0].overload
        return self._population[0] if kept else None

    @property
    def gap(self) -> float:
        return self.best.cost - self.bound if self.best else np.inf

    @property
    def closed(self) -> bool:
        return self.best is not None and self.gap <= CLOSED_GAP * abs(self.best.cost)

    def absorb(self, finding: Finding) -> None:
        self.bound = max(self.bound, finding.bound, self._parts.bound if self._parts else -np.inf)
        if finding.guide is not None and np.isfinite(finding.guide.bound):
            self._guide = finding.guide
            self.bound = max(self.bound, finding.guide.bound)
        if finding.individual is not None:
            ranked = {each.rank: each for each in (finding.individual, *self._population)}
            self._population = [ranked[rank] for rank in sorted(ranked)[: self._size]]

    def first_plan(self, halt: Bools) -> Finding:
        """Something to hand back at once: the best start, improved asset by asset."""
        network, rng = self.cluster.network, self._spawn()
        alone = Annealer(self.cluster, Genes.of(self._alone, self._width), rng, halt).individual()
        found = [alone]
        for plan in self._starts:
            genes = Genes.of(plan, self._width)
            genes = alone.genes.mixed_with(genes, genes.legal(network))
            found.append(Annealer(self.cluster, genes, rng, halt).individual())
        best = min(found, key=lambda each: each.rank)
        attempts = [(best.genes, best.overload > 0)]
        # A start that is nearly right, as in a replan, is better mended than replaced.
        attempts += [(each.genes, False) for each in found[1:] if each.overload]
        for genes, from_scratch in attempts:
            annealer = Annealer(self.cluster, genes, rng, halt)
            annealer.plan_greedily(from_scratch)
            if not best.overload:
                annealer.fall_back(best.genes)
            greedy = annealer.individual()
            if greedy.genes.legal(network).all() and greedy.rank < best.rank:
                best = greedy
        return Finding(best, bound=float(alone.own_costs.sum()))

    def start(self, rounds: int, stages: int, halt: Bools) -> Finding:
        """Improve the prices, and make a plan from them."""
        relaxed = self._relax(rounds, halt)
        if relaxed.guide is None or relaxed.conflict or halt[0] or not stages:
            return relaxed
        rng, setups = self._spawn(), self.cluster.dearest_setup
        setup = setups.sum() / max(len(setups), 1)
        heat = max(0.1 * setup, 2e-3 * relaxed.guide.job_price)
        annealer = self._drawn(relaxed.guide, rng, halt)
        individual = annealer.anneal(relaxed.guide, heat, stages)
        return Finding(self._merged(individual, rng, halt), relaxed.guide)

    def generation(self, halt: Bools) -> list[Task]:
        """The longest tasks come first, so that the cores finish together."""
        self._generations += 1
        number, best = self._generations, self.best
        tasks: list[Task] = []
        if number == self._next_proof:
            self._next_proof *= 4
            # Splitting usually ends a small cluster sooner than one large model does.
            if not (self._parts and self._parts.whole) or number > 4:
                tasks.append(partial(self.close, min(1000 * number, 40_000), 50 * number, halt))
        parts, guide = self._parts_to_split(halt), self._guide
        if parts and best and guide:
            parts.cap(best.genes, halt)
            self._effort.note(best.cost, self.bound, guide, parts.whole)
        jobs = int(best.genes.length.sum()) if best else 0
        work = self._effort.work(number, jobs, bool(parts and parts.whole))
        children = [
            partial(self._best_child, work, self._spawn(), halt) for _ in range(work.children)
        ]
        tasks += children if work.long else []
        if work.refining:
            rooms = parts.rooms if parts and not parts.whole else None
            tasks.append(partial(self._refine, work.refining, rooms, self._spawn(), halt))
        if parts:
            count = min(len(parts.splittings), SPLITTING_TASKS)
            for share in (slice(first, None, count) for first in range(count)):
                rounds = work.splitting / count
                tasks.append(partial(self._split, parts, share, rounds, self._spawn(), halt))
        if number >= self._next_relaxation and not self._relaxed_enough():
            self._next_relaxation = number + 1 + number // 8
            tasks.append(partial(self._relax, 60 if len(self.cluster.coupling.setup) else 30, halt))
        return tasks if work.long else [*tasks, *children]

    def _parts_to_split(self, halt: Bools) -> Parts | None:
        """Groups start afresh if better prices of capacity prove more than their cases did."""
        cluster, guide, parts = self.cluster, self._guide, self._parts
        small = cluster.network.size <= MOST_ASSETS_AS_ONE
        if guide is None or self.best is None or not (small or len(cluster.coupling.setup)):
            return None
        if parts is None or (not small and guide.bound > parts.bound):
            parts = Parts(cluster, Genes.of(self._alone, self._width), guide, halt)
            self._parts = parts = None if halt[0] else parts
        return parts

    def close(self, max_arcs: int, max_nodes: int, halt: Bools) -> Finding:
        """Try to prove the best plan optimal, or to find the one that is."""
        cluster, to_beat = self.cluster, self.best.cost if self.best else np.inf
        if self._guide is None:
            return Finding()
        proof = prove(cluster, self._guide, to_beat, max_arcs, max_nodes, halt)
        if proof.bound == np.inf:
            return Finding(conflict=Conflict(cluster.assets, cluster.rows[: cluster.capacity_rows]))
        if proof.plan is None or max(map(len, proof.plan)) > self._width:
            return Finding(bound=proof.bound)
        genes = Genes.of(proof.plan, self._width)
        annealer = Annealer(cluster, genes, np.random.default_rng(0), halt)
        return Finding(annealer.individual(), bound=proof.bound)

    def _spawn(self) -> Generator:
        return np.random.default_rng(self._rng.integers(2**63))

    def _relax(self, rounds: int, halt: Bools) -> Finding:
        if self._relaxation is None:
            alone = Genes.of(self._alone, self._width)
            excess = self._population[0].cost - self.bound
            self._relaxation = Relaxation(self.cluster, alone, excess, self._spawn())
        elif self.best is None:
            self._relaxation.put_capacity_first()
        guide = self._relaxation.improve(rounds, halt)
        conflict = None if self.best or halt[0] else refute(self.cluster, guide, halt)
        return Finding(guide=guide, conflict=conflict)

    def _relaxed_enough(self) -> bool:
        """Whether better prices could close only a small part of the gap."""
        guide = self._guide
        if guide is None or self.best is None:
            return False
        if self._parts and not self._parts.whole and self._effort.bound_share > 0.5:
            return True  # the groups' cases have prices of their own
        return bool(abs(guide.mixed_cost - self.bound) < 0.004 * self.gap)

    def _drawn(self, guide: Guide, rng: Generator, halt: Bools) -> Annealer:
        """Each asset draws one plan of its mix, and each group its stops."""
        total = np.cumsum(guide.share, axis=1)
        drawn = np.argmax(total > rng.random((len(total), 1)) * total[:, -1:], axis=1)
        assets = np.arange(len(drawn))
        genes = Genes(guide.days[assets, drawn], guide.length[assets, drawn])
        annealer = Annealer(self.cluster, genes, rng, halt)
        if len(guide.stopped):
            annealer.draw_stops(guide)
        return annealer

    def _best_child(self, work: Work, rng: Generator, halt: Bools) -> Finding:
        """A few jobs have few but deep valleys, so many short tries beat a long one."""
        guide, jobs = self._guide, self._population[0].genes.length.sum()
        if guide is None:
            return Finding()
        tries = int(np.clip(min(JOBS_PER_TASK // max(jobs, 1), work.stages // 10), 1, MAX_TRIES))
        loss = self._loss(self._population[0], guide)
        if work.long:
            loss = max(loss, LEAST_LONG_HEAT * self.cluster.dearest_setup.mean())
        least, most = LONG_HEAT_RANGE if work.long else (HEAT_RANGE[0], HEAT_RANGE[1] * tries)
        heats = least * loss, most * loss
        stages = work.stages if tries == 1 else FIRST_STAGES
        children = [self._child(guide, stages, heats, rng, halt) for _ in range(tries)]
        return Finding(min(children, key=lambda child: child.rank))

    def _child(
        self, guide: Guide, stages: int, heats: tuple[float, float], rng: Generator, halt: Bools
    ) -> Individual:
        population = self._population
        mother, father = (population[min(rng.integers(len(population), size=2))] for _ in range(2))
        if rng.random() < IMMIGRANT_SHARE or len(population) < self._size // 2:
            annealer = self._drawn(guide, rng, halt)
        else:
            cross = by_date if rng.random() < BY_DATE_SHARE else by_asset
            genes = cross(self.cluster, mother.genes, father.genes, rng)
            annealer = Annealer(self.cluster, genes, rng, halt)
        heat = float(np.exp(rng.uniform(*np.log(heats))))
        return self._merged(annealer.anneal(guide, heat, stages), rng, halt)

    def _loss(self, individual: Individual, guide: Guide) -> float:
        """What a job loses against the bound."""
        loss = self.gap / max(individual.genes.length.sum(), 1)
        return float(min(loss, guide.job_price + self.cluster.coupling.setup.max(initial=0)))

    def _split(
        self, parts: Parts, share: slice, rounds: float, rng: Generator, halt: Bools
    ) -> Finding:
        """The bound is read from `parts` later, when no other task is changing it."""
        cluster, best = self.cluster, self.best
        assert best is not None
        plans, guide = parts.advance(share, rounds, rng, halt)
        found = [
            Annealer(cluster, Genes.of(plan, self._width), rng, halt).individual()
            for plan in plans
            if max(map(len, plan)) <= self._width
        ]
        if guide is not None and not halt[0]:
            drawn = self._drawn(guide, rng, halt)
            found.append(drawn.anneal(guide, self._loss(best, guide), FIRST_STAGES))
        return Finding(min(found, key=lambda each: each.rank, default=None))

    def _refine(self, stages: float, rooms: Floats | None, rng: Generator, halt: Bools) -> Finding:
        guide, best = self._guide, self.best
        if guide is None or best is None:
            return Finding()
        if rooms is not None and rooms.any() and not guide.crowded:
            return Finding(refined_by_group(self.cluster, guide, best, rooms, stages, rng, halt))
        loss = self._loss(best, guide)
        return Finding(refined(self.cluster, guide, best, loss, stages, rng, halt))

    def _merged(self, child: Individual, rng: Generator, halt: Bools) -> Individual:
        """The child with the best plan's better parts, if together they beat that plan."""
        best = self.best
        if best is None or child.overload or halt[0]:
            return child
        genes = best_of_both(self.cluster, best, child)
        merged = Annealer(self.cluster, genes, rng, halt).individual()
        return merged if merged.rank < best.rank else child
