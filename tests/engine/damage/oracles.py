"""Cost rates by routes that share no code with the engine."""

import itertools
import math

import numpy as np
from scipy import integrate, special, stats

from app.engine.damage import DamageModel, ShockMode


def model(modes, failure_level, preventive_cost=1.0):
    """From (probability, damage, failure cost), with one unit of time between shocks."""
    shock_modes = tuple(ShockMode(share, 1.0, damage, cost) for share, damage, cost in modes)
    return DamageModel(shock_modes, failure_level, preventive_cost)


def quad(function, low, high, points=()):
    edges = sorted({low, high, *(point for point in points if low < point < high)})
    options = {"epsabs": 1e-13, "epsrel": 1e-10, "limit": 200, "full_output": 1}
    return sum(integrate.quad(function, a, b, **options)[0] for a, b in itertools.pairwise(edges))


def gamma_visits(shape, top, jump=0.0, share=0.0):
    """U for gamma damage of scale 1, of which `share` is replaced by a fixed `jump`."""
    gammas = np.arange(int((top + 12 * math.sqrt(top) + 40) / shape) + 2)
    jumps = np.arange(int(top / jump + 1e-9) + 1 if share else 1)[:, None]
    paths = special.binom(gammas + jumps, jumps) * share**jumps * (1 - share) ** gammas

    def visits(x):
        room = np.round(x - jumps * jump, 13)
        below = special.gammainc(np.maximum(gammas, 1) * shape, np.maximum(room, 0))
        return float((paths * np.where(gammas == 0, room >= 0, below)).sum())

    return visits


def two_exponential_visits(share, first_mean, second_mean):
    """U for a mixture of two exponentials, by partial fractions of its Laplace transform."""
    mean = share * first_mean + (1 - share) * second_mean
    half_square = share * first_mean**2 + (1 - share) * second_mean**2
    decay = share / second_mean + (1 - share) / first_mean
    return lambda x: 1 + x / mean - (half_square / mean**2 - 1) * math.expm1(-decay * x)


def fixed_level_rate(visits, modes, failure_level, level, kinks=()):
    """Modes are (probability, a frozen SciPy distribution or a fixed damage, failure cost)."""
    level, cost = min(level, failure_level), 1.0
    room = failure_level - level

    def clipped(x):
        return min(max(x, 1e-12), failure_level)  # the least damage must not round away

    for share, damage, failure_cost in modes:
        if isinstance(damage, float):
            lowest = failure_level - damage
            fails = max(visits(level) - (visits(lowest) if lowest >= 0 else 0), 0)
        else:
            # Given the damage x of the next shock, the visits in (W - x, level] end in failure.
            fails = damage.sf(failure_level) * visits(level) + quad(
                lambda p, d=damage: visits(level) - visits(failure_level - clipped(d.isf(p))),
                damage.sf(failure_level),
                damage.sf(room),
                [*(damage.sf(failure_level - kink) for kink in kinks), 1e-9, 1e-6, 1e-3],
            )
        cost += share * (failure_cost - 1) * fails
    return cost / visits(level)


def exponential_damage_rate(failure_level, failure_cost, level):
    """Damage of mean 1, whose overshoot is exponential too, against a SciPy failure level."""
    marks = failure_level.ppf([1e-9, 1e-6, 1e-3, 0.1, 0.5, 0.9]).tolist()
    marks += failure_level.isf(10.0 ** -np.arange(2, 31, 2)).tolist()
    shocks = 1 + quad(failure_level.sf, 0, min(level, marks[-1]), marks)
    if level == math.inf:
        return failure_cost / shocks
    fails = quad(
        lambda x: failure_level.cdf(level + x) * math.exp(-x), 0, 60, [m - level for m in marks]
    )
    return (1 + (failure_cost - 1) * fails) / shocks


def simulated_rate(damage_model, level, samplers, failure_sampler, cycles=200_000):
    """The cost rate and its standard error, shock by shock."""
    rng = np.random.default_rng(7)
    modes = damage_model.shock_modes
    strength = failure_sampler(rng, cycles)
    damage, time = np.zeros(cycles), np.zeros(cycles)
    cost, running = np.full(cycles, damage_model.preventive_cost), np.arange(cycles)
    while running.size:
        kinds = rng.choice(len(modes), running.size, p=[mode.probability for mode in modes])
        for kind, (mode, sampler) in enumerate(zip(modes, samplers, strict=True)):
            hit = running[kinds == kind]
            time[hit] += rng.exponential(mode.mean_interval, hit.size)
            harmful = rng.random(hit.size) < damage_model.damage_probability
            damage[hit] += sampler(rng, hit.size) * harmful
            cost[hit[damage[hit] > strength[hit]]] = mode.failure_cost
        running = running[damage[running] <= np.minimum(strength[running], level)]
    rate = cost.sum() / time.sum()
    return rate, stats.sem(cost - rate * time) / time.mean()
