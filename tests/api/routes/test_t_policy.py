import pytest

from tests.server import pointers

ROUTE = "/v1/t-policy-thresholds"
LIGHT, THOROUGH = {"cost": 1, "effectiveness": 0.1}, {"cost": 3, "effectiveness": 0.7}
BODY = {"lifetime": {"family": "weibull", "shape": 2, "scale": 100}, "repairs": [LIGHT, THOROUGH]}


def ask(client, **changes):
    reply = client.post(ROUTE, json=BODY | changes)
    assert reply.status_code == 200, reply.text
    return reply.json()


def test_the_answer_has_its_optimum_and_today_s_practice_on_the_curve(client):
    answer = ask(client, compare_threshold=50)
    assert answer["decision"] == "switch_at_threshold"
    assert answer["threshold"] == pytest.approx(206.89126)
    curve = {point["x"]: point["cost_rate"] for point in answer["curve"]}
    assert min(curve, key=curve.get) == answer["threshold"]
    assert curve[50] == answer["compared_cost_rate"]
    assert answer["warnings"] == []
    assert not {"cost_rate_error", "threshold_is_optimal", "sample_path", "seed"} & set(answer)
    assert ask(client, compare_threshold=50, repairs=[THOROUGH, LIGHT]) == answer


def test_an_infinite_rate_is_null_with_a_warning(client):
    answer = ask(client, repairs=[{"cost": 4, "effectiveness": 0}, THOROUGH])
    assert answer["decision"] == "always_thorough_repair"
    assert (answer["threshold"], answer["light_only_cost_rate"]) == (None, None)
    assert "infinite_cost_rate" in [warning["code"] for warning in answer["warnings"]]


def test_age_reduction_says_whether_a_threshold_is_best(client):
    answer = ask(client, model="age_reduction", seed=3)
    assert answer["threshold_is_optimal"] is True
    assert answer["unrestricted_cost_rate"] == answer["cost_rate"]
    assert answer["unrestricted_policy"] == [
        {"from_age": 0, "repair": "light"},
        {"from_age": answer["threshold"], "repair": "thorough"},
    ]
    assert [warning["code"] for warning in answer["warnings"]] == ["seed_unused"]


def test_the_seed_repeats_a_simulated_answer(client):
    first, again, other = (
        ask(client, model="hidden_age", seed=seed, simulate_failures=30) for seed in (7, 7, 8)
    )
    assert first == again
    assert first["cost_rate"] != other["cost_rate"]
    assert first["cost_rate"] == pytest.approx(other["cost_rate"], abs=6 * first["cost_rate_error"])
    assert len(first["sample_path"]) == 30
    for point in first["sample_path"]:
        assert (point["repair"] == "light") == (point["expected_age"] <= first["threshold"])


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"repairs": [LIGHT]}, "/repairs"),
        ({"repairs": [LIGHT, LIGHT]}, "/repairs/1/effectiveness"),
        ({"repairs": [LIGHT, {"cost": 3, "effectiveness": 70}]}, "/repairs/1/effectiveness"),
        ({"repairs": [LIGHT, {"cost": 1e90, "effectiveness": 1}]}, "/repairs/1/cost"),
        ({"lifetime": {"family": "fixed", "value": 3}}, "/lifetime/family"),
        ({"lifetime": {"family": "weibull", "shape": 1e30, "scale": 1}}, "/lifetime"),
        ({"compare_threshold": -1}, "/compare_threshold"),
        ({"simulate_failures": 10**9}, "/simulate_failures"),
    ],
)
def test_bad_input_is_refused_at_its_field(client, changes, pointer):
    assert pointers(client.post(ROUTE, json=BODY | changes)) == [pointer]


def test_a_batch_keeps_order_and_one_bad_item_spoils_no_other(client):
    items = [BODY, BODY | {"repairs": [LIGHT, LIGHT]}, 5, BODY | {"model": "age_reduction"}]
    results = client.post(f"{ROUTE}/batch", json={"items": items}).json()["results"]
    assert [list(result) for result in results] == [["result"], ["error"], ["error"], ["result"]]
    for index in (0, 3):
        single = ask(client, **items[index])
        del single["curve"]
        assert results[index]["result"] == single


def test_a_rate_of_zero_is_explained(client):
    falling = {"family": "weibull", "shape": 0.7, "scale": 100}
    answer = ask(client, lifetime=falling, repairs=[{"cost": 1, "effectiveness": 0}, THOROUGH])
    assert (answer["decision"], answer["cost_rate"]) == ("always_light_repair", 0)
    assert "zero_cost_rate" in [warning["code"] for warning in answer["warnings"]]
