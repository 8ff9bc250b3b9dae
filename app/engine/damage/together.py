"""The best levels of many smooth models at once.

Each model starts on the grid that it is likely to need, and moves to finer ones until a grid and
one of twice its step agree.
"""

import math
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from app.engine.arrays import Bools, Floats
from app.engine.damage.model import DamageModel
from app.engine.damage.profile import cycle_cost
from app.engine.damage.solve import LevelPolicy, cautions
from app.engine.damage.stacked_grid import StackedGrid
from app.engine.distributions import Fixed
from app.engine.distributions.stacked import can_stack, is_smooth, stacks
from app.engine.policy import break_even
from app.engine.renewal.stacked_lattice import Mixtures, halved

Question = tuple[DamageModel, float | None]

_GRIDS = (256, 512, 1024, 2048, 4096, 8192)
_POINTS_AT_ONCE = 32_768
_CELLS_PER_SD = 24
_SPENT = 24.0  # the failure level's cumulative hazard at the grid's end
_FAINT = 1e-7  # a ripple's height
# The finer grid errs by an eighth of its difference from the rougher one, or less.
_AGREEMENT = 8e-6
_RARE_FAILURE = 1e-6  # Below this chance, the tails that both grids cut off begin to count.
_NO_CURVE = np.empty(0)


@np.errstate(all="ignore")  # the results are checked instead
def best_levels_together(questions: Mapping[int, Question]) -> dict[int, LevelPolicy]:
    """For each model and level to compare, the policy without a curve, where it is sure."""
    tops, waiting = {}, defaultdict(list)
    for key, (top, early) in _reaches(questions).items():
        tops[key], (model, compared) = top, questions[key]
        needed = _cells_needed(model, top, early if compared is None else min(early, compared))
        waiting[_grid_for(needed), isinstance(model.failure_level, Fixed)].append(key)
    solved = {}
    for cells in _GRIDS:
        for is_fixed in (False, True):
            keys, size = waiting[cells, is_fixed], _POINTS_AT_ONCE // cells
            for some in (keys[start : start + size] for start in range(0, len(keys), size)):
                reach = np.array([tops[key] for key in some])
                table, errors = _solve([questions[key] for key in some], reach, cells)
                for key, row, error in zip(some, table.tolist(), errors.tolist(), strict=True):
                    if error <= _AGREEMENT:
                        solved[key] = _policy(questions[key][0], row, error / 8)
                    else:
                        finer = 2 if math.isnan(error) else 1.1 * (error / _AGREEMENT) ** 0.25
                        waiting[_grid_for(finer * cells), is_fixed].append(key)
    return solved


def _grid_for(cells: float) -> int | None:
    return next((grid for grid in _GRIDS if grid >= cells), None)


def _reaches(questions: Mapping[int, Question]) -> dict[int, tuple[float, float]]:
    """For the models that suit a grid: where it ends, and a low guess at the best level."""
    reaches, levels = {}, {}
    for key, (model, _) in questions.items():
        level, damages = model.failure_level, [mode.damage for _, mode in model.modes]
        if isinstance(level, Fixed) and level.value > 0 and all(map(is_smooth, damages)):
            reaches[key] = level.value, level.value
        elif is_smooth(level) and all(map(can_stack, damages)):
            levels[key] = level
    for keys, stack in stacks(levels):
        ends = stack.inverse_cumulative_hazard([[_SPENT], [0.01]]).tolist()
        for key, top, early in zip(keys.tolist(), *ends, strict=True):
            if top * math.exp(-_SPENT) < 1e-8 * levels[key].mean:
                reaches[key] = top, early
    return reaches


def _cells_needed(model: DamageModel, top: float, lowest: float) -> float:
    modes = [(share, mode.damage.mean, mode.damage.variance) for share, mode in model.modes]
    finest = min(variance for *_, variance in modes)
    if isinstance(model.failure_level, Fixed):
        finest *= 6
    else:
        # As in `ripples`: two grids that both miss them would agree on a wrong answer.
        shocks = 1 + lowest / sum(share * mean for share, mean, _ in modes)
        in_phase = max(
            sum(share * math.exp(-2 * math.pi**2 * var / period**2) for share, _, var in modes)
            for _, period, _ in modes
            if period > 0
        )
        resolved = _CELLS_PER_SD**2 / 4 * finest if in_phase**shocks > _FAINT else math.inf
        finest = min(resolved, model.failure_level.variance)
    return _CELLS_PER_SD * top / math.sqrt(finest) if finest > 0 else math.inf


def _grids(
    models: list[DamageModel], tops: Floats, cells: int
) -> tuple[StackedGrid, StackedGrid, Bools]:
    modes = [(row, share, mode) for row, model in enumerate(models) for share, mode in model.modes]
    damage = Mixtures(
        [mode.damage for _, _, mode in modes],
        np.array([row for row, _, _ in modes]),
        np.array([(share, share * mode.failure_cost) for _, share, mode in modes]).T,
        tops / cells,
    )
    moments, sure = damage.moments(cells + 4)
    if isinstance(models[0].failure_level, Fixed):
        survival = damage.survival(cells + 1)
    else:
        survival = np.empty((len(models), cells + 1))
        for rows, stack in stacks({row: model.failure_level for row, model in enumerate(models)}):
            survival[rows] = stack[:, None].sf(np.outer(damage.steps[rows], np.arange(cells + 1)))
    costs = np.array([model.preventive_cost for model in models], dtype=float)
    rough = StackedGrid(halved(moments), survival[..., ::2], costs)
    return rough, StackedGrid(moments, survival, costs), sure


def _solve(asked: list[Question], tops: Floats, cells: int) -> tuple[Floats, Floats]:
    """A row of figures for each model, and how far two grids differ on them.

    That is NaN where a grid is blind, and infinite where no finer one would help.
    """
    *grids, sure = _grids([model for model, _ in asked], tops, cells)
    costs = np.array([model.preventive_cost for model, _ in asked], dtype=float)
    compared = np.array([level for _, level in asked], dtype=float) / tops  # None becomes NaN
    found = []
    for grid in grids:
        (share, is_flat), never = grid.cheapest(), grid.costs(grid.final)
        share[grid.costs(grid.at(share)) >= break_even(never)] = 1.0
        totals = grid.at(share)
        rate = np.where(share == 1, never, grid.costs(totals))
        at_compared = cycle_cost(each := grid.at(compared), grid.final, costs) / each[0]
        found.append(
            np.array([share, rate, never, totals[1] / grid.final[1], totals[0], at_compared])
        )
    rough, fine = found
    changes = np.abs(rough - fine) / np.abs(fine)
    changes[3] /= 4
    changes[5, np.isnan(compared)] = 0
    errors = np.maximum(changes.max(axis=0), np.abs(grids[1].final[1] - 1))
    # Between the multiples of a nearly constant damage, many levels cost the same.
    sure &= (fine[0] == 1) | ~(is_flat | (grids[1].at(0.9 * fine[0])[0] > (1 - 1e-4) * fine[4]))
    sure &= ~(np.maximum(rough[3], fine[3]) < _RARE_FAILURE)
    fine[0] = np.where(fine[0] < 1, fine[0] * tops, np.nan)
    return fine.T, np.where(sure, errors, np.inf)


def _policy(model: DamageModel, figures: list[float], error: float) -> LevelPolicy:
    level, rate, never, failure_probability, shocks, compared = figures
    interval = model.shock_interval
    return LevelPolicy(
        level=None if math.isnan(level) else level,
        cost_rate=rate / interval,
        run_to_failure_cost_rate=never / interval,
        failure_probability=min(max(failure_probability, 0.0), 1.0),
        mean_cycle_length=shocks * interval,
        compared_cost_rate=None if math.isnan(compared) else compared / interval,
        relative_error=error,
        curve_levels=_NO_CURVE,
        curve_cost_rates=_NO_CURVE,
        notices=cautions(model, error),
    )
