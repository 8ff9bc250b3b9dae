import csv
import random
from pathlib import Path

import numpy as np
import pytest

from app.schemas.distribution import DistributionSpec
from tests.server import finished, pointers

ROUTE = "/v1/remaining-lives"
WEAR = (Path(__file__).parents[3] / "examples" / "wear.csv").read_text()
RULE = {"service_level": 0.95, "limit": 12, "replacement_risk": 0.5, "maintenance_interval": 30}


def readings(**parts):
    return [
        {"asset_id": name, "time": 30 * step, "level": level}
        for name, levels in parts.items()
        for step, level in enumerate(levels)
    ]


def codes(answer):
    return {warning["code"] for warning in answer["warnings"]}


PADS = readings(
    slow=[12.1, 11.5, 11.1, 10.4, 10.0],
    fast=[11.9, 10.9, 9.7, 8.8, 7.6],
    worn=[12, 10.3, 8.7, 6.9, 5.3],
    new=[12],
)


def test_each_part_has_its_own_life_which_a_schedule_takes(client):
    answer = client.post(ROUTE, json={"readings": PADS, "limit": 6, "horizon": 90}).json()
    slow, fast, worn, new = answer["parts"]
    assert (answer["model"]["direction"], codes(answer)) == ("falling", {"parts_past_limit"})
    assert (slow["median"], fast["median"]) == pytest.approx((225, 46), rel=0.15)
    assert (worn["probability"], worn["median"]) == (1, 0)
    assert new["high"] / new["low"] > 2 * fast["high"] / fast["low"]
    for part in (slow, fast, new):
        law = DistributionSpec(**part["remaining_life"]).build()
        chances = law.cdf(np.array([part["low"], part["median"], part["high"], 90]))
        assert chances == pytest.approx([0.05, 0.5, 0.95, part["probability"]], abs=0.03)

    asset = {"lifetime": {"family": "weibull", "shape": 6, "scale": 900}}
    asset |= {"preventive_cost": 1, "failure_cost": 20}
    assets = [asset | {n: part[n] for n in ("id", "remaining_life")} for part in answer["parts"]]
    job = {"start_date": "2027-01-01", "horizon_days": 120, "assets": assets, "simulations": 50}
    plan = finished(client, client.post("/v1/schedule-jobs", json=job)).json()["plan"]
    assert plan[2]["dates"] == ["2027-01-01"]
    assert "2027-01-15" < plan[1]["dates"][0] < "2027-02-15"


def test_noise_gets_no_time(client):
    rng = random.Random(1)
    noise = readings(**{name: [rng.gauss(5, 0.2) for _ in range(12)] for name in "abcd"})
    body = {"readings": noise, "limit": 8, "horizon": 60}
    answer = client.post(ROUTE, json=body).json()
    assert "no_trend" in codes(answer)
    assert {part[n] for part in answer["parts"] for n in ("median", "remaining_life")} == {None}
    assert answer["expected_count"] < 0.01
    assert "no trend" in client.post(f"{ROUTE}?format=svg", json=body).text


@pytest.mark.parametrize(
    ("rows", "limit", "pointer"),
    [
        (PADS, 15, "/limit"),
        (readings(a=[1], b=[2], c=[3]), 9, "/readings"),
        (readings(a=[1, 1, 1], b=[2, 2]), 9, "/readings"),
        ([*PADS, PADS[1] | {"level": 3}], 6, "/readings/16/time"),
    ],
)
def test_a_refusal_names_its_field(client, rows, limit, pointer):
    reply = client.post(ROUTE, json={"readings": rows, "limit": limit, "horizon": 9})
    assert pointers(reply) == [pointer]


def test_uploads_and_spares_use_the_same_model(client):
    files, rows = {"file": ("wear.csv", WEAR)}, list(csv.DictReader(WEAR.splitlines()))
    lives = client.post(f"{ROUTE}/upload", data={"limit": 12, "horizon": 200}, files=files).json()
    rule = RULE | {"lead_time": 170}
    stock = client.post("/v1/spare-stock", json=rule | {"readings": rows}).json()
    assert stock["expected_demand"] == pytest.approx(lives["expected_count"], rel=0.2)
    assert stock["stock"] > stock["expected_demand"] > 0.2
    uploaded = client.post("/v1/spare-stock/upload", data=rule, files=files).json()
    assert uploaded["parts"] == stock["parts"]

    both = rule | {"readings": rows, "parts": [{"id": 1, "level": 2}]}
    assert pointers(client.post("/v1/spare-stock", json=both)) == ["/parts"]
    assert pointers(client.post("/v1/spare-stock", json=RULE | {"readings": rows})) == [
        "/lead_time"
    ]


@pytest.mark.parametrize(
    ("power", "noise", "expected"),
    [(1, 0, set()), (1.6, 0, {"path_curves"}), (1, 0.6, {"noisy_readings"})],
)
def test_the_wear_fit_says_where_its_model_fails(client, power, noise, expected):
    rng = np.random.default_rng(0)
    paths = rng.gamma(10, 0.1, (8, 15)).cumsum(axis=1) ** power + rng.normal(0, noise, (8, 15))
    rows = readings(**{str(n): path for n, path in enumerate(paths.tolist())})
    answer = client.post("/v1/fits/degradation", json={"readings": rows}).json()
    assert codes(answer) & {"path_curves", "noisy_readings"} == expected
