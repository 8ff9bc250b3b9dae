"""How the searches of one solve share its time limit, and leave time for what follows them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from app.engine.schedule.clock import GRACE_SECONDS, Clock
from app.engine.schedule.options import Options, Stream
from app.engine.schedule.problem import Budget, IntervalCosts, Monitor, Outcome, Plan, Problem
from app.engine.schedule.search import memetic_search

_WRITING_SECONDS_PER_ASSET = 1.8e-4
_SPARES_SECONDS_PER_ASSET_YEAR = 1e-3
_SHARE_FOR_A_FIRST_PLAN = 0.25  # of the limit, even where less is left


def reserve_after_search(problem: Problem, options: Options, baseline_seconds: float) -> float:
    """The seconds needed to judge and write up a plan, from those that the B10 plan took."""
    assets = problem.assets
    plans = 1.25 + any(a.practice for a in assets) + 2 * any(a.doubt for a in assets)
    with_parts = sum(asset.part_number is not None for asset in assets)
    return (
        baseline_seconds * (plans + 4 * options.cautious)
        + len(assets) * _WRITING_SECONDS_PER_ASSET
        + with_parts * max(problem.horizon_days / 365, 1) * _SPARES_SECONDS_PER_ASSET_YEAR
        + min(0.05 * options.seconds, 0.3)
    )


@dataclass(frozen=True)
class Pace:
    options: Options
    clock: Clock
    reserve: float

    @property
    def spare(self) -> float:
        """The seconds that are left for searching."""
        return self.clock.left - self.reserve

    def budget(self, seconds: float) -> Budget:
        options = self.options
        return Budget(
            seconds, options.generations, options.population, options.patience, options.target_gap
        )

    def search(
        self,
        problem: Problem,
        costs: IntervalCosts,
        seconds: float,
        monitor: Monitor,
        *,
        starts: Sequence[Plan] = (),
        first_plan_only: bool = False,
    ) -> Outcome:
        """It takes longer than `seconds` only while it has no plan."""
        clock, least = self.clock, _SHARE_FOR_A_FIRST_PLAN * self.options.seconds
        deadline, is_short = clock.elapsed + seconds, seconds < least
        if not problem.shares_resources:
            # One exact pass, which gives no plan at all if it is cut short.
            least, is_short = max(clock.left + GRACE_SECONDS, 1.0), False
        budget = self.budget(max(seconds, least))
        if first_plan_only:
            budget = replace(budget, generations=0, target_gap=float("inf"))

        def watch(progress: float, best: float | None) -> bool:
            stopped = monitor(progress, best)
            return stopped or (is_short and best is not None and clock.elapsed >= deadline)

        rng = self.options.rng(Stream.SEARCH)
        outcome = memetic_search(problem, costs, budget, rng, watch, starts)
        if outcome.stop_reason == "cancelled" and not clock.cancelled:
            return replace(outcome, stop_reason="time_limit")
        return outcome
