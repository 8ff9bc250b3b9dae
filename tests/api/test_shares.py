"""A batch gives the same answer on any number of cores."""

import asyncio
import json
import os
import time
from contextlib import closing

import pytest

from app.api import isolation
from app.api.shares import Share, joined
from app.api.stateless import answer_in_child
from app.schemas.limits import Limits
from benchmarks.nightly import differences, items

KIND = "t-policy-thresholds"


def in_shares(request, among, **limits):
    scope = {
        "type": "http",
        "method": "POST",
        "path": f"/v1/{KIND}/batch",
        "query_string": b"",
        "headers": [(b"content-type", b"application/json")],
    }
    asked = json.dumps(request).encode(), Limits(**limits)
    shares = [Share(place, among) for place in range(among)]
    start, body = joined([answer_in_child(dict(scope), *asked, share) for share in shares])
    assert int(dict(start["headers"])[b"content-length"]) == len(body["body"])
    return start["status"], json.loads(body["body"])


@pytest.mark.parametrize("count", [0, 5, 50, 101])
def test_shares_join_in_order(count):
    request = {"items": [{'"results":[': 1}, *items(KIND, count)]}
    (_, whole), (status, shared) = in_shares(request, 1), in_shares(request, 3)
    assert (status, len(shared["results"])) == (200, count + 1)
    assert max(differences(whole, shared)) < 1e-7


def test_limits_and_faults_are_the_whole_batchs():
    asked = items(KIND, 60)
    assert in_shares({"items": asked}, 2, max_batch_items=59)[0] == 422
    assert in_shares({"items": asked, "more": 1}, 2)[0] == 422
    simulating = [item | {"simulate_failures": 1} for item in asked]
    _, answer = in_shares({"items": simulating}, 2, max_simulations=40)
    assert ["error" in item for item in answer["results"]] == [False] * 40 + [True] * 20


def test_a_large_batch_is_answered_over_http(client):
    asked = items(KIND, 100)
    results = client.post(f"/v1/{KIND}/batch", json={"items": asked}).json()["results"]
    for index in (0, 49, 50, 99):
        alone = client.post(f"/v1/{KIND}", json=asked[index]).json()
        assert max(differences(results[index]["result"], alone)) < 1e-6


def whereabouts(share):
    time.sleep(0.2)
    return share, os.getpid()


def test_only_idle_cores_are_lent(monkeypatch):
    async def scenario():
        with closing(isolation.ProcessPool(Limits(), [__name__])) as pool:
            first, second = await asyncio.gather(
                *(pool.run_in_shares(whereabouts, most=9) for _ in range(2))
            )
        assert [share for share, _ in first + second] == [(0, 3), (1, 3), (2, 3), (0, 1)]
        assert len({pid for _, pid in first}) > 1

    monkeypatch.setattr(isolation, "usable_cores", lambda: 3)
    asyncio.run(scenario())
