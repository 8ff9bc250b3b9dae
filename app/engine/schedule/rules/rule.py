"""What a plant rule tells the search."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from app.engine.arrays import Bools
from app.engine.schedule.problem import Asset, Problem


class Use(NamedTuple):
    """What one service takes of a resource, of which each day has `limit`."""

    rule: str
    resource: int
    amount: float
    limit: float
    tolerance: float


@dataclass(frozen=True)
class PlantRule:
    """`name` is the request's field. `binds` says whether the rule holds for an asset.

    For such an asset, `days` marks those on which it may be served, and `uses` lists what it shares
    with others. `lifted` drops the rule, to learn whether it is the reason why no plan exists.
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
