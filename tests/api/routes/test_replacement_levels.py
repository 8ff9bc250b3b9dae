import pytest

from tests.server import pointers

ROUTE = "/v1/replacement-levels"
EXPONENTIAL = {"family": "exponential", "mean": 1}


def mode(damage=EXPONENTIAL, **changes):
    return {"probability": 1, "mean_interval": 10, "damage": damage, "failure_cost": 50, **changes}


def request(*modes, **changes):
    return {
        "shock_modes": list(modes or [mode()]),
        "failure_level": {"family": "fixed", "value": 10},
        "preventive_cost": 10,
        **changes,
    }


def test_the_closed_form_with_its_curve_and_todays_practice(client):
    answer = client.post(ROUTE, json=request(compare_level=1e6)).json()
    assert (answer["decision"], answer["warnings"]) == ("replace_at_level", [])
    assert answer["level"] == pytest.approx(6.710078087, rel=1e-5)
    assert answer["cost_rate"] == pytest.approx(0.1490292344, rel=1e-8)
    assert answer["compared_cost_rate"] == pytest.approx(50 / 110, rel=1e-8)
    assert min(answer["curve"], key=lambda point: point["cost_rate"])["x"] == answer["level"]


def test_two_modes_with_harmless_shocks(client):
    light = mode({"family": "gamma", "shape": 2, "scale": 0.5}, probability=0.8, mean_interval=5)
    heavy = mode({"family": "weibull", "shape": 0.8, "scale": 3}, probability=0.2, mean_interval=20)
    body = request(
        light | {"failure_cost": 40},
        heavy | {"failure_cost": 120},
        failure_level={"family": "weibull", "shape": 5, "scale": 30},
        damage_probability=0.6,
    )
    answer = client.post(ROUTE, json=body).json()
    assert answer["level"] == pytest.approx(12.66957876, rel=1e-4)
    assert answer["cost_rate"] == pytest.approx(0.111191245, rel=1e-6)
    assert answer["run_to_failure_cost_rate"] == pytest.approx(0.2840352537, rel=1e-6)


def test_discrete_damage_and_the_optimum_at_zero(client):
    body = request(
        mode({"family": "geometric", "mean": 2}, mean_interval=5, failure_cost=900),
        failure_level={"family": "fixed", "value": 4},
        preventive_cost=1,
        damage_scale="discrete",
    )
    answer = client.post(ROUTE, json=body).json()
    assert (answer["decision"], answer["level"]) == ("replace_at_level", 0)
    assert answer["cost_rate"] == pytest.approx(11.4375)
    assert all(point["x"] % 1 == 0 for point in answer["curve"])


def test_never_is_a_decision_with_null_beside_it(client):
    answer = client.post(ROUTE, json=request(failure_level=EXPONENTIAL)).json()
    assert (answer["decision"], answer["level"]) == ("run_to_failure", None)
    assert answer["cost_rate"] == answer["run_to_failure_cost_rate"] == pytest.approx(2.5)


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        (request(mode(probability=0.7)), "/shock_modes"),
        (request(shock_modes=[]), "/shock_modes"),
        (request(mode({"family": "fixed", "value": 0})), "/shock_modes"),
        (request(mode(mean_interval=1e-300)), "/shock_modes/0/mean_interval"),
        (request(damage_probability=0), "/damage_probability"),
        (request(damage_probability=1.5), "/damage_probability"),
        (request(damage_scale="discrete"), "/shock_modes/0/damage/family"),
        (
            request(mode({"family": "fixed", "value": 0.5}), damage_scale="discrete"),
            "/shock_modes/0/damage/value",
        ),
        (request(failure_level={"family": "fixed", "value": 1e50}), "/failure_level"),
        (request(failure_level={"family": "geometric", "mean": 1e4}), "/failure_level"),
    ],
)
def test_refusals_point_to_the_field(client, body, pointer):
    assert pointers(client.post(ROUTE, json=body)) == [pointer]


def test_a_batch_keeps_its_order_and_its_good_items(client):
    items = [request(), request(mode(probability=0.7)), request(preventive_cost=20), request()]
    results = client.post(f"{ROUTE}/batch", json={"items": items}).json()["results"]
    assert results[1]["error"]["errors"][0]["pointer"] == "/shock_modes"
    for index in (0, 2, 3):
        alone = client.post(ROUTE, json=items[index]).json()
        del alone["curve"]
        assert results[index] == {"result": alone}
