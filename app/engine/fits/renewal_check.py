"""Whether failures go on rising after repairs, which a fit of renewing lives cannot show.

If repairs renew, the lives that end in failure between two services could have come in any order,
whatever their family, and however much assets differ. If they do not, the later ones are shorter.
The score is the sum over each such run of (place - mean place) * log life. Its variance over all
orders is exact, and a normal tail overstates its chance where the runs are few.
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from app.engine.arrays import Bools, Ints
from app.engine.fits.rows import run_ends, run_starts
from app.engine.notice import Notice, listing

_FALSE_ALARMS = 0.005  # half for the whole plant, and half shared among the classes
_NOTABLE_RATIO = 0.9  # of a run's last life to its first


def repairs_not_renewing(
    days: Ints, ends_in_failure: Bools, class_of: Ints, names: Sequence[str]
) -> list[Notice]:
    """A row for each life, in order of asset and day. No asset's last life ends in failure."""
    rows = np.flatnonzero(ends_in_failure)
    if not rows.size:
        return []
    opens = run_starts(rows - np.arange(rows.size))
    run, logs = np.cumsum(opens) - 1, np.log(days[rows])
    sizes = np.bincount(run)
    place = rows - (np.bincount(run, rows) / sizes)[run]
    centred = logs - (np.bincount(run, logs) / sizes)[run]
    by_run = (
        -np.bincount(run, place * centred),
        np.bincount(run, centred**2) * sizes * (sizes + 1) / 12,
        logs[run_ends(opens)] - logs[opens],
        sizes > 1,
    )
    by_class = np.array([np.bincount(class_of[rows[opens]], of, len(names)) for of in by_run])
    score, variance, change, runs = np.c_[by_class, by_class.sum(axis=1)]  # the plant is last
    chances = special.ndtr(-score / np.sqrt(variance + 1e-9))
    is_notable = change < np.log(_NOTABLE_RATIO) * runs
    found = (is_notable & (chances * max((runs[:-1] > 0).sum(), 1) < _FALSE_ALARMS / 2))[:-1]
    if is_notable[-1] and chances[-1] < _FALSE_ALARMS / 2:
        found |= (is_notable & (chances <= max(0.05, chances[:-1][is_notable[:-1]].min())))[:-1]
    if not found.any():
        return []
    ratio = np.exp(change[:-1][found].sum() / runs[:-1][found].sum())
    named = listing([names[index] for index in np.flatnonzero(found).tolist()])
    where = f" in class {named}" if len(names) > 1 else ""
    message = (
        f"Failures go on rising after repairs{where}: between two services, the last life that "
        f"ends in failure is typically {ratio:.0%} as long as the first. This fit takes every "
        "repair to make the asset as new, so its lifetimes mislead, and can hide that services "
        "pay. Use method pooled, or send the orders as a schedule job's history."
    )
    return [Notice("repairs_not_renewing", message)]
