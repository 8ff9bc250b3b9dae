"""A part of a cluster's plans, and the questions that divide it further."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Floats
from app.engine.schedule.search.bound.relaxation import Guide
from app.engine.schedule.search.clusters import Cluster
from app.engine.schedule.search.paths.network import FORBIDDEN


class Question(NamedTuple):
    """Does a service of this asset start on one of these days?"""

    asset: int
    first: int
    last: int


@dataclass(frozen=True, eq=False)
class Case:
    """The plans that give these answers. None costs less than `bound`."""

    bound: float
    prices: Floats
    answers: tuple[tuple[Question, bool], ...] = ()
    effort: int = 1  # rises while its prices have not settled

    def __lt__(self, other: "Case") -> bool:
        return self.bound < other.bound

    def within(self, cluster: Cluster) -> Cluster:
        """The cluster with only the paths that keep the answers."""
        network = cluster.network
        reach, until = network.reach[network.calendar], network.first_until.copy()
        for (asset, first, last), served in self.answers:
            if served:
                reach[asset, :first] = np.minimum(reach[asset, :first], last)
                until[asset] = min(until[asset], last)
            else:
                reach[asset, first : last + 1] = FORBIDDEN
        soonest, own = network.soonest[network.calendar], np.arange(network.size)
        network = network._replace(reach=reach, soonest=soonest, calendar=own, first_until=until)
        return replace(cluster, network=network)

    def divided(self, guide: Guide) -> list["Case"]:
        """Two cases that both exclude this mix, or none if it is a single plan."""
        if (question := _question(guide)) is None:
            return []
        return [
            replace(self, answers=(*self.answers, (question, said)), effort=1)
            for said in (False, True)
        ]


def _question(guide: Guide) -> Question | None:
    """The widest range that some of an asset's mix serves well inside, and some stays clear of."""
    horizon = guide.prices.shape[1]
    assets, plans = np.nonzero(guide.share > 1e-3)
    shares = np.zeros((len(guide.share), len(assets)))
    shares[assets, np.arange(len(assets))] = guide.share[assets, plans]
    served = np.arange(guide.days.shape[2]) < guide.length[assets, plans, None]
    days = np.where(served, guide.days[assets, plans], 3 * horizon)[:, : served.sum(axis=1).max()]
    distance = np.abs(days[:, :, None] - np.arange(horizon)).min(axis=1, initial=2 * horizon)
    best, found = 1e-3, None
    for reach in (0, *(2**power for power in range(horizon.bit_length()))):
        inside, clear = shares @ (distance <= reach // 2), shares @ (distance > reach * 3 // 2)
        scores = np.minimum(inside, clear) * np.sqrt(reach + 1)
        if scores.max() > best:
            asset, day = map(int, np.unravel_index(scores.argmax(), scores.shape))
            day += int(np.argmin(np.append(scores[asset, day:] == scores.max(), False))) // 2
            best, found = (
                scores.max(),
                Question(asset, max(day - reach, 0), min(day + reach, horizon - 1)),
            )
    return found
