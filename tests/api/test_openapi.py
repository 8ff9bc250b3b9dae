import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from openapi_spec_validator import OpenAPIV30SpecValidator, OpenAPIV31SpecValidator

from tests.api.committed_openapi import PATH
from tests.server import finished

COMMITTED = json.loads(PATH.read_text(encoding="utf-8"))
JSON_ROUTES = {
    path: body
    for path, methods in COMMITTED["paths"].items()
    if (
        body := methods.get("post", {})
        .get("requestBody", {})
        .get("content", {})
        .get("application/json")
    )
}
TOOLS = Path(sys.executable).parent


def test_the_committed_document_is_current(client):
    assert client.get("/openapi.json").json() == COMMITTED, "Run `make openapi` and commit."


def test_both_versions_are_valid(client):
    OpenAPIV31SpecValidator(client.get("/openapi.json").json()).validate()
    older = client.get("/openapi-3.0.json")
    OpenAPIV30SpecValidator(older.json()).validate()
    assert older.json()["openapi"] == "3.0.3"
    assert older.json()["servers"]
    assert not re.search(r'"(anyOf|oneOf)"', older.text)


def test_every_field_is_described_and_its_name_fits_abap():
    faults = [
        f"{model}.{name}"
        for model, schema in COMMITTED["components"]["schemas"].items()
        for name, field in schema.get("properties", {}).items()
        if not field.get("description") or not re.fullmatch(r"[a-z][a-z0-9_]{0,29}", name)
    ]
    assert faults == []


# An example under a job's id needs that job's own dates.
@pytest.mark.parametrize("path", [path for path in JSON_ROUTES if "{id}" not in path])
def test_each_example_works_untouched(client, path):
    reply = client.post(path, json=JSON_ROUTES[path]["example"])
    if reply.status_code == 202:
        reply = finished(client, reply)
    assert reply.status_code == 200, reply.text
    assert "warnings" in reply.json()
    assert all("result" in item for item in reply.json().get("results", ()))


def test_docs_load_nothing_from_outside(client):
    page = client.get("/docs").text
    assets = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert len(assets) >= 2
    assert all(asset.startswith("/") and client.get(asset).is_success for asset in assets)


GENERATED_CALLER = """
import json, sys
from generated import Client
from generated.api.schedules import get_schedule_result, submit_schedule_job
from generated.models import ScheduleRequest

client = Client(sys.argv[1], raise_on_unexpected_status=True, httpx_args={"trust_env": False})
body = ScheduleRequest.from_dict(json.loads(sys.argv[2]))
job = submit_schedule_job.sync(client=client, body=body)
while True:
    reply = get_schedule_result.sync_detailed(job.id, client=client, wait=10)
    if reply.status_code != 202:
        break
print(json.dumps([entry.asset_id for entry in reply.parsed.plan]))
"""


def test_a_generated_client_completes_a_job(client, tmp_path):
    (tmp_path / "api.json").write_bytes(client.get("/openapi-3.0.json").content)
    (tmp_path / "config.json").write_text('{"post_hooks": []}')
    options = "--path api.json --config config.json --meta none --output-path generated"
    made = subprocess.run(
        [TOOLS / "openapi-python-client", "generate", *options.split()],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert made.returncode == 0, made.stderr
    assert "Unable to" not in made.stdout + made.stderr
    body = JSON_ROUTES["/v1/schedule-jobs"]["example"]
    (tmp_path / "call.py").write_text(GENERATED_CALLER)
    called = subprocess.run(
        [sys.executable, "-m", "call", str(client.base_url), json.dumps(body)],
        cwd=tmp_path,
        env={"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert called.returncode == 0, called.stderr
    assert json.loads(called.stdout) == [asset["id"] for asset in body["assets"]]
