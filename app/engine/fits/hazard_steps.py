"""The hazard that the records give without any family, in a few spans of age.

A span's mean hazard is the rise of H = -log S over its length, with S the records' own survival
curve, so it allows for survivors, late entry and intervals as that curve does. Greenwood's
variance of H rises independently from span to span, and gives an interval on the logarithm.
"""

from typing import NamedTuple

import numpy as np

from app.engine.arrays import Floats

_MOST_SPANS = 12


class HazardStep(NamedTuple):
    start: float
    end: float
    hazard: float
    low: float | None
    high: float | None


def hazard_steps(
    start: float, time: Floats, survival: Floats, spread: Floats, failures: float, margin: float
) -> tuple[HazardStep, ...]:
    """Spans with about equally many failures. `spread` is the error of log H, or NaN.

    They end at the last failure that some unit outlived, since H is infinite at one that none did.
    """
    usable = (survival > 0) & (survival < 1) & (time > start)
    if not usable.any():
        return ()
    ages, total = time[usable], -np.log(survival[usable])
    variance = (spread[usable] * total) ** 2
    most = min(failures**0.5, _MOST_SPANS)
    if np.isfinite(variance).all():
        steps = np.diff(total, prepend=0) ** 2 / np.maximum(np.diff(variance, prepend=0), 1e-300)
        seen = np.cumsum(np.minimum(steps, failures))
    else:
        seen = np.round(failures * (1 - survival[usable]) / (1 - survival[usable][-1]), 4)
        most /= 2  # Turnbull's curve is much the rougher
    count = max(int(most), 1)
    ends = np.unique(np.searchsorted(seen, seen[-1] * np.linspace(0, 1, count + 1)[1:]))
    edges, rises = np.append(start, ages[ends]), np.diff(total[ends], prepend=0)
    with np.errstate(all="ignore"):
        factors = np.exp(margin * np.sqrt(np.diff(variance[ends], prepend=0)) / rises)
        rates = rises / np.diff(edges)
    rows = np.column_stack((edges[:-1], edges[1:], rates, rates / factors, rates * factors))
    return tuple(
        HazardStep(first, last, rate, *((low, high) if np.isfinite(high) else (None, None)))
        for first, last, rate, low, high in rows[np.isfinite(rates)].tolist()
    )
