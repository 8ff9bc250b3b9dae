"""The databases that plants really have: shared, restricted, replicated, full, or away."""

import re
import shutil
import sys
import threading
import time
import uuid
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa

from app.jobs.config import JobsConfig
from app.jobs.queue import Consumer, JobQueue
from app.jobs.service import migrate
from app.schemas.jobs import prepare
from app.schemas.limits import Limits
from app.schemas.schedule import ScheduleRequest
from app.store.database import Database
from app.store.errors import StoreUnavailable
from app.store.jobs import JobStore
from app.store.records import Submission
from tests.databases import OwnPostgres, fresh_database
from tests.jobs.cluster import ended, fleet, submit
from tests.server import free_port, serving

SUBMISSION = Submission(b"{}", {})


@pytest.fixture
def url(tmp_path):
    with fresh_database("postgres", tmp_path) as url:
        yield url


def execute(url, script):
    with closing(Database(url)) as database, database.connect() as connection:
        connection.exec_driver_sql(script)


def test_installs_in_two_schemas_have_a_queue_each(url):
    execute(url, "CREATE SCHEMA north; CREATE SCHEMA south")
    queues, ids = [], []
    for each in (url, *(f"{url}&options=-csearch_path%3D{name}" for name in ("north", "south"))):
        migrate(JobsConfig(database_url=each))
        database = Database(each)
        queues.append((JobQueue(database), database))
        ids.append(JobStore(database, queues[-1][0].enqueue, 9).add("erp", SUBMISSION).id)
    for (queue, database), own in zip(queues, ids, strict=True):
        assert queue.missing(ids) == set(ids) - {own}
        queue.close()
        database.close()


def test_the_documented_grants_suffice_on_the_second_of_two_hosts(url, tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "operations.md").read_text(encoding="utf-8")
    role, parts = f"millwright_{uuid.uuid4().hex}", sa.make_url(url)
    grants = re.search(r"```sql\n(.*?)```", page, re.DOTALL)[1]
    execute(url, grants.replace("millwright", role).replace("plant", parts.database))
    hosts = f"127.0.0.1:{free_port()},{parts.host}:{parts.port or 5432}"
    try:
        own = f"postgresql://{role}:PASSWORD@{hosts}/{parts.database}"
        migrate(JobsConfig(database_url=own))
        # As after an upgrade from a version that kept this install's queue in `dbos`.
        with closing(Database(own)) as database:
            submission = prepare(ScheduleRequest(**fleet()), Limits())
            unlisted = JobStore(database, lambda *_: None, 9).add("local", submission).id
        with serving(tmp_path, database_url=own) as client:
            for job_id in (unlisted, submit(client, fleet())):
                assert ended(client, job_id)["status"] == "succeeded"
        assert "PASSWORD" not in (tmp_path / "server.log").read_text()
    finally:
        execute(url, f"DROP OWNED BY {role} CASCADE; DROP ROLE {role}")


def test_a_read_only_postgres_is_not_ready(url):
    standby = Database(f"{url}&options=-cdefault_transaction_read_only%3Don")
    with closing(standby), pytest.raises(StoreUnavailable, match="read-only"):
        standby.ping()


def test_a_nearly_full_disk_is_not_ready(tmp_path, monkeypatch):
    with closing(Database(f"sqlite:///{tmp_path}/jobs.db")) as database:
        database.ping()
        usage = shutil.disk_usage(tmp_path)._replace(free=8192)
        monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
        with pytest.raises(StoreUnavailable, match="full"):
            database.ping()


@pytest.mark.skipif(sys.platform != "linux", reason="It caps another process's files.")
def test_a_sqlite_file_that_cannot_grow_is_not_ready_until_it_can(tmp_path):
    import resource

    with serving(tmp_path, "--no-worker") as client:
        submit(client, fleet())
        before = resource.prlimit(client.process.pid, resource.RLIMIT_FSIZE)
        size = (tmp_path / "millwright.db-wal").stat().st_size
        resource.prlimit(client.process.pid, resource.RLIMIT_FSIZE, (size, before[1]))
        assert client.post("/v1/schedule-jobs", json=fleet()).status_code == 503
        assert client.get("/readyz").status_code == 503
        resource.prlimit(client.process.pid, resource.RLIMIT_FSIZE, before)
        assert client.get("/readyz").status_code == 200


def test_an_outage_does_not_make_the_queue_back_off(monkeypatch):
    """DBOS doubles its pause at each failure, to a minute, and so sleeps through the return."""
    pauses, sleep, ran = [], time.sleep, threading.Event()

    def hurried(seconds):
        if sys._getframe(1).f_globals["__name__"].startswith("dbos") and seconds >= 0.5:
            pauses.append(seconds)
            seconds /= 100
        sleep(seconds)

    with closing(OwnPostgres()) as postgres, closing(Database(postgres.url)) as database:
        postgres.start()
        migrate(JobsConfig(database_url=postgres.url))
        with closing(JobQueue(database)) as queue:
            consumer = Consumer(database, "worker", lambda _: ran.set())
            consumer.start()
            try:
                monkeypatch.setattr(time, "sleep", hurried)
                postgres.crash()
                sleep(3)
                postgres.start()
                JobStore(database, queue.enqueue, 9).add("erp", SUBMISSION)
                assert ran.wait(60)
            finally:
                consumer.stop()
    assert max(pauses, default=0) <= 6
