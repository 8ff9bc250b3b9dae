"""Seeded batch items over far wider ranges than a plant's, with every option and family."""

import numpy as np

from app.schemas import replacement_ages, replacement_levels, spare_stock, t_policy
from benchmarks.nightly import FAMILIES, law

ANSWERS = {
    "replacement-ages": (
        replacement_ages.ReplacementAgeBatch,
        replacement_ages.answer_replacement_age_batch,
    ),
    "t-policy-thresholds": (t_policy.ThresholdBatch, t_policy.answer_threshold_batch),
    "replacement-levels": (
        replacement_levels.ReplacementLevelBatch,
        replacement_levels.answer_replacement_level_batch,
    ),
    "spare-stock": (spare_stock.SpareStockBatch, spare_stock.answer_spare_stock_batch),
}


class _Draws:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def between(self, low, high):
        return float(np.exp(self.rng.uniform(np.log(low), np.log(high))))

    def sometimes(self, chance, value, otherwise=None):
        return value if self.rng.random() < chance else otherwise

    def law(self, mean, *further):
        if self.rng.random() < 0.03:
            modes = [law("weibull", 3 * mean, 1.2), law("weibull", mean, 0.2)]
            return {"family": "competing", "modes": modes}
        family = self.rng.choice([*FAMILIES, *FAMILIES, "exponential", "uniform", *further])
        return law(family, mean, self.between(0.03, 2))

    def age(self, mean):
        return {
            "lifetime": self.law(mean),
            "preventive_cost": mean,
            "failure_cost": mean * self.sometimes(0.8, self.between(0.9, 30), self.between(1, 1e8)),
            "mean_opportunity_interval": self.sometimes(0.7, mean * self.between(1e-5, 30)),
            "discount_rate": self.sometimes(0.3, self.between(1e-4, 10) / mean),
            "compare_age": self.sometimes(0.3, mean * self.between(1e-3, 10)),
            "horizon": self.sometimes(0.01, 2 * mean),
            "policy": self.sometimes(0.02, "block"),
        }

    def threshold(self, mean):
        thorough = self.sometimes(0.8, self.between(0.05, 1), 1)
        light = self.sometimes(0.8, thorough * self.between(1e-3, 0.99), 0)
        return {
            "lifetime": self.law(mean),
            "repairs": [
                {"cost": 7 * self.between(0.8, 50), "effectiveness": thorough},
                {"cost": 7, "effectiveness": light},
            ],
            "compare_threshold": self.sometimes(0.3, mean * self.between(1e-3, 10)),
            "seed": self.sometimes(0.05, 3),
            "simulate_failures": self.sometimes(0.01, 3),
        }

    def level(self, mean):
        shocks = self.between(1, 500)
        modes = [
            {
                "probability": share,
                "mean_interval": self.between(0.1, 10),
                "damage": self.law(mean / shocks * self.between(0.3, 3)),
                "failure_cost": self.between(0.8, 300),
            }
            for share in self.rng.dirichlet(np.ones(self.rng.integers(1, 4))).tolist()
        ]
        return {
            "shock_modes": modes,
            "failure_level": self.law(mean, *["fixed"] * 6),
            "preventive_cost": 1,
            "damage_probability": self.sometimes(0.2, 0.3),
            "compare_level": self.sometimes(0.3, mean * self.between(0.05, 2)),
        }

    def stock(self, mean):
        count = int(self.between(1, 150))
        ages = [self.sometimes(0.9, mean * self.between(1e-3, 2), 0) for _ in range(count)]
        return {
            "service_level": 1 - self.between(1e-7, 0.6),
            "lifetime": self.law(mean),
            "lead_time": self.sometimes(0.98, mean * self.between(1e-3, 8), 0),
            "on_hand": self.sometimes(0.5, 2),
            "parts": [{"id": number % 100, "age": age} for number, age in enumerate(ages)],
        }


def odd_items(kind, count, seed):
    draws = _Draws(seed)
    draw = dict(zip(ANSWERS, (draws.age, draws.threshold, draws.level, draws.stock), strict=True))
    return [draw[kind](draws.between(1e-6, 1e9)) for _ in range(count)]
