"""Each part's readings in order, turned so that wear rises, and in units of their own size."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from app.engine.arrays import Bools, Floats, Ints, floats, quietly
from app.engine.errors import InvalidInput, NoEstimate
from app.engine.fits.rows import numbered, run_ends, run_starts
from app.engine.fits.wear import FIELD, observed_wear
from app.engine.notice import Notice, notice_about

_MOST_READINGS = 30  # of one part; more are averaged
_COARSE = 0.01
_FAR = 8  # robust standard deviations


@dataclass(frozen=True, eq=False)
class Tracks:
    """One row for each reading. Track i has the rows from `bounds[i]` to `bounds[i + 1]`."""

    bounds: Ints
    time: Floats
    level: Floats
    count: Floats  # of the readings averaged. 0 marks a start that was set, not measured
    ever_falls: bool
    resolution: float  # the least gain that shows
    rounding: float = 0.0  # the error that coarse readings have at least

    def __len__(self) -> int:
        return len(self.bounds) - 1

    @property
    def lengths(self) -> Ints:
        return np.diff(self.bounds)

    @property
    def may_be_exact(self) -> bool:
        return not self.ever_falls and self.rounding <= _COARSE

    @cached_property
    def since_first(self) -> Floats:
        return self.time - np.repeat(self.time[self.bounds[:-1]], self.lengths)

    def pick(self, tracks: Ints) -> "Tracks":
        lengths = self.lengths[tracks]
        bounds = np.r_[0, lengths.cumsum()]
        rows = np.arange(bounds[-1]) + np.repeat(self.bounds[tracks] - bounds[:-1], lengths)
        time, level, count = self.time[rows], self.level[rows], self.count[rows]
        return replace(self, bounds=bounds, time=time, level=level, count=count)


@dataclass(frozen=True, eq=False)
class Fleet:
    """A level is `start + rise * level` in the caller's unit; `rise` is negative if wear falls."""

    ids: list[str]
    tracks: Tracks  # also of parts that have been replaced
    current: Ints  # each id's track
    start: float
    rise: float
    duration: float  # the unit of time: a usual part takes about this long for `rise`
    has_trend: bool
    notices: list[Notice]

    def scaled(self, level: float) -> float:
        return (level - self.start) / self.rise


def prepare(asset_ids: Sequence[str], time: Floats, level: Floats, limit: float) -> Fleet:
    observed_wear(asset_ids, time, level)  # refuses clashes, and too few readings
    ids, asset = numbered(asset_ids)
    rows = np.lexsort((time, asset))
    rows = rows[run_starts(asset[rows], time[rows])]
    asset, time, level = asset[rows], time[rows], level[rows]
    if not np.diff(level)[np.diff(asset) == 0].any():
        raise NoEstimate("No part's level ever changes, so the readings show no wear.", FIELD)
    start = float(np.median(level[run_starts(asset)]))
    # Free of the caller's units, so that no square overflows.
    size, span = float(np.abs(level - start).max()), float(np.abs(time).max())
    time, level = time / span, (level - start) / size

    def about(code: str, text: str, where: Bools) -> list[Notice]:
        return notice_about(code, text, [ids[index] for index in np.unique(asset[where])])

    towards = 1 if limit >= start else -1
    way = abs(limit - start) / size
    is_spike = _spikes(asset, level) | _slips_at_ends(asset, level * towards, way)
    notices = about("spikes_left_out", "A lone reading far off the path was left out on", is_spike)
    asset, time, level = asset[~is_spike], time[~is_spike], level[~is_spike]
    is_renewal = _renewals(asset, level * towards)
    text = "The level goes back to near its start, which is taken for a new part, on"
    notices += about("part_replaced", text, is_renewal)
    is_first = run_starts(asset) | is_renewal
    track = is_first.cumsum() - 1
    time = time - np.where(is_renewal, np.roll(time, 1), 0)[is_first][track]

    slope, error, has_trend = _trend(track, time, level)
    sign = (1 if slope > 0 else -1) if has_trend else towards
    if (sign * level >= sign * (limit - start) / size).all():
        moves, side = ("rise", "above") if sign > 0 else ("fall", "below")
        raise InvalidInput(
            f"The levels {moves}, and every reading is already at or {side} the limit. Either all "
            "parts passed it before the records begin, or they are moving away from it.",
            "limit",
        )
    level = level * sign
    rise = max(float(np.quantile(level, 0.95)), float(level.std()) / 2)
    duration = rise / max(slope * sign, error if not has_trend else 0)
    tracks = _averaged(track, time / duration, level / rise)
    return Fleet(
        ids=ids,
        tracks=_with_set_starts(tracks, start),
        current=track[run_ends(run_starts(asset))],
        start=start,
        rise=sign * rise * size,
        duration=duration * span,
        has_trend=has_trend,
        notices=notices,
    )


def _usual_size(values: Floats) -> float:
    """A robust standard deviation, which rounded readings do not bring to 0."""
    return float(np.quantile(np.abs(values), 0.9)) / 1.645 if len(values) else np.inf


def _spikes(asset: Ints, level: Floats) -> Bools:
    """Readings far beyond both neighbours, while those two agree."""
    is_spike = np.zeros(len(level), dtype=bool)
    inner = np.flatnonzero(asset[2:] == asset[:-2]) + 1
    before, after = level[inner] - level[inner - 1], level[inner] - level[inner + 1]
    beyond = np.where(before * after > 0, np.minimum(np.abs(before), np.abs(after)), 0)
    usual = _usual_size(before)
    is_spike[inner] = (beyond > _FAR * usual) & (beyond > 2 * np.abs(before - after)) & (usual > 0)
    return is_spike


def _slips_at_ends(asset: Ints, level: Floats, way: float) -> Bools:
    """First or last readings that lie behind their neighbour and the start by twice the `way`.

    One as far beyond the limit stays, as it may be a real failure.
    """
    is_first = run_starts(asset)
    is_last = run_ends(is_first)
    neighbour = np.where(is_first, np.roll(level, -1), np.roll(level, 1))
    usual = _FAR * np.median(np.abs(np.diff(level)[~is_first[1:]]))
    behind = np.minimum(neighbour, 0) - level
    return np.asarray((is_first != is_last) & (behind > max(2 * way, usual)))


def _renewals(asset: Ints, level: Floats) -> Bools:
    """Falls that undo most of the wear, and are much larger than the other falls and steps."""
    step, is_later = np.diff(level, prepend=0), ~run_starts(asset)
    before = level - step
    is_big = is_later & (before > 0.4 * np.quantile(level, 0.95)) & (level < 0.3 * before)
    others = step[is_later & ~(is_big & (step < -_FAR * np.median(np.abs(step[is_later]))))]
    if not len(others):
        return np.zeros_like(is_big)
    scatter = _usual_size(others - np.median(others))
    return np.asarray(
        is_big & (step < -max(_FAR * scatter, np.median(others))) & (np.median(others) > 0)
    )


@quietly
def _trend(track: Ints, time: Floats, level: Floats) -> tuple[float, float, bool]:
    """The common slope, its error, and whether it is more than chance.

    The steps show it best where readings are exact, and a line through them where they are noisy.
    """
    count = np.bincount(track)
    time, level = (each - (np.bincount(track, each) / count)[track] for each in (time, level))
    if not time.any() or not level.any():
        raise NoEstimate("Between renewals, no level ever changes.", FIELD)
    slope = float(time @ level / (time @ time))
    rest, is_step = level - slope * time, np.diff(track) == 0
    freedom = int(is_step.sum()) - 1
    memory = np.clip(np.nan_to_num((rest[1:] * rest[:-1]) @ is_step / (rest @ rest)), 0, 0.99)
    error = np.sqrt(rest @ rest / max(freedom, 1) / (time @ time) * (1 + memory) / (1 - memory))

    gaps, rises = np.diff(time)[is_step], np.diff(level)[is_step]
    rate = rises.sum() / gaps.sum()
    step_error = np.sqrt(((rises - rate * gaps) ** 2 / gaps).sum() / max(freedom, 1) / gaps.sum())
    by_line = special.stdtr(freedom, -abs(slope) / error) < 0.001
    by_steps = special.stdtr(freedom, -np.sign(slope) * rate / step_error) < 0.025
    # A long run of steps that all go one way is a trend, however uneven they are.
    moves = np.sign(slope) * rises[rises != 0]
    by_signs = special.bdtr((moves <= 0).sum(), len(moves), 0.5) < 0.01
    is_shown = by_line or by_steps or by_signs or _one_wears(count, np.sign(slope) * level, rises)
    return slope, max(float(error), 1e-12), bool(slope and is_shown)


def _one_wears(count: Ints, level: Floats, steps: Floats) -> bool:
    """Whether a part has risen far more than the others move, by two readings at either end."""
    last = count.cumsum()[count >= 4] - 1
    first = last + 1 - count[count >= 4]
    if not len(last):
        return False
    usual = max(1.48 * float(np.median(np.abs(level[last] - level[first]))), _usual_size(steps))
    ends = np.minimum(level[last], level[last - 1]), np.maximum(level[first], level[first + 1])
    return bool((ends[0] - ends[1]).max() > _FAR * usual > 0)


def _averaged(track: Ints, time: Floats, level: Floats) -> Tracks:
    """A long track is averaged in runs, shorter towards its end. Its first and last stand alone.

    Readings that never fall have no noise to average away, so they are only thinned.
    """
    lengths = np.bincount(track)
    length, back = lengths[track], lengths.cumsum()[track] - 1 - np.arange(len(track))
    run = np.ceil((back / np.maximum(length - 1, 1)) ** 0.75 * (_MOST_READINGS - 2))
    run = np.where(length > _MOST_READINGS, run + (back == length - 1), back)
    is_new = run_starts(track, run)
    row = is_new.cumsum() - 1
    gains = np.diff(level)[np.diff(track) == 0]
    ever_falls, resolution = bool(gains.min() < 0), max(gains[gains > 0].min(initial=1), 1e-7)
    # Equal readings in a row share one error of rounding, so they say less than as many others.
    step = np.diff(np.unique(level)).min() if (gains == 0).any() else 0
    rounding = float(step / np.sqrt(12 * np.mean(gains != 0)))
    weight = (
        np.ones(len(row))
        if ever_falls or rounding > _COARSE
        else run_ends(is_new).astype(np.float64)
    )
    count = floats(np.bincount(row, weight))
    time, level = (np.bincount(row, weight * each) / count for each in (time, level))
    bounds = np.r_[0, np.bincount(track[is_new]).cumsum()]
    return Tracks(bounds, time, level, count, ever_falls, resolution, rounding)


def _with_set_starts(tracks: Tracks, start: float) -> Tracks:
    """Where most parts start at one exact level, such as 0, that has no error of reading."""
    firsts = tracks.bounds[:-1]
    alike = firsts[tracks.level[firsts] == 0]
    if tracks.rounding > _COARSE and start != 0:
        return tracks
    if 2 * len(alike) < len(firsts) or (len(alike) < 2 and start != 0):
        return tracks
    count = tracks.count.copy()
    count[alike] = 0
    return replace(tracks, count=count)
