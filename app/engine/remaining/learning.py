"""The models that the readings support, as draws from their posterior.

Each shape is fitted by its greatest posterior density and weighed by Laplace's approximation to
its evidence. A Metropolis chain then draws its settings, so that the doubt about them is counted.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from app.engine.arrays import Floats, quietly
from app.engine.errors import NoEstimate
from app.engine.fits.wear import FIELD
from app.engine.remaining.gamma import update
from app.engine.remaining.model import Model, Path, Shape
from app.engine.remaining.tracking import track
from app.engine.remaining.tracks import Fleet, Tracks

DRAWS = 32
_SCREENED_ON, _LEARNED_FROM = 700, 2800  # readings
_OUT_OF_THE_RACE = 8.0  # in log evidence
_SEEN = 0.9  # of the way to the limit
_REACH = 4.0  # of a setting, in the prior's standard deviations
_IMPOSSIBLE = 1e12


@dataclass(frozen=True, eq=False)
class Learned:
    best: Model
    draws: list[Model]
    weights: dict[Path, float]


class _Fit:
    """Settings are in the prior's standard deviations from its mean."""

    mode: Floats

    def __init__(self, shape: Shape, tracks: Tracks, like: "_Fit | None" = None) -> None:
        self.shape, self.tracks = shape, tracks
        self.usual, self.doubt = shape.prior()
        starts = [np.zeros(len(self.usual))]
        if like:
            known = dict(zip(like.shape.free, like.mode, strict=True))
            starts.append(np.array([known.get(place, 0.0) for place in shape.free]))
        # Scaled so that the search's first step stays near its start.
        scale = math.sqrt(len(tracks.time))
        found = optimize.minimize(
            lambda setting: self.surprise(setting) / scale,
            min(starts, key=self.surprise),
            method="SLSQP",
            bounds=optimize.Bounds(-_REACH, _REACH),
            options={"maxiter": 70, "ftol": 0.003 / scale, "eps": 1e-6},
        )
        self.mode, self.lowest = found.x, found.fun * scale
        curvatures, axes = np.linalg.eigh(self._curvature())
        curvatures = np.maximum(curvatures, 0.7)
        self.root = axes / np.sqrt(curvatures)
        self.evidence = math.log(shape.odds) - self.lowest - np.log(curvatures).sum() / 2

    def model(self, setting: Floats) -> Model:
        return self.shape.model(self.usual + self.doubt * setting)

    def surprise(self, setting: Floats) -> float:
        follow = update if self.shape.only_grows else track
        value = setting @ setting / 2 - follow(self.tracks, self.model(setting)).log_likelihood
        return float(value) if abs(value) < _IMPOSSIBLE else _IMPOSSIBLE

    def _curvature(self, step: float = 1e-3) -> Floats:
        nudges = step * np.eye(len(self.mode))
        alone = [self.surprise(self.mode + nudge) for nudge in nudges]
        matrix = np.zeros_like(nudges)
        for i, j in zip(*np.tril_indices(len(nudges)), strict=True):
            if i == j:
                matrix[i, i] = alone[i] + self.surprise(self.mode - nudges[i]) - 2 * self.lowest
            else:
                both = self.surprise(self.mode + nudges[i] + nudges[j])
                matrix[i, j] = matrix[j, i] = both - alone[i] - alone[j] + self.lowest
        return matrix / step**2

    def draws(self, count: int, rng: np.random.Generator) -> list[Model]:
        setting, surprise, stride, kept = self.mode, self.lowest, 0.6, []
        # With many readings the posterior is nearly normal, and the chain forgets sooner.
        apart = int(np.clip(25_000 / len(self.tracks.time), 16, 100))
        for step in range((count + 2) * apart):
            tried = setting + stride * self.root @ rng.standard_normal(len(setting))
            other = self.surprise(tried) if np.abs(tried).max() <= _REACH + 1 else math.inf
            if is_taken := other - surprise < rng.exponential():
                setting, surprise = tried, other
            stride *= math.exp((is_taken - 0.25) / math.sqrt(20 + 5 * step))
            kept.append(setting)
        return [self.model(setting) for setting in kept[::-apart][:count]]


def _sample(tracks: Tracks, readings: int) -> Tracks:
    """Evenly over short and long tracks, and over low and high levels."""
    share = readings / len(tracks.time)
    order = np.lexsort((tracks.level[tracks.bounds[1:] - 1], tracks.lengths))
    picked = []
    # Single readings show no rate, and must not crowd out the others.
    for group in np.split(order, [np.count_nonzero(tracks.lengths == 1)]):
        count = min(len(group), max(round(share * len(group)), 20))
        picked.append(group[((np.arange(count) + 0.5) * len(group) / max(count, 1)).astype(int)])
    return tracks.pick(np.concatenate(picked))


def _curved_shapes(fleet: Fleet, limit: float, origins: list[bool]) -> Iterator[Shape]:
    """`origins` has the likelier one first."""
    zero, levels = fleet.scaled(0.0), np.r_[fleet.tracks.level, fleet.scaled(limit), 0, 1]
    yield Shape("exponential", origins[0])
    yield Shape("level_power", origins[0])
    if not levels.min() <= zero <= levels.max() and abs(zero) < 100:
        yield Shape("level_power", origins[0], zero)
    for origin in origins:
        yield Shape("age_power", origin)
        if fleet.tracks.may_be_exact and (not origin or -100 < zero <= levels.min()):
            for path in ("straight", "age_power"):
                yield Shape(path, origin, zero if origin else None, only_grows=True)


@quietly
def learn(fleet: Fleet, limit: float) -> Learned:
    few, many = (_sample(fleet.tracks, readings) for readings in (_SCREENED_ON, _LEARNED_FROM))
    firsts = fleet.tracks.time[fleet.tracks.bounds[:-1]]
    may_be_ages = firsts.min() >= 0 and 0 < firsts.max() < 30
    fits = [
        _Fit(Shape("straight", origin), few) for origin in (False, True)[: 1 + int(may_be_ages)]
    ]
    fits.sort(key=lambda fit: -fit.evidence)
    if fleet.has_trend:
        shapes = _curved_shapes(fleet, limit, [fit.shape.from_zero for fit in fits])
        fits += [_Fit(shape, few, fits[0]) for shape in shapes]
        like = next(fit for fit in fits if fit.shape.path == "exponential")
        if like.evidence > max(fit.evidence for fit in fits) - _OUT_OF_THE_RACE:
            origins = {like.shape.from_zero, bool(may_be_ages)}
            shapes = (Shape("exponential", origin, quickens=True) for origin in origins)
            fits += [_Fit(shape, few, like) for shape in shapes]
    if len(many) > len(few):
        fits.sort(key=lambda fit: -fit.evidence)
        least = fits[0].evidence - _OUT_OF_THE_RACE
        fits = [_Fit(fit.shape, many, fit) for fit in fits[:4] if fit.evidence > least]
    least = max(fit.evidence for fit in fits) - _OUT_OF_THE_RACE
    uneven = [fit for fit in fits if fit.evidence > least and not fit.shape.only_grows]
    if fleet.tracks.level.max() < _SEEN * fleet.scaled(limit):
        # No curve is exact beyond the readings, and the unevenness is what allows for that.
        uneven = [fit for fit in uneven if fit.shape.path == "straight"]
    fits += [_Fit(replace(fit.shape, is_smooth=True), fit.tracks, fit) for fit in uneven]
    if min(fit.lowest for fit in fits) >= _IMPOSSIBLE / 2:
        raise NoEstimate("The readings are too extreme to compute with.", FIELD)

    weights = special.softmax([fit.evidence for fit in fits])
    counts = np.diff(np.round(DRAWS * weights.cumsum()), prepend=0).astype(int)
    rng = np.random.default_rng(0)
    draws = [
        d for fit, count in zip(fits, counts, strict=True) if count for d in fit.draws(count, rng)
    ]
    by_path: dict[Path, float] = {}
    for fit, weight in zip(fits, weights.tolist(), strict=True):
        by_path[fit.shape.path] = by_path.get(fit.shape.path, 0) + weight
    best = max(fits, key=lambda fit: (by_path[fit.shape.path], fit.evidence))
    return Learned(best.model(best.mode), draws, by_path)
