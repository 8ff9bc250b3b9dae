"""What can keep a service from a cheaper day."""

from enum import IntEnum

import numpy as np

from app.engine.arrays import Bools, Ints


class Hold(IntEnum):
    """What keeps a service from a day. Where several do, the first is named."""

    WEAR = 0
    CALENDAR = 1
    WINDOW = 2
    SPACING = 3
    STATUTE = 4
    CREW = 5
    EXCLUSION = 6
    DAILY_LIMIT = 7
    BUDGET = 8
    FREEZE = 9
    RECORDS = 10
    PREVIOUS_PLAN = 11
    RISK = 12
    NONE = 13
    # These two are said of a service, not of a day.
    SHARED_STOP = 14
    PIN = 15


def barred(holds: Ints, where: Bools, hold: Hold | Ints) -> Ints:
    return np.where(where, np.minimum(holds, hold), holds)
