"""Rules that a class gives its assets, and labels that the orders give them."""

import csv
import io

import pytest

from app.schemas.limits import Limits
from app.schemas.schedule import ScheduleRequest
from app.schemas.schedule.fleet import fleet_of
from app.tables.plant import Sent, read_plant
from tests.api.routes.test_plant_uploads import CODES, HEADINGS, ORDERS, PLAN, send, text
from tests.server import finished, pointers

LIFE = {"lifetime": {"family": "exponential", "mean": 90}, "preventive_cost": 1, "failure_cost": 9}
CREWS = [{"id": "mech", "hours_per_day": 8}, {"id": "elec", "hours_per_day": 8}]
TRADES = [{"crew": "mech", "hours": 6}, {"crew": "elec", "hours": 2}]
ONE = {"crew": "mech", "work_hours": 4}


def body(usual, own):
    assets = [{"id": "a", "asset_class": "pump", **LIFE, **own}, {"id": "b", **LIFE}]
    defaults = [{"asset_class": "pump", **usual}]
    return PLAN | {"assets": assets, "crews": CREWS, "class_defaults": defaults}


@pytest.mark.parametrize(
    ("usual", "own", "expected"),
    [
        (ONE, {}, ONE),
        (ONE, {"crew": "elec"}, {"crew": "elec", "work_hours": 4}),
        (ONE, {"work_hours": 1}, {"crew": "mech", "work_hours": 1}),
        (ONE, {"work": TRADES}, {"work": TRADES}),
        ({"work": TRADES}, {}, {"work": TRADES}),
        ({"work": TRADES}, {"crew": "elec"}, {"crew": "elec", "work_hours": 2}),
        ({"duration_days": 3}, {"duration_days": 1}, {"duration_days": 1}),
        ({"min_interval_days": 9}, {"min_interval_days": 0}, {"min_interval_days": 0}),
    ],
)
def test_an_asset_takes_only_what_it_leaves_out(usual, own, expected):
    assets = fleet_of(ScheduleRequest(**body(usual, own)), Limits()).request.assets
    ignored = {"id", "asset_class", *LIFE}
    assert [a.model_dump(exclude_unset=True, exclude=ignored) for a in assets] == [expected, {}]


@pytest.mark.parametrize(
    ("usual", "own", "pointer"),
    [
        (ONE | {"crew": "nobody"}, {}, "/class_defaults/0/crew"),
        (ONE | {"work_hours": 9}, {}, "/class_defaults/0/work_hours"),
        (ONE, {"work_hours": 9}, "/assets/0/work_hours"),
        ({}, {"crew": "mech"}, "/assets/0/work_hours"),
        ({"duration_days": 9}, {"max_interval_days": 5}, "/class_defaults/0/duration_days"),
    ],
)
def test_a_refusal_points_to_where_the_value_was_given(client, usual, own, pointer):
    assert pointers(client.post("/v1/schedule-jobs", json=body(usual, own))) == [pointer]


def test_an_export_alone_gives_a_plan_by_crew(client):
    rows = [(*row, f"Pump {row[1]}", f"Hall {row[2].year}") for row in ORDERS]
    defaults = (
        '[{"asset_class": "all", "crew": "mech", "work_hours": 6, "max_interval_days": 20},'
        '{"asset_class": "fan"}]'
    )
    export = text(rows, (*HEADINGS, "Equipment description", "Functional Loc."))
    accepted = send(
        client, export, crews='{"id": "mech", "hours_per_day": 8}', class_defaults=defaults
    )
    result = finished(client, accepted).json()
    assert result["classes"][0]["interval_days"] <= 20
    assert "unused_class_defaults" in {warning["code"] for warning in result["warnings"]}
    export = client.get(accepted.headers["location"], params={"format": "csv"})
    services = list(csv.DictReader(io.StringIO(export.content.decode("utf-8-sig"))))
    assert len({row["date"] for row in services}) == len(services) >= 9
    assert {(s["crew"], s["work_hours"], s["location"]) for s in services} == {
        ("mech", "6", "Hall 2026")
    }
    assert all(row["description"] == f"Pump {row['asset_id']}" for row in services)


@pytest.mark.parametrize("has_own", [True, False])
def test_an_orders_own_text_is_not_taken_for_the_assets(has_own):
    rows = [(*row, f"{row[3]} on {row[1]}", *[f"Pump {row[1]}"] * has_own) for row in ORDERS]
    export = Sent("", text(rows, (*HEADINGS, *["Description"] * (1 + has_own))).encode())
    request = read_plant(None, [export], PLAN | CODES, Limits()).request
    found = [asset.description for asset in fleet_of(request, Limits()).request.assets]
    assert found == (["Pump 007", "Pump 008", "Pump 009"] if has_own else [None] * 3)
