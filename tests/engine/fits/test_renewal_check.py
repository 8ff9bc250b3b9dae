import numpy as np
import pytest

from app.engine.fits.renewal_check import repairs_not_renewing

SERVICES = ("none", "calendar", "age")


def records(rng, services, assets=20, shape=2.5, scatter=0.0, renews=True):
    """Each life's days, and whether it ended in failure. Five years, with services every 500 days.

    `scatter` is the standard deviation of an asset's log scale.
    """
    days, failed = [], []
    for scale in 300 * rng.lognormal(0, scatter, assets):
        now = age = 0
        while now < 1825:
            due = {"none": 1825, "calendar": now // 500 * 500 + 500, "age": now + 500}[services]
            worn = scale * ((age / scale) ** shape + rng.exponential()) ** (1 / shape)
            end = min(now + int(worn - age) + 1, due, 1825)
            days.append(end - now)
            failed.append(end < min(due, 1825))
            age, now = (0 if renews or not failed[-1] else age + end - now), end
    return np.array(days), np.array(failed)


def warns(*classes):
    days, failed = map(np.concatenate, zip(*classes, strict=True))
    class_of = np.repeat(np.arange(len(classes)), [len(own) for own, _ in classes])
    return repairs_not_renewing(days, failed, class_of, [f"c{i}" for i in range(len(classes))])


@pytest.mark.parametrize("services", SERVICES)
def test_renewing_assets_seldom_warn_however_they_differ(services):
    rng = np.random.default_rng(1)
    plants = (records(rng, services, 12, rng.uniform(0.6, 4), 0.6) for _ in range(200))
    assert sum(bool(warns(plant)) for plant in plants) <= 3


@pytest.mark.parametrize("services", SERVICES)
def test_the_class_whose_repairs_leave_its_wear_is_named(services):
    rng = np.random.default_rng(2)
    (notice,) = warns(records(rng, services), records(rng, services, 10, renews=False))
    assert "in class c1:" in notice.message


def test_single_failures_say_nothing():
    assert warns((np.array([400, 5, 300, 2]), np.array([True, False, True, False]))) == []
    assert warns((np.array([9, 9, 9, 0]), np.array([True, True, True, False]))) == []
