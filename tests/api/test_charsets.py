import json

import pytest

from tests.server import finished


def post(client, route, body, codec, declared):
    content = json.dumps(body, ensure_ascii=False).encode(codec)
    kind = "application/json" + (f'; charset="{declared}"' if declared else "")
    return client.post(f"/v1/{route}", content=content, headers={"Content-Type": kind})


def parts(name):
    return {"service_level": 0.9, "parts": [{"id": name, "probability": 0.5}]}


@pytest.mark.parametrize(
    ("name", "codec", "declared"),
    [
        ("Kühler", "latin-1", "ISO-8859-1"),
        ("Kühler", "utf-8", "ISO-8859-1"),
        ("Kühler", "utf-8", "nonsense"),
        ("ソ表ポ" + "ー" * 40, "cp932", "Shift_JIS"),  # second bytes that are \ and [
        ("Насос", "utf-16", "utf-16"),
        ("Насос", "utf-16-be", None),
    ],
)
def test_json_is_read_in_its_charset(client, name, codec, declared):
    reply = post(client, "spare-stock", parts(name), codec, declared)
    assert reply.json()["parts"][0]["id"] == name


def test_so_is_a_schedule(client):
    life = {"family": "exponential", "mean": 9}
    asset = {"id": "Kühler", "lifetime": life, "preventive_cost": 1, "failure_cost": 2}
    body = {"start_date": "2027-01-04", "horizon_days": 5, "assets": [asset]}
    accepted = post(client, "schedule-jobs", body, "cp1252", "windows-1252")
    assert finished(client, accepted).json()["plan"][0]["asset_id"] == "Kühler"


@pytest.mark.parametrize("declared", ["ascii", "hex", "nonsense"])
def test_a_body_that_is_not_in_its_charset_is_refused(client, declared):
    reply = post(client, "spare-stock", parts("Kühler"), "cp1252", declared)
    assert (reply.status_code, declared in reply.json()["detail"]) == (422, True)
