"""Where the statute and the freeze give way, because the other rules leave no choice.

The concessions follow from the problem alone: no cost table, seed or plan has a say. They are
written into its assets, and are then rules like any other, for the search and the checker alike.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from app.engine.errors import EngineError
from app.engine.schedule.problem import Monitor, Plan, Problem, Thaw
from app.engine.schedule.rules import is_late, long_closures

# They take a counted amount of work, which a short time limit must not cut off.
SETTLING_SECONDS = 30.0


@dataclass(frozen=True)
class Concessions:
    """If none could be settled, `failure` says why, and `problem` has each asset's own."""

    problem: Problem
    necessary: Plan | None = None  # only the work that must be done, fitted into the capacity
    queued: tuple[int, ...] = ()  # the assets that are later than they would be by themselves
    failure: EngineError | None = None

    def require_settled(self) -> None:
        if self.failure:
            raise copy(self.failure)  # a traceback on the stored one would keep the problem alive


_settled: WeakKeyDictionary[Problem, Concessions | None] = WeakKeyDictionary()


def concessions_of(
    problem: Problem, seconds: float = 0.0, monitor: Monitor = lambda *_: False
) -> Concessions | None:
    """None if nothing can give way. They are worked out once for each problem."""
    if problem not in _settled:
        found = None
        if problem.frozen_days or any(
            is_late(problem, asset) or long_closures(problem, asset) for asset in problem.assets
        ):
            from app.engine.schedule.search.feasibility.settlement import settle

            found = settle(problem, seconds + SETTLING_SECONDS, monitor)
        _settled[problem] = found
    return _settled[problem]


def without_previous_plan(problem: Problem) -> Problem:
    """The same fleet with no charge for changes and no freeze, which has no say in late work."""

    def afresh(given: Problem) -> Problem:
        assets = tuple(a if a.thaw == Thaw() else replace(a, thaw=Thaw()) for a in given.assets)
        return replace(given, assets=assets, change_cost=0.0, frozen_days=0)

    return _still_settled(problem, afresh)


def with_change_cost(problem: Problem, change_cost: float) -> Problem:
    return _still_settled(problem, lambda given: replace(given, change_cost=change_cost))


def _still_settled(problem: Problem, change: Callable[[Problem], Problem]) -> Problem:
    changed, settled = change(problem), concessions_of(problem)
    _settled[changed] = settled and replace(settled, problem=change(settled.problem))
    return changed
