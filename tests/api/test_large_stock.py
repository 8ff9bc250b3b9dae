"""Very many parts are read and written in pieces, and get the answer that few would."""

import json
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

from app.api import large_stock
from app.api.problems import response_for
from app.api.stateless import answer_in_child
from app.schemas.limits import Limits
from app.schemas.spare_stock import many_parts

LIFE = {"lifetime": {"family": "weibull", "shape": 2.5, "scale": 3}, "lead_time": 1}
WEAR = {
    "degradation": {"process": "gamma", "shape_rate": 0.2, "scale": 0.25},
    "limit": 3,
    "replacement_risk": 0.1,
    "lead_time": 20,
    "maintenance_interval": 10,
}


def request(form="probability", count=30, changed=(), **fields):
    values = np.random.default_rng(0).random(count).tolist()
    parts = [{"id": f'軸受 "{n}" {{', form: value} for n, value in enumerate(values)]
    for index, part in dict(changed).items():
        parts[index] = part
    return {"parts": parts, "service_level": 0.9, **fields}


def answer(body, **limits):
    scope = {
        "type": "http",
        "method": "POST",
        "path": "/v1/spare-stock",
        "query_string": b"",
        "headers": [(b"content-type", b"application/json")],
    }
    try:
        start, *rest = answer_in_child(scope, body, Limits(**limits))
    except Exception as error:
        return response_for(error).status_code, response_for(error).body
    return start["status"], b"".join(message["body"] for message in rest)


@pytest.mark.parametrize(
    ("asked", "status"),
    [
        (request(on_hand=3), 200),
        (request(count=32), 200),
        (request("age", **LIFE), 200),
        (request("level", **WEAR), 200),
        (request(changed={9: {"id": 7, "probability": "0.5", "age": None}}), 200),
        (request(changed={key: {"id": '"parts":[]', "probability": 1} for key in [2, 29]}), 200),
        (request(changed={0: {"id": "a", "probability": 2}, 20: {"id": "", "size": 1}}), 422),
        (request(changed={17: {"id": "a", "age": 2}}), 422),
        (request(changed={key: {"id": "a", "age": 2} for key in range(8, 16)}), 422),
        (request(changed={17: {"id": "a\0", "probability": True}, 18: 5, 19: {}}), 422),
        (request(changed={3: {"id": {"id": "a"}, "probability": 1}}), 422),
        (request(changed={key: {"id": "a"} for key in range(30)}), 422),
        (request(id="mine"), 422),
        (request(lifetime={"id": "a", "probability": 1}), 422),
        (request("age"), 422),
        (request("age", **LIFE | {"lead_time": 1e9}), 422),
        (request(count=41), 422),
    ],
)
def test_pieces_give_the_routes_own_answer(asked, status, monkeypatch):
    body = json.dumps(asked).encode()
    whole = answer(body, max_parts=40)
    monkeypatch.setattr(large_stock, "_LEAST_BYTES", 0)
    monkeypatch.setattr(many_parts, "_PIECE", 8)
    assert answer(body, max_parts=40) == whole
    assert whole[0] == status


def test_a_part_takes_little_more_memory_than_its_text():
    answer(json.dumps(request()).encode())
    body, count = json.dumps(request(count=40_000)).encode(), 40_000
    tracemalloc.start()
    try:
        assert answer(body)[0] == 200
        assert tracemalloc.get_traced_memory()[1] < 250 * count
    finally:
        tracemalloc.stop()


def test_a_large_answer_arrives_whole(client):
    asked = request(count=30_000)
    assert client.post("/v1/spare-stock", json=asked).json()["parts"] == asked["parts"]


def test_no_process_starts_with_the_heaviest_libraries():
    """Each would count against a request's memory."""
    listing = "import sys, app.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", listing], text=True).split()
    assert {"matplotlib", "numba", "scipy.stats"}.isdisjoint(loaded)
