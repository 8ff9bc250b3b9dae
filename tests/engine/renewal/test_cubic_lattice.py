import numpy as np
import pytest

from app.engine.distributions import Gamma, Lognormal, Table, Uniform, Weibull
from app.engine.renewal.cubic_lattice import cumulative, read_back, spread


@pytest.mark.parametrize(
    "distribution",
    [Gamma(0.2, 1), Weibull(7, 2), Lognormal(0, 0.5), Uniform(1, 3), Table((0.3, 2), (0.9, 0.1))],
)
@pytest.mark.parametrize("step", [0.05, 1, 1000])
def test_keeps_mass_mean_and_variance_at_any_step(distribution, step):
    masses, points = spread(distribution, step, 2000), step * np.arange(2000)
    assert masses.sum() == pytest.approx(1, abs=1e-12)
    assert masses @ points == pytest.approx(distribution.mean, rel=1e-7)
    square = distribution.variance + distribution.mean**2
    assert masses @ points**2 == pytest.approx(square, rel=1e-7)


def test_reads_a_sum_back_although_the_density_is_unbounded():
    masses, amounts = spread(Gamma(0.3, 1), 0.005, 1000), np.array([0.777, 2, 4.5])
    summed = cumulative(np.convolve(masses, masses)[:1000])
    assert read_back(summed, amounts / 0.005) == pytest.approx(Gamma(0.6, 1).cdf(amounts), rel=1e-7)
