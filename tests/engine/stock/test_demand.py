import numpy as np
import pytest
from scipy import stats

from app.engine.stock.demand import Demand, certain, count_of_events, sum_of_counts, total


def by_recursion(rows):
    """The paper's equation 4, for counts with any number of values."""
    masses = np.ones(1)
    for row in rows:
        masses = np.convolve(masses, row)
    return masses


def assert_same(demand, masses):
    """Relative to each probability, down to the smallest that a service level can tell."""
    counts = np.flatnonzero(masses > 1e-13)
    assert demand.masses[counts - demand.first] == pytest.approx(masses[counts], rel=1e-6, abs=0)
    counts = np.flatnonzero(masses > 1e-8)
    assert demand.masses[counts - demand.first] == pytest.approx(masses[counts], rel=1e-10, abs=0)


@pytest.mark.parametrize("size", [1, 2, 3, 63, 65, 1000, 5000, 9000])
@pytest.mark.parametrize("power", [0.2, 1, 30])
def test_matches_the_papers_recursion(size, power):
    chances = np.sort(np.random.default_rng(size).random(size) ** power)
    assert_same(count_of_events(chances), by_recursion(np.column_stack([1 - chances, chances])))


@pytest.mark.parametrize(("size", "width"), [(1, 4), (7, 3), (501, 6), (40, 120)])
def test_sums_counts_of_any_distribution(size, width):
    rows = np.random.default_rng(width).dirichlet(np.full(width, 0.2), size)
    assert_same(sum_of_counts(rows), by_recursion(rows))


@pytest.mark.parametrize("chance", [1e-5, 8e-4, 1e-3, 0.3, 0.999])
@pytest.mark.parametrize("service_level", [1e-9, 0.2, 0.95, 1 - 1e-9, 1 - 1e-15])
def test_a_million_equal_parts_are_binomial(chance, service_level):
    binomial = stats.binom(10**6, chance)
    stock = count_of_events(np.full(10**6, chance)).stock_for(service_level)
    # Near 1, service levels are 1.1e-16 apart, and the achieved one is rounded to them.
    assert binomial.sf(stock) <= 1 - service_level + 6e-17
    assert binomial.sf(stock - 1) > 1 - service_level


@pytest.mark.parametrize(
    ("chances", "service_level", "stock"),
    [
        ([0.1], 0.9, 0),
        ([0.1, 0.1], 0.81, 0),
        ([0.1, 0.1], 0.99, 1),
        ([0.1, 0.1], 0.9900000001, 2),
        ([0.7, 0.7], 0.09, 0),
        ([1e-12], 0.999999999999, 0),
        ([0.5] * 101, 0.5, 50),
        ([0.5] * 100_001, 0.5, 50_000),
    ],
)
def test_a_service_level_met_exactly_needs_no_further_spare(chances, service_level, stock):
    assert count_of_events(np.array(chances)).stock_for(service_level) == stock


def test_the_achieved_level_asks_for_the_same_stock():
    demand = count_of_events(np.random.default_rng(1).random(200))
    stocks = range(70, 140)
    assert [demand.stock_for(demand.service_level(stock)) for stock in stocks] == list(stocks)


def test_shortage_and_mean_of_a_small_demand():
    demand = total([Demand(1, np.array([0.5, 0.5])).times(2), certain(3)])
    assert (demand.counts, demand.mean) == (range(5, 8), 6)
    assert [demand.shortage(stock) for stock in (0, 6, 7)] == [6, 0.25, 0]
    assert [demand.service_level(stock) for stock in (4, 5, 6, 99)] == [0, 0.25, 0.75, 1]
