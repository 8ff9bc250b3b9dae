"""The released names, from their released places. These imports must never follow a move."""

import math
from contextlib import closing
from datetime import date

import numpy as np
import pytest

from tests.release import snapshot
from tests.release.interface import describe, interface_faults, load


@pytest.mark.parametrize("release", snapshot.RELEASES)
def test_every_name_imports_and_takes_the_calls_that_it_did(release):
    released, names = snapshot.read(release, "python"), snapshot.names(release)
    assert list(released) == names
    public, faults = {line.split()[1] for line in names}, []
    for line, old in released.items():
        try:
            faults += interface_faults(old, describe(load(line), public), line)
        except (ImportError, AttributeError) as error:
            faults.append(f"{line}: {error}")
    assert faults == []


def test_a_replacement_age():
    ages = load("app.engine ages")
    problem = ages.AgeProblem(
        load("app.engine.distributions Weibull")(2, 100), 1, 4, "minimal_repair"
    )
    best = ages.solve_ages(problem).long_run
    assert (best.age, best.rate) == pytest.approx((50, 0.04))  # of 1 / T + 4 T / 100²


def test_a_lifetime_fit():
    time, ones = np.array([10.0, 20.0, 60.0]), np.ones(3)
    observed_lives = load("app.engine.fits.lives observed_lives")
    lives = observed_lives(time, ones > 0, ones, 0 * ones, math.nan * ones)
    fit = load("app.engine.fits.lifetime fit_lifetime")(lives, "exponential")
    assert fit.ranking.best.mean == pytest.approx(30)


def test_a_demand_for_spares():
    demand = load("app.engine.stock.demand count_of_events")(np.array([0.5, 0.5]))
    assert demand.service_level(1) == pytest.approx(0.75)
    assert demand.stock_for(0.9) == 2


def test_a_plans_cost_and_its_check():
    life = load("app.engine.distributions Exponential")(50)
    asset = load("app.engine.schedule.problem Asset")("pump", life, 3, 10)
    open_days = np.arange(100) != 7
    problem = load("app.engine.schedule.problem Problem")(
        date(2027, 3, 1), 100, (asset,), open_days
    )
    tables = load("app.engine.schedule.tables failure_tables")(problem)
    cost = load("app.engine.schedule.costs plan_cost")(problem, tables, ((40,),))
    assert cost.expected == pytest.approx(3 + 10 * 100 / 50, rel=1e-4)
    check_plan = load("app.engine.schedule.checker check_plan")
    assert [len(check_plan(problem, ((day,),)).violations) for day in (7, 8)] == [1, 0]


def test_a_schedule_from_request_to_export():
    asset = {"id": "pump", "preventive_cost": 1, "failure_cost": 4}
    asset["lifetime"] = {"family": "weibull", "shape": 2, "scale": 100}
    request = load("app.schemas.schedule ScheduleRequest")(
        start_date="2027-03-01", horizon_days=100, failure_model="minimal_repair", assets=[asset]
    )
    limits = load("app.schemas.limits Limits")()
    result = load("app.schemas.schedule run_schedule")(request, lambda *_: False, limits)
    assert result.expected_cost == pytest.approx(3)  # one service half-way, and 2 x 4 x 0.5²
    document = load("app.reports.schedule render")("csv", "job", request, result)
    assert b"2027-04-20" in document.content


def test_the_store(tmp_path):
    with closing(load("app.store.database Database")(f"sqlite:///{tmp_path}/jobs.db")) as database:
        load("app.store.migrate upgrade")(database)
        roll = load("app.store.roll Roll")(database)
        seen_at = roll.beat("worker")
        assert roll.last_seen() == {"worker": seen_at}


def test_the_pages_files():
    assert load("app.reports.home page_files")()["index.html"].is_file()
    assert load("app.reports.home example_files")()["orders.csv"].is_file()
