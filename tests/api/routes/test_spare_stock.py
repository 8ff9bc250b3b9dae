import pytest
from scipy import stats

from tests.server import pointers

ROUTE = "/v1/spare-stock"


def parts(name, values):
    return [{"id": index, name: value} for index, value in enumerate(values)]


BY_PROBABILITY = {"service_level": 0.95, "parts": parts("probability", [0.01] * 100)}
BY_LEVEL = {
    "service_level": 0.95,
    "degradation": {"process": "steps", "increment": {"family": "uniform", "low": 0, "high": 2}},
    "limit": 15,
    "replacement_risk": 0.5,
    "lead_time": 3,
    "maintenance_interval": 1,
    "parts": parts("level", [2, 11, 12, 14.5]),
}
BY_AGE = {
    "service_level": 0.95,
    "lifetime": {"family": "exponential", "mean": 100},
    "lead_time": 300,
    "parts": parts("age", range(0, 100, 10)),
}


@pytest.mark.parametrize(("on_hand", "on_order", "to_order"), [(0, 0, 3), (1, 1, 1), (9, 0, 0)])
def test_from_probabilities(client, on_hand, on_order, to_order):
    body = BY_PROBABILITY | {"on_hand": on_hand, "on_order": on_order}
    answer, binomial = client.post(ROUTE, json=body).json(), stats.binom(100, 0.01)
    assert (answer["stock"], answer["order_quantity"]) == (3, to_order)
    assert answer["achieved_service_level"] == pytest.approx(binomial.cdf(3))
    assert answer["expected_shortage"] == pytest.approx(binomial.sf(range(3, 100)).sum())
    assert answer["demand"][2] == {"count": 2, "probability": pytest.approx(binomial.pmf(2))}
    assert sum(point["probability"] for point in answer["demand"]) == pytest.approx(1, abs=1e-11)
    assert answer["parts"][7] == {"id": "7", "probability": 0.01}


def test_from_wear_readings(client):
    answer = client.post(ROUTE, json=BY_LEVEL).json()
    assert (answer["decision_level"], answer["stock"]) == (pytest.approx(14), 3)
    assert [part["probability"] for part in answer["parts"]] == pytest.approx([0, 1 / 2, 5 / 6, 1])


def test_from_ages_with_repeated_failures(client):
    answer = client.post(ROUTE, json=BY_AGE).json()
    assert (answer["stock"], answer["decision_level"]) == (39, None)
    assert answer["expected_demand"] == pytest.approx(30)
    assert answer["parts"][0]["expected_failures"] == pytest.approx(3)


def test_a_level_met_exactly_reads_as_met_and_repeated_ids_are_noticed(client):
    body = {"service_level": 0.49, "parts": [{"id": "a", "probability": 0.3}] * 2}
    answer = client.post(ROUTE, json=body).json()
    assert (answer["stock"], answer["achieved_service_level"]) == (0, 0.49)
    assert [warning["code"] for warning in answer["warnings"]] == ["repeated_ids"]


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        (BY_PROBABILITY | {"service_level": 1}, "/service_level"),
        (BY_PROBABILITY | {"service_level": 1e-300}, "/service_level"),
        (BY_PROBABILITY | {"parts": []}, "/parts"),
        (BY_PROBABILITY | {"parts": [{"id": "a"}]}, "/parts/0"),
        (BY_PROBABILITY | {"parts": parts("probability", [0.5, 1.5])}, "/parts/1/probability"),
        (BY_PROBABILITY | {"lead_time": 3}, "/lead_time"),
        (BY_LEVEL | {"parts": parts("level", [1]) + parts("age", [1])}, "/parts/1/level"),
        (BY_LEVEL | {"parts": [{"id": "a", "level": 1, "age": 1}]}, "/parts/0/age"),
        (BY_LEVEL | {"limit": None}, "/limit"),
        (BY_LEVEL | {"maintenance_interval": 0}, "/maintenance_interval"),
        (BY_LEVEL | {"degradation": {"process": "gamma", "scale": 1}}, "/degradation/shape_rate"),
        (BY_LEVEL | {"degradation": {"process": "gamma", "drift": 1}}, "/degradation/drift"),
        (BY_AGE | {"lifetime": {"family": "fixed", "value": 1}}, "/lifetime/family"),
        (BY_AGE | {"lead_time": 1e30}, "/lead_time"),
    ],
)
def test_refusals_point_to_the_field(client, body, pointer):
    assert pointers(client.post(ROUTE, json=body)) == [pointer]


def test_a_batch_keeps_its_order_and_its_good_items(client):
    items = [BY_AGE, BY_LEVEL | {"lead_time": -1}, BY_PROBABILITY, "nonsense", BY_LEVEL]
    results = client.post(f"{ROUTE}/batch", json={"items": items}).json()["results"]
    assert [result.get("result", {}).get("stock") for result in results] == [39, None, 3, None, 3]
    assert results[1]["error"]["errors"][0]["pointer"] == "/lead_time"
    assert results[0]["result"] == client.post(ROUTE, json=BY_AGE).json()
