"""Small plans, solved for real, with ids that trip up spreadsheets, calendars and pages."""

from functools import cache

from app.schemas.fits.history import Backtest, ClassAdvice
from app.schemas.schedule import ScheduleRequest, run_schedule
from app.schemas.schedule.result import NetSaving, RecordedAsset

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


def from_records(classes, actual_failures=23):
    """As if from a history. A class is (id, today, advised, share saved, cost), with one asset."""
    request, result = empty()
    advice = [
        ClassAdvice.model_construct(
            id=name,
            current_interval_days=today,
            interval_days=advised,
            saving_fraction=share,
            basis="own_records" if share else "current_practice",
            reason="A reason.",
        )
        for name, today, advised, share, _ in classes
    ]
    trial = {"predicted_failures": 21, "low": 14, "high": 29, "actual_failures": actual_failures}
    changes = {
        "classes": advice,
        "assets": [
            RecordedAsset.model_construct(id=c.id, asset_class=c.id, preventive_cost=1)
            for c in advice
        ],
        "plan": [
            result.plan[0].model_copy(update={"asset_id": name, "expected_cost": cost})
            for name, *_, cost in classes
        ],
        "backtest": Backtest(cutoff="2029-01-07", classes=[], **trial),
        "net_saving": NetSaving(
            against="current_practice", low=-1, expected=5, high=9, fraction=0.1
        ),
    }
    return request, result.model_copy(update=changes)


def services(result):
    return sorted((plan.asset_id, day) for plan in result.plan for day in plan.dates)
