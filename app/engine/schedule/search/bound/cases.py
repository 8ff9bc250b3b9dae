"""A part of a cluster's plans, and the questions that divide it further.

A question is about a range of days: is an asset served in it, or does a group stop in it more than
so many times? The relaxation's mix gives a fraction, and so fits neither answer.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Floats
from app.engine.schedule.search.bound.relaxation import Guide, Quotas
from app.engine.schedule.search.clusters import Cluster
from app.engine.schedule.search.paths.network import FORBIDDEN, Network

EVEN_EDGES, SPLIT_DAYS = 25, 6
STOP_JITTER = 0.1  # a count of stops is not known more closely


class Question(NamedTuple):
    """Are there more than `most` from day `first` to before `end`?"""

    subject: int  # an asset; the groups are numbered on from the last of them
    first: int
    end: int
    most: int


@dataclass(frozen=True, eq=False)
class Case:
    """The plans that keep the network and the quotas. None costs less than `bound`."""

    bound: float
    prices: Floats
    network: Network
    quotas: Quotas
    effort: int = 1  # rises while its prices have not settled
    about_stops: bool = False  # the question that it answers

    def __lt__(self, other: "Case") -> bool:
        return self.bound < other.bound

    def after(self, guide: Guide, bound: float, best: float) -> "Case":
        """With the guide's prices, and without the days on which no plan beats `best`."""
        network, hopeless = self.network, guide.regret > 1.001 * (best - guide.bound)
        network = network._replace(
            reach=np.where(hopeless, FORBIDDEN, network.reach[network.calendar]),
            soonest=network.soonest[network.calendar],
            calendar=np.arange(network.size),
        )
        return Case(bound, guide.prices, network, guide.quotas, 2 * self.effort)

    def divided(self, cluster: Cluster, guide: Guide, stop_weight: float) -> list["Case"]:
        """Two cases that both exclude this mix, or none if it is a single plan."""
        # While the mix breaks one quota, another would only repeat it.
        stop_weight *= bool((self.quotas.excess(guide.stopped) < 2 * STOP_JITTER).all())
        if (question := _question(cluster, guide, stop_weight)) is None:
            return []
        if question.subject < self.network.size:
            return [replace(self, network=each, effort=1) for each in self._served(question)]
        return [
            replace(self, quotas=each, effort=1, about_stops=True)
            for each in self._stopped(cluster, question)
        ]

    def _served(self, question: Question) -> tuple[Network, Network]:
        asset, first, end, _ = question
        network = self.network
        clear, inside, until = (
            network.reach.copy(),
            network.reach.copy(),
            network.first_until.copy(),
        )
        clear[asset, first:end] = FORBIDDEN
        inside[asset, :first] = np.minimum(inside[asset, :first], end - 1)
        until[asset] = min(until[asset], end - 1)
        return network._replace(reach=clear), network._replace(reach=inside, first_until=until)

    def _stopped(self, cluster: Cluster, question: Question) -> list[Quotas]:
        subject, first, end, count = question
        group, setup = subject - self.network.size, cluster.coupling.setup
        counted = np.zeros_like(setup)
        counted[group, first:end] = setup[group, first:end] > 0
        weights, most, prices = self.quotas
        return [
            Quotas(np.vstack([weights, row.ravel()]), np.append(most, limit), np.append(prices, 0))
            for row, limit in ((counted, count), (-counted, -count - 1))
        ]


def _question(cluster: Cluster, guide: Guide, stop_weight: float) -> Question | None:
    """The one whose fraction is the largest, and must move the furthest to fit either answer."""
    size, horizon = guide.regret.shape
    assets, plans, services = np.nonzero(np.arange(guide.days.shape[2]) < guide.length[..., None])
    cells = assets * horizon + guide.days[assets, plans, services]
    served = np.bincount(cells, guide.share[assets, plans], size * horizon).reshape(size, horizon)
    daily = np.vstack([served, guide.stopped * (cluster.coupling.setup > 0)])
    before = np.hstack([np.zeros((len(daily), 1)), np.cumsum(daily, axis=1)])

    split = np.argsort(np.minimum(served, 1 - served).max(axis=0), kind="stable")[-SPLIT_DAYS:]
    edges = np.unique([*np.linspace(0, horizon, EVEN_EDGES).astype(int), *split, *(split + 1)])
    first, end = (edges[each] for each in np.triu_indices(len(edges), 1))
    count = np.floor(before[:, end] - before[:, first]).clip(0)
    count[:size] = 0
    best, found = 1e-3, None
    for margin in (0, *(2**power for power in range(1, horizon.bit_length() - 2))):
        # Nothing can leave or enter by an end of the horizon.
        start = np.minimum(first + margin * (first > 0), horizon)
        inside = before[:, np.maximum(end - margin * (end < horizon), start)] - before[:, start]
        near = before[:, np.minimum(end + margin, horizon)] - before[:, (first - margin).clip(0)]
        scores = np.minimum(inside - count, count + 1 - near)
        scores[size:] = stop_weight * (scores[size:] - STOP_JITTER)
        scores *= np.sqrt(2 * margin + 1)
        if scores.max() > best:
            subject, at = np.unravel_index(scores.argmax(), scores.shape)
            best = scores.max()
            found = Question(*map(int, (subject, first[at], end[at], count[subject, at])))
    return found
