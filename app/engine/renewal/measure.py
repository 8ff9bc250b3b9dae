"""The renewal measure U: the mean number of visits that the running total pays to each amount.

Write an increment's distribution as A + B, its separate values and its continuous rest. Then

    U = 1 / (1 - A) + B / (1 - A)^2 + R.

The first term holds the jumps of U and is listed value by value. The second holds its sharpest
bends and is evaluated as it stands. Only the smooth remainder R is read from a lattice, which is
laid through the jumps. Where the jumps are too many to list, the lattice takes the later ones too.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from app.engine.arrays import Floats
from app.engine.distributions import Continuous, Discrete, Distribution
from app.engine.numerics.atoms import TIE, Atoms, added, merged, steps_within
from app.engine.renewal.cubic_lattice import cumulative, movement, read_back, zoom_levels
from app.engine.renewal.sequences import convolve, renewal_sequence

_RARE = 1e-16
_MOST_STEPS = 2**20
_MOST_GENERATIONS = 3000
_MOST_BENDS = 200


@dataclass(frozen=True, eq=False)
class Mixture:
    """One increment: its `parts` with their shares, and A as `atoms` on a common `step`, if any."""

    parts: list[tuple[float, Distribution]]
    atoms: Atoms
    step: float

    @property
    def continuous(self) -> list[tuple[float, Continuous]]:
        return [(share, part) for share, part in self.parts if isinstance(part, Continuous)]

    def moves(self) -> tuple[Floats, Floats, float]:
        """The separate values above 0, their chances given a move, and the chance of one."""
        values, masses = self.atoms
        moves = values > 0
        leaving = float(masses[moves].sum()) + sum(share for share, _ in self.continuous)
        return values[moves], masses[moves] / leaving, leaving


@dataclass(frozen=True, eq=False)
class Jumps:
    """The amounts that sums of separate values reach, all of them up to `listed_to`."""

    amounts: Floats
    visits: Floats
    listed_to: float = math.inf


def visits_on_steps(mixture: Mixture, count: int) -> Floats:
    """1 / (1 - A) at 0, step, 2 step, ..."""
    values, masses, leaving = mixture.moves()
    inside = values < (count - 0.5) * mixture.step
    steps = np.rint(values[inside] / mixture.step).astype(np.int64)
    visits = renewal_sequence(np.bincount(steps, masses[inside], count).astype(float))
    visits[visits < 1e-14] = 0  # what the transform leaves at amounts that no sum reaches
    return visits / leaving


def list_jumps(mixture: Mixture, top: float, most: int) -> Jumps:
    values, masses, leaving = mixture.moves()
    if values.size == 0:
        return Jumps(np.zeros(1), np.array([1 / leaving]))
    # A continuous increment ends a run of separate values, so long runs may be too rare to count.
    ending = 1 - float(masses.sum()) if mixture.continuous else 0.0
    needed = min(top, values[-1] * (1 + 37 / max(ending, 1e-30)))
    step, reach = mixture.step, needed
    while True:
        if step and reach <= _MOST_STEPS * step:
            visits = visits_on_steps(mixture, steps_within(reach, step) + 1)
            used = np.flatnonzero(visits)
            amounts = step * used.astype(np.float64)
            if reach == needed and used.size <= most:
                return Jumps(amounts, visits[used])
            end = visits.size - 1 if used.size <= most else used[most - 1]
            return Jumps(amounts[:most], visits[used[:most]], step * (end + 0.5))
        if found := _sums_within(values, masses, reach, most):
            return Jumps(found[0], found[1] / leaving, math.inf if reach == needed else reach)
        reach /= 2


def _sums_within(values: Floats, masses: Floats, reach: float, most: int) -> Atoms | None:
    inside = values <= reach * (1 + TIE)
    values, masses = values[inside], masses[inside]
    if masses.sum() ** _MOST_GENERATIONS > _RARE and values[-1] * _MOST_GENERATIONS < reach:
        return None
    amounts, visits, count = [np.zeros(1)], [np.ones(1)], 0
    while amounts[-1].size:
        count += amounts[-1].size
        if count > most or len(amounts) > _MOST_GENERATIONS or amounts[-1].size * values.size > 2e6:
            return None
        sums, chances = added((values, masses), (amounts[-1], visits[-1]), reach, _RARE / 100)
        amounts.append(sums)
        visits.append(chances)
    return merged(np.concatenate(amounts), np.concatenate(visits))


class SmoothVisits:
    """U up to each amount, less the listed jumps, from lattices of about `cells` points."""

    def __init__(self, mixture: Mixture, top: float, jumps: Jumps, cells: int) -> None:
        self._mixture, self._jumps, self._cells = mixture, jumps, cells
        self._continuous_share = sum(share for share, _ in mixture.continuous)
        # An odd margin keeps the seams between lattices away from round amounts.
        self._reach, self._remainder = 1.0137 * top, cache(self._remainder_within)
        self._bends_everywhere = 1 < jumps.amounts.size <= _MOST_BENDS and math.isinf(
            jumps.listed_to
        )
        self._bends = jumps.amounts[:1], jumps.visits[:1] ** 2
        if self._bends_everywhere:
            listed = jumps.amounts, jumps.visits
            amounts, visits = added(listed, listed, top)
            self._bends = amounts[visits > _RARE], visits[visits > _RARE]

    def __call__(self, amounts: Floats) -> Floats:
        flat = amounts.ravel()
        visits = np.zeros_like(flat)
        wanted = np.flatnonzero(flat > (0 if self._continuous_share else self._jumps.listed_to))
        for reach, served in zoom_levels(self._reach, flat[wanted]):
            visits[wanted[served]] = self._remainder(reach)(flat[wanted[served]])
        starts, weights = self._bends
        for share, part in self._mixture.continuous:
            past = flat[:, None] - starts
            past[past <= TIE * starts] = 0
            visits += share * (part.cdf(past) @ weights)
        return visits.reshape(amounts.shape)

    def _remainder_within(self, reach: float) -> Callable[[Floats], Floats]:
        step = reach / self._cells
        if step <= (atom_step := self._mixture.step) < reach:
            step = atom_step / math.ceil(atom_step / step)
        count = math.ceil(reach / step) + 1
        separate, continuous = np.zeros(count), np.zeros(count)
        for share, part in self._mixture.parts:
            kind = separate if isinstance(part, Discrete) else continuous
            kind += share * movement(part, step, count)
        everything = visits_of(separate + continuous)

        continuous[0] += self._continuous_share
        separate[0] -= self._continuous_share
        jumps = visits_of(separate) if self._continuous_share else everything
        bends = convolve(jumps, jumps, count) if self._bends_everywhere else self._bends[1]
        smooth = cumulative(everything - jumps - convolve(bends, continuous, count))
        if reach <= self._jumps.listed_to:
            return lambda amounts: read_back(smooth, amounts / step)
        unlisted = cumulative(jumps) - self._jumps.visits.sum()
        return lambda amounts: (
            read_back(smooth, amounts / step)
            + read_back(unlisted, amounts / step) * (amounts > self._jumps.listed_to)
        )


def visits_of(moved: Floats) -> Floats:
    """The renewal sequence of the masses whose `movement` this is."""
    leaving = -float(moved[0])
    masses = np.append(0.0, moved[1:] / leaving)
    if not masses.any():
        return np.append(1 / leaving, masses[1:])
    return renewal_sequence(masses) / leaving
