"""Prices for the shared rows, and the lower bound that they prove.

For any prices p >= 0 on the rows of `clusters`, every plan that keeps the rules costs at least

    sum over assets of their priced shortest paths
    - sum over capacity rows and days of p * ceiling
    + sum over groups and days of min(0, set-up cost - p * ceiling over the group's rows).

So the bound is valid whether or not the prices have converged. They come from the method of
multipliers on the linear programme over whole plans (see `frank_wolfe`), whose optimum it
approaches. A quota on the number of stops is priced too: its price is added to the set-up costs of
its days, and the worth of the whole quota is taken off the bound.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from app.engine.arrays import Bools, Floats, Ints
from app.engine.schedule.search.bound.frank_wolfe import Mix, Regret, improve_mix, price_assets
from app.engine.schedule.search.bound.price_steps import step_prices
from app.engine.schedule.search.breeding.individual import Genes
from app.engine.schedule.search.clusters import Cluster

MAX_PLANS_IN_MIX = 16
MAX_PLANS_AMONG_STOPS = 64  # parts of a stop may be spread over many days
MAX_MIX_ENTRIES = 2**26
BALANCING_PASSES = 3
CAPACITY_STIFFNESS = 1.5  # times what a job pays, at first
DEAR_DAY_SHARE = 0.7
MAX_BOOST = 32.0
BUDGET_SOFTNESS = 0.5
STOP_STIFFNESS = 0.7  # times the set-up cost, over the root of the group's size
SMOOTHING_SHARE = 0.3  # of the mean time between services, at first
SMOOTHING_HALF_LIFE = 40  # rounds
RESUMED_ROUNDS = 25
AVERAGING = 8  # the latest prices count this many times their even share of the mean
CROWDED = 0.2
QUOTA_STIFFNESS = 0.08  # times the set-up cost
LEAST_SETUP = 0.01  # the share of a set-up cost that a quota's reward must leave

NO_REGRET = np.zeros((0, 0), dtype=np.float32)


class Quotas(NamedTuple):
    """Rows weights @ y <= most, where y has the stops of all groups on all days."""

    weights: Floats
    most: Floats
    prices: Floats

    @classmethod
    def none(cls, cluster: Cluster) -> "Quotas":
        return cls(np.zeros((0, cluster.coupling.setup.size)), np.zeros(0), np.zeros(0))

    def charges(self, setup: Floats) -> Floats:
        return setup + (self.prices @ self.weights).reshape(setup.shape)

    def excess(self, stopped: Floats) -> Floats:
        return self.weights @ stopped.ravel() - self.most


@dataclass(frozen=True, eq=False)
class Guide:
    """What the relaxation knows at one moment. Searches read it while the relaxation goes on."""

    bound: float
    mixed_cost: float  # tends to the bound's limit as the prices converge
    job_price: float  # what a usual job pays for capacity
    crowded: bool  # there are stops, and capacity is worth a good part of what they cost
    prices: Floats  # (rows, days)
    quotas: Quotas
    regret: Regret  # the least that serving an asset on a day adds to the bound
    stopped: Floats  # the share of a stop that each group makes on each day
    days: NDArray[np.int32]  # the mix of plans
    length: Ints
    share: Floats


def lagrangian(
    cluster: Cluster, prices: Floats, regret: Regret, halt: Bools
) -> tuple[float, Floats]:
    """The bound at these prices, and each asset's priced cost. A halt gives minus infinity."""
    coupling, costs = cluster.coupling, np.full(cluster.network.size, -np.inf)
    price_assets(cluster.workspace(halt), prices, costs, regret)
    worth = prices * coupling.ceiling
    bound = costs.sum() - worth[: cluster.capacity_rows].sum()
    unpaid = coupling.setup - np.add.reduceat(worth, coupling.group_rows_from[:-1])
    return float(bound + np.minimum(unpaid, 0).sum()), costs


class Relaxation:
    def __init__(self, cluster: Cluster, alone: Genes, excess: float, rng: Generator) -> None:
        """`excess` is what some plan costs more than `alone`, the assets' own optima."""
        network, coupling = cluster.network, cluster.coupling
        self._cluster, self._rng = cluster, rng
        self._rounds = self._averaged = 0
        self._boost = 1.0
        loss = max(excess, 0) / max(alone.length.sum(), 1)
        self._job_cost = float(network.service.mean() or 0.01 * loss or 1.0)
        self._job_price = 0.2 * self._job_cost
        self._least_price = 0.01 * self._job_cost
        self._interval = network.horizon / (1 + alone.length.mean())
        self._prices = np.zeros((len(cluster.rows), network.horizon))
        sizes = np.diff(coupling.members_from)
        for group, start in enumerate(coupling.group_rows_from[:-1]):
            self._prices[start : start + sizes[group]] = coupling.setup[group] / sizes[group]
        self._average = self._prices.copy()
        self._quotas, self._average_quotas = Quotas.none(cluster), Quotas.none(cluster)
        self._average_stopped = np.zeros_like(coupling.setup)

        most = MAX_PLANS_AMONG_STOPS if len(sizes) else MAX_PLANS_IN_MIX
        shape = network.size, min(max(MAX_MIX_ENTRIES // alone.days.size, 3), most)
        self._mix = Mix(
            days=np.zeros((*shape, alone.days.shape[1]), dtype=np.int32),
            length=np.zeros(shape, dtype=np.int64),
            cost=np.zeros(shape),
            share=np.zeros(shape),
            plans=np.zeros(network.size, dtype=np.int64),
            pressure=np.zeros_like(self._prices),
            load=np.zeros_like(self._prices),
            stiffness=np.zeros_like(self._prices),
            stopped=np.zeros((len(coupling.setup), network.horizon)),
            difference=np.zeros(network.horizon),
            priced=np.zeros(shape[1]),
        )
        stiffness = STOP_STIFFNESS * cluster.dearest_setup / np.sqrt(sizes)
        rows = cluster.capacity_rows
        # Many days' jobs answer to the price of a budget, so it must move less for each.
        self._softness = np.ones((rows, network.horizon))
        for softness, row in zip(self._softness, cluster.rows, strict=False):
            if row.pool is not None:
                softness /= np.bincount(row.pool)[row.pool] ** BUDGET_SOFTNESS
        self._mix.stiffness[rows:].T[:] = self._by_row(stiffness) / cluster.job_weight[rows:] ** 2
        # Until an asset has a mix, a draw from it gives the asset's own optimum.
        self._mix.days[:, 0], self._mix.length[:, 0] = alone

    def improve(self, rounds: int, halt: Bools) -> Guide:
        cluster, mix, prices = self._cluster, self._mix, self._prices
        network, coupling, rows = cluster.network, cluster.coupling, cluster.capacity_rows
        coupling = coupling._replace(setup=self._quotas.charges(coupling.setup))
        space = cluster.workspace(halt)._replace(coupling=coupling)
        spare = np.zeros((2, network.horizon))
        step_prices(coupling, prices, prices, 0, spare)  # resumed ones may not add up to a stop
        for _ in range(rounds):
            if halt[0]:
                break
            self._rounds += 1
            self._averaged += 1
            if rows:
                self._set_stiffness()
            improve_mix(space, mix, prices, self._rng.permutation(network.size), BALANCING_PASSES)
            if len(self._quotas.most):
                self._price_quotas(coupling.setup)
            width = SMOOTHING_SHARE * self._interval * 0.5 ** (self._rounds / SMOOTHING_HALF_LIFE)
            step_prices(coupling, mix.pressure, prices, int(width), spare)
            # The prices jitter around their limit, so a mean of recent ones proves more.
            for mean, latest in (
                (self._average, prices),
                (self._average_quotas.prices, self._quotas.prices),
                (self._average_stopped, mix.stopped),
            ):
                mean += (latest - mean) * min(1, AVERAGING / self._averaged)
        return self._guide(halt)

    def _guide(self, halt: Bools) -> Guide:
        cluster, mix, coupling = self._cluster, self._mix, self._cluster.coupling
        regret = np.full((cluster.network.size, cluster.network.horizon), np.inf, dtype=np.float32)
        prices = np.maximum(self._average, 0)
        quotas = self._quotas._replace(prices=np.maximum(self._average_quotas.prices, 0))
        setup, worth = quotas.charges(coupling.setup), float(quotas.prices @ quotas.most)
        charged = replace(cluster, coupling=coupling._replace(setup=setup))
        bound = lagrangian(charged, prices, regret, halt)[0] - worth
        mixed_cost = float((mix.cost * mix.share).sum() + (setup * mix.stopped).sum() - worth)
        # A mix that undercuts the bound is still overloaded: the prices are rising too slowly.
        self._boost = min(2 * self._boost, MAX_BOOST) if mixed_cost < bound else 1.0
        copies = self._average_stopped.copy(), mix.days.copy(), mix.length.copy(), mix.share.copy()
        capacity = (prices * coupling.ceiling)[: cluster.capacity_rows].sum()
        crowded = bool(setup.size and capacity > CROWDED * (coupling.setup * mix.stopped).sum())
        return Guide(bound, mixed_cost, self._job_price, crowded, prices, quotas, regret, *copies)

    def resume(self, prices: Floats, quotas: Quotas, job_price: float) -> None:
        """Go on from the prices of a like cluster."""
        self._prices[:] = self._average[:] = prices
        self._quotas, self._average_quotas = (
            quotas._replace(prices=quotas.prices.copy()) for _ in range(2)
        )
        self._job_price, self._rounds = job_price, RESUMED_ROUNDS

    def put_capacity_first(self) -> None:
        """Let prices dwarf the costs. If no plan exists, they then soon point to the reason."""
        self._least_price = 10 * self._job_cost

    def _by_row(self, by_group: Floats) -> Floats:
        return np.repeat(by_group, np.diff(self._cluster.coupling.group_rows_from), axis=0)

    def _set_stiffness(self) -> None:
        """One job too many moves a price by a falling part of what a job pays at present."""
        rows, mix = self._cluster.capacity_rows, self._mix
        if self._rounds > 2:
            worth = self._prices[:rows] * self._cluster.coupling.ceiling[:rows]
            paid = worth.sum() / max((mix.share * mix.length).sum(), 1.0)
            paid = min(max(paid, self._least_price), 1e12 * self._job_cost)
            self._job_price += 0.2 * float(paid - self._job_price)
        # A few days, such as the first for an old fleet, may be worth far more than the others.
        weight = self._cluster.job_weight[:rows, None]
        price = np.clip(DEAR_DAY_SHARE * self._prices[:rows] * weight, self._job_price, 1e100)
        part = CAPACITY_STIFFNESS * self._boost * max(10 / (10 + self._rounds), 0.02)
        mix.stiffness[:rows] = self._softness * (
            np.maximum(part * self._job_price, min(part, 1.0) * price) / weight**2
        )

    def _price_quotas(self, setup: Floats) -> None:
        """Step the quotas' prices, and write what each stop then costs."""
        quotas, unpriced = self._quotas, self._cluster.coupling.setup
        stiffness = QUOTA_STIFFNESS * self._cluster.dearest_setup.max()
        step = stiffness * quotas.excess(self._mix.stopped).clip(-1, 1)
        np.maximum(quotas.prices + step, 0, out=quotas.prices)
        # A stop that paid for itself would be made on every day, with no one served.
        setup[:] = quotas.charges(unpriced)
        if (setup >= LEAST_SETUP * unpriced).all():
            return
        rewarding = quotas.weights < 0
        rewards = quotas.prices @ rewarding
        allowed = quotas.charges((1 - LEAST_SETUP) * unpriced).ravel() + rewards
        kept = np.divide(allowed, rewards, out=np.ones_like(rewards), where=rewards > allowed)
        quotas.prices[:] *= np.where(rewarding, kept, 1.0).min(axis=1)
        setup[:] = quotas.charges(unpriced)
