"""The best level, what it costs, and the cost curve around it."""

import math
from dataclasses import dataclass

import numpy as np

from app.engine.arrays import Floats
from app.engine.damage.accuracy import profile_of
from app.engine.damage.model import DamageModel
from app.engine.damage.profile import cost_per_shock
from app.engine.errors import InvalidInput
from app.engine.notice import Notice, accuracy_notices
from app.engine.numerics.atoms import steps_within
from app.engine.policy import break_even

_CURVE_POINTS = 60


@dataclass(frozen=True, eq=False)
class LevelPolicy:
    level: float | None  # None: run to failure
    cost_rate: float
    run_to_failure_cost_rate: float
    failure_probability: float
    mean_cycle_length: float
    compared_cost_rate: float | None
    relative_error: float
    curve_levels: Floats
    curve_cost_rates: Floats
    notices: list[Notice]


@np.errstate(all="ignore")  # the results are checked instead
def best_level(
    model: DamageModel, compare_level: float | None = None, *, with_curve: bool = True
) -> LevelPolicy:
    compared = np.array([] if compare_level is None else [compare_level], dtype=float)
    profile, error = profile_of(model, compared)
    final = profile.final

    def rates(totals: Floats) -> Floats:
        return cost_per_shock(totals, final, model.preventive_cost) / model.shock_interval

    candidate = float(_reachable(model, np.array([profile.cheapest()]))[0])
    totals = profile.at(np.append(candidate, _reachable(model, compared)))
    candidate_rate, *compared_rate = map(float, rates(totals))
    never_rate = float(rates(final))
    pays = candidate_rate < break_even(never_rate)
    chosen = totals[:, 0] if pays else final
    cycle_length = float(chosen[0]) * model.shock_interval

    level = candidate if pays else None
    curve_levels = _curve_levels(model, level, compared) if with_curve else np.empty(0)
    curve = rates(profile.at(curve_levels)) if with_curve else np.empty(0)
    if not np.isfinite([candidate_rate, never_rate, cycle_length, error]).all():
        raise InvalidInput("These shocks and costs are too extreme to compute with.", "shock_modes")
    return LevelPolicy(
        level=level,
        cost_rate=candidate_rate if pays else never_rate,
        run_to_failure_cost_rate=never_rate,
        failure_probability=float(np.clip(chosen[1] / final[1], 0, 1)),
        mean_cycle_length=cycle_length,
        compared_cost_rate=compared_rate[0] if compared_rate else None,
        relative_error=error,
        curve_levels=curve_levels[np.isfinite(curve)],
        curve_cost_rates=curve[np.isfinite(curve)],
        notices=cautions(model, error),
    )


def _reachable(model: DamageModel, levels: Floats) -> Floats:
    """For damage in whole steps, the step at or below each level, as its decimal is written."""
    step = model.atom_step
    if model.continuous_damage or step is None:
        return levels
    counts = (steps_within(min(level, model.top), float(step)) for level in levels)
    return np.array([float(step * count) for count in counts])


def _curve_levels(model: DamageModel, level: float | None, compared: Floats) -> Floats:
    end = min(1.1 * float(model.failure_level.quantile(0.995)), 4 * (level or math.inf))
    end = max(end, 1.2 * (level or 0)) or model.mean_damage
    # Far below the optimum the rate is so high that it would flatten the rest of a chart.
    start = (level if level is not None else end / 4) / 4
    levels = np.linspace(start, end, _CURVE_POINTS)
    if model.atom_step and not model.continuous_damage:
        step = model.atom_step
        levels = np.array([float(step * round(value / float(step))) for value in levels])
    return np.unique(np.concatenate([levels, compared, [] if level is None else [level]]))


def cautions(model: DamageModel, error: float) -> list[Notice]:
    notices = []
    cheap = sum(mode.failure_cost <= model.preventive_cost for _, mode in model.modes)
    if cheap:
        message = (
            "A failure costs no more than a preventive replacement, so replacing early cannot pay."
            if cheap == len(model.modes)
            else "In some shock modes a failure costs no more than a preventive replacement."
        )
        notices.append(Notice("failure_not_costlier", f"{message} Check the costs."))
    return notices + accuracy_notices(error, "the results with a relative error of")
