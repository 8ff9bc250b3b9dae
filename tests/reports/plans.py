"""Small plans, solved for real, with ids that trip up spreadsheets, calendars and pages."""

from functools import cache

from app.schemas.schedule import ScheduleRequest, run_schedule

AWKWARD_IDS = (
    "=1+1",
    "<b>x</b>",
    "ポンプ－１号機",
    "000123",
    "-K1",
    "'=quoted",
    'a,"b";c',
    "two\r\nlines",
    "bell\x07\x1b",
    "PLANT\\NORTH",
    "<r><t>x</t></r>",
    "$x^$ _x0041_ &amp;",
    "mailto:x",
    "長" * 200,
)
CREW = "@電気 $\\bad$ <i>\x01"


def asset(name, **fields):
    lifetime = {"family": "weibull", "shape": 3, "scale": 120}
    return {
        "id": name,
        "lifetime": lifetime,
        "preventive_cost": 100.5,
        "failure_cost": 900,
    } | fields


def solved(**fields):
    body = {"start_date": "2030-01-07", "horizon_days": 180, "seed": 1, "simulations": 500}
    request = ScheduleRequest.model_validate(body | fields)
    return request, run_schedule(request, lambda progress, cost: False)


@cache
def awkward():
    shared = {"crew": CREW, "work_hours": 2.5, "part_number": "+<u>kit</u>"}
    assets = [asset(name, age_days=5 * at, **shared) for at, name in enumerate(AWKWARD_IDS)]
    assets[0]["pinned_dates"] = ["2030-02-01"]
    return solved(
        assets=assets,
        crews=[{"id": CREW, "hours_per_day": 5}],
        closures=[{"start": "2029-12-01", "end": "2030-01-09"}],
        generations=2,
    )


@cache
def empty():
    """Nothing is gained by serving an asset that does not age."""
    return solved(assets=[asset("fan", lifetime={"family": "exponential", "mean": 300})])


def services(result):
    return sorted((plan.asset_id, day) for plan in result.plan for day in plan.dates)
