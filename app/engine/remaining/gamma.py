"""Wear that only grows and is read exactly: a gamma process with a scale for each part.

Over dc of the clock the level gains Gamma(alpha dc, 1 / beta), with alpha = (rate / sigma)^2.
Between parts beta is Gamma(k, 1 / l), so after gains of total shape A and total size X it is
Gamma(k + A, 1 / (l + X)). Unlike normal steps, this holds where wear comes in a few large jumps.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import ndimage, special

from app.engine.arrays import Floats, floats, quietly
from app.engine.remaining.model import Model
from app.engine.remaining.tracks import Tracks

_LOG_ROOMS = np.linspace(-14, 14, 141)
_NORMALS = np.linspace(-5, 5, 101)


class Scales(NamedTuple):
    """The law of each track's beta."""

    shape: Floats
    rate: Floats
    log_likelihood: float


def _alpha(model: Model) -> float:
    return (model.rate / model.sigma) ** 2


@quietly
def update(tracks: Tracks, model: Model) -> Scales:
    firsts, origin = tracks.bounds[:-1], model.shape.from_zero
    clock = model.clock.progress(tracks.time if origin else tracks.since_first)
    shapes = _alpha(model) * np.diff(clock, prepend=0)
    gains = np.diff(tracks.level, prepend=0)
    shapes[firsts] = _alpha(model) * clock[firsts] * (tracks.count[firsts] > 0)
    gains[firsts] = (tracks.level[firsts] - model.base[0]) * (shapes[firsts] > 0)

    # A gain too small to read counts with the mean density of all such gains.
    a, x = shapes[shapes > 0], gains[shapes > 0]
    total = (a - 1) @ np.log(np.maximum(x, tracks.resolution))
    total -= special.gammaln(a + (x < tracks.resolution)).sum()
    prior = 1 + 1 / model.spread**2
    prior_rate = prior * model.rate / _alpha(model)
    shape, rate = (
        prior + np.add.reduceat(shapes, firsts),
        prior_rate + np.add.reduceat(gains, firsts),
    )
    total += (special.gammaln(shape) - shape * np.log(rate)).sum()
    total += len(firsts) * (prior * math.log(prior_rate) - math.lgamma(prior))

    starts = tracks.level[firsts[(shapes[firsts] == 0) & (tracks.count[firsts] > 0)]]
    mean, sd = model.base
    total -= (((starts - mean) / sd) ** 2).sum() / 2 + len(starts) * math.log(
        sd * math.sqrt(math.tau)
    )
    return Scales(shape, rate, float(total))


@cache
def _passages() -> Floats:
    """The shape at which a standard gamma process passes a room, by normal score; made flat."""
    rooms = np.exp(_LOG_ROOMS)[:, None]
    shapes = special.gdtrib(1, special.ndtr(-_NORMALS), rooms)
    return floats(np.log(shapes / (rooms + 0.1)) * np.sqrt(1 + rooms))


def _shape_to_pass(room: Floats, normal: Floats) -> Floats:
    places = [
        (values - grid[0]) / (grid[1] - grid[0])
        for values, grid in zip(
            np.broadcast_arrays(np.log(room), normal), (_LOG_ROOMS, _NORMALS), strict=True
        )
    ]
    flat = ndimage.map_coordinates(_passages(), places, order=1, mode="nearest")
    return floats((room + 0.1) * np.exp(flat / np.sqrt(1 + room)))


def _quantile(shape: Floats, normal: Floats) -> Floats:
    """Of a standard gamma law, by Wilson and Hilferty where the shape allows."""
    values = shape * (1 - 1 / (9 * shape) + normal / np.sqrt(9 * shape)) ** 3
    shape, share = np.broadcast_arrays(shape, special.ndtr(normal))
    values[shape < 4] = special.gammaincinv(shape[shape < 4], share[shape < 4])
    return floats(values)


class GammaFutures:
    """As `futures.Futures`."""

    def __init__(self, tracks: Tracks, model: Model, limit: Floats | float, points: Floats) -> None:
        self.model, self.normals, lasts = model, special.ndtri(points.T), tracks.bounds[1:] - 1
        shape, rate, _ = update(tracks, model)
        beta = _quantile(shape[:, None], self.normals[0]) / rate[:, None]
        self.room = (limit - tracks.level[lasts, None]) * beta
        self.ages = (tracks.time if model.shape.from_zero else tracks.since_first)[lasts, None]
        self.clock = model.clock.progress(self.ages)

    @quietly
    def lives(self) -> Floats:
        ticks = _shape_to_pass(np.maximum(self.room, 1e-30), self.normals[1]) / _alpha(self.model)
        ends = self.model.clock.height(self.clock + ticks)
        return np.where(self.room > 0, np.maximum(ends - self.ages, 0), 0.0)

    @quietly
    def replaced(self, lead_time: float, interval: float, risk: float) -> Floats:
        day, later = (
            _alpha(self.model) * (self.model.clock.progress(self.ages + time) - self.clock)
            for time in (lead_time, lead_time + interval)
        )
        left = self.room - special.gammainccinv(np.maximum(later - day, 1e-300), risk)
        return np.where(left > 0, special.gammaincc(np.maximum(day, 1e-300), left), 1.0)
