"""The service as a proxy, a monitor and a service manager meet it."""

import json
import re
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import icalendar
import pytest

from app.settings import load_settings
from app.store.errors import CannotStart
from tests.jobs.cluster import JOBS, eventually, fleet
from tests.server import finished, serving

ROOT = "/plant/mw"
PROXY = "127.0.0.1"
ENDLESS_BATCH = {
    "items": [
        {
            "lifetime": {"family": "weibull", "shape": 2, "scale": 10 + number},
            "model": "hidden_age",
            "repairs": [{"cost": 1, "effectiveness": 0.1}, {"cost": 3, "effectiveness": 0.9}],
        }
        for number in range(3000)
    ]
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("host")


@pytest.fixture(scope="module")
def hosted(folder):
    (folder / "keys").write_text("\ufeff# The night run\r\nerp:one\r\n\r\ndesk:two\r\n", "utf-8")
    settings = {"api_keys_file": folder / "keys", "trusted_proxies": f"{PROXY}, 10.1.0.0/16"}
    with serving(folder, "--root-path", f"{ROOT}/", **settings) as client:
        client.headers["X-API-Key"] = "one"
        yield client


def logged(folder, request_id):
    def lines():
        found = (folder / "server.log").read_text().splitlines()
        return [json.loads(line) for line in found if f'"{request_id}"' in line]

    return eventually(lines)[-1]


@pytest.mark.parametrize("kept", ["", ROOT], ids=["stripped", "passed on"])
def test_links_keep_the_root_path_whether_or_not_the_proxy_strips_it(hosted, kept):
    links = re.findall(r"""["'](/[^"']+)["']""", hosted.get(f"{kept}/docs").text)
    files = [link for link in links if "oauth" not in link]  # We offer no OAuth.
    assert len(files) >= 4
    assert [link for link in files if not link.startswith(f"{ROOT}/")] == []
    assert {hosted.get(kept + link.removeprefix(ROOT)).status_code for link in files} == {200}
    assert hosted.get(f"{kept}/docs/?a=1").headers["location"] == f"{ROOT}/docs?a=1"
    assert hosted.post(kept + JOBS, json=fleet()).headers["location"].startswith(ROOT + JOBS)
    assert hosted.get(kept + JOBS, headers={"X-API-Key": ""}).status_code == 401


def test_the_root_path_itself_leads_to_the_page(hosted):
    reply = hosted.get(ROOT, headers={"X-API-Key": ""})
    assert reply.headers["location"] == f"{ROOT}/"  # Its links are relative.


@pytest.mark.parametrize("path", ["/healthz", "/readyz"])
def test_health_checks_take_head(client, path):
    reply = client.head(path)
    assert (reply.status_code, reply.content) == (200, b"")


@pytest.mark.parametrize(
    ("accept", "declared"),
    [
        ("*/*", "text/plain; version=0.0.4"),
        ("text/plain;version=0.0.4;q=0.5,*/*;q=0.1", "text/plain; version=0.0.4"),
        ("text/plain;version=1.0.0", "text/plain; version=1.0.0"),
        ("application/openmetrics-text;version=1.0.0", "application/openmetrics-text"),
        ("application/openmetrics-text;q=0.2,text/plain;q=0.9", "text/plain; version=0.0.4"),
        ("application/openmetrics-text;q=0", "text/plain; version=0.0.4"),
    ],
)
def test_metrics_come_in_a_format_that_the_scraper_accepts(client, accept, declared):
    reply = client.get("/metrics", headers={"Accept": accept})
    assert reply.headers["content-type"].startswith(declared)
    assert "millwright_queue_depth" in reply.text
    assert reply.text.count("# EOF") == ("openmetrics" in declared)


def test_a_newer_plan_outranks_an_older_one_in_a_calendar(hosted):
    def first_event():
        result = finished(hosted, hosted.post(JOBS, json=fleet())).url.path
        first, second = (hosted.get(result, params={"format": "ics"}).content for _ in range(2))
        assert first == second
        return icalendar.Calendar.from_ical(first).walk("VEVENT")[0]

    began, older, newer = int(time.time()), first_event(), first_event()
    assert older["uid"] == newer["uid"]
    assert 0 < older["sequence"] < newer["sequence"] < 2**31
    stamps = [event["dtstamp"].dt.timestamp() for event in (older, newer)]
    assert began <= stamps[0] <= stamps[1] <= time.time()


def test_the_log_has_the_address_that_trusted_proxies_vouch_for(hosted, folder):
    chain = "198.51.100.1, 192.0.2.7, 10.1.2.3"  # The client made up the first.
    hosted.get(JOBS, headers={"X-Forwarded-For": chain, "X-Request-ID": "proxied"})
    line = logged(folder, "proxied")
    assert (line["client"], line["caller"]) == ("192.0.2.7", "erp")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("root_path", "https://plant.example/mw"),
        ("root_path", "/a b"),
        ("root_path", "//plant.example"),
        ("trusted_proxies", "proxy.example"),
        ("api_keys_file", "no-such-file"),
    ],
)
def test_a_bad_setting_is_named(name, value):
    with pytest.raises(CannotStart, match=f"MILLWRIGHT_{name.upper()}"):
        load_settings(**{name: value})


@pytest.mark.parametrize("text", ["", "# none yet\n", "s3cret\n", "desk:s3cret\n"])
def test_a_file_without_usable_keys_stops_the_start(tmp_path, text):
    (tmp_path / "keys").write_text(text)
    with pytest.raises(CannotStart, match="MILLWRIGHT_API_KEYS_FILE") as caught:
        load_settings(api_keys="erp:s3cret", api_keys_file=tmp_path / "keys")
    assert "s3cret" not in str(caught.value)


def test_a_comment_after_a_key_is_no_part_of_it(tmp_path):
    (tmp_path / "keys").write_text("erp:one  # until May, then:gone\n  # old:two\ndesk:t#ree\n")
    assert load_settings(api_keys_file=tmp_path / "keys").callers == {"one": "erp", "t#ree": "desk"}


def test_batches_whose_caller_has_gone_are_stopped(hosted, folder):
    for number in range(3):
        with pytest.raises(httpx.ReadTimeout):
            hosted.post(
                "/v1/t-policy-thresholds/batch",
                json=ENDLESS_BATCH,
                headers={"X-Request-ID": f"gone-{number}"},
                timeout=httpx.Timeout(60, read=0.3),
            )
    assert [logged(folder, f"gone-{number}")["status"] for number in range(3)] == [499] * 3


@pytest.mark.skipif(sys.platform == "win32", reason="It sends a POSIX signal.")
def test_a_request_cut_off_by_sigterm_is_told_to_try_again(tmp_path):
    with serving(tmp_path, "--no-worker") as client, ThreadPoolExecutor(1) as thread:
        client.get("/healthz", headers={"X-Forwarded-For": "192.0.2.7", "X-Request-ID": "direct"})
        assert logged(tmp_path, "direct")["client"] == "127.0.0.1"  # No proxy is trusted.

        slow = socket.create_connection((client.base_url.host, client.base_url.port))
        slow.sendall(
            b"POST /v1/spare-stock HTTP/1.1\r\nHost: localhost\r\nContent-Length: 9\r\n\r\n"
        )
        busy = thread.submit(client.post, "/v1/t-policy-thresholds/batch", json=ENDLESS_BATCH)
        time.sleep(1)  # Nothing shows from outside that the request has arrived.
        client.process.terminate()
        reply = busy.result()
        with slow:
            assert slow.recv(12) == b"HTTP/1.1 503"
        assert client.process.wait() == 0
    assert (reply.status_code, reply.headers["retry-after"]) == (503, "5")
    assert reply.json()["type"].endswith(":shutting-down")
    assert "Traceback" not in (tmp_path / "server.log").read_text()
