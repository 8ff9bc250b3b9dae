from contextlib import closing

import pytest

from app.store.database import Database
from app.store.jobs import JobStore
from app.store.migrate import upgrade
from app.store.records import Submission
from app.store.runs import RunStore
from app.store.tables import metadata
from tests.databases import KINDS, fresh_database

SUBMISSION = Submission(b'{"horizon_days":30}', {"horizon_days": 30})


@pytest.fixture(scope="session", params=KINDS)
def migrated(request, tmp_path_factory):
    with (
        fresh_database(request.param, tmp_path_factory.mktemp("store")) as url,
        closing(Database(url)) as database,
    ):
        upgrade(database)
        yield database


@pytest.fixture
def database(migrated):
    with migrated.transaction() as connection:
        for table in reversed(metadata.sorted_tables):
            connection.execute(table.delete())
    return migrated


@pytest.fixture
def enqueued():
    return []


@pytest.fixture
def store(database, enqueued):
    return JobStore(database, lambda _, job_id: enqueued.append(job_id), max_unfinished=5)


@pytest.fixture
def runs(database):
    return RunStore(database, max_crashes=3)
