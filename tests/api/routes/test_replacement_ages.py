import pytest

from app.schemas.limits import Limits
from app.schemas.replacement_ages import ReplacementAgeBatch, answer_replacement_age_batch
from tests.server import pointers

ROUTE = "/v1/replacement-ages"
BODY = {
    "lifetime": {"family": "weibull", "shape": 2.5, "scale": 1000},
    "preventive_cost": 1,
    "failure_cost": 5,
}
UNIFORM = {"family": "uniform", "low": 0, "high": 100}


def ask(client, **changes):
    reply = client.post(ROUTE, json=BODY | changes)
    assert reply.status_code == 200, reply.text
    return reply.json()


def codes(answer):
    return [warning["code"] for warning in answer["warnings"]]


def test_the_answer_has_its_optimum_and_today_s_practice_on_the_curve(client):
    answer = ask(client, compare_age=900)
    assert answer["decision"] == "replace_at_age"
    assert answer["age"] == pytest.approx(493.04695759663406, rel=1e-12)
    curve = {point["x"]: point["cost_rate"] for point in answer["curve"]}
    assert min(curve, key=curve.get) == answer["age"]
    assert curve[900] == answer["compared_cost_rate"]
    assert answer["warnings"] == []
    assert ask(client, compare_age=900, discount_rate=0, mean_opportunity_interval=0) == answer


def test_never_is_a_decision_with_null_beside_it(client):
    answer = ask(client, lifetime={"family": "exponential", "mean": 10}, horizon=30)
    finite = answer["finite_horizon"]
    assert (answer["decision"], answer["age"], answer["cost_rate"]) == ("run_to_failure", None, 0.5)
    assert (finite["decision"], finite["age"], finite["asymptotic_age"]) == (
        "run_to_failure",
        None,
        None,
    )
    assert finite["expected_cost"] == pytest.approx(15)
    assert finite["long_run_age_asymptotic_cost"] == pytest.approx(15)


def test_a_discounted_horizon_is_exact_only(client):
    answer = ask(client, discount_rate=1e-3, horizon=25_000, compare_age=600)
    finite = answer["finite_horizon"]
    assert finite["expected_cost"] == pytest.approx(answer["present_value"])
    assert finite["compared_expected_cost"] == pytest.approx(answer["compared_cost_rate"] / 1e-3)
    assert (finite["long_run_age_asymptotic_cost"], finite["asymptotic_age"]) == (None, None)
    assert codes(answer) == ["no_asymptotic_form"]


def test_infinite_costs_are_explained(client):
    answer = ask(client, lifetime=UNIFORM, policy="minimal_repair", compare_age=150, horizon=200)
    assert answer["run_to_failure_cost_rate"] is None
    assert answer["finite_horizon"]["run_to_failure_expected_cost"] is None
    assert "compared_cost_rate" not in answer
    assert {"infinite_cost_rate", "infinite_compared_cost"} <= set(codes(answer))


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"preventive_cost": 0}, "/preventive_cost"),
        ({"failure_cost": 1e90}, "/failure_cost"),
        ({"horizon": 0}, "/horizon"),
        ({"discount_rate": -0.1}, "/discount_rate"),
        ({"compare_age": 0}, "/compare_age"),
        ({"lifetime": {"family": "weibull", "shape": 0.02, "scale": 1}}, "/lifetime"),
        (
            {"lifetime": UNIFORM, "policy": "minimal_repair", "mean_opportunity_interval": 1},
            "/mean_opportunity_interval",
        ),
    ],
)
def test_bad_input_is_refused_at_its_field(client, changes, pointer):
    assert pointers(client.post(ROUTE, json=BODY | changes)) == [pointer]


def test_a_batch_keeps_order_and_one_bad_item_spoils_no_other(client):
    changes = [
        {"policy": "block"},
        {"failure_cost": 1e90},
        {"failure_cost": 9, "compare_age": 100},
        {"failure_cost": "dear"},
        {"lifetime": UNIFORM},
        {},
    ]
    items = [BODY | change for change in changes]
    results = client.post(f"{ROUTE}/batch", json={"items": items}).json()["results"]
    for index in (1, 3):
        assert results[index]["error"]["errors"][0]["pointer"] == "/failure_cost"
    for index in (0, 2, 4, 5):
        single = ask(client, **changes[index])
        del single["curve"]
        assert results[index]["result"] == single


def test_items_that_a_batch_has_no_time_for_get_their_own_error():
    limits = Limits(max_request_seconds=1e-12)
    answer = answer_replacement_age_batch(ReplacementAgeBatch(items=[BODY]), limits)
    assert "ran out of time" in answer.results[0].error.detail


def test_a_rate_of_zero_is_explained(client):
    falling = {"family": "weibull", "shape": 0.7, "scale": 100}
    answer = ask(client, lifetime=falling, policy="minimal_repair", horizon=100)
    assert (answer["decision"], answer["cost_rate"]) == ("run_to_failure", 0)
    assert "zero_cost_rate" in codes(answer)
    assert answer["finite_horizon"]["expected_cost"] == pytest.approx(5)
    assert "zero_cost_rate" not in codes(ask(client, lifetime=falling))


def test_an_infinite_comparison_does_not_thin_the_curve(client):
    changes = {"lifetime": UNIFORM | {"low": 90}, "policy": "minimal_repair"}
    assert ask(client, compare_age=5000, **changes)["curve"] == ask(client, **changes)["curve"]
