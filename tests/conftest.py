import os

import pytest

from tests.server import serving


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    """An httpx client on one real server, with a worker and a migrated SQLite file."""
    with serving(tmp_path_factory.mktemp("server")) as client:
        yield client


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _forbid_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _forbid_skip((yield))


def _forbid_skip(report):
    """.ci/run provides Postgres and a browser, so there a skip means that its set-up broke."""
    if report.skipped and os.environ.get("MILLWRIGHT_TEST_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"Skips are not allowed in this run: {report.longrepr}"
    return report
