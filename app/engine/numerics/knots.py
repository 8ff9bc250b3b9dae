"""Ages that cut a lifetime into panels, on each of which everything is smooth.

Within a panel the age, the hazard and the cumulative hazard H each change about fourfold at
most. The knots follow H, so they scale with the unit of time and find a narrow lifetime's bulk.
"""

import math

import numpy as np

from app.engine.arrays import Floats, quietly
from app.engine.distributions import Continuous, Gamma
from app.engine.numerics.quadrature import filled, joined

CEILING = 1e150  # for ages and for H, so that a product of two stays finite

_BODY = np.r_[4.0 ** np.arange(-30, -2), 2.0 ** np.arange(-4, 7)]
# Near a last possible age the hazard grows like exp(H), until floats cannot tell ages apart.
_BOUNDED = np.r_[_BODY[_BODY < 2], np.arange(2.0, 37.0, 1.25)]
_WIDEST_RATIO = 4.01


@quietly
def age_knots(lifetime: Continuous, top_level: float) -> Floats:
    """Ascending ages from 0 to where H reaches `top_level`, or as far as floats allow."""
    return joined([_family_knots(part, top_level) for part in lifetime.parts])


def _family_knots(lifetime: Continuous, top_level: float) -> Floats:
    first, last = lifetime.support
    if math.isfinite(last):
        ages = lifetime.inverse_cumulative_hazard(_BOUNDED)
        # The hazard jumps at the first possible age, so that age has a knot on each side.
        return np.unique(np.r_[0.0, np.nextafter(first, 0), first, ages[ages < last]])
    steps = math.ceil(math.log(min(max(top_level / _BODY[-1], 1), CEILING), 4))
    growth = 4.0 ** np.arange(1, steps + 1)
    if isinstance(lifetime, Gamma):  # H is nearly linear out there, and slow to invert
        body = lifetime.inverse_cumulative_hazard(_BODY)
        ages = np.concatenate([body, body[-1] + _BODY[-1] * lifetime.scale * (growth - 1)])
    else:
        ages = lifetime.inverse_cumulative_hazard(np.concatenate([_BODY, _BODY[-1] * growth]))
    ages = np.unique(np.clip(ages, 1e-30 * ages[len(_BODY) - 8], CEILING))
    if (ages[1:] > _WIDEST_RATIO * ages[:-1]).any():
        ages = np.unique(filled(ages, _WIDEST_RATIO))
    return np.concatenate([[0.0], ages])
