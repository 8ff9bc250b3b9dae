"""The factors of observed lives as columns of numbers, without those that can show nothing.

Zero in every column is the reference unit: each quantity at its mean, and each other factor at its
first value.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Bools, Floats, Ints
from app.engine.errors import InvalidInput, NoEstimate
from app.engine.fits.lives import FIELD, Lives
from app.engine.fits.rows import numbered
from app.engine.notice import Notice, listing, notice_about

_MAX_COLUMNS = 100
_COLLINEAR = 1e-10  # the share of a column's variance that the earlier ones must leave unexplained
_FAILURES_PER_COLUMN = 5


class Term(NamedTuple):
    """A quantity, or one value of a factor. The reference value has no column."""

    name: str
    value: str | None
    column: int | None
    unit: float = 1.0  # of the quantity, that the column counts as 1


@dataclass(frozen=True, eq=False)
class Design:
    """`columns` has a row for each life that is `used`."""

    columns: Floats
    used: Bools
    terms: tuple[Term, ...] = ()
    reference: tuple[tuple[str, str], ...] = ()
    notices: tuple[Notice, ...] = ()


def number_in(text: str) -> float:
    """NaN if the text is no number."""
    try:
        return number if abs(number := float(text)) < 1e100 and "_" not in text else math.nan
    except ValueError:
        return math.nan


def design_of(lives: Lives, factors: Mapping[str, Sequence[str] | Floats]) -> Design:
    """`factors` has each life's value, as numbers for a quantity."""
    levels = {n: numbered(v) for n, v in factors.items() if not isinstance(v, np.ndarray)}
    used, notices = _with_failures(lives, levels)
    count = lives.count[used]
    columns: list[Floats] = []
    terms, reference, constant = [], [], []
    for name, values in factors.items():
        if name in levels:
            labels, index = levels[name][0], levels[name][1][used]
            first, *others = np.unique(index).tolist()
            if len(columns) + len(others) > _MAX_COLUMNS:
                raise InvalidInput(
                    f"With the {len(others) + 1:,} values of '{name}' there are over "
                    f"{_MAX_COLUMNS} effects to estimate. Group its values, or leave it out.",
                    FIELD,
                )
            own = [Term(name, labels[first], None)] if others else []
            for level in others:
                own.append(Term(name, labels[level], len(columns)))
                columns.append((index == level).astype(float))
            reference.append((name, labels[first]))
        else:
            amounts = np.asarray(values)[used]
            mean, span = float(np.average(amounts, weights=count)), float(np.ptp(amounts))
            own = [Term(name, None, len(columns), span)] if span > 1e-12 * abs(mean) else []
            columns += [(amounts - mean) / span] if own else []
            reference.append((name, f"{mean:.12g}"))
        terms += own
        constant += [] if own else [name]
    table = np.column_stack([np.empty((len(count), 0)), *columns])
    _require_independent(table, terms)
    text = "A factor that is the same for all units shows nothing, so no effect is given for"
    notices += notice_about("constant_factor", text, constant)
    if lives.failures < _FAILURES_PER_COLUMN * len(columns):
        message = (
            f"There are under {_FAILURES_PER_COLUMN} failures for each effect. Chance alone can "
            "then give large effects, and lives look more regular than they are."
        )
        notices.append(Notice("many_effects", message))
    return Design(table, used, tuple(terms), tuple(reference), tuple(notices))


def _with_failures(
    lives: Lives, levels: Mapping[str, tuple[list[str], Ints]]
) -> tuple[Bools, list[Notice]]:
    """Where a value has no failure, its best life is endless, and its units then add nothing."""
    used, spared, mistyped = np.ones(len(lives.count), dtype=bool), [], []
    for name, (labels, index) in levels.items():
        has_failed = np.bincount(index, lives.failed) > 0
        used &= has_failed[index]
        spared += [f"{name} '{labels[level]}'" for level in np.flatnonzero(~has_failed)]
        words = [label for label in labels if math.isnan(number_in(label))]
        if 2 * len(words) < len(labels):
            mistyped.append(f"{name} (because of '{words[0]}')")
    return used, [
        *notice_about(
            "value_without_failure",
            "Units that never failed show no limit to their life, so they are left out of the fit "
            "and have no effect listed",
            spared,
        ),
        *notice_about(
            "factor_not_a_quantity",
            "Most values are numbers, but not all, so each has an effect of its own in",
            mistyped,
        ),
    ]


def _require_independent(columns: Floats, terms: Sequence[Term]) -> None:
    if columns.shape[1] < 2:
        return
    centred = columns - columns.mean(axis=0)
    products = centred.T @ centred
    products /= np.sqrt(np.outer(np.diag(products), np.diag(products)))
    names = [term.name for term in terms if term.column is not None]
    for last in range(1, len(names)):
        weights = np.linalg.solve(products[:last, :last], products[last, :last])
        if 1 - weights @ products[last, :last] < _COLLINEAR:
            tied = {names[i]: None for i in np.flatnonzero(np.abs(weights) > 1e-4)}
            others = listing([f"'{name}'" for name in tied if name != names[last]])
            raise NoEstimate(
                f"The factor '{names[last]}' goes together with {others} in these records, so "
                "their effects cannot be told apart. Leave one of them out.",
                FIELD,
            )
