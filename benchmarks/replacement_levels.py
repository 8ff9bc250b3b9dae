"""The engine's time for one replacement level, and its error against a closed form."""

from scipy.special import wrightomega

from app.engine.damage import DamageModel, ShockMode, best_level
from app.engine.distributions import (
    Exponential,
    Fixed,
    Gamma,
    Lognormal,
    Normal,
    Poisson,
    Table,
    Uniform,
    Weibull,
)
from benchmarks.timing import best_time, print_table

FAILURE_COST = 2.0  # twice the preventive cost, so that the best level solves w exp(w - W) = 1

CASES = {
    "exponential damage, 10 shocks": ([Exponential(1)], Fixed(10)),
    "exponential damage, 1,000 shocks": ([Exponential(1)], Fixed(1e3)),
    "exponential damage, 1,000,000 shocks": ([Exponential(1)], Fixed(1e6)),
    "density unbounded at 0": ([Weibull(0.5, 1)], Fixed(30)),
    "heavy tail": ([Lognormal(0, 2)], Fixed(200)),
    "uniform damage, normal failure level": ([Uniform(0, 2)], Normal(20, 2)),
    "two modes, Weibull failure level": ([Gamma(2, 0.5), Weibull(0.8, 3)], Weibull(5, 30)),
    "a fixed and a continuous mode": ([Fixed(1), Exponential(1)], Fixed(10)),
    "discrete": ([Poisson(1.5)], Table((10, 15, 20), (0.2, 0.5, 0.3))),
}


def measure(name, damages, failure_level):
    modes = tuple(ShockMode(1 / len(damages), 1, damage, FAILURE_COST) for damage in damages)
    seconds, policy = best_time(lambda: best_level(DamageModel(modes, failure_level, 1)))
    error = "no closed form"
    if damages == [Exponential(1)]:
        error = abs(policy.cost_rate * float(wrightomega(failure_level.value)) - 1)
    return name, 1e3 * seconds, policy.relative_error, error


def main():
    rows = [measure(name, *case) for name, case in CASES.items()]
    print_table("Replacement level", ("case", "ms", "estimated error", "true error"), rows)


if __name__ == "__main__":
    main()
