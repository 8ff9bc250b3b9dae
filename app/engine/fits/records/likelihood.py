"""The chance of each asset's records under a process's parameters (see `laws`).

Where repairs renew, the age of the part that wears is hidden: it is not known which failures were
its own, nor whether it failed before the records began. A forward filter carries the few likely
ages with their weights, and gives the rate of failure at each moment. With n failures at rates r_j,
and L the integral of the rate, a frailty of variance v integrates out to

    product of r_j (1 + j v), for j from 0,  times  (1 + v L)^-(n + 1 / v)
"""

import math
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Floats
from app.engine.fits.records.laws import KEPT, MINIMAL, PARTIAL, wear
from app.engine.fits.records.processes import ENTER, FAILURE, SERVICE, Steps
from app.engine.numerics.compiled import inlined, kernel

# The columns of a process's parameters. `LOG_SCALE` is infinite where nothing wears, and a
# negative `LAW` skips the process.
LAW, SHAPE, LOG_SCALE, CHANCE_RATE, EARLY, REPEATS, FRAILTY, ENTRY_AGE = range(8)
_AGE, _WEIGHT, _GATHERED, _RATE = range(4)
_MOST_AGES = 6
_NEGLIGIBLE = 5e-3
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(_MOST_AGES - 1)


class Fitted(NamedTuple):
    """By chain and watch. The ages are those at the end of the records."""

    log_likelihood: Floats
    expected: Floats  # L
    wear_age: Floats  # one of the likely ones, drawn
    service_age: Floats


@inlined
def _enter(ages: Floats, law: int, shape: float, log_scale: float, since: float) -> int:
    """The part is as old as the last service, or was repaired at unknown times since."""
    gathered = wear(law, shape, log_scale, since)[0]
    ages[0, _AGE], ages[0, _WEIGHT], ages[0, _GATHERED] = since, 1.0, gathered
    if law == MINIMAL or gathered < 0.15:
        return 1
    oldest, total = min(since, math.exp(log_scale + 1.8 / shape)), 0.0
    youngest = 0.6 * KEPT[law] * min(oldest, math.exp(log_scale))
    for row in range(1, _MOST_AGES):
        ages[row, _AGE] = youngest + (oldest - youngest) * (_NODES[row - 1] + 1) / 2
        ages[row, _GATHERED] = wear(law, shape, log_scale, ages[row, _AGE])[0]
        ages[row, _WEIGHT] = _WEIGHTS[row - 1] * math.exp(-ages[row, _GATHERED])
        total += ages[row, _WEIGHT]
    ages[0, _WEIGHT] = math.exp(-gathered)
    for row in range(1, _MOST_AGES):
        ages[row, _WEIGHT] *= (1 - ages[0, _WEIGHT]) / total
    return _MOST_AGES


@inlined
def _survive(
    ages: Floats, count: int, law: int, shape: float, log_scale: float, length: float
) -> tuple[float, float]:
    """Let time pass without a failure. Returns the hazard gathered, and the hazard at the end."""
    least = np.inf
    for row in range(count):
        ages[row, _AGE] += length
        before = ages[row, _GATHERED]
        ages[row, _GATHERED], ages[row, _RATE] = wear(law, shape, log_scale, ages[row, _AGE])
        if count == 1:
            return ages[0, _GATHERED] - before, ages[0, _RATE]
        ages[_MOST_AGES, row] = ages[row, _GATHERED] - before
        least = min(least, ages[_MOST_AGES, row])
    total = rate = 0.0
    for row in range(count):
        ages[row, _WEIGHT] *= math.exp(least - ages[_MOST_AGES, row])
        total += ages[row, _WEIGHT]
    total = max(total, 1e-300)
    for row in range(count):
        ages[row, _WEIGHT] /= total
        rate += ages[row, _WEIGHT] * ages[row, _RATE]
    return least - math.log(total), rate


@inlined
def _renew(ages: Floats, count: int, chance: float) -> int:
    """A failure was the part's own with this chance. Returns the new count of ages."""
    kept = lightest = 0
    for row in range(count):
        weight = ages[row, _WEIGHT] * (1 - chance)
        if weight > _NEGLIGIBLE:
            ages[kept, _AGE], ages[kept, _GATHERED] = ages[row, _AGE], ages[row, _GATHERED]
            ages[kept, _WEIGHT] = weight
            lightest = kept if weight < ages[lightest, _WEIGHT] else lightest
            kept += 1
    if kept == _MOST_AGES and chance > ages[lightest, _WEIGHT]:
        ages[lightest, _AGE], ages[lightest, _WEIGHT], ages[lightest, _GATHERED] = 0.0, chance, 0.0
    elif kept < _MOST_AGES and chance > _NEGLIGIBLE:
        ages[kept, _AGE], ages[kept, _WEIGHT], ages[kept, _GATHERED] = 0.0, chance, 0.0
        kept += 1
    total = 0.0
    for row in range(kept):
        total += ages[row, _WEIGHT]
    for row in range(kept):
        ages[row, _WEIGHT] /= total
    return kept


@kernel
def _follow(steps: Steps, parameters: Floats, log_lives: Floats, ages: Floats, out: Fitted) -> None:
    for chain in range(len(parameters)):
        for watch in range(len(steps.unit)):
            own, log_life = (
                parameters[chain, steps.process[watch]],
                log_lives[chain, steps.unit[watch]],
            )
            if own[LAW] < 0:
                continue
            law, shape, log_scale = int(own[LAW]), own[SHAPE], own[LOG_SCALE] + log_life
            chance = own[CHANCE_RATE] * math.exp(-log_life)
            early = chance * own[EARLY] * math.sqrt(steps.interval[steps.process[watch]])
            chance *= 1 - own[EARLY]
            log_rates = expected = since = failures = 0.0
            count, rates = 0, 1.0
            for step in range(steps.first[watch], steps.first[watch + 1]):
                kind, length = steps.kind[step], steps.length[step]
                if kind == ENTER:
                    since = length + steps.unknown[step] * own[ENTRY_AGE]
                    count = _enter(ages, law, shape, log_scale, since)
                    continue
                gathered = rate = 0.0
                if log_scale < np.inf:
                    gathered, rate = _survive(ages, count, law, shape, log_scale, length)
                expected += gathered + chance * length
                if early:
                    expected += early * (math.sqrt(since + length) - math.sqrt(since))
                since += length
                if kind == FAILURE:
                    others = chance + (early and early / (2 * math.sqrt(since + 1e-3)))
                    others += own[REPEATS] * steps.recent[step] + 1e-200
                    rates *= (rate + others) * (1 + failures * own[FRAILTY])
                    if not 1e-90 < rates < 1e90:
                        log_rates, rates = log_rates + math.log(rates), 1.0
                    expected += own[REPEATS]
                    failures += 1
                    if law == PARTIAL:
                        left = 1 - (1 - KEPT[law]) * rate / (rate + others)
                        for row in range(count):
                            ages[row, _AGE] *= left
                            ages[row, _GATHERED] *= left**shape
                    elif law != MINIMAL and log_scale < np.inf:
                        count = _renew(ages, count, rate / (rate + others))
                elif kind == SERVICE:
                    since, count = 0.0, _enter(ages, law, shape, log_scale, 0.0)
            log_rates, lost = log_rates + math.log(rates), expected
            if own[FRAILTY]:
                lost = (failures + 1 / own[FRAILTY]) * math.log1p(own[FRAILTY] * expected)
            out.log_likelihood[chain, watch], out.expected[chain, watch] = (
                log_rates - lost,
                expected,
            )
            row, left = 0, out.wear_age[chain, watch] - ages[0, _WEIGHT]
            while left > 0 and row + 1 < count:
                row += 1
                left -= ages[row, _WEIGHT]
            out.wear_age[chain, watch], out.service_age[chain, watch] = ages[row, _AGE], since


def follow(
    steps: Steps, parameters: Floats, log_lives: Floats, rng: np.random.Generator | None = None
) -> Fitted:
    """`parameters` are by chain and process; `log_lives`, from the factors, by chain and unit."""
    out = Fitted(*np.zeros((4, len(parameters), len(steps.unit))))
    if rng is not None:
        rng.random(out=out.wear_age)
    # The last row holds each age's further hazard.
    _follow(steps, parameters, log_lives, np.zeros((_MOST_AGES + 1, _MOST_AGES)), out)
    return out
