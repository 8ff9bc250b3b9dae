"""How a plan departs from the previous one."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from app.engine.schedule.problem import Plan, Problem


class Change(NamedTuple):
    """A service that is added has no `from_day`, and one that is dropped no `to_day`."""

    asset_id: str
    from_day: int | None
    to_day: int | None


def changes(problem: Problem, plan: Plan) -> list[Change]:
    """By asset and date. Assets that have left the fleet come last."""
    found = []
    for asset, days in zip(problem.assets, plan, strict=True):
        if days != asset.previous_days:
            gone = sorted(set(asset.previous_days).difference(days))
            new = sorted(set(days).difference(asset.previous_days))
            pairs = sorted(_paired(gone, new), key=lambda p: (p[1] if p[0] is None else p[0]) or 0)
            found += [Change(asset.id, *pair) for pair in pairs]
    return found + [Change(name, day, None) for name, day in problem.withdrawn]


def _paired(gone: Sequence[int], new: Sequence[int]) -> Iterator[tuple[int | None, int | None]]:
    """As many moves as there can be, and of the least length in all."""
    from scipy.optimize import linear_sum_assignment

    these, those = linear_sum_assignment(np.subtract.outer(gone, new) ** 2)
    moves = {gone[this]: new[that] for this, that in zip(these, those, strict=True)}
    yield from ((day, moves.get(day)) for day in gone)
    yield from ((None, day) for day in set(new).difference(moves.values()))
