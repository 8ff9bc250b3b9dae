"""A part's demand, as tables on a grid.

The grid's unit is one piece, or one pack, unless the table would be too long. Demand is then
counted in larger units, in a way that keeps its mean.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import signal

from app.engine.arrays import Floats, Ints, floats
from app.engine.distributions import Discrete
from app.engine.numerics.compiled import inner, kernel
from app.engine.reorder.occurrence import learn_occurrence
from app.engine.reorder.sizes import learn_sizes

_DECILES = np.arange(1, 10) / 10 - 1e-12
_KNOWN_CELLS = 20_000
_LEARNED_CELLS = 600
_NEGLIGIBLE = 1e-14


@dataclass(frozen=True, eq=False, slots=True)
class Demand:
    """Chances of 0, 1, ... units. The last two tables have the same length."""

    unit: int
    is_rounded: bool
    period: Floats
    before: Floats  # over the lead time
    through: Floats  # over the lead time and one period more
    caution: float = 1.0  # the share of pieces that wait is raised to this power


class Source(Protocol):
    @property
    def mean(self) -> float:
        """Pieces in a period."""

    def deciles(self) -> list[int]:
        """Of the next period."""

    def tables(self, order_size: float) -> Demand:
        """On a grid that also suits orders of up to about `order_size` pieces."""


class Known:
    def __init__(self, law: Discrete, lead_time: int) -> None:
        self.values, self.masses = law.atoms()
        self.mean, self.variance, self.lead_time = law.mean, law.variance, lead_time

    def deciles(self) -> list[int]:
        return [int(v) for v in self.values[np.searchsorted(np.cumsum(self.masses), _DECILES)]]

    def tables(self, order_size: float) -> Demand:
        periods, largest = self.lead_time + 1, self.values[-1]
        reach = periods * self.mean + 8 * math.sqrt(periods * self.variance) + largest
        pack = max(int(np.gcd.reduce(self.values.astype(np.int64))), 1)
        unit = pack * max(1, math.ceil((reach + order_size) / pack / _KNOWN_CELLS))
        share, whole = np.modf(self.values / unit)
        cells = np.r_[whole, whole + 1].astype(np.int64)
        masses = np.r_[self.masses * (1 - share), self.masses * share]
        period = _trimmed(floats(np.bincount(cells, masses)))
        before = np.ones(1)
        for bit in f"{self.lead_time:b}":
            before = _sum_of(before, before)
            before = _sum_of(before, period) if bit == "1" else before
        through = np.maximum(signal.convolve(before, period), 0)
        before = np.concatenate((before, np.zeros(len(through) - len(before))))
        return Demand(unit, unit > pack, period, before, through)


def _trimmed(masses: Floats) -> Floats:
    return masses[: np.flatnonzero(masses > _NEGLIGIBLE * masses[1:].max(initial=0))[-1] + 1]


def _sum_of(first: Floats, second: Floats) -> Floats:
    return _trimmed(np.maximum(signal.convolve(first, second), 0))


@dataclass(frozen=True, eq=False, slots=True)
class Learned:
    """A random number of issues, whose sizes share one doubtful mean."""

    next_chance: float
    chance: float
    issues_before: Floats
    issues_through: Floats
    pack: int
    size: tuple[float, float, float]  # in packs: the mean, the variance, the doubt
    caution: float = 1.0

    @property
    def mean(self) -> float:
        return self.chance * self.size[0] * self.pack

    def deciles(self) -> list[int]:
        if self.next_chance <= 0.1:
            return [0] * len(_DECILES)
        step, (masses,) = self._sums(np.array([[1 - self.next_chance, self.next_chance]]), 0)
        return [step * self.pack * n for n in np.searchsorted(masses.cumsum(), _DECILES).tolist()]

    def tables(self, order_size: float) -> Demand:
        issues = np.zeros((3, len(self.issues_through)))
        issues[0, :2] = 1 - self.chance, self.chance
        issues[1, :-1], issues[2] = self.issues_before, self.issues_through
        step, (period, before, through) = self._sums(issues, order_size / self.pack)
        return Demand(step * self.pack, step > 1, period, before, through, self.caution)

    def _sums(self, issues: Floats, room: float) -> tuple[int, Floats]:
        reach = _reach(issues[-1], *self.size)
        step = math.ceil((reach + room) / _LEARNED_CELLS)
        masses = np.zeros((len(issues) + 1, math.ceil(reach / step) + 2))
        _add_sums(issues, *self.size, step, masses)
        return step, masses[:-1]


def learn_demand(
    histories: Sequence[Ints], lead_times: Sequence[int], standing: int
) -> list[Learned]:
    """The demand that each part will meet over the next `standing` periods."""
    occurrence = learn_occurrence([history > 0 for history in histories])
    sizes = learn_sizes(histories)
    counts = occurrence.counts(lead + more for lead in set(lead_times) for more in (0, 1))
    states = occurrence.over(standing)
    columns = (
        occurrence.states @ occurrence.chance,
        states @ occurrence.chance,
        sizes.pack,
        np.column_stack((sizes.mean, sizes.variance, sizes.doubt)),
    )
    return [
        Learned(soon, chance, state @ counts[lead], state @ counts[lead + 1], pack, tuple(size))
        for state, lead, soon, chance, pack, size in zip(
            states, lead_times, *(column.tolist() for column in columns), strict=True
        )
    ]


@kernel
def _reach(issues: Floats, mean: float, variance: float, doubt: float) -> float:
    """A total that is passed too rarely to matter, given that there is an issue at all."""
    most, left = len(issues) - 1, 1e-6 * (1 - issues[0])
    while most > 1 and issues[most] < left:
        left -= issues[most]
        most -= 1
    spread = most * variance + most * most * doubt
    return most * mean + 4.5 * math.sqrt(spread) + 7 * spread / (most * (mean - 1))


@inner
def _count_law(mean: float, variance: float, masses: Floats) -> tuple[int, int]:
    """The negative binomial or binomial law with these moments, on the range that is returned."""
    ratio = variance / mean
    if ratio < 0.999:
        ratio = max(1 - mean / max(math.ceil(mean), round(mean / (1 - ratio))), 1e-9)
    mode = min(max(int(mean - ratio + 1), 0), len(masses) - 1)
    first, last, total = mode, mode + 1, 1.0
    masses[mode] = 1.0
    while last < len(masses) and masses[last - 1] > 1e-10:
        masses[last] = masses[last - 1] * max(mean + (ratio - 1) * (last - 1), 0) / (ratio * last)
        total += masses[last]
        last += 1
    while first > 0 and masses[first] > 1e-10:
        masses[first - 1] = masses[first] * ratio * first / (mean + (ratio - 1) * (first - 1))
        total += masses[first - 1]
        first -= 1
    for count in range(first, last):
        masses[count] /= total
    return first, last


@kernel
def _add_sums(
    issues: Floats, mean: float, variance: float, doubt: float, step: int, masses: Floats
) -> None:
    """For each row of `issues`, the law of their total. The last row of `masses` is scratch."""
    rows, law = len(issues), masses[-1]
    for count in range(issues.shape[1]):
        least, weight = count // step, 0.0
        for row in range(rows):
            weight += issues[row, count]
        if least >= len(law) or (count > 1 and weight < 1e-12):
            continue
        first, last, law[0] = 0, 1, 1.0
        if count:
            spread = (count * variance + count * count * doubt) / step**2
            first, last = _count_law(count * mean / step - least, spread, law[: len(law) - least])
        for row in range(rows):
            for cell in range(first, last):
                masses[row, least + cell] += issues[row, count] * law[cell]
