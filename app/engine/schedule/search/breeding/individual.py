"""A cluster's plan as arrays: the genetic search's individual."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from app.engine.arrays import Bools, Floats, Ints
from app.engine.schedule.problem import Plan
from app.engine.schedule.search.paths.network import Network


class Genes(NamedTuple):
    """Each asset's service days, padded to one width with days that mean nothing."""

    days: NDArray[np.int32]
    length: Ints

    @classmethod
    def of(cls, plan: Sequence[Sequence[int]], width: int) -> Self:
        days = np.zeros((len(plan), width), dtype=np.int32)
        for row, served in zip(days, plan, strict=True):
            row[: len(served)] = served
        return cls(days, np.array([len(served) for served in plan], dtype=np.int64))

    @property
    def served(self) -> Bools:
        return np.arange(self.days.shape[1]) < self.length[:, None]

    def plan(self) -> Plan:
        rows = zip(self.days.tolist(), self.length.tolist(), strict=True)
        return tuple(tuple(days[:length]) for days, length in rows)

    def take(self, assets: Ints) -> "Genes":
        return Genes(self.days[assets], self.length[assets])

    def mixed_with(self, other: "Genes", taken: Bools) -> "Genes":
        """These plans, but the other's for the assets that are `taken`."""
        days = np.where(taken[:, None], other.days, self.days)
        return Genes(days, np.where(taken, other.length, self.length))

    def legal(self, network: Network) -> Bools:
        """Which assets keep their own rules."""
        served = self.served
        ends = np.full((network.size, 1), network.horizon)
        visits = np.hstack([np.where(served, self.days, ends), ends])
        first, following = visits[:, 0], visits[:, 1:]
        in_time = following <= network.reach[network.calendar[:, None], self.days]
        spaced = following >= network.soonest[network.calendar[:, None], self.days]
        begins = (network.first_from <= first) & (first <= network.first_until)
        legal: Bools = begins & ((in_time & spaced) | ~served).all(axis=1)
        return legal


@dataclass(frozen=True, eq=False)
class Individual:
    """It keeps each asset's own rules, and capacity too if `overload` is 0."""

    genes: Genes
    own_costs: Floats
    cost: float
    overload: float

    @property
    def rank(self) -> tuple[float, float]:
        return self.overload, self.cost
