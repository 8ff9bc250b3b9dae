"""From a storeroom's histories to its demands, and how far to trust them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.notice import Notice, notice_about
from app.engine.reorder.demand import Learned, learn_demand
from app.engine.reorder.trial import LEAST_POWER, Trial, try_on_the_past

_FREAK = 50  # times the part's next largest issue
_NOTABLE_DOUBT = 0.35


@dataclass(frozen=True, eq=False)
class Foresight:
    demands: list[Learned]
    trial: Trial | None
    notices: list[Notice]


def foresee(
    ids: Sequence[str],
    histories: Sequence[Ints],
    lead_times: Sequence[int],
    prices: Floats,
    standing: int,
) -> Foresight:
    usual = [_without_freak(history) for history in histories]
    notices = notice_about(
        "freak_issue",
        f"One period has over {_FREAK} times the pieces of any other. It was taken for a slip or a "
        "one-off, and counted as the next largest. If it can recur, give the `demand` of",
        [name for name, old, new in zip(ids, histories, usual, strict=True) if new is not old],
    )
    trial = try_on_the_past(usual, lead_times, prices, standing)
    demands = learn_demand(usual, lead_times, standing)
    # A few issues seldom show the largest sizes, and a short trial often misses them too.
    doubt = _doubt_about_sizes(demands)
    caution = min(trial.caution if trial else 1.0, max(1 - doubt**2 / 2, LEAST_POWER))
    if doubt > _NOTABLE_DOUBT:
        message = (
            f"Issues are few and uneven, so their usual size is known only to about {doubt:.0%}. "
            "The answer allows for that, but the fill rate may still fall several points short. "
            "Send longer histories."
        )
        notices.append(Notice("sizes_uncertain", message))
    return Foresight([replace(demand, caution=caution) for demand in demands], trial, notices)


def _without_freak(history: Ints) -> Ints:
    """All parts learn from each other, so one slip of the keys would swell the whole storeroom."""
    if len(history) < 2:
        return history
    second, largest = np.sort(history)[-2:].tolist()
    return np.minimum(history, second) if 0 < _FREAK * second < largest else history


def _doubt_about_sizes(demands: Sequence[Learned]) -> float:
    """The relative error of a part's mean size, averaged over all pieces."""
    errors = [math.sqrt(demand.size[2]) / demand.size[0] for demand in demands]
    return float(np.average(errors, weights=[demand.mean for demand in demands]))
