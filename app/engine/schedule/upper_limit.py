"""A plan with a low upper limit of cost.

A quantile is not a sum over intervals, but mean + w * variance is, so the usual search minimises
it. For a normal total the upper limit is mean + z * sd, whose optimum has w = z / (2 sd). Totals
are seldom quite normal, so several weights around that are tried, and their plans are compared on
simulations that serve no other purpose. They are compared by a smoothed upper limit: the plain one
would favour a plan that lies just below a jump by luck, and above it when it is simulated again.
"""

import math

from scipy import special

from app.engine.errors import NoPlanFound
from app.engine.schedule.appraisal import Appraiser
from app.engine.schedule.clock import Clock
from app.engine.schedule.options import Stream
from app.engine.schedule.problem import Budget, Outcome
from app.engine.schedule.search import memetic_search

# A small fleet's total moves in jumps, which a wide choice of plans can step around.
_FEW_FACTORS = (1.0, 2.0, 0.5)
_MANY_FACTORS = (*_FEW_FACTORS, 4.0, 1.4, 0.7, 0.25, 2.8, 8.0, 5.6, 16.0, 32.0, 128.0)
_SMALL_FLEET = 100
# A weight only stands in for the quantile, so trying them all beats polishing one.
_PATIENCE = 2


def least_upper_limit(
    appraiser: Appraiser, cheapest: Outcome, clock: Clock, reserve: float
) -> tuple[Outcome, bool]:
    """The best candidate, and whether all were tried in full. `reserve` seconds are left over."""
    problem, options = appraiser.problem, appraiser.options
    if clock.cancelled or clock.left <= reserve:
        return cheapest, False
    started = clock.elapsed
    costed = appraiser.cost(cheapest.plan, Stream.SELECTION)
    judging = clock.elapsed - started
    if costed.cost.variance == 0:
        return cheapest, True
    z = min(float(special.ndtri((1 + options.confidence) / 2)), 9.0)
    weight = z / (2 * math.sqrt(costed.cost.variance))
    factors = _MANY_FACTORS if len(problem.assets) <= _SMALL_FLEET else _FEW_FACTORS

    best, least, complete = cheapest, costed.risk.smoothed_limit + costed.wear, True
    seen = {cheapest.plan}
    for index, factor in enumerate(factors):
        seconds = clock.left - reserve - judging
        if clock.cancelled or seconds <= 0:
            return best, False
        if problem.shares_resources:
            # The likeliest weights come first, and get most of the time.
            seconds /= min(len(factors) - index, 3)
        budget = Budget(seconds, options.generations, options.population, _PATIENCE)
        stage = (0.5 + 0.45 * (index + end) / len(factors) for end in (0, 1))
        try:
            outcome = memetic_search(
                problem,
                appraiser.interval_costs(weight * factor),
                budget,
                options.rng(Stream.SEARCH),
                clock.monitor(*stage, sets_best=False),
                starts=list(dict.fromkeys((best.plan, cheapest.plan))),
            )
        except NoPlanFound:
            return best, False
        complete &= outcome.stop_reason != "time_limit"
        if outcome.plan not in seen:
            seen.add(outcome.plan)
            costed = appraiser.cost(outcome.plan, Stream.SELECTION)
            if (value := costed.risk.smoothed_limit + costed.wear) < least:
                best, least = outcome, value
    return best, complete
