"""At what accumulated damage should a unit be replaced?

Shocks come in modes i, with probability a_i, damage X_i and failure cost c_i. The unit fails when
its damage exceeds the failure level W, and is replaced at cost c_0 when it exceeds the level w.
Let U count the mean number of visits that the running total of damage pays to each amount, its
start at 0 included. With all integrals over [0, w], against U:

    shocks per cycle     N = integral of P(W >= u)
    failure probability  F = integral of sum_i a_i P(u <= W < u + X_i)
    failure cost         C = integral of sum_i a_i c_i P(u <= W < u + X_i)
    cost rate              = (c_0 (1 - F) + C) / (N * mean time between damaging shocks)

`exposure` has the integrands, `renewal.measure` has U, and `profile` makes the cost rates.
Where damage takes separate values the integrals are exact sums (`staircase`). Smooth models take
the quick `even_grid`, and all others `panels`. Both refine until the estimated relative error of
the cost rates is below 1e-6.

Source: Kaio (2013), equations 1, 2, 12 and 13.
"""

from app.engine.damage.model import DamageModel, ShockMode
from app.engine.damage.solve import LevelPolicy, best_level

__all__ = ["DamageModel", "LevelPolicy", "ShockMode", "best_level"]
