import json

import pytest

from app.settings import Settings, load_settings
from app.store.errors import CannotStart
from tests.server import serving

ERP_KEY, DESK_KEY = "first-s3cret", "second:s3cret"
JOBS = "/v1/schedule-jobs"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("keys")


@pytest.fixture(scope="module")
def locked(folder):
    with serving(folder, "--no-worker", api_keys=f"erp:{ERP_KEY}, desk:{DESK_KEY}") as client:
        yield client


@pytest.mark.parametrize(
    "how",
    [
        {"headers": {"X-API-Key": ERP_KEY}},
        {"headers": {"Authorization": f"Bearer {DESK_KEY}"}},
        {"auth": ("anyone", DESK_KEY)},
        {"headers": {"X-API-Key": ERP_KEY, "Host": "millwright.example"}},
    ],
)
def test_a_key_is_taken_in_each_form(locked, how):
    assert locked.get(JOBS, **how).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {},
        {"X-API-Key": ""},
        {"X-API-Key": ERP_KEY[:-1]},
        {"X-API-Key": f"erp:{ERP_KEY}"},
        {"X-API-Key": "schlüssel".encode()},
        {"Authorization": "Basic !!!a"},
        {"Authorization": "Bearer"},
    ],
)
def test_all_else_is_refused(locked, headers):
    for reply in (
        locked.get(JOBS, headers=headers),
        locked.get("/metrics", headers=headers),
        locked.post("/v1/spare-stock", json={}, headers=headers),
    ):
        assert reply.status_code == 401
        assert reply.json()["type"].endswith("unauthorized")
        assert "www-authenticate" in reply.headers


def test_another_site_cannot_use_a_browsers_password(locked):
    reply = locked.post(JOBS, auth=("", ERP_KEY), headers={"Sec-Fetch-Site": "cross-site"})
    assert reply.status_code == 403


def test_the_log_is_json_with_the_request_id_and_no_key(locked, folder):
    headers = {"X-API-Key": ERP_KEY, "X-Request-ID": "trace-17"}
    assert (
        locked.get(JOBS, params={"k": DESK_KEY}, headers=headers).headers["x-request-id"]
        == "trace-17"
    )
    locked.get("/healthz")  # the first request's line is written before this one is read
    log = (folder / "server.log").read_text()
    lines = [json.loads(line) for line in log.splitlines()]
    [ours] = [line for line in lines if line.get("request_id") == "trace-17"]
    assert (ours["path"], ours["caller"]) == (JOBS, "erp")
    assert "s3cret" not in log


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1234"}, 200),
        ({"Host": "[::1]:1234"}, 200),
        ({"Host": "localhost:1234", "Origin": "http://127.0.0.1:1234"}, 200),
        ({"Host": "other.example"}, 403),
        ({"Host": "localhost.other.example"}, 403),
        ({"Host": "other.example@localhost"}, 403),
        ({"Host": "[broken"}, 403),
        ({"Origin": "https://other.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Host": "localhost:1234", "Origin": "http://localhost:3000"}, 403),
    ],
)
def test_without_keys_only_our_own_names_are_served(client, headers, status):
    assert client.get(JOBS, headers=headers).status_code == status


def test_without_keys_only_loopback_is_bound():
    Settings(api_keys="").check_bind("::1")
    Settings(api_keys="a:b").check_bind("0.0.0.0")
    Settings(allow_no_keys=True).check_bind("0.0.0.0")
    for host in ("0.0.0.0", "::", "", "plant.example"):
        with pytest.raises(CannotStart, match="--allow-no-keys"):
            Settings(api_keys="").check_bind(host)


@pytest.mark.parametrize("keys", ["s3cret", "erp:", ":s3cret", "a:s3cret,b:s3cret", ",", " "])
def test_malformed_keys_stop_the_start_without_being_shown(keys):
    with pytest.raises(CannotStart, match="MILLWRIGHT_API_KEYS") as caught:
        load_settings(api_keys=keys)
    assert "s3cret" not in str(caught.value)
