"""What a plant rule tells the search."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from app.engine.arrays import Bools, Floats, Ints
from app.engine.schedule.problem import Asset, Problem


class Use(NamedTuple):
    """What a service takes of a resource on each of its days, of which a day has `limit`.

    `by_day` gives each day its own limit. With `pool`, only a service's first day counts, and it
    draws on the limit of the day that `pool` names for it.
    """

    rule: str
    resource: int
    amount: float
    limit: float
    tolerance: float
    by_day: Floats | None = None
    pool: Ints | None = None


@dataclass(frozen=True)
class PlantRule:
    """`name` is the request's field. `binds` says whether the rule holds for an asset.

    For such an asset, `days` marks those on which it may be in service, and `uses` lists what it
    shares with others. `lifted` drops the rule, to learn whether it is why no plan exists.
    """

    name: str
    binds: Callable[[Problem, Asset], bool]
    lifted: Callable[[Problem], Problem] | None = None
    days: Callable[[Problem, Asset], Bools] | None = None
    uses: Callable[[Problem, Asset], Iterable[Use]] | None = None


def clearing(**fields: Any) -> Callable[[Problem], Problem]:
    """Lifts a rule by setting these fields of every asset."""
    return lambda problem: replace(
        problem, assets=tuple(replace(asset, **fields) for asset in problem.assets)
    )
