"""Seeded batch items such as an ERP sends each night, no two alike."""

import math

import numpy as np

FAMILIES = ("weibull", "gamma", "lognormal", "normal", "gompertz")


def law(family, mean, spread):
    """About this mean, and about this ratio of the standard deviation to it."""
    shapes = {
        "weibull": {"shape": spread**-1.09, "scale": mean * 1.1},
        "gamma": {"shape": spread**-2, "scale": mean * spread**2},
        "lognormal": {"mu": math.log(mean), "sigma": math.sqrt(math.log1p(spread**2))},
        "normal": {"mean": mean, "sd": mean * spread},
        "gompertz": {"shape": math.exp(-1.3 / spread), "scale": mean * spread},
        "exponential": {"mean": mean},
        "uniform": {"low": mean / (1 + spread), "high": mean * (1 + spread)},
        "fixed": {"value": mean},
    }
    return {"family": str(family), **shapes[family]}


def lifetime(rng, families):
    mean = 10 ** rng.uniform(2, 3.7)
    return mean, law(rng.choice(families), mean, rng.uniform(0.2, 0.75))


def age(rng, families):
    (mean, life), cost = lifetime(rng, families), rng.uniform(100, 5000)
    return {
        "lifetime": life,
        "preventive_cost": cost,
        "failure_cost": cost * rng.uniform(2, 20),
        "mean_opportunity_interval": mean * rng.uniform(0.02, 0.3),
    }


def threshold(rng, families):
    cost = rng.uniform(100, 5000)
    return {
        "lifetime": lifetime(rng, families)[1],
        "repairs": [
            {"cost": cost, "effectiveness": rng.uniform(0.05, 0.25)},
            {"cost": cost * rng.uniform(1.5, 4), "effectiveness": rng.uniform(0.6, 1)},
        ],
    }


def level(rng, families):
    """One or two modes, 5 to 60 shocks in a life, and a failure level that is fixed or not."""
    limit, cost, count = rng.uniform(10, 100), rng.uniform(100, 5000), int(rng.integers(1, 3))
    damage = limit / rng.uniform(5, 60)
    modes = [
        {
            "probability": share,
            "mean_interval": rng.uniform(1, 10),
            "damage": law(
                rng.choice([*families, "exponential"]),
                damage * rng.uniform(0.5, 2),
                rng.uniform(0.4, 0.9),
            ),
            "failure_cost": cost * rng.uniform(2, 10),
        }
        for share in rng.dirichlet(np.ones(count)).tolist()
    ]
    family = rng.choice(["fixed", "normal", "weibull"])
    failure_level = law(family, limit, rng.uniform(0.08, 0.3))
    return {"shock_modes": modes, "failure_level": failure_level, "preventive_cost": cost}


def stock(rng, families):
    """1 to 20 parts in service."""
    mean, life = lifetime(rng, families)
    ages = (mean * rng.uniform(0, 1.2, rng.integers(1, 21))).round(1).tolist()
    return {
        "service_level": rng.uniform(0.9, 0.995),
        "lifetime": life,
        "lead_time": mean * rng.uniform(0.03, 0.6),
        "parts": [{"id": f"P{number}", "age": age} for number, age in enumerate(ages)],
    }


KINDS = {
    "replacement-ages": age,
    "t-policy-thresholds": threshold,
    "replacement-levels": level,
    "spare-stock": stock,
}


def items(kind, count, families=FAMILIES, seed=0):
    rng = np.random.default_rng(seed)
    return [KINDS[kind](rng, families) for _ in range(count)]


def differences(old, new, name=""):
    """How far each value of an answer has moved: infinitely, if it is no number and differs."""
    if name == "demand":  # Its tails end where they pass 1e-12, which rounding can shift.
        old, new = ({p["count"]: p["probability"] for p in points} for points in (old, new))
        yield from (abs(old.get(count, 0) - new.get(count, 0)) for count in old | new)
    elif isinstance(old, dict) and isinstance(new, dict) and old.keys() <= new.keys():
        for key, value in old.items():
            yield from differences(value, new[key], key)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for pair in zip(old, new, strict=True):
            yield from differences(*pair, name)
    elif old == new or name == "message":  # A warning counts by its code.
        yield 0.0
    elif isinstance(old, float) and isinstance(new, float):
        is_absolute = name in ("failure_probability", "expected_shortage")
        yield abs(new - old) / max(abs(old), 1 if is_absolute else 1e-300)
    else:
        yield math.inf
