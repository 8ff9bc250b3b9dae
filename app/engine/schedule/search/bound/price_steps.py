"""Kernels that take the prices from one round of the relaxation to the next."""

from app.engine.arrays import Floats
from app.engine.numerics.compiled import inner, kernel
from app.engine.schedule.search.clusters import Coupling

SMOOTHING_GAIN = 0.6


@inner
def _moving_mean(values: Floats, half: int, means: Floats) -> None:
    """Over `half` days to either side, with the days mirrored at both ends."""
    days, total, part = len(values), values[half], 1 / (2 * half + 1)
    for day in range(half):
        total += 2 * values[day]
    for day in range(days):
        means[day] = total * part
        coming, going = day + half + 1, day - half
        total += values[min(coming, 2 * days - 1 - coming)] - values[max(going, -1 - going)]


@inner
def _share_out(coupling: Coupling, prices: Floats, group: int, factors: Floats) -> None:
    """Scale a group's prices to add up to each day's set-up cost."""
    rows = range(coupling.group_rows_from[group], coupling.group_rows_from[group + 1])
    setup, days = coupling.setup[group], range(len(factors))
    for day in days:
        factors[day] = 0.0
    for row in rows:
        for day in days:
            factors[day] += prices[row, day] * coupling.ceiling[row, day]
    for day in days:
        factors[day] = setup[day] / max(factors[day], 1e-3 * setup[day], 1e-300)
    for row in rows:
        for day in days:
            prices[row, day] *= factors[day]


@kernel
def step_prices(
    coupling: Coupling, pressure: Floats, prices: Floats, width: int, spare: Floats
) -> None:
    """Prices follow the pressure. Those of stops spread their step over `width` days.

    A round teaches only the days that it used, and a member would just move to the next day.
    `spare` has two rows of days.
    """
    step, days = spare[0], range(prices.shape[1])
    for row in range(len(prices)):
        gain = 1.0
        for day in days:
            step[day] = max(pressure[row, day], 0.0) - prices[row, day]
        if width >= 2 and row >= coupling.group_rows_from[0]:
            _moving_mean(step, width // 2, spare[1])
            _moving_mean(spare[1], width // 2, step)
            gain = SMOOTHING_GAIN * width
        for day in days:
            prices[row, day] = max(prices[row, day] + gain * step[day], 0.0)
    for group in range(len(coupling.setup)):
        _share_out(coupling, prices, group, step)
