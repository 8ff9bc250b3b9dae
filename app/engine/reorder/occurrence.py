"""In which periods is a part issued?

A part's chance of an issue in a period is a hidden state: a point on a grid of log odds, or not
yet in use, or no longer in use. The state wanders up and down the grid, jumps, dies and wakes. How
often each happens, and where parts begin, is learned from the whole storeroom by the greatest
posterior density; the forward recursion then gives each part's state today, with its doubt.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize, special

from app.engine.arrays import Bools, Floats

_STEP = 0.35  # of the grid, in log odds
_HIGHEST = 5.0
_BUMPS = 7  # that shape a distribution over the grid
_PERIODS_LEARNED_FROM = 120_000
_UNBORN, _DEAD = 0, 1
# The prior, as events in a usual history's length: steps up and down, jumps, deaths, wakings and
# first uses. Then the shares of parts that begin not yet and no longer in use.
_USUAL = np.log([1.0, 1.0, 0.05, 0.05, 0.2, 0.5, 0.03, 0.03])
_PRIOR_SD = 1.5


@dataclass(frozen=True, eq=False)
class Occurrence:
    chance: Floats  # of an issue, by state
    moves: Floats  # from the row's state to the column's, in one period
    states: Floats  # a row for each part: its state in the next period

    def over(self, periods: int) -> Floats:
        """Each part's state in a period picked at random from the next `periods`."""
        total, power = np.zeros_like(self.moves), np.eye(len(self.moves))
        for _ in range(periods):
            total += power
            power = power @ self.moves
        return self.states @ total / periods

    def counts(self, lengths: Iterable[int]) -> dict[int, Floats]:
        """By length: the chance of 0, 1, ... issues in so many periods, a row for each state."""
        wanted, found = set(lengths), {}
        table = np.ones((len(self.chance), 1))
        for length in range(max(wanted) + 1):
            if length in wanted:
                found[length] = table
            later = self.moves @ table
            table = np.pad(later * (1 - self.chance[:, None]), ((0, 0), (0, 1)))
            table[:, 1:] += later * self.chance[:, None]
        return found


class _Chain:
    def __init__(self, length: float) -> None:
        self.length = length
        odds = np.arange(_HIGHEST, -np.log(4 * length), -_STEP)[::-1]
        self.chance = np.r_[1e-9, 1e-9, special.expit(odds)]
        self.chance[-1] = 1 - 1e-4
        centres, width = np.linspace(odds[0], odds[-1], _BUMPS, retstep=True)
        self.bumps = np.exp(-(((odds[:, None] - centres) / width) ** 2))
        self.usual = np.r_[_USUAL, np.tile(np.linspace(1, -1, _BUMPS), 2)]  # spares are mostly slow

    def laws(self, settings: Floats) -> tuple[Floats, Floats]:
        """The first state, and the moves."""
        up, down, jump, death, waking, birth = np.exp(settings[:6]) / self.length
        first, fresh = special.softmax(settings[8:].reshape(2, -1) @ self.bumps.T, axis=1)
        size = len(first)
        rates = np.zeros((size + 2, size + 2))
        rates[2:, 2:] = up * np.eye(size, k=1) + down * np.eye(size, k=-1) + jump * first
        rates[2:, _DEAD] = death
        rates[_DEAD, 2:], rates[_UNBORN, 2:] = waking * first, birth * fresh
        rates -= np.diag(rates.sum(axis=1))
        start = np.r_[np.exp(settings[6:8]), first]
        return start / start.sum(), np.maximum(linalg.expm(rates), 0)


class _Records:
    """Histories that end together, the longest first, so that those begun are the first rows."""

    def __init__(self, issued: Sequence[Bools], chance: Floats) -> None:
        lengths = np.array([len(history) for history in issued])
        self.order = np.argsort(-lengths, kind="stable")
        longest = int(lengths.max())
        begun = np.searchsorted(-lengths[self.order], np.arange(-longest, 0), side="right")
        table = np.zeros((longest, len(issued)), np.int8)
        for column, part in enumerate(self.order):
            table[longest - lengths[part] :, column] = issued[part]
        self.periods = [row[:count] for row, count in zip(table, begun, strict=True)]
        self.emission = np.array([1 - chance, chance])

    def forward(
        self, start: Floats, moves: Floats, kept: list[tuple[Floats, Floats]] | None = None
    ) -> Floats:
        ahead = np.tile(start, (len(self.order), 1))
        for issued in self.periods:
            state = ahead[: len(issued)] * self.emission[issued]
            likelihood = state.sum(axis=1, keepdims=True)
            state /= likelihood
            ahead[: len(issued)] = state @ moves
            if kept is not None:
                kept.append((state, likelihood))
        return ahead

    def score(self, start: Floats, moves: Floats) -> tuple[float, Floats]:
        """The log-likelihood, and its gradient in the entries of `start` and `moves`."""
        kept: list[tuple[Floats, Floats]] = []
        self.forward(start, moves, kept)
        total, by_moves = 0.0, np.zeros_like(moves)
        later = np.zeros((0, len(start)))
        by_start = np.zeros_like(start)
        for issued, (state, likelihood) in zip(self.periods[::-1], kept[::-1], strict=True):
            total += np.log(likelihood).sum()
            weight = self.emission[issued] / likelihood
            if len(later):
                by_start += later[len(issued) :].sum(axis=0)
                by_moves += state.T @ later[: len(issued)]
                weight *= later[: len(issued)] @ moves.T
            later = weight
        return total, np.r_[by_start + later.sum(axis=0), by_moves.ravel()]


def learn_occurrence(issued: Sequence[Bools]) -> Occurrence:
    """At least one history has a period."""
    known = [history for history in issued if len(history)]
    periods = sum(map(len, known))
    chain = _Chain(max(periods / len(known), 24))
    share = min(1, _PERIODS_LEARNED_FROM / periods)
    # Sorted first, so that the sample is balanced and the order of the parts does not matter.
    known.sort(key=lambda history: (len(history), np.count_nonzero(history), history.tobytes()))
    count = max(1, round(share * len(known)))
    picked = ((np.arange(count) + 0.5) * len(known) / count).astype(int)
    sample = _Records([known[index] for index in picked], chain.chance)

    def entries(settings: Floats) -> Floats:
        return np.concatenate(chain.laws(settings), axis=None)

    def surprise(settings: Floats) -> tuple[float, Floats]:
        fit, by_entry = sample.score(*chain.laws(settings))
        here, nudge = entries(settings), 1e-6
        slopes = [
            (entries(near) - here) / nudge for near in settings + nudge * np.eye(len(settings))
        ]
        off = (settings - chain.usual) / _PRIOR_SD
        return off @ off / 2 - fit, off / _PRIOR_SD - np.array(slopes) @ by_entry

    bounds = optimize.Bounds(chain.usual - 8, chain.usual + 8)
    options = {"maxfun": 60, "ftol": 1e-6, "maxcor": 25}
    best = optimize.minimize(surprise, chain.usual, jac=True, bounds=bounds, options=options)
    start, moves = chain.laws(best.x)
    records = _Records(issued, chain.chance)
    states = records.forward(start, moves)[np.argsort(records.order)]
    return Occurrence(chain.chance, moves, states)
