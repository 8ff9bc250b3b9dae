"""Builds the profile of a model by the most exact means that it allows, and estimates its error."""

import math
from functools import cache, partial

import numpy as np

from app.engine.arrays import Floats
from app.engine.damage.even_grid import EvenGrid, cells_for
from app.engine.damage.exposure import Exposure, damage_marks, significant_marks
from app.engine.damage.model import DamageModel
from app.engine.damage.panels import Panels
from app.engine.damage.profile import Profile, cost_per_shock, cycle_cost
from app.engine.damage.ripples import ripples
from app.engine.damage.staircase import Staircase
from app.engine.distributions import Continuous
from app.engine.errors import InvalidInput
from app.engine.renewal.cubic_lattice import ZOOM
from app.engine.renewal.measure import Jumps, SmoothVisits, list_jumps

_TARGET = 3e-7
_RARE_FAILURE = 1e-9
_MOST_STEPS = 2**20
_FEWEST_CELLS = 256
_MOST_CELLS = 2**18
_MOST_EVEN_CELLS = 2**14  # beyond this, panels are faster
_MOST_JUMPS = 200_000
_MOST_TERMS = 3e7  # of the exposure, over all jumps or over all panels
_MOST_EDGES = 3000
_MOST_LEVELS = 50_000


class _Checked:
    """An even grid, trusted only at the levels at which a rougher one agrees with it."""

    def __init__(self, model: DamageModel, rough: EvenGrid, fine: EvenGrid) -> None:
        self._model, self._rough, self._fine = model, rough, fine
        self.final, self._cheapest = fine.final, fine.cheapest()

    def cheapest(self) -> float:
        return self._cheapest

    def errors(self, levels: Floats) -> Floats:
        """Of a cycle's cost and length, and with three digits to spare, its failure chance."""

        def results(grid: EvenGrid) -> Floats:
            totals = grid.at(levels)
            cost = cycle_cost(totals, grid.final, self._model.preventive_cost)
            return np.vstack([cost, totals[0], totals[1] + _RARE_FAILURE])

        changes = np.abs(results(self._rough) / results(self._fine) - 1) * [[1], [1], [1e-3]]
        errors: Floats = np.where(np.isnan(changes), math.inf, changes).max(axis=0)
        return errors

    def at(self, levels: Floats) -> Floats:
        # The fine grid errs by an eighth of its difference from the rough one, or less.
        unsure = self.errors(levels) > 8 * _TARGET
        totals = np.where(unsure, math.nan, self._fine.at(levels))
        if unsure.mean() > 0.1:  # too many to leave out of a curve
            general, _ = _general_profile(self._model, levels[unsure])
            totals[:, unsure] = general.at(levels[unsure])
        return totals


def profile_of(model: DamageModel, levels: Floats) -> tuple[Profile, float]:
    """The profile, and the relative error of its cost rates at its optimum, `levels` and never."""
    cells, grid = cells_for(model, levels, _TARGET), cache(partial(EvenGrid, model))
    while cells and 2 * cells <= _MOST_EVEN_CELLS:
        profile = _Checked(model, grid(cells), grid(2 * cells))
        error = float(profile.errors(np.append(levels, [profile.cheapest(), model.top])).max())
        error = max(error, abs(float(profile.final[1]) - 1))
        if error <= _TARGET:
            return profile, error
        if error > 1e4 * _TARGET:
            break
        cells *= 2
    return _general_profile(model, levels)


def _general_profile(model: DamageModel, levels: Floats) -> tuple[Profile, float]:
    step = model.damage.step
    if not model.continuous_damage and model.top <= _MOST_STEPS * step:
        return Staircase.on_steps(model, step), 0.0
    exposure = Exposure(model)
    if exposure.level_values.size > min(_MOST_LEVELS, _MOST_TERMS / 3 / exposure.terms):
        raise InvalidInput(
            "With this damage, the failure level takes too many separate values. Describe it by a "
            "continuous family, such as exponential in place of geometric, or normal for poisson.",
            "failure_level",
        )
    most_jumps = int(np.clip(_MOST_TERMS / exposure.terms, 1, _MOST_JUMPS))
    jumps = list_jumps(model.damage, model.top, most_jumps)
    if model.top == 0 or (not model.continuous_damage and math.isinf(jumps.listed_to)):
        totals = np.cumsum(exposure(jumps.amounts) * jumps.visits, axis=1)
        return Staircase(jumps.amounts, totals, model.preventive_cost), 0.0
    return _converged(model, exposure, jumps, levels)


def _converged(
    model: DamageModel, exposure: Exposure, jumps: Jumps, levels: Floats
) -> tuple[Panels, float]:
    most_panels = int(np.clip(_MOST_TERMS / 9 / exposure.terms, 100, 10 * _MOST_EDGES))
    most_panels += 2 * exposure.level_values.size
    panels = Panels(exposure, jumps, model.preventive_cost, most_panels)
    inexact = levels if model.continuous_damage else levels[levels > jumps.listed_to]
    needed, sizes = ripples(model, inexact, _TARGET, ZOOM)
    too_fine = needed > _MOST_CELLS / 2
    cells = math.ceil(needed[~too_fine].max(initial=_FEWEST_CELLS))
    unseen = float(sizes[too_fine].max(initial=0))
    visits = partial(SmoothVisits, model.damage, model.top, jumps)
    rough, fine = visits(cells), visits(2 * cells)
    cells *= 2
    panels.use(fine)
    edges = np.concatenate([_first_edges(model, exposure, jumps), levels, [model.top]])
    panels.cut(edges[edges <= model.top])
    error = math.inf
    while True:
        panels.refine()
        checked = np.append(levels, [panels.cheapest(), model.top])
        panels.use(rough)
        before = cost_per_shock(panels.at(checked), panels.final, model.preventive_cost)
        panels.use(fine)
        after = cost_per_shock(panels.at(checked), panels.final, model.preventive_cost)
        change = float((np.abs(after - before) / np.maximum(after, 1e-300)).max())
        # Every unit that is left alone fails once, which checks all the pieces together.
        previous, error = error, max(change, abs(float(panels.final[1]) - 1), panels.error / 2)
        lattice_is_blameless = change <= _TARGET and error > 0.9 * previous
        if not error > _TARGET or lattice_is_blameless or cells >= _MOST_CELLS:
            return panels, max(error, unseen)
        cells = max(min(4 * cells, _MOST_CELLS), 2 * cells)
        rough, fine = fine, visits(cells)


def _first_edges(model: DamageModel, exposure: Exposure, jumps: Jumps) -> Floats:
    """Where the integrands or U are known to jump or bend. Refinement finds the rest."""
    level = model.failure_level
    ends = exposure.level_values
    edges = [ends, np.array([jumps.listed_to])]
    if isinstance(level, Continuous):
        marks = significant_marks(level)
        edges.append(marks[marks > level.quantile(1e-3)])
        ends = np.array([end for end in level.support if 0 < end < math.inf])
        edges.append(ends)
    if model.continuous_damage and jumps.amounts.size <= _MOST_EDGES:
        edges.append(jumps.amounts[jumps.visits > 1e-9])
    for _, mode in model.modes:
        marks = damage_marks(mode.damage)
        if ends.size * marks.size <= _MOST_EDGES:
            edges.append(np.subtract.outer(ends, marks).ravel())
        if isinstance(mode.damage, Continuous) and math.isfinite(mode.damage.support[1]):
            edges.append(marks)
    return np.concatenate(edges)
