"""The lives in a class's records that a pooled fit's plain lifetime can be held against.

That lifetime runs from new to the first failure. A service always starts such a life. A repair
starts one only where it renews, and where repeat call-outs would not pass for short lives.
"""

from collections.abc import Iterable

import numpy as np

from app.engine.fits.lives import Lives
from app.engine.fits.records.logs import Log
from app.engine.fits.records.summary import ClassModel

_SURELY_RENEWS, _RARE_REPEATS = 0.9, 0.05


def first_lives(logs: Iterable[Log], model: ClassModel) -> Lives:
    """Each ends at a failure, or is cut short by a service or by the end of complete records."""
    renews = model.renewal_probability > _SURELY_RENEWS and model.repeat_share < _RARE_REPEATS
    lengths, failed = [np.zeros(0)], [np.zeros(0, dtype=bool)]
    for log in logs:
        events = np.union1d(log.failures, log.services)
        for start, end in log.spans:
            days = events[(start <= events) & (events <= end)]
            ends = np.append(days[1:], end)[: len(days)]
            starts_life = (renews | np.isin(days, log.services)) & (ends > days)
            lengths.append((ends - days)[starts_life].astype(np.float64))
            failed.append(np.isin(ends, log.failures)[starts_life])
    lower = np.concatenate(lengths)
    upper = np.where(np.concatenate(failed), lower, np.inf)
    return Lives(lower, upper, np.zeros_like(lower), np.ones_like(lower))
