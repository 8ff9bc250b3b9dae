"""One unit, its costs, the form of its replacement policy, and its long-run optimum."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from app.engine.distributions import Continuous
from app.engine.distributions.traits import hazard_trend, require_workable
from app.engine.numerics.minima import Optimum
from app.engine.policy import require_comparable

Policy = Literal["age", "block", "minimal_repair"]


@dataclass(frozen=True, slots=True)
class AgeProblem:
    """`mean_wait` is the mean time between opportunities; at 0, replacement never waits."""

    lifetime: Continuous
    preventive_cost: float
    failure_cost: float
    policy: Policy = "age"
    mean_wait: float = 0.0
    discount_rate: float = 0.0

    def __post_init__(self) -> None:
        require_workable(self.lifetime)
        require_comparable(self.failure_cost, self.preventive_cost, "failure_cost")

    @property
    def is_plain(self) -> bool:
        return not (self.mean_wait or self.discount_rate)

    @property
    def wears_out(self) -> bool:
        return hazard_trend(self.lifetime) not in ("flat", "falling")

    @property
    def failure_is_cheap(self) -> bool:
        """A failure renews the unit for no more than prevention would cost."""
        return self.policy != "minimal_repair" and self.failure_cost <= self.preventive_cost

    @property
    def prevention_may_pay(self) -> bool:
        """If not, running to failure is best over every horizon and at every discount rate."""
        return self.wears_out and not self.failure_is_cheap


class LongRun(NamedTuple):
    """An infinite age stands for never. `passed_over` is a local optimum that never beats."""

    age: float
    rate: float
    failure_rate: float
    passed_over: Optimum | None = None
