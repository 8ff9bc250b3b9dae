"""Tools for records that arrive as columns, one entry for each of the caller's rows."""

from collections.abc import Sequence

import numpy as np

from app.engine.arrays import Bools, Ints
from app.engine.errors import InvalidInput


def refuse_first(
    wrong: Bools, message: str, table: str, column: str, rows: Ints | None = None
) -> None:
    """Name the first wrong cell. After a sort, `rows` holds each entry's original row."""
    if wrong.any():
        row = wrong.argmax() if rows is None else rows[wrong].min()
        raise InvalidInput(message, table, int(row), column)


def numbered(names: Sequence[str]) -> tuple[list[str], Ints]:
    """The distinct names in order of first appearance, and each row's index among them."""
    index = {name: number for number, name in enumerate(dict.fromkeys(names))}
    return list(index), np.fromiter(map(index.__getitem__, names), np.int64, len(names))


def run_starts(*columns: np.ndarray) -> Bools:
    """The rows that differ from the row before in any of the columns."""
    starts = np.zeros(len(columns[0]), dtype=bool)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def run_ends(starts: Bools) -> Bools:
    return np.roll(starts, -1)
