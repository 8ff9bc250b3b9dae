"""The mix of given plans that has the least upper limit, from the total's whole distribution.

A few assets' total moves in jumps, so the best plan may serve one asset until it hardly ever fails,
and neglect another whose failure the budget holds anyway. No one weight on the variance finds that.
Here each asset may take its days from any of the plans. The total's distribution is a product of
damped Fourier transforms on a grid of money. Up to three assets are changed at once, in every
combination, so a fleet of three is enumerated.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import combinations
from typing import TypeAlias

import numpy as np
from scipy import fft

from app.engine.arrays import Floats
from app.engine.renewal.transform import Spectrum
from app.engine.schedule.appraisal import Appraiser, CostedPlan
from app.engine.schedule.checker import check_plan
from app.engine.schedule.costs.expected import plan_cost
from app.engine.schedule.costs.spares import failure_distribution
from app.engine.schedule.problem import Plan

Days: TypeAlias = tuple[int, ...]

_CELLS = 2048
_DAMPING = np.exp(-18 * np.arange(_CELLS) / _CELLS)  # what wraps round the grid is negligible
_MOST_COMBINATIONS = 30_000  # in one sweep over the fleet
_MOST_SWEEPS, _MOST_DROPS = 4, 6
_CHECKED = 30  # of the best combinations of a block, against the rules and for shared set-ups
_SLACK = 1.05  # for runners-up, and for set-ups that two changed assets share
_BATCH = 32
_TIE_BREAK = 1e-6  # of equal limits, the lower mean wins


class Mixer:
    """All the `plans` keep the rules. A `level` is the chance with which a limit holds."""

    def __init__(self, appraiser: Appraiser, cheapest: CostedPlan, plans: Iterable[Plan]) -> None:
        self._appraiser, self._cheapest = appraiser, cheapest
        self._excused = check_plan(appraiser.problem, cheapest.plan).excused
        self._plans = list(plans)
        certain = {plan: self._certain(plan) for plan in self._plans}
        # A plan whose failures alone pass the end of the grid cannot win.
        top = 1.5 * (cheapest.upper_objective - min(certain.values()))
        self._unit = max(top, min(a.failure_cost for a in appraiser.problem.assets)) / _CELLS
        self._choices = [
            {days: self._spectrum(index, days) for days in self._with_gaps_filled(index, own)}
            for index, own in enumerate(zip(*self._plans, strict=True))
        ]

    def value(self, plan: Plan, level: float) -> float:
        spectra = (own[days] for own, days in zip(self._choices, plan, strict=True))
        return self._certain(plan) + float(self._quantiles(reduce(np.multiply, spectra), level))

    def finalists(self, level: float, must_stop: Callable[[], bool]) -> list[Plan]:
        """The plans that were met on the way down, best first."""
        values = {plan: self.value(plan, level) for plan in self._plans}
        best = min(values, key=values.__getitem__)
        for _ in range(_MOST_SWEEPS):
            start, blocks = best, self._blocks()
            for block in blocks:
                if must_stop():
                    break
                for plan in self._promising(best, block, level):
                    if plan not in values and self._keeps_rules(plan):
                        values[plan] = self.value(plan, level)
                        if values[plan] < values[best]:
                            best = plan
                        if not self._appraiser.problem.groups:  # else the order was only rough
                            break
            if best == start or (len(blocks) == 1 and not self._appraiser.problem.groups):
                break
        return sorted(values, key=values.__getitem__)

    def _with_gaps_filled(self, index: int, given: Sequence[Days]) -> list[Days]:
        """Where each further service gains the same, no price picks a number in between."""
        problem, tables = self._appraiser.problem, self._appraiser.tables
        choices, counts = dict.fromkeys(given), {len(days) for days in given}
        for days in list(choices):
            for _ in range(_MOST_DROPS):
                if len(days) - 1 in counts or len(days) <= min(counts):
                    break
                lengths = np.array(problem.interval_lengths(problem.assets[index], days))
                rows = np.r_[tables.aged[index], np.full(len(days), tables.new[index])]
                apart = tables.moments.mean[rows, lengths]
                joined = tables.moments.mean[rows[:-1], lengths[:-1] + lengths[1:]]
                drop = int(np.argmin(joined - apart[:-1] - apart[1:]))
                days = days[:drop] + days[drop + 1 :]
                choices[days] = None
        return list(choices)

    def _blocks(self) -> list[tuple[int, ...]]:
        sizes = [len(own) for own in self._choices]
        for count in (3, 2):
            blocks = list(combinations(range(len(sizes)), min(count, len(sizes))))
            if sum(np.prod([sizes[i] for i in block]) for block in blocks) <= _MOST_COMBINATIONS:
                return blocks
        return [(index,) for index in range(len(sizes))]

    def _promising(self, plan: Plan, block: Sequence[int], level: float) -> Iterator[Plan]:
        others = (own[plan[i]] for i, own in enumerate(self._choices) if i not in block)
        rest = reduce(np.multiply, others, np.ones(_CELLS // 2 + 1, dtype=complex))
        options = [list(self._choices[index]) for index in block]
        own = [np.array([*self._choices[index].values()]) for index in block]
        now = self._certain(plan)
        changes = [
            np.array([self._certain(_with(plan, {index: days})) - now for days in listed])
            for index, listed in zip(block, options, strict=True)
        ]
        values = now + reduce(np.add.outer, changes)
        # The limit of a sum is at least that of each part, which rules out most combinations.
        floors = values + reduce(np.maximum.outer, (self._quantiles(rest * s, level) for s in own))
        picks = np.argwhere(floors <= _SLACK * self.value(plan, level))
        values = values[tuple(picks.T)]
        for start in range(0, len(picks), _BATCH):
            batch = slice(start, start + _BATCH)
            spectra = (of[at] for of, at in zip(own, picks[batch].T, strict=True))
            values[batch] += self._quantiles(reduce(np.multiply, spectra, rest), level)
        for pick in picks[np.argsort(values)[:_CHECKED]]:
            yield _with(plan, {i: of[at] for i, of, at in zip(block, options, pick, strict=True)})

    def _keeps_rules(self, plan: Plan) -> bool:
        verdict = check_plan(self._appraiser.problem, plan)
        return not verdict.violations and verdict.excused == self._excused

    def _certain(self, plan: Plan) -> float:
        """All of the objective but the failures."""
        appraiser = self._appraiser
        cost = plan_cost(appraiser.problem, appraiser.tables, plan)
        costed = replace(self._cheapest, plan=plan, cost=cost, wear=appraiser.wear_of(plan))
        return costed.mean_objective - (1 - _TIE_BREAK) * float(cost.failure.sum())

    def _spectrum(self, index: int, days: Days) -> Spectrum:
        problem = self._appraiser.problem
        counts, chances = failure_distribution(problem, self._appraiser.tables, index, days)
        cells = np.minimum(
            np.rint(counts * (problem.assets[index].failure_cost / self._unit)), _CELLS
        )
        masses = np.bincount(cells.astype(np.int64), chances, _CELLS)[:_CELLS]
        return np.asarray(fft.rfft(masses * _DAMPING))

    def _quantiles(self, spectra: Spectrum, level: float) -> Floats:
        below = (np.cumsum(fft.irfft(spectra) / _DAMPING, axis=-1) < level).sum(axis=-1)
        return np.where(below < _CELLS, below * self._unit, np.inf)


def _with(plan: Plan, changes: dict[int, Days]) -> Plan:
    return tuple(changes.get(index, days) for index, days in enumerate(plan))
