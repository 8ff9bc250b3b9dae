"""When each part reaches its limit, and how many spares that takes."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import qmc

from app.engine.arrays import Bools, Floats, Ints
from app.engine.distributions import Distribution, Fixed, Gamma, Lognormal, Normal, Table
from app.engine.notice import Notice, notice_about
from app.engine.remaining import unseen
from app.engine.remaining.futures import DIMENSIONS, Futures
from app.engine.remaining.gamma import GammaFutures
from app.engine.remaining.learning import learn
from app.engine.remaining.model import Model
from app.engine.remaining.tracks import Tracks, prepare
from app.engine.stock.wear import ReplacementRule

_LARGE_FLEET = 4000
_BLOCK = 1 << 20  # futures held at once
_NEVER = 1e4  # in the fleet's unit of time
_FEW_STEPS = 10
_FAR_AHEAD = 3.0
_MOSTLY_SEEN = 0.75  # of the way to the limit
_FAR_OFF = 4.0  # standard deviations
# A life as a table: the bounds of its shares, finer in the early tail, where plans are decided.
_SHARES = np.r_[0, 0.002, 0.005, 0.01, 0.02, 0.035, np.arange(0.05, 0.96, 0.025), 0.98, 1].round(3)
_MIDDLES = (_SHARES[1:] + _SHARES[:-1]) / 2
_MASSES = tuple(np.diff(_SHARES).round(3).tolist())
_CLOSE = 0.04 * np.sqrt(_MIDDLES * (1 - _MIDDLES))  # in probability: 0.02 at the median


@dataclass(frozen=True, slots=True)
class PartLife:
    """None is a time of which the readings say nothing."""

    probability: float
    low: float | None
    median: float | None
    high: float | None
    life: Distribution | None


class Monitored:
    """Parts of one kind, with the model that their readings support."""

    def __init__(self, asset_ids: Sequence[str], time: Floats, level: Floats, limit: float) -> None:
        self.fleet = prepare(asset_ids, time, level, limit)
        self.learned = learn(self.fleet, limit)
        self.limit = self.fleet.scaled(limit)
        self.tracks = self.fleet.tracks.pick(self.fleet.current)
        self.seen = unseen.farthest_seen(self.fleet.tracks)
        self.draws = self.learned.draws[:: 1 if len(self.tracks) <= _LARGE_FLEET else 2]
        self.notices = [*self.fleet.notices, *self._doubts()]

    @property
    def typical_life(self) -> float:
        """Of a usual part under the likeliest model, in the fleet's unit of time."""
        best = self.learned.best
        room = np.maximum(best.level.progress(self.limit - best.base[0]) - best.first[0], 0)
        return float(best.clock.height(room / best.rate))

    def _about(self, code: str, text: str, which: Bools) -> list[Notice]:
        return notice_about(code, text, [self.fleet.ids[i] for i in np.flatnonzero(which)])

    def _doubts(self) -> Iterator[Notice]:
        fleet, tracks = self.fleet, self.tracks
        if not fleet.has_trend:
            yield Notice(
                "no_trend",
                "The readings show no trend beyond chance, so they cannot say when the limit will "
                "be reached. The probabilities allow only for wear too slow to have shown yet.",
            )
        if (steps := len(fleet.tracks.time) - len(fleet.tracks)) < _FEW_STEPS:
            message = f"There are only {steps} steps between readings, so the answer rests"
            yield Notice("few_readings", f"{message} largely on broad assumptions.")
        watched = fleet.tracks.since_first.max()
        if fleet.has_trend and self.typical_life > _FAR_AHEAD * watched:
            yield Notice(
                "limit_far_off",
                "No part has been watched for a third of a usual life. If wear changes its pace "
                "later, as it often does, the readings cannot show it yet.",
            )
        elif fleet.has_trend and self.seen < _MOSTLY_SEEN * self.limit:
            yield Notice(
                "end_of_path_not_seen",
                f"No part has been followed past {self.seen / self.limit:.0%} of the way to the "
                "limit. `low` allows for wear that speeds up from there, but `median` hardly does. "
                "Add the readings of parts that wore out, or read these again well before `low`.",
            )
        latest = tracks.level[tracks.bounds[1:] - 1]
        text = "The latest reading is already at or past the limit on"
        yield from self._about("parts_past_limit", text, latest >= self.limit)
        future = self._future(tracks, self.learned.best, np.full((1, DIMENSIONS), 0.5), np.zeros(1))
        if isinstance(future, Futures):
            text = "The latest reading is far from what the earlier ones foretold. Read it again on"
            yield from self._about("reading_off_path", text, np.abs(future.miss) > _FAR_OFF)

    def _future(
        self, tracks: Tracks, model: Model, points: Floats, power: Floats
    ) -> Futures | GammaFutures:
        kind = GammaFutures if model.shape.only_grows else Futures
        return kind(
            tracks, model, unseen.nearer_limits(tracks, self.seen, self.limit, power), points
        )

    def _futures(
        self, in_turn: bool = False
    ) -> Iterator[tuple[Ints, Iterator[Futures | GammaFutures]]]:
        """Blocks of parts, each with its futures under every draw of the model.

        `in_turn` hands the draws' points round between the blocks, so that the error of one
        draw's points does not add up over the fleet and pass for doubt about the model.
        """
        count, models = len(self.tracks), len(self.draws)
        each = 256 if count <= 500 else 64
        points = qmc.Sobol(DIMENSIONS, rng=0).random(models * each).reshape(models, each, -1)
        powers = unseen.powers(self.draws, each) * self.fleet.has_trend
        blocks = 1 + count * models * each // _BLOCK
        if in_turn and count > 200:
            blocks = models * math.ceil(blocks / models)
        for parts in np.array_split(np.arange(count), blocks):
            points = np.roll(points, int(in_turn), axis=0)
            tracks, draws = self.tracks.pick(parts), zip(self.draws, points, powers, strict=True)
            yield parts, (self._future(tracks, *draw) for draw in draws)

    def lives(self, horizon: float, confidence: float) -> list[PartLife]:
        fleet, found = self.fleet, []
        shares = np.r_[(1 - confidence) / 2, 0.5, (1 + confidence) / 2, _MIDDLES]
        never = _NEVER * fleet.duration
        for _, futures in self._futures():
            lives = np.hstack([future.lives() for future in futures])
            lives = np.sort(lives, axis=1) * fleet.duration
            chances = (lives <= horizon).mean(axis=1)
            quantiles = np.fmin(lives[:, (shares * lives.shape[1]).astype(int)], never)
            for chance, row in zip(chances.tolist(), quantiles, strict=True):
                is_known = fleet.has_trend or not row[2]
                times = [t if t < never and is_known else None for t in row[:3].tolist()]
                life = None if times[1] is None else _as_law(row[3:])
                found.append(PartLife(chance, times[0], times[1], times[2], life))
        return found

    def needs(self, rule: ReplacementRule) -> Floats:
        """Each part's chance of being replaced, a row for each draw of the model."""
        unit, chances = self.fleet.duration, np.empty((len(self.draws), len(self.tracks)))
        times = rule.lead_time / unit, rule.maintenance_interval / unit
        for parts, futures in self._futures(in_turn=True):
            for draw, future in enumerate(futures):
                chances[draw, parts] = future.replaced(*times, rule.replacement_risk).mean(axis=1)
        return chances

    def doubt_new_parts(self, rule: ReplacementRule) -> Iterator[Notice]:
        fast = self.typical_life * math.exp(-2 * self.learned.best.spread) * self.fleet.duration
        if fast < rule.lead_time + rule.maintenance_interval:
            yield Notice(
                "new_part_may_wear_out",
                "A new part that wears fast would be due within the lead time. Each part counts "
                "once here, so the demand may be higher.",
            )


def _as_law(quantiles: Floats) -> Distribution:
    """From a life's quantiles at `_MIDDLES`: a smooth law if one is close, else a table."""
    if quantiles[0] == quantiles[-1]:
        return Fixed(float(quantiles[0]))
    low, median, high = np.interp([0.05, 0.5, 0.95], _MIDDLES, quantiles).tolist()
    if 0 < low < high:
        sd, mean = (high - low) / 3.29, 0.63 * median + 0.185 * (low + high)  # Pearson and Tukey
        lognormal = Lognormal(math.log(median), math.log(high / low) / 3.29)
        for law in (lognormal, Gamma((mean / sd) ** 2, sd / mean * sd), Normal(median, sd)):
            if (np.abs(law.cdf(quantiles) - _MIDDLES) < _CLOSE).all():
                return law
    return Table(tuple(float(f"{time:.6g}") for time in quantiles.tolist()), _MASSES)
