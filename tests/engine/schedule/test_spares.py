import numpy as np
import pytest
from scipy import special, stats

from app.engine.distributions import Exponential, Gamma, Weibull
from app.engine.schedule.costs.failure_tables import failure_tables
from app.engine.schedule.costs.spares import monthly_spares
from tests.engine.schedule.plants import MODELS, asset, failures_by_day, fleet

MONTH_ENDS = [25, 53, 84, 100]  # of 100 days from 7 January


def spares(problem, plan, level=0.95):
    return monthly_spares(problem, failure_tables(problem), plan, level)


@pytest.mark.parametrize("model", ["renewal", "minimal_repair"])
@pytest.mark.parametrize("level", [0.5, 0.95, 0.9999])
@pytest.mark.parametrize("count", [1, 120])
def test_memoryless_assets_need_the_poisson_quantile(model, level, count):
    assets = [asset(str(i), Exponential(30.0), age_days=i, part_number="p") for i in range(count)]
    rows, notices = spares(fleet(100, *assets, failure_model=model), ((24, 25),) * count, level)
    planned = count * np.array([1, 2, 2, 2])
    means = count * np.array(MONTH_ENDS) / 30
    assert [row.month for row in rows] == ["2030-01", "2030-02", "2030-03", "2030-04"]
    assert [row.planned_demand for row in rows] == list(planned)
    assert [row.expected_failure_demand for row in rows] == pytest.approx(means, rel=1e-5)
    assert [row.stock for row in rows] == list(planned + stats.poisson.ppf(level, means))
    assert sum(row.order_quantity for row in rows) == rows[-1].stock
    assert not notices


@pytest.mark.parametrize(("shape", "scale"), [(0.5, 40), (3, 10), (20, 0.5)])
def test_the_stock_steps_up_where_the_closed_form_says(shape, scale):
    problem = fleet(100, asset("a", Gamma(shape, scale), part_number="p"))
    at_most = 1 - special.gammainc(np.arange(1, 40) * shape, 100 / scale)
    stock = int(np.searchsorted(at_most, 0.8))
    assert spares(problem, ((),), at_most[stock] - 2e-4)[0][-1].stock == stock
    assert spares(problem, ((),), at_most[stock] + 2e-4)[0][-1].stock == stock + 1


@pytest.mark.parametrize("model", MODELS)
def test_each_months_stock_is_the_least_that_covers_a_plain_simulation(model):
    assets = [
        asset("a", age_days=55, part_number="p"),
        asset("b", Weibull(0.8, 50), age_days=3, part_number="p"),
        asset("c", part_number="p"),
        asset("d", part_number="other"),
        asset("e"),
    ]
    plan = ((20, 70), (), (0, 53), (1,), (1,))
    problem, rng = fleet(100, *assets, failure_model=model), np.random.default_rng(2)
    daily = sum(failures_by_day(problem, assets[i], plan[i], 30_000, rng) for i in range(3))
    rows, _ = spares(problem, plan, 0.9)
    assert [row.part_number for row in rows] == ["p"] * 4 + ["other"] * 4
    for row, end in zip(rows, MONTH_ENDS, strict=False):
        demand = daily[:, :end].sum(axis=1) + sum(d < end for days in plan[:3] for d in days)
        assert (demand <= row.stock).mean() > 0.9 - 0.006
        assert (demand < row.stock).mean() < 0.9 + 0.006


def test_very_many_failures_are_approximated_closely_with_a_warning():
    rows, notices = spares(fleet(100, asset("a", Exponential(0.6), part_number="p")), ((),))
    exact = stats.poisson.ppf(0.95, np.array(MONTH_ENDS) / 0.6)
    assert [row.stock for row in rows] == pytest.approx(exact, abs=1)
    assert [notice.code for notice in notices] == ["spares_approximated"]
