"""Prices for the shared rows, and the lower bound that they prove.

For any prices p >= 0 on the rows of `links`, every plan that keeps the rules costs at least

    sum over assets of their priced shortest paths
    - sum over capacity rows and days of p * ceiling
    + sum over groups and days of min(0, set-up cost - the prices of the group's rows).

So the bound is valid whether or not the prices have converged. They come from the method of
multipliers on the linear programme over whole plans (see `mixing`), whose optimum it approaches.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from app.engine.arrays import Bools, Floats, Ints
from app.engine.schedule.search.individual import Genes
from app.engine.schedule.search.links import Cluster
from app.engine.schedule.search.mixing import Mix, improve_mix, price_assets
from app.engine.schedule.search.paths import Scratch

PLANS_IN_MIX = 16
BALANCING_PASSES = 3
T = dict(kc=1.5, dc=1.0, kg=0.7, floor=0.01, K=16, passes=3, w=60, half=40, g=0.6)
from scipy.ndimage import uniform_filter1d


@dataclass(frozen=True, eq=False)
class Guide:
    """What the relaxation knows at one moment. Searches read it while the relaxation goes on."""

    bound: float
    mixed_cost: float  # tends to the bound's limit as the prices converge
    job_price: float  # what a usual job pays for capacity
    prices: Floats  # (rows, days)
    regret: NDArray[np.float32]  # the least that serving an asset on a day adds to the bound
    stopped: Floats  # the share of a stop that each group makes on each day
    days: NDArray[np.int32]  # the mix of plans
    length: Ints
    share: Floats


def lagrangian(
    cluster: Cluster, prices: Floats, regret: NDArray[np.float32], halt: Bools
) -> tuple[float, Floats]:
    """The bound at these prices, and each asset's priced cost. A halt gives minus infinity."""
    network, links = cluster.network, cluster.links
    costs = np.full(network.size, -np.inf)
    price_assets(network, links, prices, Scratch.of(network.horizon), costs, regret, halt)
    bound = costs.sum() - (prices[: cluster.capacity_rows].sum(axis=1) * links.ceiling).sum()
    return float(bound + np.minimum(stop_margins(cluster, prices), 0).sum()), costs


def stop_margins(cluster: Cluster, prices: Floats) -> Floats:
    """What is left of each group's set-up cost on each day, after its members have paid."""
    links = cluster.links
    if not len(links.setup):
        return np.zeros((0, prices.shape[1]))
    margins: Floats = links.setup[:, None] - np.add.reduceat(prices, links.group_rows_from[:-1])
    return margins


class Relaxation:
    def __init__(self, cluster: Cluster, alone: Genes, excess: float, rng: Generator) -> None:
        """`excess` is what some plan costs more than `alone`, the assets' own optima."""
        network, links = cluster.network, cluster.links
        self._cluster, self._rng = cluster, rng
        self._job_cost = float(network.service.mean() or max(excess, 0) / network.size or 1.0)
        self._job_price = 0.2 * self._job_cost
        self.rounds = 0
        self._prices = np.zeros((len(cluster.rows), network.horizon))
        sizes = np.diff(links.members_from)
        for start, size, setup in zip(links.group_rows_from, sizes, links.setup, strict=False):
            self._prices[start : start + size] = setup / size
        self._average = self._prices.copy()
        shape = (network.size, T["K"])
        self._mix = Mix(
            days=np.zeros((*shape, alone.days.shape[1]), dtype=np.int32),
            length=np.zeros(shape, dtype=np.int64),
            cost=np.zeros(shape),
            share=np.zeros(shape),
            plans=np.zeros(network.size, dtype=np.int64),
            pressure=np.zeros_like(self._prices),
            load=np.zeros_like(self._prices),
            stiffness=np.zeros(len(cluster.rows)),
            stopped=np.zeros((len(links.setup), network.horizon)),
        )
        # Until an asset has a mix, a draw from it gives the asset's own optimum.
        self._mix.days[:, 0], self._mix.length[:, 0] = alone
        owned = np.diff(links.group_rows_from)
        self._mix.stiffness[cluster.capacity_rows :] = np.repeat(
            T["kg"] * links.setup / np.sqrt(sizes), owned
        )
        self._mix.stiffness[:] /= self._cluster.job_weight**2

    def improve(self, rounds: int, halt: Bools) -> Guide:
        cluster, mix = self._cluster, self._mix
        network, links, rows = cluster.network, cluster.links, cluster.capacity_rows
        scratch = Scratch.of(network.horizon)
        for _ in range(rounds):
            if halt[0]:
                break
            self.rounds += 1
            if rows:
                self._set_stiffness()
            order = self._rng.permutation(network.size)
            before = self._prices[rows:].copy()
            improve_mix(network, links, mix, self._prices, scratch, order, T["passes"], halt)
            width = int(T["w"] * 0.5 ** (self.rounds / T["half"]))
            if width > 1 and len(before):
                step = uniform_filter1d(
                    uniform_filter1d(self._prices[rows:] - before, width | 1), width | 1
                )
                self._prices[rows:] = np.maximum(before + max(1, T["g"] * width) * step, 0)
                total = np.add.reduceat(self._prices, links.group_rows_from[:-1])
                self._prices[rows:] *= np.repeat(
                    links.setup[:, None] / total, np.diff(links.group_rows_from), axis=0
                )
            self._average += (self._prices - self._average) * min(1, 8 / self.rounds)
        regret = np.full((network.size, network.horizon), np.inf, dtype=np.float32)
        prices = np.maximum(self._average, 0)
        bound, _ = lagrangian(cluster, prices, regret, halt)
        copies = (mix.stopped.copy(), mix.days.copy(), mix.length.copy(), mix.share.copy())
        mixed_cost = (mix.cost * mix.share).sum() + (links.setup * mix.stopped.sum(axis=1)).sum()
        return Guide(bound, float(mixed_cost), self._job_price, prices, regret, *copies)

    def _set_stiffness(self) -> None:
        """One job too many moves a price by a falling part of what a job pays at present."""
        rows, mix = self._cluster.capacity_rows, self._mix
        if self.rounds > 2:
            jobs = max((mix.share * mix.length).sum(), 1.0)
            paid = self._prices[:rows].sum() / jobs
            self._job_price += 0.2 * (
                np.clip(paid, T["floor"] * self._job_cost, 1e12 * self._job_cost) - self._job_price
            )
        stiffness = T["kc"] * self._job_price * max((1 + self.rounds / 10) ** -T["dc"], 0.02)
        mix.stiffness[:rows] = stiffness / self._cluster.job_weight[:rows] ** 2
