"""The joint likelihood is written out again here, with scipy.stats and plain quadrature."""

from dataclasses import astuple

import numpy as np
import pytest
from scipy import special

from app.engine.errors import InvalidInput, NoEstimate
from app.engine.fits.factor_design import design_of
from app.engine.fits.modes_and_factors import fit_modes_and_factors
from tests.engine.fits.oracle import TRUTHS, lives_of, scipy_form

BATHTUB = [("weibull", (0.8, 300)), ("weibull", (4, 110))]
NODES, WEIGHTS = special.roots_legendre(120)


def draw(laws, size, seed, slopes=(0.0, 0.0), inspected=0.4):
    """Lives with late entry, checks, survivors and counts; their modes; and two factors."""
    rng = np.random.default_rng(seed)
    load, is_wet = rng.normal(50, 10, size), np.arange(size) % 2
    stretch = np.exp((load - 50) * slopes[0] + is_wet * slopes[1])
    entry = rng.uniform(0, 50, size) * (rng.random(size) < 0.3)
    ends = np.array(
        [
            model.isf(rng.random(size) * model.sf(entry / stretch, *given), *given) * stretch
            for model, given in (scipy_form(*law) for law in laws)
        ]
    )
    life, step = ends.min(axis=0), rng.uniform(20, 60, size)
    stop, check = entry + step * rng.integers(1, 6, size), life - (life - entry) % step
    is_checked, survives = rng.random(size) < inspected, life > stop
    lower = np.where(survives, stop, np.where(is_checked, np.maximum(check.round(9), entry), life))
    upper = np.where(survives, np.inf, np.where(is_checked, check + step, life))
    lives = lives_of(lower, upper, entry, rng.integers(1, 3, size))
    return lives, ends.argmin(axis=0), {"load": load, "site": [("dry", "wet")[w] for w in is_wet]}


def log_likelihood(lives, mode, laws, stretch):
    forms = [scipy_form(*law) for law in laws]

    def log_sf(ages, rows):
        return np.array([model.logsf(ages / stretch[rows], *given) for model, given in forms])

    def log_density(ages, rows):
        own = np.array([model.logpdf(ages / stretch[rows], *given) for model, given in forms])
        hazards = own - log_sf(ages, rows) - np.log(stretch[rows])
        return np.choose(mode[rows], hazards) + log_sf(ages, rows).sum(axis=0)

    every, exact = slice(None), lives.lower == lives.upper
    terms, spans = log_sf(lives.lower, every).sum(axis=0), lives.failed & ~exact
    terms[exact] = log_density(lives.lower[exact], exact)
    share, width = (NODES[:, None] + 1) / 2, (lives.upper - lives.lower)[spans]
    density = np.exp(log_density(lives.lower[spans] + width * share**4, spans))
    terms[spans] = np.log(WEIGHTS @ (density * 2 * share**3) * width)
    return lives.count @ (terms - log_sf(lives.entry, every).sum(axis=0))


def fit(lives, modes=None, factors=None, family="weibull", **options):
    names = None if modes is None else [f"m{mode}" for mode in modes]
    return fit_modes_and_factors(lives, names, design_of(lives, factors or {}), family, **options)


def codes(model):
    return {notice.code for notice in model.fitted.notices}


@pytest.mark.parametrize(
    ("family", "laws"),
    [*((name, [(name, truth)]) for name, truth in TRUTHS.items()), ("weibull", BATHTUB)],
)
def test_the_fit_is_the_peak_and_its_intervals_are_the_curvature(family, laws):
    lives, mode, factors = draw(laws, 150, 1, slopes=(-0.02, 0.4))
    model = fit(lives, mode if len(laws) > 1 else None, factors, family)
    best, (load, _, wet) = model.fitted.ranking.best, [ratio for _, ratio in model.effects]
    away = factors["load"] - np.average(factors["load"], weights=lives.count)
    own = [astuple(found.lifetime) for found in best.modes]
    peak = np.log([*np.ravel(own), load.estimate**10, wet.estimate])

    def at(logs):
        stretch = np.exp(away * logs[-2] / 10 + np.arange(150) % 2 * logs[-1])
        fitted = [(family, given) for given in np.exp(logs[:-2]).reshape(len(laws), -1)]
        return log_likelihood(lives, mode, fitted, stretch)

    steps = 3e-4 * np.eye(len(peak))
    assert best.log_likelihood == pytest.approx(at(peak), abs=1e-4)
    slope = np.array([at(peak + step) - at(peak - step) for step in steps]) / 6e-4
    bend = np.zeros_like(steps)
    for i, j in zip(*np.triu_indices(len(peak)), strict=True):
        along, across = steps[i] + steps[j], steps[i] - steps[j]
        change = at(peak + across) + at(peak - across) - at(peak + along) - at(peak - along)
        bend[i, j] = bend[j, i] = change / 6e-4**2
    covariance = np.linalg.inv(bend)
    assert slope @ covariance @ slope < 1e-6
    margins = 1.959964 * np.sqrt(np.diag(covariance))
    assert np.log(wet.high / wet.estimate) == pytest.approx(margins[-1], rel=1e-3)
    assert np.log(load.high / load.estimate) == pytest.approx(margins[-2] / 10, rel=1e-3)


def test_the_truth_is_recovered_from_checks_alone():
    lives, mode, factors = draw(BATHTUB, 1500, 2, slopes=(-0.02, 0.4), inspected=1)
    model = fit(lives, mode, factors, confidence=0.999)
    for found, (_, truth) in zip(model.fitted.ranking.best.modes, BATHTUB, strict=True):
        for name, value in zip(("shape", "scale"), truth, strict=True):
            assert found.intervals[name].low < value < found.intervals[name].high
    assert model.effects[2][1].low < np.exp(0.4) < model.effects[2][1].high


def test_each_mode_may_have_its_own_family():
    lives, mode, _ = draw(
        [("weibull", (0.6, 400)), ("lognormal", (4.3, 0.5))], 3000, 3, inspected=0
    )
    best = fit(lives, mode, family="auto").fitted.ranking.best
    assert (best.family, best.modes[1].family) == ("competing", "lognormal")


def test_units_do_not_matter():
    lives, mode, factors = draw(BATHTUB, 200, 4, slopes=(-0.02, 0.4))
    plain = fit(lives, mode, factors)
    other = fit(lives.scaled(1e9), mode, factors | {"load": 1e6 + 1000 * factors["load"]})
    assert other.fitted.ranking.best.mean == pytest.approx(1e9 * plain.fitted.ranking.best.mean)
    assert other.effects[0][1].high ** 1000 == pytest.approx(plain.effects[0][1].high)


@pytest.mark.parametrize("shape", [0.5, 2, 40])
def test_a_known_shape_gives_the_closed_form(shape):
    lives = lives_of([300, 400], [300, np.inf], entry=[0, 100], count=[1, 5])
    best = fit(lives, family="auto", fixed_shape=shape).fitted.ranking.best
    scale = (300.0**shape + 5 * (400.0**shape - 100.0**shape)) ** (1 / shape)
    assert astuple(best.lifetime) == (shape, pytest.approx(scale, rel=1e-9))
    assert best.intervals["scale"].high == pytest.approx(scale * np.exp(1.959964 / shape))
    assert best.aic == pytest.approx(2 - 2 * best.log_likelihood)
    with pytest.raises(InvalidInput, match="weibull or gamma"):
        fit(lives, family="lognormal", fixed_shape=shape)


def test_a_mode_with_one_failure_gets_a_constant_hazard():
    lives = lives_of([10, 20, 30, 40, 39])
    model = fit(lives, [0, 0, 0, 0, 1])
    assert model.fitted.ranking.best.modes[1].lifetime.mean == pytest.approx(139)
    assert {"mode_shape_unknown", "few_failures_in_mode"} <= codes(model)


def test_factors_that_show_nothing_are_named():
    lives, _, factors = draw(BATHTUB[1:], 120, 5)
    spared = ~lives.failed & (np.arange(120) < 30)
    maker = ["new" if is_spared else "old" for is_spared in spared]
    model = fit(lives, None, factors | {"maker": maker, "volts": np.full(120, 0.1)})
    assert {"value_without_failure", "constant_factor"} <= codes(model)
    assert [term.name for term, _ in model.effects] == ["load", "site", "site"]
    with pytest.raises(NoEstimate, match="'amps' goes together with 'load'"):
        fit(lives, None, factors | {"amps": 3 + 0.1 * factors["load"]})
    with pytest.raises(NoEstimate, match="effect of 'is_new'"):
        fit(lives, None, factors | {"is_new": spared * 1.0})


def test_factors_that_explain_every_failure_have_no_estimate():
    with pytest.raises(NoEstimate, match="fewer factors"):
        fit(lives_of([10, 20, 40]), None, {"load": np.array([1.0, 2.0, 3.0])})
