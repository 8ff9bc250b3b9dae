import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

from app.engine import distributions as d
from app.engine.errors import InvalidInput

CONTINUOUS = [
    (d.Weibull(2.5, 100), stats.weibull_min(2.5, scale=100)),
    (d.Weibull(0.6, 1e-4), stats.weibull_min(0.6, scale=1e-4)),
    (d.Weibull(150, 7), stats.weibull_min(150, scale=7)),
    (d.Exponential(3e7), stats.expon(scale=3e7)),
    (d.Gamma(4, 25), stats.gamma(4, scale=25)),
    (d.Gamma(0.4, 2), stats.gamma(0.4, scale=2)),
    (d.Gamma(900, 0.1), stats.gamma(900, scale=0.1)),
    (d.Lognormal(6, 0.4), stats.lognorm(0.4, scale=np.exp(6))),
    (d.Gompertz(0.01, 12), stats.gompertz(0.01, scale=12)),
    (d.Gompertz(800, 1e4), stats.gompertz(800, scale=1e4)),
    (d.Normal(10, 8), stats.truncnorm(-1.25, np.inf, 10, 8)),
    (d.Normal(1000, 5), stats.truncnorm(-200, np.inf, 1000, 5)),
    (d.Uniform(2, 9), stats.uniform(2, 7)),
]
DISCRETE = [
    (d.Poisson(1.5), stats.poisson(1.5)),
    (d.Poisson(400), stats.poisson(400)),
    (d.Geometric(2.5), stats.geom(0.4)),
    (d.Fixed(3), stats.rv_discrete(values=([3], [1]))),
    (
        d.Table((5, 1, 5, 9), (0.25, 0.2, 0.25, 0.3)),
        stats.rv_discrete(values=([1, 5, 9], [0.2, 0.5, 0.3])),
    ),
]
SHARES = np.array([1e-4, 0.03, 0.31, 0.62, 0.9, 0.999])


@pytest.mark.parametrize(("ours", "theirs"), CONTINUOUS + DISCRETE)
def test_agrees_with_scipy(ours, theirs):
    x = theirs.ppf(SHARES)
    assert ours.quantile(SHARES) == pytest.approx(x, rel=1e-9, abs=0)
    assert ours.cdf(x) == pytest.approx(theirs.cdf(x), rel=1e-9)
    assert ours.sf(x) == pytest.approx(theirs.sf(x), rel=1e-9)
    assert ours.mean == pytest.approx(theirs.mean(), rel=1e-6)
    assert ours.variance == pytest.approx(theirs.var(), rel=1e-5)
    assert ours.restricted_mean(np.inf) == pytest.approx(ours.mean, rel=1e-12)
    assert list(ours.sf([-1, np.inf])) == [1, 0]


@pytest.mark.parametrize(("ours", "theirs"), CONTINUOUS)
def test_density_and_restricted_mean(ours, theirs):
    x = theirs.ppf(SHARES)
    assert ours.pdf(x) == pytest.approx(theirs.pdf(x), rel=1e-9, abs=0)
    for end in x:
        bends = [point for point in (theirs.ppf(1e-12), *x) if point < end]
        area = integrate.quad(theirs.sf, 0, end, points=bends, epsabs=0, epsrel=1e-10)[0]
        assert ours.restricted_mean(end) == pytest.approx(area, rel=1e-8, abs=0)


@pytest.mark.parametrize(("ours", "theirs"), DISCRETE)
def test_atoms_and_restricted_mean(ours, theirs):
    values, masses = ours.atoms()
    assert masses == pytest.approx(theirs.pmf(values), rel=1e-9)
    assert masses.sum() == pytest.approx(1, abs=1e-14)
    for end in (0.4, 3, 5.5, 410.2):
        assert ours.restricted_mean(end) == pytest.approx(np.minimum(values, end) @ masses)


@pytest.mark.parametrize("ours", [pair[0] for pair in CONTINUOUS[:-1]], ids=repr)
def test_cumulative_hazard_inverts_from_end_to_end(ours):
    levels = np.array([0, 1e-14, 1e-6, 0.4, 30, 199, 201, 900, 1e5, np.inf])
    ages = ours.inverse_cumulative_hazard(levels)
    assert ours.cumulative_hazard(ages) == pytest.approx(levels, rel=1e-9, abs=0)
    assert not np.isnan(ours.hazard(ages)).any()


@pytest.mark.parametrize(("shape", "x"), [(0.3, 210), (4, 5000), (900, 1700), (900, 1e5)])
def test_gamma_tail_against_high_precision(shape, x):
    tail = mpmath.gammainc(shape, x, regularized=True)
    density = mpmath.mpf(x) ** (shape - 1) * mpmath.exp(-x) / mpmath.gamma(shape)
    ours = d.Gamma(shape, 1)
    assert ours.log_sf(x) == pytest.approx(float(mpmath.log(tail)), rel=1e-12)
    assert ours.hazard(x) == pytest.approx(float(density / tail), rel=1e-12)


@pytest.mark.parametrize("spread", [1e-9, 1e-3, 0.3, 1, 4, 300, 1e12])
def test_weibull_from_moments_has_them(spread):
    life = d.Weibull.from_moments(50, (50 * spread) ** 2)
    with mpmath.workdps(50):
        first, second = (mpmath.gamma(1 + k / mpmath.mpf(life.shape)) for k in (1, 2))
        assert float(life.scale * first) == pytest.approx(50, rel=1e-12)
        assert float(mpmath.sqrt(second / first**2 - 1)) == pytest.approx(spread, rel=1e-10, abs=0)


def test_a_bad_parameter_is_named():
    with pytest.raises(InvalidInput) as caught:
        d.Uniform(3, 3)
    assert caught.value.path == ("high",)
