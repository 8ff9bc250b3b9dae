"""The manual says what the product does."""

import json
import re
from pathlib import Path

import pytest

from app.settings import Settings

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(name):
    return (ROOT / name).read_text(encoding="utf-8")


def test_every_setting_is_in_the_operations_page():
    named = set(re.findall(r"MILLWRIGHT_(\w+)", text_of("docs/operations.md")))
    assert named == {name.upper() for name in Settings.model_fields}


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists()
        assert not anchor or anchor in anchors_of(target)


def test_the_routes_page_leads_to_every_route():
    """A job's own routes are named by their ends, and uploads and batches once for all."""
    named = set(re.findall(r"`(/[^`]*)`", text_of("docs/api.md")))
    paths = json.loads(text_of("docs/openapi.json"))["paths"]
    for path in set(paths) - named:
        assert path.rpartition("/")[0] in named
        assert "/" + path.rpartition("/")[2] in named


def test_the_readme_lists_every_page():
    readme = text_of("README.md")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
