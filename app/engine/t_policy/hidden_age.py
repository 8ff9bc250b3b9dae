"""The best threshold on the expected age, when nobody sees whether a repair renewed the unit.

Either repair alone needs no sight of the age, so those two rates are exactly the renewal-chance
model's. That model also bounds this one from below, since seeing the age cannot hurt. A
threshold is found by a wide scan and then a narrow one with a fitted parabola. Its rate comes
from fresh random numbers, so that the luck which helped to pick it is not reported as a saving.

Source: Segawa's model C, but with lives drawn from the true age.
"""

import math
from functools import cached_property

import numpy as np

from app.engine.arrays import Floats, quietly
from app.engine.distributions import Gompertz
from app.engine.distributions.traits import hazard_trend
from app.engine.errors import InvalidInput
from app.engine.numerics.minima import Optimum
from app.engine.t_policy.hidden_process import HiddenProcess, Simulated
from app.engine.t_policy.problem import RepairProblem, choose
from app.engine.t_policy.renewal_chance import RenewalChance

_WIDE, _NARROW, _FINAL, _CURVE = 2e6, 4e6, 4e6, 2e6  # simulated failures
_MAX_CYCLE = 1000  # failures between renewals
_SIGNIFICANT = 2.0  # standard errors


class HiddenAge:
    """`is_reliable` turns false if a standard error may understate its rate's true error."""

    def __init__(self, problem: RepairProblem, rng: np.random.Generator) -> None:
        self._problem = problem
        (_, p1), (_, p2) = problem.light, problem.thorough
        self._visible = RenewalChance(problem)
        self.light_rate, self.thorough_rate = self._visible.light_rate, self._visible.thorough_rate
        self._wide_seed, self._narrow_seed, self._final_seed = rng.integers(2**63, size=3).tolist()
        self._nothing_is_hidden = p1 == 0 and p2 == 1  # each repair's outcome is certain
        self.is_reliable = True

    @quietly
    def best(self) -> tuple[Optimum, float]:
        """The best policy, and the standard error of its rate."""
        visible, lifetime = self._visible.best(), self._problem.lifetime
        switches = 0 < visible.age < math.inf
        threshold_is_best_form = hazard_trend(lifetime) in ("rising", "flat")
        settled = threshold_is_best_form or self._visible.light_renews_cheaper or visible.cost == 0
        if self._nothing_is_hidden or (settled and not switches):
            return visible, 0.0
        anchor = visible.age if switches else float(lifetime.inverse_cumulative_hazard(2.0))
        self._require_short_cycles(anchor)
        threshold = self._search(anchor)
        rate, error = self.rate(threshold)
        best = choose(
            Optimum(threshold, rate), self.light_rate, self.thorough_rate, _SIGNIFICANT * error
        )
        return best, error if best.age == threshold else 0.0

    @quietly
    def rate(self, threshold: float) -> tuple[float, float]:
        """A threshold's rate and standard error. All thresholds get the same random numbers."""
        if threshold == 0:
            return self.thorough_rate, 0.0
        result = self._simulate(np.array([threshold]), threshold, _FINAL, self._final_seed)
        # From half the endless threshold on, the variance is infinite.
        wild = threshold >= self._first_endless() / 2 and result.errors[0] > 0
        self.is_reliable &= bool(result.finished[0] and not wild)
        return float(result.rates[0]), float(result.errors[0])

    @quietly
    def rough_rates(self, thresholds: Floats) -> Floats:
        result = self._simulate(thresholds, float(np.median(thresholds)), _CURVE, self._final_seed)
        rates = np.where(result.finished, result.rates, math.inf)
        return np.where(thresholds == 0, self.thorough_rate, rates)

    @cached_property
    def _process(self) -> HiddenProcess:
        return HiddenProcess(self._problem)

    def _simulate(self, thresholds: Floats, typical: float, size: float, seed: int) -> Simulated:
        p1 = self._problem.light.effectiveness
        none, done = np.zeros_like(thresholds), np.ones(len(thresholds), dtype=bool)
        if self._nothing_is_hidden:
            return Simulated(self._visible.rates(thresholds), none, done)
        endless = thresholds >= self._first_endless()
        if endless.all():
            return Simulated(none + math.inf, none, done)
        rng = np.random.default_rng(seed)
        result = self._process.run(thresholds, typical, size if p1 else size / 2, rng)
        return result._replace(rates=np.where(endless, math.inf, result.rates))

    def _first_endless(self) -> float:
        """From this threshold on the expected cost is infinite, which no simulation can show.

        If light repairs change nothing, each thorough one that fails leaves the unit to age by
        p2 times the threshold. k such failures have the chance (1 - p2)^k, and H may outgrow it.
        """
        lifetime, p2 = self._problem.lifetime, self._problem.thorough.effectiveness
        if self._problem.light.effectiveness or p2 == 1:
            return math.inf
        if math.isfinite(lifetime.support[1]):
            return 0.0
        scales = [part.scale for part in lifetime.parts if isinstance(part, Gompertz)]
        return -min(scales, default=math.inf) * math.log1p(-p2) / p2

    def _require_short_cycles(self, threshold: float) -> None:
        if (steps := self._process.steps_per_cycle(threshold)) > _MAX_CYCLE:
            raise InvalidInput(
                f"With these repairs about {steps:.3g} failures pass between renewals, and "
                f"hidden_age can simulate {_MAX_CYCLE:,}. Use renewal_chance, or an effectiveness "
                "of 0 for a light repair that as good as never renews.",
                "model",
            )

    def _search(self, anchor: float) -> float:
        lifetime, p2 = self._problem.lifetime, self._problem.thorough.effectiveness
        top_level = 6 * (float(lifetime.cumulative_hazard(anchor)) + 1 / p2)
        by_level = lifetime.inverse_cumulative_hazard(np.geomspace(top_level / 3e3, top_level, 10))
        # A renewal does not clear the expected age, which can so exceed every true age.
        top = max(float(by_level[-1]), min(lifetime.mean / p2, 3 * anchor)) * (2 - p2)
        wide = np.unique(np.r_[by_level, np.geomspace(anchor / 30, top, 18)])
        at = int(np.argmin(self._simulate(wide, anchor, _WIDE, self._wide_seed).cautious_rates))
        low, high = wide[max(at - 2, 0)], wide[min(at + 2, len(wide) - 1)]
        narrow = np.linspace(low if at else 0.0, high, 13)
        rates = self._simulate(narrow, float(wide[at]), _NARROW, self._narrow_seed).cautious_rates
        at = int(np.argmin(rates))
        near = np.arange(max(at - 2, 0), min(at + 3, len(narrow)))
        if np.isfinite(rates[near]).all():
            _, slope, bend = np.polynomial.polynomial.polyfit(near - at, rates[near] / rates[at], 2)
            if abs(slope) < 2 * bend:
                return float(np.interp(at - slope / (2 * bend), near, narrow[near]))
        return float(narrow[at])
