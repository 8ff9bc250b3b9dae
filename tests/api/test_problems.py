import pytest

from tests.server import pointers

JSON = {"Content-Type": "application/json"}


@pytest.mark.parametrize("path", ["/v1/spare-stock", "/v1/schedule-jobs"])
@pytest.mark.parametrize(
    "body",
    [b"", b"{", b"[]", b"null", b"\xff\xfe\x00", b'{"\\ud800": 1}', b'{"a": 1%s}' % (b"0" * 5000)],
)
def test_a_broken_body_is_a_422_problem(client, path, body):
    assert pointers(client.post(path, content=body, headers=JSON))


@pytest.mark.parametrize("path", ["/v1/spare-stock", "/v1/schedule-jobs"])
def test_a_missing_content_type_is_named(client, path):
    reply = client.post(path, content=b'{"service_level": 0.9}')
    assert "Content-Type" in reply.json()["detail"]


@pytest.mark.parametrize("number", ["NaN", "Infinity", "1e999", '"nan"', "true"])
def test_what_is_no_finite_number_is_refused(client, number):
    body = f'{{"service_level": 0.9, "parts": [{{"id": 1, "probability": {number}}}]}}'
    reply = client.post("/v1/spare-stock", content=body, headers=JSON)
    assert pointers(reply) == ["/parts/0/probability"]


def test_an_unknown_field_is_answered_with_the_nearest(client):
    reply = client.post("/v1/spare-stock", json={"serviceLevel": 0.9})
    assert pointers(reply) == ["/serviceLevel"]
    assert "'service_level'" in reply.json()["detail"]


@pytest.mark.parametrize(("path", "status"), [("/v1/nothing", 404), ("/v1/spare-stock", 405)])
def test_routing_errors_are_problems_too(client, path, status):
    reply = client.get(path)
    assert reply.headers["content-type"] == "application/problem+json"
    assert reply.json()["status"] == reply.status_code == status


def test_metrics_count_requests_by_route_not_by_path(client):
    client.post("/v1/spare-stock", json={})
    client.get("/v1/schedule-jobs/00000000-0000-4000-8000-000000000000")
    text = client.get("/metrics").text
    assert 'route="/v1/spare-stock",status="422"' in text
    assert 'route="/v1/schedule-jobs/{' in text
    assert "00000000-0000" not in text
    assert "millwright_queue_depth" in text
    assert "millwright_job_run_seconds_bucket" in text
