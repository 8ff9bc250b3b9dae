"""The local search that every plan of the genetic search goes through."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from app.engine.arrays import Bools, Floats, Ints
from app.engine.schedule.search.board import Board
from app.engine.schedule.search.exchanges import exchange_jobs
from app.engine.schedule.search.individual import Genes, Individual
from app.engine.schedule.search.links import Cluster
from app.engine.schedule.search.paths import Scratch
from app.engine.schedule.search.relaxation import Guide
from app.engine.schedule.search.replanning import change_stops, lay_out, replan_assets

HARD = 1e200  # a slope that no saving outweighs
NO_REGRET = np.zeros((0, 0), dtype=np.float32)
A = dict(
    tries=20,
    cool=0.1,
    d0=3,
    d1=30,
    eta=0.3,
    share=0.25,
    reg=30,
    hard=1.5,
    esc=1.3,
    sm=1,
    cs=0.3,
    v=0,
)


class Annealer:
    def __init__(self, cluster: Cluster, genes: Genes, rng: Generator, halt: Bools) -> None:
        network, links = cluster.network, cluster.links
        self._cluster, self._rng, self._halt = cluster, rng, halt
        days, length = genes
        self._scratch = Scratch.of(network.horizon)
        load, over, under = np.zeros((3, cluster.capacity_rows, network.horizon))
        following, preceding = np.empty((2, days.size + network.horizon), dtype=np.int32)
        self._board = Board(
            days=days.copy(),
            length=length.copy(),
            load=load,
            over=over,
            under=under,
            stops=np.zeros((len(links.setup), network.horizon), dtype=np.int32),
            following=following,
            preceding=preceding,
            random=rng.integers(2**63, size=1, dtype=np.uint64),
        )
        self._moving = np.empty(2 * network.size + 8, dtype=np.int64)
        self._saved = np.zeros((network.size, days.shape[1] + 1), dtype=np.int32)
        self._listed = np.empty(network.horizon, dtype=np.int64)
        self._job_weight = cluster.job_weight[: cluster.capacity_rows, None]
        self.individual()

    def individual(self) -> Individual:
        """The plan as it stands, costed from scratch."""
        board, links = self._board, self._cluster.links
        board.load[:] = 0
        board.stops[:] = 0
        costs = np.empty(len(board.length))
        lay_out(self._cluster.network, links, board, costs)
        cost = costs.sum() + (links.setup * np.count_nonzero(board.stops, axis=1)).sum()
        genes = Genes(board.days.copy(), board.length.copy())
        overload = np.maximum(self._excess(), 0).sum()
        return Individual(genes, costs, float(cost), float(overload))

    def _excess(self) -> Floats:
        """The load above each ceiling, in jobs."""
        return (self._board.load - self._cluster.links.ceiling[:, None]) / self._job_weight

    def _set_slopes(self, prices: Floats | float, margin: Floats | float) -> None:
        self._board.over[:] = prices + margin / self._job_weight
        self._board.under[:] = np.maximum(prices - margin / self._job_weight, 0)

    def _replan(self, assets: Ints, regret: NDArray[np.float32], max_regret: float) -> None:
        cluster = self._cluster
        replan_assets(
            cluster.network, cluster.links, self._board, self._scratch,
            assets, regret, max_regret, self._halt,
        )  # fmt: skip

    def _exchange(self, focus: Ints, tries: int, temperature: float) -> None:
        cluster = self._cluster
        exchange_jobs(
            cluster.network, cluster.links, self._board,
            focus, self._moving, tries, temperature, self._halt,
        )  # fmt: skip

    def _change_stops(self, promise: Floats, tries: int, temperature: float) -> None:
        cluster = self._cluster
        groups = self._rng.integers(len(promise), size=tries)
        change_stops(
            cluster.network, cluster.links, self._board, self._scratch,
            groups, promise, self._saved, self._listed, temperature, self._halt,
        )  # fmt: skip

    def _overloading(self) -> Ints:
        board = self._board
        full = (self._excess() > 0).any(axis=0)
        served = np.arange(board.days.shape[1]) < board.length[:, None]
        return self._rng.permutation(np.flatnonzero((full[board.days] & served).any(axis=1)))

    def plan_greedily(self, from_scratch: bool) -> None:
        """Each asset in turn takes its best plan that fits; those with the least choice first."""
        network = self._cluster.network
        if from_scratch:
            self._board.length[:] = 0
            self.individual()
        self._set_slopes(0.0, HARD)
        order = np.argsort(network.first_until, kind="stable")
        self._replan(order, NO_REGRET, np.inf)

    def draw_stops(self, guide: Guide) -> None:
        """Draw each group's stops from the relaxation's shares, and let the members choose."""
        total = np.cumsum(np.maximum(guide.stopped, 0), axis=1)
        steps = np.floor(total + self._rng.random((len(total), 1)))
        offered = (np.diff(steps, axis=1, prepend=0) > 0).astype(np.int32)
        board = self._board
        members = self._rng.permutation(self._cluster.links.members)
        kept = board.length.copy()
        board.length[members] = 0
        self.individual()
        self._set_slopes(guide.prices[: len(board.load)], max(self._cluster.links.setup))
        board.stops[:] += offered
        self._replan(members, NO_REGRET, np.inf)
        board.stops[:] -= offered
        # A member whose plan was not written, after a halt or for its length, takes its old one.
        unplanned = (board.length == 0) & (self._cluster.network.first_until < board.stops.shape[1])
        board.length[unplanned] = kept[unplanned]
        self.individual()

    def anneal(self, guide: Guide, heat: float, stages: int) -> Individual:
        board, rng, links = self._board, self._rng, self._cluster.links
        size = len(board.length)
        everyone = np.arange(size)
        prices = guide.prices[: len(board.load)].copy()
        tries = A["tries"] * max(int(board.length.sum()), 1)
        promise = np.cumsum(np.maximum(guide.stopped, 0), axis=1)
        margin = 0.0
        for stage in range(stages):
            if self._halt[0]:
                break
            done = stage / stages
            temperature = heat * A["cool"] ** done
            margin = heat * A["d0"] * (A["d1"] / A["d0"]) ** done
            self._set_slopes(prices, margin)
            self._replan(
                rng.permutation(size)[: int(size * A["share"]) + 1], guide.regret, A["reg"] * heat
            )
            if len(promise):
                self._change_stops(promise, int(A["cs"] * board.length.sum()) + 1, temperature)
            self._exchange(everyone, tries, temperature)
            step = np.clip(self._excess(), -2, 2)
            prices = np.maximum(prices + A["eta"] * margin * step / self._job_weight, 0)
            if A["v"] and stage % (stages // 10) == 0:
                i = self.individual()
                print(stage, i.rank, np.maximum(-self._excess(), 0)[prices > 0].sum())
        temperature = heat * A["cool"]
        margins = np.full_like(prices, margin)
        for stage in range(60):
            overloaded = self._excess() > 0
            if self._halt[0] or not overloaded.any():
                break
            margins *= np.where(overloaded, A["hard"], A["esc"])
            self._set_slopes(prices, margins)
            self._replan(self._overloading(), NO_REGRET, np.inf)
            self._exchange(everyone, tries // 2, temperature)
        if A["v"]:
            print("hard", stage, self.individual().rank)
        self._set_slopes(0.0, HARD)
        for temp in (temperature, temperature / 3, 0.0):
            self._replan(
                rng.permutation(size), guide.regret, A["reg"] * heat * 3 if temp else np.inf
            )
            self._exchange(everyone, tries, temp)
        return self.individual()
