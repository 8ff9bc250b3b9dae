"""The distribution of a sum of independent counts, and the stock that covers it.

The generating function of the sum is the product of the counts' own. They are multiplied in
pairs, level by level, dropping masses below NEGLIGIBLE at both ends, so that a product is about
20 standard deviations wide and each level of the tree costs the same.

Products are plain sums of positive terms, not transforms. Each probability therefore keeps its
relative precision far into the tail, which a service level such as 1 - 1e-12 needs. Many thousands
of yes-or-no counts take a faster way, in `large_fleet`, with the same precision.

Source: Yamada and Yamada, equations 3 to 5, whose recursion is quadratic.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.engine.arrays import Floats, Ints, tail_sums
from app.engine.notice import Notice, accuracy_notices
from app.engine.renewal.sequences import convolve
from app.engine.stock.large_fleet import LEAST_VARIANCE, masses_of_many

NEGLIGIBLE = 1e-21  # the service level nearest to 1 leaves 1e-16
TARGET = 1e-7  # between two grids' probabilities; the finer and far better grid is used
_TIE = 1e-12  # a service level that is missed by rounding alone counts as met
_SHORT = 48  # up to this width, multiply all pairs at once, one coefficient at a time
_CHUNK = 32_768  # counts whose short products fit the processor's cache
_BLOCK = 32
_MOST_PRODUCTS = 2e9


@dataclass(frozen=True, eq=False)
class Demand:
    """`masses[i]` is the probability of a demand of `first + i`."""

    first: int
    masses: Floats

    @classmethod
    def one_of(cls, demands: Sequence["Demand"]) -> "Demand":
        """Each with the same chance."""
        first = min(demand.first for demand in demands)
        masses = np.zeros(max(demand.counts.stop for demand in demands) - first)
        for demand in demands:
            masses[demand.first - first : demand.counts.stop - first] += demand.masses
        return cls(first, masses / len(demands))

    @property
    def counts(self) -> range:
        return range(self.first, self.first + self.masses.size)

    @property
    def mean(self) -> float:
        return self.first + float(np.arange(self.masses.size) @ self.masses)

    @cached_property
    def _tails(self) -> tuple[Floats, Floats]:
        """P(demand <= count) and P(demand > count), each summed from its small end."""
        return np.cumsum(self.masses), tail_sums(self.masses[1:])

    def stock_for(self, service_level: float) -> int:
        """The least stock that suffices with a probability of at least `service_level`."""
        covered, short = self._tails
        if service_level <= 0.5:
            enough = covered >= service_level * (1 - _TIE)
        else:
            enough = (short <= (1 - service_level) * (1 + _TIE)) | (1 - short >= service_level)
        return self.first + int(enough.argmax())

    def service_level(self, stock: int) -> float:
        """P(demand <= stock)."""
        if stock < self.first:
            return 0.0
        covered, short = self._tails
        index = min(stock - self.first, self.masses.size - 1)
        return float(covered[index] if covered[index] < 0.5 else 1 - short[index])

    def shortage(self, stock: int) -> float:
        """E[max(demand - stock, 0)]."""
        return float(np.maximum(np.arange(self.masses.size) + self.first - stock, 0) @ self.masses)

    def plus(self, other: "Demand") -> "Demand":
        """The sum of this demand and an independent one."""
        return _trimmed(self.first + other.first, _product(self.masses, other.masses))

    def times(self, copies: int) -> "Demand":
        """The sum of independent copies of this demand."""
        if copies <= 1:
            return self if copies else certain(0)
        half = self.times(copies // 2)
        whole = half.plus(half)
        return whole.plus(self) if copies % 2 else whole


def grid_notices(error: float) -> list[Notice]:
    return accuracy_notices(error, "the parts' probabilities uncertain by")


def certain(count: int) -> Demand:
    return Demand(count, np.ones(1))


def total(demands: Iterable[Demand]) -> Demand:
    """The sum of independent demands."""
    level = list(demands) or [certain(0)]
    while len(level) > 1:
        odd = level[len(level) // 2 * 2 :]
        level = [a.plus(b) for a, b in zip(level[::2], level[1::2], strict=False)] + odd
    return level[0]


def count_of_events(probabilities: Floats) -> Demand:
    """How many of these independent events happen: the Poisson-binomial distribution."""
    variance = float(probabilities @ (1 - probabilities))
    if variance >= LEAST_VARIANCE:
        return _trimmed(*masses_of_many(probabilities, variance))
    chunks = (probabilities[i : i + _CHUNK] for i in range(0, probabilities.size, _CHUNK))
    return total(_sum_of_columns(np.stack([1 - chances, chances])) for chances in chunks)


def sum_of_counts(masses: Floats) -> Demand:
    """The sum of independent counts, of which the i-th is k with probability `masses[i, k]`."""
    chunks = (masses[i : i + _CHUNK] for i in range(0, len(masses), _CHUNK))
    return total(_sum_of_columns(np.ascontiguousarray(rows.T)) for rows in chunks)


def sums_of_counts(masses: Floats, starts: Ints, sizes: Ints) -> list[Demand]:
    """`sum_of_counts` for many short runs of rows at once, adding a count to each at a time."""
    sums, width = np.ones((1, starts.size)), masses.shape[1]
    nothing = np.eye(width, 1)
    for place in range(sizes.max(initial=0)):
        counts = np.where(place < sizes, masses[starts + np.minimum(place, sizes - 1)].T, nothing)
        added = np.zeros((len(sums) + width - 1, starts.size))
        for power, chances in enumerate(counts):
            added[power : power + len(sums)] += chances * sums
        sums = added[: np.flatnonzero(added.max(axis=1) >= NEGLIGIBLE)[-1] + 1]
    kept = sums >= NEGLIGIBLE
    ends = kept.argmax(axis=0).tolist(), (len(sums) - kept[::-1].argmax(axis=0)).tolist()
    rows = np.ascontiguousarray((sums / sums.sum(axis=0)).T)
    return [Demand(first, row[first:end]) for row, first, end in zip(rows, *ends, strict=True)]


def _sum_of_columns(columns: Floats) -> Demand:
    first = 0
    while True:
        used = np.flatnonzero(columns.max(axis=1) >= NEGLIGIBLE)
        columns = columns[used[0] : used[-1] + 1]
        width, count = columns.shape
        first += int(used[0]) * count
        if width > _SHORT or count <= width // 4 + 1:
            return _sum_of_rows(first, np.ascontiguousarray(columns.T))
        if count % 2:
            columns = np.column_stack([columns, np.eye(width, 1)])
        left, right = np.hsplit(columns, 2)
        columns = np.zeros((2 * width - 1, left.shape[1]))
        for power in range(width):
            columns[power : power + width] += left[power] * right


def _sum_of_rows(first: int, rows: Floats) -> Demand:
    while len(rows) > 1:
        if len(rows) % 2:
            rows = np.vstack([rows, np.eye(1, rows.shape[1])])
        rows = _product(rows[::2], rows[1::2])
        # Each row keeps a window of its own, as wide as the widest.
        kept = rows >= NEGLIGIBLE
        starts = kept.argmax(axis=1)
        width = int((rows.shape[1] - kept[:, ::-1].argmax(axis=1) - starts).max())
        starts = np.minimum(starts, rows.shape[1] - width)
        rows = sliding_window_view(rows, width, axis=1)[np.arange(len(rows)), starts]
        first += int(starts.sum())
    return _trimmed(first, rows[0])


def _product(a: Floats, b: Floats) -> Floats:
    """Convolve along the last axis, as matrix products, which run several times faster."""
    size_a, size_b = a.shape[-1], b.shape[-1]
    if size_a * size_b > _MOST_PRODUCTS:
        return np.maximum(convolve(a, b), 0.0)
    if a.ndim == 1 and min(size_a, size_b) < 16 * _BLOCK:
        return np.convolve(a, b)
    block = min(_BLOCK, max(4, size_a // 16))
    leading, blocks = a.shape[:-1], -(-size_a // block)
    padded_a = np.zeros((*leading, blocks * block))
    padded_a[..., :size_a] = a
    padded_b = np.zeros((*leading, size_b + 2 * block - 2))
    padded_b[..., block - 1 : block - 1 + size_b] = b
    width = size_b + block - 1
    shifted_b = sliding_window_view(padded_b, width, axis=-1)[..., ::-1, :].copy()
    pieces = padded_a.reshape(*leading, blocks, block) @ shifted_b
    product = np.zeros((*leading, (blocks - 1) * block + width))
    for index in range(blocks):
        product[..., index * block : index * block + width] += pieces[..., index, :]
    return product[..., : size_a + size_b - 1]


def _trimmed(first: int, masses: Floats) -> Demand:
    used = np.flatnonzero(masses >= NEGLIGIBLE)
    kept = masses[used[0] : used[-1] + 1]
    return Demand(first + int(used[0]), kept / kept.sum())
