"""Every route that the application has, under uvicorn with and without a root path."""

import re
import sys

import pytest
from fastapi.routing import iter_route_contexts

from app.main import create_app
from app.settings import Settings
from tests.jobs.cluster import JOBS, fleet
from tests.server import pointers, serving

UVICORN = (sys.executable, "-m", "uvicorn", "--factory", "app.main:create_app")
KEY = {"X-API-Key": "s3cret"}

# Each route that answers without a key, with a path that it serves. Add none that holds data.
OPEN = {
    "/": "/",
    "/home/{name:path}": "/home/main.js",
    "/home/field-words.json": "/home/field-words.json",
    "/home/manual/{name}": "/home/manual/glossary.md",
    "/examples/{name}": "/examples/orders.csv",
    "/docs": "/docs",
    "/static-offline-docs/{path}": "/static-offline-docs/swagger-ui.css",
    "/openapi.json": "/openapi.json",
    "/openapi-3.0.json": "/openapi-3.0.json",
    "/healthz": "/healthz",
    "/readyz": "/readyz",
}


def every_route():
    """Methods and paths, also those that OpenAPI leaves out. A mount is all that lies below it."""
    for route in iter_route_contexts(create_app(Settings.model_construct()).routes):
        if route.methods:
            yield from ((method, route.path) for method in route.methods)
        else:
            yield "GET", route.path + "/{path}"


# The last is a prefix that would be open if it were taken for a part of the route.
@pytest.fixture(scope="module", params=["", "/mw", "/home"])
def root(request):
    return request.param


@pytest.fixture(scope="module")
def locked(root, tmp_path_factory):
    """The client stands where the proxy does, which has taken the root path off."""
    folder, settings = tmp_path_factory.mktemp("root"), {"api_keys": "erp:s3cret", "max_parts": 1}
    with serving(folder, "--root-path", root, command=UVICORN, **settings) as client:
        yield client


def test_only_the_listed_routes_answer_without_a_key(locked):
    answered = {
        ("GET" if method == "HEAD" else method, path)
        for method, path in every_route()
        if locked.request(method, re.sub(r"{.*?}", "x", path)).status_code != 401
    }
    assert answered == {("GET", path) for path in OPEN}


def test_the_listed_routes_are_served(locked):
    assert [path for path in OPEN.values() if locked.get(path).status_code != 200] == []
    assert locked.get("/docs/").status_code == 307


@pytest.mark.parametrize("path", ["/v2/jobs", "/healthz/jobs", "/homework", "/docs.json"])
def test_a_path_that_no_route_has_yet_needs_a_key(locked, path):
    assert locked.get(path).status_code == 401
    assert locked.get(path, headers=KEY).status_code == 404


def test_a_jobs_location_has_the_root_path(locked, root):
    reply = locked.post(JOBS, json=fleet(), headers=KEY)
    assert reply.headers["location"] == f"{root}{JOBS}/{reply.json()['id']}/result"


def test_stateless_routes_keep_their_limits_and_their_label(locked):
    # Only the child process counts a list before it validates the items.
    reply = locked.post("/v1/spare-stock", json={"parts": [{}, {}]}, headers=KEY)
    assert pointers(reply) == ["/parts"]
    assert "MILLWRIGHT_MAX_PARTS" in reply.text
    assert 'route="/v1/spare-stock",status="422"' in locked.get("/metrics", headers=KEY).text


@pytest.mark.parametrize("path", ["/openapi.json", "/openapi-3.0.json"])
def test_the_descriptions_name_the_root_path(locked, root, path):
    assert locked.get(path).json()["servers"][0]["url"] == (root or "/")
