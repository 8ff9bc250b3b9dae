"""A plan with a low upper limit of cost.

A quantile is not a sum over intervals, but mean + w * variance is, so the usual search minimises
it. For a normal total the upper limit is mean + z * sd, whose optimum has w = z / (2 sd). Totals
are seldom quite normal, so several weights around that are tried, and their plans are compared on
simulations that serve no other purpose. They are compared by a smoothed upper limit: the plain one
would favour a plan that lies just below a jump by luck, and above it when it is simulated again.

A small fleet is also planned with failures made far cheaper and far dearer, which gives each asset
its best days for each number of services. `small_fleet` then finds the best mix of those.
"""

import math
from collections import deque
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy import special

from app.engine.errors import NoPlanFound
from app.engine.schedule.appraisal import Appraiser, CostedPlan
from app.engine.schedule.clock import Clock
from app.engine.schedule.costs.expected import interval_costs
from app.engine.schedule.options import Stream
from app.engine.schedule.problem import Budget, IntervalCosts, Outcome, Plan
from app.engine.schedule.search import memetic_search
from app.engine.schedule.small_fleet import Mixer

# A small fleet's total moves in jumps, which a wide choice of plans can step around.
_FEW_FACTORS = (1.0, 2.0, 0.5)
_MANY_FACTORS = (*_FEW_FACTORS, 4.0, 1.4, 0.7, 0.25, 2.8, 8.0, 5.6, 16.0, 32.0, 128.0)
_SMALL_FLEET, _MIXED_FLEET, _MIXED_SHARING_FLEET = 100, 20, 8
# A weight only stands in for the quantile, so trying them all beats polishing one.
_PATIENCE = 2
_MULTIPLES = 4.0 ** np.arange(-4, 8)  # of the failures' cost
_MOST_MULTIPLES, _MOST_SHARING_MULTIPLES, _FINEST_RATIO = 60, 20, 1.05
_MOST_FAILURES = 30  # of one asset. With more, its cost is as good as normal
_SAFE_ERRORS = 3.0  # of a simulated share, by which a plan is clear of a jump
_FINALISTS = 6


def least_upper_limit(
    appraiser: Appraiser, cheapest: Outcome, clock: Clock, reserve: float
) -> tuple[Outcome, bool]:
    """The best candidate, and whether all were tried in full. `reserve` seconds are left over."""
    if clock.cancelled or clock.left <= reserve:
        return cheapest, False
    candidates = _Candidates(appraiser, cheapest, clock, reserve)
    try:
        candidates.try_all()
    except NoPlanFound:
        return candidates.best, False
    return candidates.best, candidates.complete


def _smoothed(costed: CostedPlan) -> float:
    return costed.upper_objective - costed.risk.upper_limit + costed.risk.smoothed_limit


class _Candidates:
    def __init__(
        self, appraiser: Appraiser, cheapest: Outcome, clock: Clock, reserve: float
    ) -> None:
        self._appraiser, self._clock, self._problem = appraiser, clock, appraiser.problem
        started = clock.elapsed
        self._cheapest = appraiser.cost(cheapest.plan, Stream.SELECTION)
        self._reserve = reserve + clock.elapsed - started
        self._found = {cheapest.plan: cheapest}
        self._least = _smoothed(self._cheapest)
        self._searches, self._planned = 0, 1
        self.best, self.complete = cheapest, True

    def try_all(self) -> None:
        problem, cost = self._problem, self._cheapest.cost
        if cost.variance == 0:
            return
        z = min(float(special.ndtri((1 + self._appraiser.options.confidence) / 2)), 9.0)
        factors = _MANY_FACTORS if len(problem.assets) <= _SMALL_FLEET else _FEW_FACTORS
        most = _MIXED_SHARING_FLEET if problem.shares_resources else _MIXED_FLEET
        mixes = len(problem.assets) <= most and cost.failures.min() <= _MOST_FAILURES
        self._planned = len(factors) + mixes * len(_MULTIPLES)
        for factor in factors:
            known = len(self._found)
            weight = factor * z / (2 * math.sqrt(cost.variance))
            plan = self._search(self._appraiser.interval_costs(weight))
            if len(self._found) > known:
                self._offer(plan, _smoothed(self._appraiser.cost(plan, Stream.SELECTION)))
        if mixes:
            self._reserve += (held := (self._clock.left - self._reserve) / 4)
            try:
                self._try_multiples()
            except NoPlanFound:
                self.complete = False
            self._reserve -= held
            self._mix()

    def _offer(self, plan: Plan, value: float) -> None:
        if value < self._least:
            self.best = self._found.get(plan) or replace(
                self._found[self._cheapest.plan], plan=plan
            )
            self._least = value

    def _must_stop(self) -> bool:
        self._clock.pulse()
        self.complete &= not self._clock.cancelled and self._clock.left > self._reserve
        return self._clock.cancelled or self._clock.left <= self._reserve

    def _search(self, costs: IntervalCosts) -> Plan:
        options, seconds = self._appraiser.options, self._clock.left - self._reserve
        if self._must_stop():
            raise NoPlanFound("There is no time for another candidate.")
        if self._problem.shares_resources:
            # The likeliest weights come first, and get most of the time.
            seconds /= min(max(self._planned - self._searches, 1), 3)
        stage = (0.5 + 0.45 * min((self._searches + end) / self._planned, 1) for end in (0, 1))
        self._searches += 1
        outcome = memetic_search(
            self._problem,
            costs,
            Budget(seconds, options.generations, options.population, _PATIENCE),
            options.rng(Stream.SEARCH),
            self._clock.monitor(*stage, sets_best=False),
            starts=list(dict.fromkeys((self.best.plan, self._cheapest.plan))),
        )
        self.complete &= outcome.stop_reason != "time_limit"
        self._found.setdefault(outcome.plan, outcome)
        return outcome.plan

    def _try_multiples(self) -> None:
        """Halve each gap between two multiples while it may hide a plan worth having."""
        plans: dict[float, Plan] = {}
        for multiple in _MULTIPLES.tolist():
            plans[multiple] = plan = self._search(self._with_failures_times(multiple))
            if not any(self._affordable(plan)):
                break
        most = _MOST_SHARING_MULTIPLES if self._problem.shares_resources else _MOST_MULTIPLES
        gaps = deque(pairwise(plans))
        while gaps and len(plans) < most:
            low, high = gaps.popleft()
            pairs = zip(plans[low], plans[high], self._affordable(plans[low]), strict=True)
            if high > _FINEST_RATIO * low and any(
                may_win and (abs(len(a) - len(b)) > 1 or (a != b and self._is_charged))
                for a, b, may_win in pairs
            ):
                middle = math.sqrt(low * high)
                plans[middle] = self._search(self._with_failures_times(middle))
                gaps += [(low, middle), (middle, high)]

    @property
    def _is_charged(self) -> bool:
        """Whether more than the number of services decides what a plan costs for certain."""
        return self._appraiser.wear is not None or any(a.practice for a in self._problem.assets)

    def _affordable(self, plan: Plan) -> list[bool]:
        served = zip(self._problem.assets, plan, strict=True)
        return [asset.preventive_cost * len(days) < self._least for asset, days in served]

    def _with_failures_times(self, multiple: float) -> IntervalCosts:
        appraiser = self._appraiser
        return interval_costs(
            self._problem, appraiser.tables, appraiser.wear, failure_weight=multiple
        )

    def _mix(self) -> None:
        appraiser, level = self._appraiser, (1 + self._appraiser.options.confidence) / 2
        if self._must_stop():
            return
        mixer = Mixer(appraiser, self._cheapest, self._found)
        error = math.sqrt(level * (1 - level) / self._cheapest.risk.simulations)
        plans = [self.best.plan]
        for aim in (level, min(level + _SAFE_ERRORS * error, (1 + level) / 2)):
            plans += mixer.finalists(aim, self._must_stop)[:_FINALISTS]
        values = {plan: mixer.value(plan, level) for plan in plans}
        # The mixer leaves out the doubt about the fits, so there it only proposes.
        is_exact = not any(asset.doubt for asset in self._problem.assets)
        if is_exact and min(values.values()) < math.inf:
            self._least = math.inf
        for plan in sorted(values, key=values.__getitem__):
            if self._least < math.inf and self._must_stop():
                return
            if not is_exact:
                self._offer(plan, _smoothed(appraiser.cost(plan, Stream.SELECTION)))
            elif values[plan] < self._least:
                # A plan just below a jump counts only if the reported figure shows it there.
                shown = appraiser.cost(plan, Stream.REPORT).upper_objective
                self._offer(plan, max(values[plan], shown))
