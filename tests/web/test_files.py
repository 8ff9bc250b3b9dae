import re
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_page_has_a_policy_and_is_no_part_of_the_api(client):
    reply = client.get("/")
    assert reply.headers["content-type"] == "text/html; charset=utf-8"
    assert "default-src 'none'; script-src 'self';" in reply.headers["content-security-policy"]
    assert client.get("/home/main.js").headers["content-type"].startswith("text/javascript")
    paths = client.get("/openapi.json").json()["paths"]
    assert not [path for path in paths if path == "/" or path.startswith(("/home", "/examples"))]


def test_the_example_plant_is_the_one_in_the_checkout(client):
    assert client.get("/examples/orders.csv").content == (EXAMPLES / "orders.csv").read_bytes()


@pytest.mark.parametrize("name", ["planners-guide.md", "glossary.md"])
def test_the_planners_manual_is_served_with_all_that_it_links_to(client, name):
    page = client.get(f"/home/manual/{name}")
    assert "<table>" in page.text
    links = re.findall(r'(?:href|src)="(?!data:)([^"]+)"', page.text)
    assert len(links) > 2
    assert [link for link in links if not client.get(page.url.join(link)).is_success] == []


@pytest.mark.parametrize(
    "path",
    ["/home/none.js", "/home/manual/api.md", "/home/..%2Fhome.py", "/examples/make_plant.py"],
)
def test_no_other_file_is_served(client, path):
    reply = client.get(path)
    assert (reply.status_code, reply.headers["content-type"]) == (404, "application/problem+json")
