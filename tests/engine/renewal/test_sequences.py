import numpy as np
import pytest

from app.engine.distributions import Gamma, Weibull
from app.engine.renewal.sequences import linear_masses, renewal_sequence, solve_renewal


def lattice_masses(life, step, count):
    return linear_masses(np.diff(life.restricted_mean(step * np.arange(count + 1))), step)


@pytest.mark.parametrize("count", [1, 2, 37, 1500])
def test_sequence_solves_the_recursion(count):
    masses = np.random.default_rng(count).dirichlet(np.ones(count + 1), size=2)[:, :count]
    for row, found in zip(masses, renewal_sequence(masses), strict=True):
        wanted = np.zeros(count)
        for k in range(count):
            wanted[k] = ((k == 0) + row[k:0:-1] @ wanted[:k]) / (1 - row[0])
        assert found == pytest.approx(wanted, rel=1e-10)


def test_erlang_renewal_function_has_its_closed_form():
    t = 0.002 * np.arange(5000)
    wanted = t / 2 - (1 - np.exp(-2 * t)) / 4
    life = Gamma(2, 1)
    assert solve_renewal(lattice_masses(life, 0.002, 5000), life.cdf(t)) == pytest.approx(
        wanted, abs=1e-6
    )


def test_lattice_keeps_the_mean():
    life = Weibull(0.7, 3)
    masses = lattice_masses(life, 0.5, 2000)
    assert masses @ (0.5 * np.arange(2000)) == pytest.approx(life.mean, rel=1e-9)
