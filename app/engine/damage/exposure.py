"""What the next shock holds for a unit whose damage stands at u.

Three rows, as everywhere in this package: P(W >= u), the chance that the unit got so far;
the chance that it got so far and the next shock fails it; and the mean cost of that failure.
"""

from functools import lru_cache

import numpy as np

from app.engine.arrays import Bools, Floats, Ints, tail_sums
from app.engine.damage.model import DamageModel
from app.engine.distributions import Continuous, Discrete, Distribution
from app.engine.numerics.atoms import TIE
from app.engine.numerics.quadrature import breakpoints, gauss_rule

_ORDER = 7
_TERMS_AT_ONCE = 1_000_000


class Exposure:
    def __init__(self, model: DamageModel) -> None:
        self._model = model
        level = model.failure_level
        self.level_values, self._level_masses = np.empty(0), np.empty(0)
        if isinstance(level, Discrete):
            self.level_values, self._level_masses = level.atoms()
            if model.atom_step and not model.continuous_damage:
                # Damage cannot tell a failure level from the whole step below it.
                step = float(model.atom_step)
                self.level_values = np.floor(self.level_values / step * (1 + TIE)) * step
        self._marks = [damage_marks(mode.damage) for _, mode in model.modes]
        self.terms = sum(
            self._terms(mode.damage, marks)
            for (_, mode), marks in zip(model.modes, self._marks, strict=True)
        )

    def __call__(self, amounts: Floats, just_above: Bools | None = None) -> Floats:
        """At each amount, or where `just_above` holds, the limit from the right."""
        tie = np.full(amounts.size, TIE)
        if just_above is not None:
            tie[just_above] = -TIE
        size = max(1, _TERMS_AT_ONCE // self.terms)
        chunks = (slice(start, start + size) for start in range(0, amounts.size, size))
        return np.hstack([np.empty((3, 0)), *(self._rows(amounts[c], tie[c]) for c in chunks)])

    def _terms(self, damage: Distribution, marks: Floats) -> int:
        """About how many terms one amount costs."""
        if self.level_values.size:
            within = np.searchsorted(self.level_values, self.level_values + marks[-1], "right")
            return int((within - np.arange(within.size)).max())
        return marks.size if isinstance(damage, Discrete) else (marks.size + 10) * _ORDER

    def _rows(self, amounts: Floats, tie: Floats) -> Floats:
        rows, level = np.zeros((3, amounts.size)), self._model.failure_level
        first = np.searchsorted(self.level_values, amounts * (1 - tie), "left")
        if isinstance(level, Continuous):
            rows[0] = level.sf(amounts)
        else:
            first[(amounts == 0) & (tie < 0)] = np.searchsorted(self.level_values, 0, "right")
            rows[0] = tail_sums(self._level_masses)[first]
        for (share, mode), marks in zip(self._model.modes, self._marks, strict=True):
            if not isinstance(level, Continuous):
                fails = self._against_values(mode.damage, marks[-1], amounts, tie, first)
            elif isinstance(mode.damage, Discrete):
                fails = _values_against_density(mode.damage, level, amounts)
            else:
                fails = _against_density(mode.damage, marks, level, amounts)
            rows[1] += share * fails
            rows[2] += share * mode.failure_cost * fails
        return rows

    def _against_values(
        self, damage: Distribution, farthest: float, amounts: Floats, tie: Floats, first: Ints
    ) -> Floats:
        last = np.searchsorted(self.level_values, (amounts + farthest) * (1 + 2 * TIE), "right")
        counts = np.maximum(last - first, 0)
        owner = np.repeat(np.arange(amounts.size), counts)
        index = np.arange(owner.size) + (first - np.cumsum(counts) + counts)[owner]
        levels = self.level_values[index]
        room = levels - amounts[owner]
        if isinstance(damage, Discrete):
            room = np.maximum(room + tie[owner] * levels, 0)
        else:
            room[room <= TIE * levels] = 0
        chances = self._level_masses[index] * damage.sf(room)
        return np.bincount(owner, chances, amounts.size).astype(float)


def damage_marks(damage: Distribution) -> Floats:
    """Ascending amounts between which the damage's survival is smooth, up to its end."""
    return damage.atoms()[0] if isinstance(damage, Discrete) else significant_marks(damage)


@lru_cache(maxsize=256)
def significant_marks(distribution: Continuous) -> Floats:
    """The breakpoints, without those so far left that the survival between them is as good as 1."""
    marks = breakpoints(distribution)
    matters = distribution.cdf(marks) * marks > 1e-6 * distribution.quantile(0.5)
    return marks[max(int(matters.argmax()) - 1, 0) :]


@np.errstate(invalid="ignore")
def _values_against_density(damage: Discrete, level: Continuous, amounts: Floats) -> Floats:
    values, masses = damage.atoms()
    before = level.cumulative_hazard(amounts)
    gained = level.cumulative_hazard(amounts[:, None] + values) - before[:, None]
    return np.where(np.isinf(before), 0.0, np.exp(-before) * (-np.expm1(-gained) @ masses))


def _against_density(
    damage: Distribution, marks: Floats, level: Continuous, amounts: Floats
) -> Floats:
    """The integral of P(X > x) times W's density at u + x, cut wherever either one bends."""
    level_marks = breakpoints(level)
    lowest = np.maximum(level.support[0] - amounts, 0)[:, None]
    own = np.append(0.0, marks)
    edges = np.hstack([np.tile(own, (amounts.size, 1)), level_marks - amounts[:, None]])
    edges.sort(axis=1)
    edges = np.minimum(np.maximum(edges, lowest), marks[-1])
    if np.isfinite(level.support[1]):
        edges = np.minimum(edges, level.support[1] - amounts[:, None])
    widths = np.diff(edges, axis=1)
    owner, column = np.nonzero(widths > 0)
    nodes, weights = gauss_rule(_ORDER)
    starts, widths = edges[owner, column], widths[owner, column]
    x = starts + nodes[:, None] * widths
    # Most pieces lie between two of the damage's own marks, the same for every amount.
    piece = np.minimum(np.searchsorted(own, starts), marks.size - 1)
    survival = damage.sf(own[:-1] + nodes[:, None] * np.diff(own))[:, piece]
    other = (starts != own[piece]) | (widths != np.diff(own)[piece])
    survival[:, other] = damage.sf(x[:, other])
    areas = weights @ (survival * level.pdf(amounts[owner] + x)) * widths
    return np.bincount(owner, areas, amounts.size).astype(float)
