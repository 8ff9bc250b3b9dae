"""Replacement ages and repair thresholds: speed beside the peers, and everybody's error."""

import math
import warnings

import mpmath
import numpy as np

from app.engine.ages import AgeProblem, solve_ages
from app.engine.ages.cycle import Cycle
from app.engine.ages.horizon_cost import HorizonCost
from app.engine.ages.weibull import best_weibull_ages
from app.engine.distributions import Gamma, Normal, Weibull
from app.engine.t_policy import Repair, RepairProblem, solve_threshold
from benchmarks.timing import best_time, print_table

FLEET = 10_000


def precise_age(shape, scale, ratio, guess):
    """The root of the optimality condition to 25 digits. It is unique, so the guess is harmless."""
    with mpmath.workdps(25):
        power, z = 1 / mpmath.mpf(shape), mpmath.mpf(guess / scale) ** shape
        for _ in range(20):
            product = z * mpmath.hyp1f1(power, power + 1, -z) / power
            step = (
                (product + mpmath.expm1(-z) - 1 / (mpmath.mpf(ratio) - 1)) / (1 - power) / product
            )
            z *= 1 - step
            if abs(step) < 1e-13:
                return float(scale * z**power)
    raise ArithmeticError("The reference root did not converge.")


def precise_horizon_cost(shape, ratio, age, horizon):
    """For a Weibull of scale 1, by Laplace transforms expanded in powers of exp(-s age).

    Only for a whole shape, where every term is a power series in the time since a multiple of age.
    """
    with mpmath.workdps(60):
        age, horizon, terms = mpmath.mpf(age), mpmath.mpf(horizon), 120

        def times(a, b):
            return [mpmath.fdot(a[: n + 1], b[n::-1] if n else b[:1]) for n in range(terms)]

        def survival_from(start):
            """Derivatives of the survival at `start`: its transform's coefficients in 1 / s."""
            slope = [
                -shape * math.comb(shape - 1, j) * start ** (shape - 1 - j) for j in range(shape)
            ]
            series = [mpmath.exp(-(start**shape))]
            for n in range(1, terms):
                series.append(mpmath.fdot(slope[:n], series[::-1][:shape]) / n)
            return np.array([term * math.factorial(n) for n, term in enumerate(series)])

        early, late = survival_from(mpmath.mpf(0)), survival_from(age)
        inverse = [1 / early[0]]
        for n in range(1, terms):
            inverse.append(-mpmath.fdot(early[1 : n + 1], inverse[::-1]))
        # The cycle's cost is c_f (1 - early) now, and c_p S + c_f (late - S) delayed by the age.
        now, delayed = -ratio * early, ratio * late
        now[0], delayed[0] = 0, late[0]
        delay = times(late, inverse)
        total, term = 0, times(now, inverse)
        for k in range(int(horizon / age) + 1):
            rest = horizon - k * age
            total += mpmath.fsum(c * rest**n / math.factorial(n) for n, c in enumerate(term))
            term = times(term, delay)
            if k == 0:
                term = [a + b for a, b in zip(term, times(delayed, inverse), strict=True)]
        return float(total)


def fleet_beside_relife():
    from relife.lifetime_models import Weibull as PeerWeibull
    from relife.policies import AgeReplacementPolicy

    # relife stops with an error on a fleet of wider ranges, so these are kind to it.
    rng = np.random.default_rng(0)
    shape, scale, ratio = rng.uniform([1.8, 20, 3], [4, 100, 10], (FLEET, 3)).T.copy()
    ones = np.ones(FLEET)

    def relife():
        policy = AgeReplacementPolicy(PeerWeibull(shape, 1 / scale))
        return np.ravel(policy.compute_optimal_ar(cf=ratio, cp=ones))

    ours, ages = best_time(lambda: best_weibull_ages(shape, scale, ones, ratio)[0])
    theirs, peer_ages = best_time(relife, repeats=2)
    exact = np.array([precise_age(*row) for row in zip(shape, scale, ratio, ages, strict=True)])
    rows = []
    for name, seconds, found in (("Millwright", ours, ages), ("relife", theirs, peer_ages)):
        errors = np.nan_to_num(np.abs(found / exact - 1), nan=math.inf)
        rows.append([name, 1e3 * seconds, seconds / ours, errors.max()])
        rows[-1] += [int((errors > bound).sum()) for bound in (1e-8, 1e-3)]
    header = ["Solver", "ms", "Times ours", "Largest error", "Off by over 1e-8", "By over 1e-3"]
    print_table(f"Weibull age replacement, {FLEET:,} assets", header, rows)


def one_asset_beside_repyability():
    import surpyval
    from repyability import NonRepairable, RepairableRBD

    def peer_age():
        life = surpyval.Weibull.from_params([1000, 3])
        return NonRepairable(life, planned_cost=1, unplanned_cost=5).find_optimal_replacement()

    def peer_cost():
        unit = {
            "reliability": surpyval.Weibull.from_params([1000, 3]),
            "repairability": "instant",
            "repair_cost": 5.0,
            "preventive": {"interval": 500.0, "cost": 1.0},
        }
        return RepairableRBD([("s", "u"), ("u", "t")], {"u": unit}).expected_cost(1200.0).mean

    def our_age():
        return solve_ages(AgeProblem(Weibull(3, 1000), 1, 5)).long_run.age

    def our_cost():
        cycle = Cycle(AgeProblem(Weibull(3, 1000), 1, 5), 1200.0)
        return HorizonCost(cycle, 1200.0).exact(500.0, tolerance=1e-5).value

    rows = []
    for task, our, peer, exact in (
        ("Best age", our_age, peer_age, precise_age(3, 1000, 5, 500)),
        ("Cost over a horizon", our_cost, peer_cost, precise_horizon_cost(3, 5, 0.5, 1.2)),
    ):
        (ours, value), (theirs, peer_value) = best_time(our, 50), best_time(peer, 20)
        errors = [abs(float(found) / exact - 1) for found in (value, peer_value)]
        rows.append([task, 1e3 * ours, 1e3 * theirs, theirs / ours, *errors])
    header = ["Task", "Millwright, ms", "repyability, ms", "Ratio", "Our error", "Its error"]
    print_table("One asset", header, rows)


def thresholds():
    rows = []
    for model in ("renewal_chance", "age_reduction", "hidden_age"):
        times = []
        for life in (Weibull(2, 100), Gamma(4, 25), Normal(100, 40)):
            problem = RepairProblem(life, Repair(1, 0.1), Repair(3, 0.7))

            def solve(problem=problem, model=model):
                rng = np.random.default_rng(0)
                return solve_threshold(problem, model, with_curve=True, rng=rng)

            times.append(1e3 * best_time(solve, repeats=1)[0])
        rows.append([model, *times])
    header = ["Model", "Weibull, ms", "Gamma, ms", "Normal, ms"]
    print_table("One repair threshold with its curve", header, rows)


def main():
    warnings.simplefilter("ignore")  # the peers' own
    fleet_beside_relife()
    one_asset_beside_repyability()
    thresholds()


if __name__ == "__main__":
    main()
