"""Two Weibull modes of one shape make a Weibull, so every route must give that one's answer."""

import pytest

from tests.server import finished, pointers

ONE = {"family": "weibull", "shape": 2, "scale": 12}
MODES = {"family": "competing", "modes": [ONE | {"scale": 15}, ONE | {"scale": 20}]}
REPAIRS = [{"cost": 1, "effectiveness": 0.2}, {"cost": 2, "effectiveness": 0.8}]
COSTS = {"preventive_cost": 1, "failure_cost": 8}


def fleet(life):
    assets = [
        {"id": "aged", "lifetime": life, "age_days": 9, "part_number": "seal"},
        {"id": "metered", "lifetime": life, "usage_per_day": 0.5},
        {"id": "watched", "lifetime": ONE, "remaining_life": life},
    ]
    return {"start_date": "2030-01-07", "horizon_days": 30, "seed": 1} | {
        "assets": [asset | COSTS for asset in assets],
        "after_horizon": "continue",
    }


CASES = [
    ("replacement-ages", lambda life: {"lifetime": life, **COSTS, "horizon": 40}, "cost_rate"),
    ("replacement-ages", lambda life: {"lifetime": life, **COSTS, "policy": "block"}, "age"),
    ("t-policy-thresholds", lambda life: {"lifetime": life, "repairs": REPAIRS}, "threshold"),
    (
        "replacement-levels",
        lambda life: {
            "shock_modes": [
                {"probability": 1, "mean_interval": 1, "damage": life, "failure_cost": 90}
            ],
            "failure_level": life,
            "preventive_cost": 1,
        },
        "cost_rate",
    ),
    (
        "spare-stock",
        lambda life: {
            "lifetime": life,
            "lead_time": 20,
            "service_level": 0.9,
            "parts": [{"id": "a", "age": 0}, {"id": "b", "age": 14}],
        },
        "expected_demand",
    ),
]


@pytest.mark.parametrize(("route", "request_for", "field"), CASES)
def test_a_policy_takes_modes(client, route, request_for, field):
    one, modes = (client.post(f"/v1/{route}", json=request_for(life)) for life in (ONE, MODES))
    assert modes.status_code == 200, modes.text
    assert modes.json()[field] == pytest.approx(one.json()[field], rel=1e-5)
    assert modes.json()["warnings"] == one.json()["warnings"]
    assert "<svg" in client.post(f"/v1/{route}?format=svg", json=request_for(MODES)).text


def test_a_schedule_takes_modes(client):
    jobs = [client.post("/v1/schedule-jobs", json=fleet(life)) for life in (ONE, MODES)]
    one, modes = (finished(client, job) for job in jobs)
    assert modes.json()["expected_cost"] == pytest.approx(one.json()["expected_cost"], rel=1e-6)
    assert modes.json()["risk"]["mean"] == pytest.approx(one.json()["expected_cost"], rel=0.02)
    assert "watched" in client.get(modes.url.path, params={"format": "html"}).text


@pytest.mark.parametrize(
    ("modes", "pointer"),
    [
        ([], "/lifetime/modes"),
        ([ONE] * 51, "/lifetime/modes"),
        ([ONE, ONE | {"shape": -1}], "/lifetime/modes/1/shape"),
        ([{"family": "fixed", "value": 3}], "/lifetime/modes/0/family"),
        ([MODES], "/lifetime/modes/0/family"),
    ],
)
def test_a_bad_mode_is_named(client, modes, pointer):
    body = {"lifetime": MODES | {"modes": modes}, **COSTS}
    assert pointers(client.post("/v1/replacement-ages", json=body)) == [pointer]
