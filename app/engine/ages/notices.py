"""What a caller should know before acting on a replacement age."""

import math
from collections.abc import Iterator

from app.engine.ages.horizon_search import HorizonResult
from app.engine.ages.problem import AgeProblem, LongRun
from app.engine.distributions.traits import hazard_trend
from app.engine.notice import Notice

_PROMISED_ERROR = 1e-5
_POOR_APPROXIMATION = 0.05


def long_run_notices(
    problem: AgeProblem, long_run: LongRun, compared_rate: float | None
) -> Iterator[Notice]:
    if not problem.wears_out:
        yield Notice(
            "hazard_not_rising",
            "An old unit of this lifetime fails no more often than a new one, so planned "
            "replacement cannot pay.",
        )
    elif problem.failure_is_cheap:
        yield Notice(
            "failure_not_dearer",
            "A failure costs no more than a planned replacement, so planned replacement cannot "
            "pay. Check that failure_cost is the whole cost, the new unit included.",
        )
    elif problem.policy == "minimal_repair" and hazard_trend(problem.lifetime) == "humped":
        message = (
            "A lognormal hazard rises and then falls toward zero, so under minimal repair a very "
            "old unit hardly fails. Real equipment seldom does that: consider a Weibull lifetime."
        )
        if passed_over := long_run.passed_over:
            message += (
                f" While the hazard still rises, the best age is {passed_over.age:.6g}, at a "
                f"cost rate of {passed_over.cost:.6g}."
            )
        yield Notice("hazard_not_rising", message)
    if long_run.failure_rate == 0 and not problem.discount_rate:
        yield Notice(
            "zero_cost_rate",
            "The rate of 0 is a limit: under minimal repair the unit ages without end, and this "
            "lifetime's hazard falls toward zero. Failures still cost money in any real span of "
            "time; give a horizon to see how much.",
        )
    if math.isinf(long_run.failure_rate):
        yield Notice(
            "infinite_cost_rate",
            "Without replacement, failures come ever faster and the cost rate grows without "
            "bound, so run_to_failure_cost_rate is null.",
        )
    if compared_rate == math.inf:
        yield Notice(
            "infinite_compared_cost",
            "At compare_age the expected cost is infinite or vast, and is left out.",
        )


def horizon_notices(problem: AgeProblem, result: HorizonResult) -> Iterator[Notice]:
    if result.is_at_tooth:
        yield Notice(
            "age_skips_last_replacement",
            "At finite_horizon.age the last planned replacement falls just after the horizon and "
            "is not paid for. Round this age up, never down. If the unit stays in use afterwards, "
            "follow the long-run age.",
        )
    exact, asymptote = result.long_run_age_cost, result.long_run_age_asymptote
    if asymptote is None:
        reason = (
            "it is a straight line, and a discounted cost levels off"
            if problem.discount_rate
            else "it needs cycles, and a unit that is only ever repaired has none"
        )
        yield Notice("no_asymptotic_form", f"Christer's approximation is null: {reason}.")
    elif abs(asymptote - exact) > _POOR_APPROXIMATION * exact:
        yield Notice(
            "poor_approximation",
            f"The horizon holds too few cycles for Christer's approximation, which gives "
            f"{asymptote:.4g} for an exact {exact:.4g}. Use the exact figures.",
        )
    if result.relative_error > _PROMISED_ERROR:
        yield Notice(
            "not_converged",
            "The finest grid was reached. The costs over the horizon may be off by "
            f"{result.relative_error:.1e} of their value.",
        )
