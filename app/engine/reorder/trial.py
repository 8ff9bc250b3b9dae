"""Do the learned demands keep their promise in this storeroom?

Real demand has surprises that no model of its past foresees, and the cheapest way to a fill rate
leans on just the parts whose demand is underrated. So policies for a fill rate of 95 % are set
without the latest periods, and tried on those. If more pieces waited than foreseen, every part's
share of waiting pieces is from then on raised to the power that would have foreseen it. That power
is drawn towards 1 as far as the result may be chance, and is never above 1.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from app.engine.arrays import Floats, Ints
from app.engine.reorder import frontier
from app.engine.reorder.allocation import Ladder
from app.engine.reorder.demand import learn_demand
from app.engine.reorder.policy import Shelf

_ASKED = 0.95
_MOST_PARTS = 5000
_FEWEST_PARTS = 20  # with an issue in the periods tried
_USUAL_ERROR = 0.2  # of the power
LEAST_POWER = 0.6


@dataclass(frozen=True, slots=True)
class Trial:
    periods: int
    predicted: float
    achieved: float
    caution: float


def try_on_the_past(
    histories: Sequence[Ints], lead_times: Sequence[int], prices: Floats, standing: int
) -> Trial | None:
    """None if the histories are too few or too short."""
    periods = min(standing, int(np.median([len(history) for history in histories])) // 4)
    tried = [index for index, history in enumerate(histories) if len(history) > periods > 0]
    tried.sort(key=lambda index: (histories[index].sum(), prices[index], lead_times[index]))
    tried = tried[:: 1 + len(tried) // _MOST_PARTS]
    if sum(histories[index][-periods:].any() for index in tried) < _FEWEST_PARTS:
        return None
    pasts, leads = [histories[i][:-periods] for i in tried], [lead_times[i] for i in tried]
    shelves = [Shelf(demand.tables(0)) for demand in learn_demand(pasts, leads, periods)]
    hulls = [
        frontier.hull(shelf, price, 0.0, 1)
        for shelf, price in zip(shelves, prices[tried], strict=True)
    ]
    ladder, means = Ladder(hulls, prices[tried]), np.array([shelf.mean for shelf in shelves])
    chosen = ladder.after(int(np.searchsorted(ladder.issued, _ASKED * means.sum())))

    asked, waited = np.zeros((2, len(tried)))
    for row, (index, level) in enumerate(zip(tried, chosen[:, frontier.HIGH], strict=True)):
        demand, lead = histories[index][-periods:], lead_times[index]
        so_far = np.concatenate((np.zeros(lead + 1), histories[index].cumsum()))
        on_the_way = (
            so_far[-periods - 1 : -1] - so_far[-periods - 1 - lead : len(so_far) - 1 - lead]
        )
        asked[row], waited[row] = (
            demand.sum(),
            (demand - (level - on_the_way).clip(0)).clip(0).sum(),
        )
    share = waited.sum() / asked.sum()

    shares = (1 - chosen[:, frontier.ISSUED] / means).clip(0)
    powers = np.linspace(LEAST_POWER, 1, 41)
    foreseen = np.array([means @ shares**power for power in powers]) / means.sum()
    error = math.sqrt(((waited - share * asked) ** 2).sum()) / asked.sum()
    surprise = ((foreseen - share) / max(error, 1e-9)) ** 2 + ((1 - powers) / _USUAL_ERROR) ** 2
    return Trial(
        periods, float(1 - foreseen[-1]), float(1 - share), float(powers[surprise.argmin()])
    )
