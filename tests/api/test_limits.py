import json

import pytest

from app.api.bodies import check_depth
from app.schemas.limits import LimitExceeded, Limits
from tests.server import pointers, serving

JSON = {"Content-Type": "application/json"}
ROUTES = ["/v1/spare-stock", "/v1/schedule-jobs"]


@pytest.fixture(scope="module")
def tight(tmp_path_factory):
    limits = {"max_body_bytes": 5000, "max_parts": 3, "max_assets": 3, "max_batch_items": 2}
    with serving(tmp_path_factory.mktemp("tight"), "--no-worker", **limits) as client:
        yield client


@pytest.mark.parametrize("path", [*ROUTES, "/v1/schedule-jobs/upload"])
@pytest.mark.parametrize("chunked", [False, True])
def test_a_large_body_is_refused(tight, path, chunked):
    part = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n'
    body = part + b" " * 6000
    headers = {"Content-Type": "multipart/form-data; boundary=b"} if "upload" in path else JSON
    reply = tight.post(path, content=iter([body]) if chunked else body, headers=headers)
    assert reply.status_code == 413
    assert "MILLWRIGHT_MAX_BODY_BYTES" in reply.json()["detail"]


@pytest.mark.parametrize(
    ("path", "field"),
    [(ROUTES[0], "parts"), (ROUTES[1], "assets"), ("/v1/replacement-ages/batch", "items")],
)
def test_a_long_list_is_refused_before_its_entries_are_read(tight, path, field):
    reply = tight.post(path, json={field: [{}] * 4})
    assert pointers(reply) == [f"/{field}"]
    assert reply.json()["type"].endswith("limit-exceeded")


@pytest.mark.parametrize("path", ROUTES)
def test_deep_json_is_refused(client, path):
    reply = client.post(path, content="[" * 100_000 + "]" * 100_000, headers=JSON)
    assert pointers(reply) == [""]
    assert "MILLWRIGHT_MAX_JSON_DEPTH" in reply.json()["detail"]


def test_a_temporary_folder_too_deep_for_a_socket_does_no_harm(tmp_path, monkeypatch):
    deep = tmp_path / ("d" * 100)
    deep.mkdir()
    monkeypatch.setenv("TMPDIR", str(deep))
    with serving(tmp_path, "--no-worker") as client:
        assert "/service_level" in pointers(client.post(ROUTES[0], json={}))


def test_brackets_in_text_are_no_depth():
    body = json.dumps({"a": ['[[["[[\\', "{{{{"], "b": []}).encode()
    check_depth(body, Limits(max_json_depth=2))
    with pytest.raises(LimitExceeded):
        check_depth(body, Limits(max_json_depth=1))
