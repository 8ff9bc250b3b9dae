"""The `memetic_ga` search. Numba and HiGHS are imported only when it is first used."""

from collections.abc import Sequence

from numpy.random import Generator

from app.engine.schedule.problem import Budget, IntervalCosts, Monitor, Outcome, Plan, Problem


def memetic_search(
    problem: Problem,
    costs: IntervalCosts,
    budget: Budget,
    rng: Generator,
    monitor: Monitor,
    starts: Sequence[Plan] = (),
) -> Outcome:
    """The best plan found that keeps every rule, with a lower bound on the cost of any such plan.

    `starts` are plans to begin from; one that breaks a rule is passed over. Raises `Infeasible`
    when the rules are proven not to hold together, and `NoPlanFound` when the search ends first.
    """
    from app.engine.schedule.search.solve import solve

    return solve(problem, costs, budget, rng, monitor, starts)


def warm_up() -> None:
    """Compile the kernels, or load them from the cache, so that no search waits for them."""
    from app.engine.schedule.search.kernels import load_kernels

    load_kernels(coupled=True)
