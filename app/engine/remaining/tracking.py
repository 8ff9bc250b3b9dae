"""What each part's readings say of its progress, rate and base, under one model.

The lognormal law of the rate is a sum of normal ones, with two wide ones for the odd part. Each is
followed by a Kalman filter, iterated where the level is bent.
"""

import math
from typing import NamedTuple

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.numerics.compiled import inlined, kernel
from app.engine.remaining.model import Model
from app.engine.remaining.tracks import Tracks

# A filter's state: the means, their covariances, the log weight, the variance that a unit of the
# clock adds to w and to r, and the latest reading's miss in standard deviations.
W, R, B, WW, WR, WB, RR, RB, BB, WEIGHT, W_NOISE, R_NOISE, MISS = range(13)

_NODES = np.arange(-3.0, 4.0)
_NODE_SD = 0.5
_ODD = 0.003
_WEIGHTS = np.exp(-(_NODES**2) / 2)
_LOG_WEIGHTS = np.log(np.r_[_WEIGHTS / _WEIGHTS.sum() * (1 - 2 * _ODD), _ODD, _ODD])
_HOPELESS = 40.0  # a filter this far behind the best, in log weight, is not followed further


class Beliefs(NamedTuple):
    states: Floats  # by track and filter; the weights of a track sum to 1
    log_likelihood: float
    ages: Floats  # at the latest reading


def track(tracks: Tracks, model: Model) -> Beliefs:
    spread = model.spread
    odd = 3 * spread + 0.7
    relative = np.exp(np.r_[_NODES * spread * math.sqrt(1 - _NODE_SD**2), -odd, odd])
    rates = model.rate * relative
    fresh = np.zeros((len(rates), MISS + 1))
    fresh[:, W], fresh[:, WW] = model.first[0], model.first[1] ** 2
    fresh[:, B], fresh[:, BB] = model.base[0], model.base[1] ** 2
    fresh[:, R], fresh[:, RR] = rates, (rates * min(_NODE_SD * spread, 0.5)) ** 2
    fresh[-2:, RR] = (rates[-2:] * 0.5) ** 2
    fresh[:, WEIGHT] = _LOG_WEIGHTS
    fresh[:, W_NOISE] = model.sigma**2 * relative**model.gamma
    fresh[:, R_NOISE] = (model.omega * rates) ** 2

    ages = tracks.time if model.shape.from_zero else tracks.since_first
    states = np.empty((len(tracks), *fresh.shape))
    readings = tracks.bounds, model.clock.progress(ages), tracks.level, tracks.count
    bend = *model.level, model.level.width
    total = _follow(*readings, fresh, bend, model.noise, tracks.rounding, model.eta, states)
    return Beliefs(states, total, ages[tracks.bounds[1:] - 1])


@inlined
def _advance(state: Floats, step: float) -> None:
    wander = state[R_NOISE] * step
    state[W] += state[R] * step
    state[WW] += step * (2 * state[WR] + step * (state[RR] + wander / 3) + state[W_NOISE])
    state[WR] += step * (state[RR] + wander / 2)
    state[WB] += step * state[RB]
    state[RR] += wander


@inlined
def _tangent(
    state: Floats, level: float, variance: float, bend: tuple[float, float, float, float]
) -> tuple[float, float]:
    """The slope and intercept of G, near the w that best agrees with the state and the reading."""
    floor, power, side, width = bend
    exponent = 1 - power if abs(1 - power) > 1e-7 else 1e-7
    # z is the distance from the floor, as a multiple of that at height 0.
    seen = max(1 + side * (level - state[B]) / floor, 0.0)
    most = 4 * (seen + math.sqrt(variance + state[BB]) / floor)
    raised = max(1 + exponent * width * state[W], 1e-6)
    z = math.exp(math.log(raised) / exponent)
    if not 1e-5 < z < most:
        z = min(max(z, 1e-5), most)
        raised = math.exp(exponent * math.log(z))
    slope = intercept = 0.0
    for attempt in range(2):
        slope = side * floor * width * z / raised
        intercept = side * floor * (z - 1) - slope * (raised - 1) / (exponent * width)
        if attempt == 0:
            shared = slope * state[WW] + state[WB]
            miss = level - state[B] - intercept - slope * state[W]
            total = slope * (shared + state[WB]) + state[BB] + variance
            # A tangent that follows a noisy reading flatters the likelihood, so it stays put then.
            trust = 1 - variance / total
            moved = state[W] + trust * trust * shared * miss / total
            z = max(1 + side * (intercept + slope * moved) / floor, z / 20)
            raised = math.exp(exponent * math.log(z))
    return slope, intercept


@inlined
def _update(state: Floats, level: float, variance: float, slope: float) -> None:
    with_w = slope * state[WW] + state[WB]
    with_r = slope * state[WR] + state[RB]
    with_b = slope * state[WB] + state[BB]
    total = max(slope * with_w + with_b, 0.0) + variance
    miss, sharpness = level - state[B] - slope * state[W], 1 / total
    state[WEIGHT] -= (miss * miss * sharpness + math.log(math.tau * total)) / 2
    state[MISS] = miss * math.sqrt(sharpness)
    state[W] += with_w * miss * sharpness
    state[R] += with_r * miss * sharpness
    state[B] += with_b * miss * sharpness
    state[WW] -= with_w * with_w * sharpness
    state[WR] -= with_w * with_r * sharpness
    state[WB] -= with_w * with_b * sharpness
    state[RR] -= with_r * with_r * sharpness
    state[RB] -= with_r * with_b * sharpness
    state[BB] -= with_b * with_b * sharpness


@kernel
def _follow(
    bounds: Ints,
    clock: Floats,
    level: Floats,
    count: Floats,
    fresh: Floats,
    bend: tuple[float, float, float, float],
    noise: float,
    rounding: float,
    eta: float,
    states: Floats,
) -> float:
    total = 0.0
    for part in range(len(states)):
        filters, first, best = states[part], bounds[part], 0.0
        for node in range(len(fresh)):
            for place in range(fresh.shape[1]):
                filters[node, place] = fresh[node, place]
            if not count[first]:
                filters[node, W] = filters[node, B] = filters[node, WW] = filters[node, BB] = 0.0
        for row in range(first + (count[first] == 0), bounds[part + 1]):
            step = clock[row] - (clock[row - 1] if row > first else 0.0)
            # By the reading before: this one's own error must not decide its weight.
            near = min(max(level[max(row - 1, first)], 0.0), 2.0)
            variance = (noise**2 * math.exp(2 * eta * (near - 0.5)) + rounding**2) / count[row]
            least, best = best - _HOPELESS, -1e300
            for node in range(len(fresh)):
                state = filters[node]
                if state[WEIGHT] > least:
                    _advance(state, step)
                    slope, intercept = 1.0, 0.0
                    if bend[1]:
                        slope, intercept = _tangent(state, level[row], variance, bend)
                    _update(state, level[row] - intercept, variance, slope)
                    best = max(best, state[WEIGHT])
                else:
                    state[WEIGHT] = -math.inf
        weight = 0.0
        for node in range(len(fresh)):
            filters[node, WEIGHT] = math.exp(filters[node, WEIGHT] - best)
            weight += filters[node, WEIGHT]
        for node in range(len(fresh)):
            filters[node, WEIGHT] /= weight
        total += best + math.log(weight)
    return total
