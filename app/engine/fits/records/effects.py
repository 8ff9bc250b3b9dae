"""How the register's factors lengthen or shorten life, with one effect for the whole plant.

Only differences within a class count, since classes differ in much else. A factor's effects are
normal around none, with a spread that is learned too, so a factor that does not matter fades.
The pace of use is a factor as well: it undoes the meter where assets age by the calendar.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from app.engine.arrays import Floats
from app.engine.fits.factor_design import number_in
from app.engine.fits.records.plant import Records
from app.engine.fits.records.prior import pick

_MOST_VALUES = 30  # of one factor; rarer ones count as unknown
_MOST_COLUMNS = 150
_SPREADS = np.array([0.02, 0.06, 0.15, 0.35, 0.8])
_PROBE = 0.03  # of the log life, for differences
_DAMPING, _LONGEST_STEP = 0.6, 0.4


class Column(NamedTuple):
    """`name` is None for the pace of use, and `value` for a quantity."""

    name: str | None
    value: str | None
    unit: float  # the quantity that the column counts as 1


def _columns(records: Records) -> Iterator[tuple[str | None, str | None, list[float]]]:
    """NaN marks an asset that does not give the factor."""
    given = [dict(unit.log.entry.factors) for unit in records.units]
    yield None, None, [math.log(unit.time.pace) for unit in records.units]
    for name in dict.fromkeys(name for factors in given for name in factors):
        values = [factors.get(name) for factors in given]
        counts = Counter(value for value in values if value is not None)
        if not any(math.isnan(number_in(value)) for value in counts):
            yield name, None, [math.nan if value is None else float(value) for value in values]
            continue
        for value, _ in counts.most_common(_MOST_VALUES):
            yield name, value, [math.nan if own is None else own == value for own in values]


class Effects:
    def __init__(self, records: Records, chains: int) -> None:
        sizes = [len(units) for units in records.classes.values()]
        class_of = np.repeat(np.arange(len(sizes)), sizes)
        self.columns: list[Column] = []
        design = [np.zeros((len(class_of), 0))]
        for name, value, listed in _columns(records):
            column = np.array(listed, dtype=float)
            known, column = ~np.isnan(column), np.nan_to_num(column)
            means = np.bincount(class_of, column) / np.maximum(np.bincount(class_of, known), 1)
            contrast = known * (column - means[class_of])
            differs = np.abs(contrast) > 1e-9 * np.abs(column).max()
            if differs.any() and len(self.columns) < _MOST_COLUMNS:
                is_quantity = name is not None and value is None
                unit = 2 * float(np.sqrt(np.mean(contrast[differs] ** 2))) if is_quantity else 1.0
                self.columns.append(Column(name, value, unit))
                design.append(contrast[:, None] / unit)
        self._design = np.hstack(design)
        names = [column.name for column in self.columns]
        self._factor = np.array([list(dict.fromkeys(names)).index(name) for name in names])
        self.values = np.zeros((chains, len(names)))
        self._spreads = np.full_like(self.values, _SPREADS[-1])

    @property
    def log_lives(self) -> Floats:
        return self.values @ self._design.T

    def step(self, log_likelihood: Callable[[Floats], Floats], rng: Generator) -> None:
        """A damped Newton step with noise, which leaves a normal posterior as it is.

        `log_likelihood` gives each unit's, from each unit's log life.
        """
        low, here, high = (log_likelihood(self.log_lives + side * _PROBE) for side in (-1, 0, 1))
        slope = np.clip((high - low) / (2 * _PROBE), -1e6, 1e6)
        bend = np.clip((2 * here - low - high) / _PROBE**2, 0, 1e7)
        precision = (self._design.T * bend[:, None]) @ self._design
        precision += np.eye(len(self.columns)) / self._spreads[:, None] ** 2
        pull = _DAMPING * (slope @ self._design - self.values / self._spreads**2)[..., None]
        noise = np.linalg.cholesky(precision) @ rng.standard_normal(pull.shape)
        moves = np.linalg.solve(precision, np.concatenate((pull, noise), axis=-1))
        longest = np.abs(moves[..., 0]).max(axis=1, keepdims=True)
        self.values += moves[..., 0] * _LONGEST_STEP / np.maximum(longest, _LONGEST_STEP)
        self.values += moves[..., 1] * math.sqrt(_DAMPING * (2 - _DAMPING))

        member = self._factor[:, None] == np.arange(self._factor.max() + 1)
        squares = (self.values**2 @ member)[..., None]
        fit = -squares / (2 * _SPREADS**2) - member.sum(axis=0)[:, None] * np.log(_SPREADS)
        chosen = pick(np.exp(fit - fit.max(axis=-1, keepdims=True)), rng)
        self._spreads = _SPREADS[chosen][:, self._factor]
