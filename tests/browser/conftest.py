import os
import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.server import PATIENCE_SECONDS

_FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


@contextmanager
def chromium():
    path = shutil.which(os.environ.get("MILLWRIGHT_TEST_BROWSER") or "chromium")
    if path is None:
        pytest.skip("No browser: put chromium on PATH, or name one in MILLWRIGHT_TEST_BROWSER.")
    expect.set_options(timeout=1000 * PATIENCE_SECONDS / 4)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_FLAGS)
        yield browser
        browser.close()


@pytest.fixture(scope="package")
def browser():
    with chromium() as browser:
        yield browser


@contextmanager
def visiting(browser, client):
    """A page that reaches only the server. It must not try more, nor break a script or its CSP."""
    origin, faults = urlsplit(str(client.base_url)).netloc, []

    def is_outside(url):
        return urlsplit(url).scheme in ("http", "https") and urlsplit(url).netloc != origin

    def block(route):
        faults.append(f"Outside request: {route.request.url}")
        route.abort()

    def hear(message):
        if "Content Security Policy" in message.text:
            faults.append(message.text)

    context = browser.new_context(base_url=str(client.base_url), locale="en-GB")
    context.set_default_timeout(1000 * PATIENCE_SECONDS / 4)
    context.route(is_outside, block)
    context.on("weberror", lambda error: faults.append(str(error.error)))
    context.on("console", hear)
    try:
        yield context.new_page()
    finally:
        context.close()
    assert faults == []


@pytest.fixture
def page(browser, client):
    with visiting(browser, client) as page:
        yield page
