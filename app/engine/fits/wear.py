"""Wear readings, as each asset's steps from one reading to the next."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from app.engine.arrays import Floats, Ints, quietly
from app.engine.errors import NoEstimate
from app.engine.fits.estimates import counted
from app.engine.fits.rows import numbered, refuse_first, run_ends, run_starts
from app.engine.notice import Notice, listing

FIELD = "readings"
_FEW_STEPS = 10
_WIDEST_RATIO = 1e50
_SIGNIFICANT = 0.01
_STRONG = 0.002
_ENOUGH_ASSETS = 6
_NOTABLE_CHANGE = 0.25


@dataclass(frozen=True, eq=False)
class Wear:
    """`row` is the caller's row that ends each step; `latest` has one level for each asset."""

    asset_ids: list[str]
    latest: Floats
    asset: Ints
    row: Ints
    level_before: Floats
    duration: Floats
    rise: Floats
    duplicates: int


def observed_wear(asset_ids: Sequence[str], time: Floats, level: Floats) -> Wear:
    names, asset = numbered(asset_ids)
    rows = np.lexsort((time, asset))
    asset, time, level = asset[rows], time[rows], level[rows]
    is_first, is_new = run_starts(asset), run_starts(asset, time)
    message = "This asset has another reading, with a different level, at the same time. Keep one."
    refuse_first(~is_new & run_starts(level), message, FIELD, "time", rows)
    steps = np.flatnonzero(is_new & ~is_first)
    if len(steps) < 2:
        raise NoEstimate(
            f"The readings hold {counted(len(steps), 'step')} from one reading of an asset to its "
            "next, and a rate with its scatter needs at least 2. If the assets started at a known "
            "level, add that as a reading at time 0.",
            FIELD,
        )
    duration = time[steps] - time[steps - 1]
    message = "This reading is too close in time to the one before, beside the longest step."
    refuse_first(duration < duration.max() / _WIDEST_RATIO, message, FIELD, "time", rows[steps])
    return Wear(
        asset_ids=names,
        latest=level[run_ends(is_first)],
        asset=asset[steps],
        row=rows[steps],
        level_before=level[steps - 1],
        duration=duration,
        rise=level[steps] - level[steps - 1],
        duplicates=int((~is_new).sum()),
    )


def wear_caveats(wear: Wear) -> Iterator[Notice]:
    """What in the readings speaks against any single process."""
    if len(wear.rise) < _FEW_STEPS:
        yield Notice(
            "few_readings",
            f"The fit rests on only {len(wear.rise)} steps between readings. The estimates are "
            "rough, and even their intervals may be too narrow.",
        )
    if wear.duplicates:
        message = f"Counted once: {counted(wear.duplicates, 'repeated reading')}."
        yield Notice("duplicate_readings", message)
    # Free of the caller's units, so that no square overflows.
    duration, rise = wear.duration / wear.duration.max(), wear.rise / np.abs(wear.rise).max()
    usual = (rise - np.median(rise / duration) * duration) / np.sqrt(duration)
    is_reset = (wear.rise < -np.abs(wear.level_before) / 2) & (usual < -6 * np.median(abs(usual)))
    if is_reset.any():
        names = [wear.asset_ids[asset] for asset in np.unique(wear.asset[is_reset])]
        yield Notice(
            "level_drops",
            f"The level falls by more than half in one step on {listing(names)}. If a part was "
            "replaced there, the fit is wrong: give the new part an asset_id of its own.",
        )
    if _rates_differ(wear.asset, duration, rise):
        yield Notice(
            "assets_differ",
            "Some assets wear faster than others, by more than chance. One process for all "
            "understates the risk of the fast ones: fit them apart if they differ in kind or duty. "
            "/v1/remaining-lives gives each its own rate.",
        )
    yield from _departures(wear, duration, rise)


@quietly
def _departures(wear: Wear, duration: Floats, rise: Floats) -> Iterator[Notice]:
    """Signs of a curved path or of inexact readings, whatever each asset's own rate."""
    is_first = run_starts(wear.asset)
    group = np.cumsum(is_first) - 1
    times = np.bincount(group, duration)
    off = rise - (np.bincount(group, rise) / times)[group] * duration
    freedom = len(rise) - len(times) - 1
    if freedom < 3 or np.abs(off).max() < 1e-9:
        return
    middle = np.cumsum(duration) - duration / 2 - (np.cumsum(times) - times / 2)[group]
    bend = off @ middle / (duration @ middle**2)
    off = (off - bend * middle * duration) / np.sqrt(duration)
    error = np.sqrt(off @ off / freedom / (duration @ middle**2))
    # Noise and unequal assets distort that error, but not the scatter of the assets' own bends.
    own = np.bincount(group, (off * np.sqrt(duration) + bend * middle * duration) * middle)
    own = own[np.bincount(group) > 1]
    chance = special.stdtr(freedom, -abs(bend) / error)
    if len(own) >= _ENOUGH_ASSETS:
        score = abs(own.mean()) / own.std(ddof=1) * np.sqrt(len(own))
        chance = special.stdtr(len(own) - 1, -score)
    change = abs(bend) * (times @ times) / abs(rise.sum())  # of the rate, over an asset's readings
    if chance < _STRONG and change > _NOTABLE_CHANGE:
        pace, effect = ("speeds up", "too late") if bend > 0 else ("slows down", "too early")
        yield Notice(
            "path_curves",
            f"Wear {pace} over time, but this fit is a straight line, so it puts the limit "
            f"{effect}. Use /v1/remaining-lives, or send `readings` to /v1/spare-stock.",
        )
    # Taking off an asset's own rate makes its neighbouring steps disagree a little by itself.
    pairs = np.flatnonzero(~is_first)
    share = duration / times[group]
    expected = -np.sqrt(share[pairs] * share[pairs - 1]).sum() / (freedom + 1)
    memory = off[pairs] @ off[pairs - 1] / (off @ off) - expected
    if memory < min(-0.15, special.ndtri(_STRONG) / np.sqrt(len(pairs))):
        yield Notice(
            "noisy_readings",
            "A high step is usually followed by a low one, which shows errors of reading. This fit "
            "takes them for wear, so it overstates the scatter and the spares. Use "
            "/v1/remaining-lives, or send `readings` to /v1/spare-stock.",
        )


def _rates_differ(asset: Ints, duration: Floats, rise: Floats) -> bool:
    """The F test of one rate for all against a rate for each."""
    group = np.cumsum(run_starts(asset)) - 1
    times = np.bincount(group, duration)
    rates = np.bincount(group, rise) / times
    between, within = len(rates) - 1, len(rise) - len(rates)
    if not between or not within:
        return False
    scatter = ((rise - rates[group] * duration) ** 2 / duration).sum() / within
    spread = times @ (rates - rise.sum() / duration.sum()) ** 2 / between
    return bool(spread > scatter * special.fdtri(between, within, 1 - _SIGNIFICANT))
