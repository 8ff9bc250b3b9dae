import numpy as np
import pytest

from app.engine.distributions import Exponential
from app.engine.fits.records.first_lives import first_lives
from app.engine.fits.records.logs import Entry, Log
from app.engine.fits.records.summary import ClassModel

FROM_SERVICES = [(20, True), (30, False), (30, False), (5, False)]


@pytest.mark.parametrize(
    ("renews", "repeats", "expected"),
    [
        (0.5, 0, FROM_SERVICES),
        (1, 0.2, FROM_SERVICES),
        (1, 0, [*FROM_SERVICES, (5, False), (3, True), (7, False), (25, False)]),
    ],
)
def test_a_life_starts_only_where_the_asset_was_as_new(renews, repeats, expected):
    failures, services = np.array([5, 30, 33, 170]), np.array([10, 40, 70, 120, 195])
    none, spans = np.zeros(0), ((1, 100), (150, 200))
    log = Log(Entry("a"), "a", none, failures, ("",) * 4, services, none, none, spans)
    lives = first_lives([log], ClassModel(Exponential(1), "renewal", 1, renews, repeats, ()))
    assert sorted(zip(lives.lower, lives.failed, strict=True)) == sorted(expected)
