"""The event histories of repairable assets, cut into cycles and spells.

A cycle runs from new or from a renewal to the next renewal or the end of observation. Failures cut
it into spells. All times here are counted from the start of the cycle.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from app.engine.arrays import Bools, Floats, Ints
from app.engine.errors import NoEstimate
from app.engine.fits.rows import numbered, refuse_first, run_ends, run_starts

FIELD = "events"
EventKind: TypeAlias = Literal["failure", "renewal", "end"]
Repair: TypeAlias = Literal["kijima_1", "kijima_2"]

# At one instant, a failure comes before the renewal that it prompts, and both before the end.
_ORDER = {"failure": 0, "renewal": 1, "end": 2}
_WIDEST_RATIO = 1e100


@dataclass(frozen=True, eq=False)
class Histories:
    """One entry for each spell, cycle by cycle. `repairs` counts those before it in its cycle."""

    start: Floats
    length: Floats
    end: Floats
    failed: Bools
    repairs: Ints
    assets: int

    @property
    def failures(self) -> int:
        return int(self.failed.sum())

    @property
    def closes_cycle(self) -> Bools:
        return run_ends(self.repairs == 0)

    def virtual_age(self, repair: Repair, q: float) -> Floats:
        """The age at which each spell starts, when a repair leaves the share q.

        Kijima I leaves that share of the last spell's wear; Kijima II, of all the wear so far.
        """
        if repair == "kijima_1" or q in (0, 1):
            return q * self.start
        age = q * np.roll(self.length, 1) * (self.repairs > 0)
        # v[n] = q (v[n-1] + x[n-1]), unrolled by doubling so that it takes log(n) passes.
        reach, factor, deepest = 1, q, self.repairs.max()
        while reach < deepest and factor > 1e-18:
            age[reach:] += factor * age[:-reach] * (self.repairs[reach:] > reach)
            reach, factor = 2 * reach, factor * factor
        return age


def observed_histories(
    asset_ids: Sequence[str], time: Floats, kinds: Sequence[EventKind]
) -> Histories:
    names, asset = numbered(asset_ids)
    kind = np.fromiter(map(_ORDER.__getitem__, kinds), np.int64, len(kinds))
    if not (kind == _ORDER["failure"]).any():
        raise NoEstimate(
            "There are no failures, so the records only show that the life is long: no model "
            "can be estimated.",
            FIELD,
        )
    message = "A failure at time 0 fits no model. Time runs from new, not from the first failure."
    refuse_first((time == 0) & (kind == _ORDER["failure"]), message, FIELD, "time")
    message = f"This time is too small to stand beside the longest one, {time.max():g}."
    refuse_first((time > 0) & (time < time.max() / _WIDEST_RATIO), message, FIELD, "time")

    rows = np.lexsort((kind, time, asset))
    time, kind, is_first = time[rows], kind[rows], run_starts(asset[rows])
    before, kind_before = np.where(is_first, 0, np.roll(time, 1)), np.roll(kind, 1)
    message = "This event comes after its asset's end of observation. An asset has one end, last."
    after_end = ~is_first & (kind_before == _ORDER["end"]) & (time > before)
    refuse_first(after_end, message, FIELD, "time", rows)

    position = np.arange(len(time))
    opener = np.maximum.accumulate(position * (is_first | (kind_before != _ORDER["failure"])))
    origin, failed = before[opener], kind == _ORDER["failure"]
    kept = failed | (time > before)
    return Histories(
        start=(before - origin)[kept],
        length=(time - before)[kept],
        end=(time - origin)[kept],
        failed=failed[kept],
        repairs=(position - opener)[kept],
        assets=len(names),
    )
