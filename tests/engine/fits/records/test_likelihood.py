from itertools import product

import numpy as np
import pytest
from scipy import integrate, stats

from app.engine.fits.records import laws
from app.engine.fits.records.likelihood import follow
from app.engine.fits.records.processes import processes_of
from tests.engine.fits.records.plants import new, orders, read

FAILURES, SERVICE, END = (150, 260, 330, 640), 400, 800
SHAPE, SCALE = 2.3, 210.0


def likelihood(law, chance=0.0, early=0.0, repeats=0.0, frailty=0.0, log_life=0.0):
    log = orders("a", FAILURES, [SERVICE])
    records, _ = read(log, register=[new("a", interval=365)], days=END)
    parameters = np.array([[[law, SHAPE, np.log(SCALE), chance, early, repeats, frailty, 0]]])
    fitted = follow(processes_of(records).steps, parameters, np.full((1, 1), log_life))
    return fitted.log_likelihood[0, 0]


def by_hand(life, kept, others=lambda _: 0.0, worn=(True,) * 4, frailty=1.0):
    """The density if `worn` says which failures were by wear, without the others' exposure."""
    events = [(day + 0.5, own) for day, own in zip(FAILURES, worn, strict=True)]
    density, age, now = 1.0, 0.0, 0.0
    for moment, own in sorted([*events, (SERVICE, None), (END, None)]):
        later = age + moment - now
        density *= np.exp(frailty * (life.logsf(later) - life.logsf(age)))
        if own:
            density *= frailty * np.exp(life.logpdf(later) - life.logsf(later))
        elif own is False:
            density *= others(moment)
        age, now = later * {True: kept, False: 1, None: 0}[own], moment
    return density


WEIBULL = stats.weibull_min(SHAPE, scale=SCALE)


@pytest.mark.parametrize(
    ("law", "life", "kept"),
    [
        (laws.WEIBULL, WEIBULL, 0),
        (laws.LOGNORMAL, stats.lognorm(1 / SHAPE, scale=SCALE * np.exp(-0.337475 / SHAPE)), 0),
        (laws.PARTIAL, WEIBULL, 0.55),
        (laws.MINIMAL, WEIBULL, 1),
    ],
)
def test_each_law_matches_its_densities(law, life, kept):
    assert likelihood(law) == pytest.approx(np.log(by_hand(life, kept)), abs=1e-5)


def test_a_factor_stretches_the_life():
    longer = stats.weibull_min(SHAPE, scale=1.5 * SCALE)
    found = likelihood(laws.WEIBULL, log_life=np.log(1.5))
    assert found == pytest.approx(np.log(by_hand(longer, 0)))


def test_the_filter_sums_over_which_failures_were_by_wear():
    rate, early, repeats = 0.003, 0.25, 0.1

    def others(moment):
        since = moment - SERVICE * (moment > SERVICE)
        waits = [moment - day - 0.5 for day in FAILURES if day + 0.5 < moment]
        again = repeats * stats.expon(scale=laws.REPEAT_DAYS).pdf(waits).sum()
        return rate * (1 - early + early * np.sqrt(365 / since) / 2) + again

    exposure = rate * ((1 - early) * END + early * 2 * np.sqrt(365 * SERVICE)) + repeats * 4
    total = sum(by_hand(WEIBULL, 0, others, worn) for worn in product((True, False), repeat=4))
    found = likelihood(laws.WEIBULL, rate, early, repeats)
    assert found == pytest.approx(np.log(total) - exposure, abs=1e-3)


def test_the_frailty_integrates_out():
    frailty = stats.gamma(1 / 0.3, scale=0.3)
    total = integrate.fixed_quad(
        lambda z: frailty.pdf(z) * by_hand(WEIBULL, 1, frailty=z), 0, 6, n=120
    )[0]
    assert likelihood(laws.MINIMAL, frailty=0.3) == pytest.approx(np.log(total), abs=1e-5)
