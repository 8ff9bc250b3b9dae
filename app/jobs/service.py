"""What the API and the command use: `open_jobs`, and the `JobService` that it gives."""

import asyncio
import logging
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from typing import TypeVar

import sqlalchemy as sa

from app.jobs.config import JobsConfig
from app.jobs.periodic import every
from app.jobs.waiting import WaitingRoom
from app.store.database import Database
from app.store.errors import CannotStart, StoreUnavailable
from app.store.figures import JobFigures, read_figures
from app.store.jobs import JobStore
from app.store.marks import read_marks, write_marks
from app.store.records import Document, JobRecord, Mark, Status, Submission

__all__ = ["JobService", "JobsConfig", "migrate", "open_jobs"]

log = logging.getLogger(__name__)

T = TypeVar("T")

_THREADS = 8
_ANSWER_SECONDS = 30.0
_SECONDS_PER_DAY = 86_400


class JobService:
    """Each call raises `StoreUnavailable` while the database is out of reach.

    The coroutines use threads of their own, so a database that hangs holds up no other route.
    """

    def __init__(
        self, config: JobsConfig, database: Database, store: JobStore, wake: Callable[[], None]
    ) -> None:
        self.config = config
        self._database = database
        self._store = store
        self._wake = wake
        self._threads = ThreadPoolExecutor(_THREADS, thread_name_prefix="store")
        self._waiting = WaitingRoom(self._unfinished)

    async def submit(self, caller: str, submission: Submission, key: str | None) -> JobRecord:
        job = await self._call(lambda: self._store.add(caller, submission, key))
        self._wake()
        return job

    async def keyed(self, caller: str, key: str, digest: str) -> JobRecord | None:
        return await self._call(lambda: self._store.keyed(caller, key, digest))

    async def rename(self, caller: str, job_id: str, name: str | None) -> JobRecord | None:
        return await self._call(lambda: self._store.rename(caller, job_id, name))

    async def get(self, caller: str, job_id: str, wait_seconds: float = 0) -> JobRecord | None:
        """The job, once it has ended or the time is up. None if the caller has no such job."""
        job = await self._call(lambda: self._store.get(caller, job_id))
        if job is None or job.ended or wait_seconds <= 0:
            return job
        await self._waiting.wait(job_id, wait_seconds)
        return await self.get(caller, job_id)

    async def page(
        self, caller: str, limit: int, status: Status | None, before: int | None
    ) -> list[JobRecord]:
        return await self._call(lambda: self._store.page(caller, limit, status, before))

    async def document(self, caller: str, job_id: str, which: Document) -> bytes | None:
        return await self._call(lambda: self._store.document(caller, job_id, which))

    async def marks(self, caller: str, job_id: str) -> list[Mark]:
        return await self._call(lambda: read_marks(self._database, caller, job_id))

    async def mark(self, caller: str, job_id: str, marks: list[Mark]) -> bool:
        return await self._call(lambda: write_marks(self._database, caller, job_id, marks))

    async def cancel(self, caller: str, job_id: str) -> JobRecord | None:
        return await self._call(lambda: self._store.cancel(caller, job_id))

    async def delete(self, caller: str, job_id: str) -> bool:
        return await self._call(lambda: self._store.delete(caller, job_id))

    def ping(self) -> None:
        """Blocks."""
        self._database.ping()

    def figures(self) -> JobFigures:
        """Blocks."""
        return read_figures(self._database, self.config.worker_timeout_seconds)

    def end_waits(self) -> None:
        """Answer the requests that wait for a job now. To be called on the event loop."""
        self._waiting.close()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    async def _unfinished(self, job_ids: Collection[str]) -> set[str]:
        return await self._call(lambda: self._store.unfinished(job_ids))

    async def _call(self, query: Callable[[], T]) -> T:
        try:
            async with asyncio.timeout(_ANSWER_SECONDS):
                return await asyncio.wrap_future(self._threads.submit(query))
        except TimeoutError:
            raise StoreUnavailable("the database does not answer") from None


def migrate(config: JobsConfig) -> str:
    """Create or update all tables. Says where the database is, or raises `CannotStart`."""
    from app.jobs.queue import migrate_queue
    from app.store.migrate import upgrade

    with closing(Database(config.database_url)) as database, _explained(database):
        upgrade(database)
        migrate_queue(database)
        return str(database)


@contextmanager
def open_jobs(config: JobsConfig, *, run_worker: bool) -> Iterator[JobService]:
    """Migrate, start the worker if asked to, and give the service. May raise `CannotStart`.

    Call it outside any event loop: DBOS refuses to start within one.
    """
    from app.jobs.queue import JobQueue
    from app.jobs.worker import Worker

    log.info("Jobs are kept in %s", migrate(config))
    with ExitStack() as stack:
        database = stack.enter_context(closing(Database(config.database_url)))
        worker = None
        with _explained(database):
            queue = stack.enter_context(closing(JobQueue(database)))
            if run_worker:
                own_pool = stack.enter_context(closing(Database(config.database_url)))
                worker = Worker(config, own_pool)
                stack.enter_context(worker.running())
        store = JobStore(database, queue.enqueue, config.limits.max_queued_jobs)
        if config.retention_days is not None:
            stack.enter_context(_retention(store, config.retention_days * _SECONDS_PER_DAY))
        wake = worker.wake if worker else lambda: None
        yield stack.enter_context(closing(JobService(config, database, store, wake)))


@contextmanager
def _retention(store: JobStore, seconds: float) -> Iterator[None]:
    def purge() -> None:
        if count := store.purge(seconds):
            log.info("Deleted %d jobs that had passed the retention period", count)

    with every(min(max(seconds / 10, 0.5), 60), purge):
        yield


@contextmanager
def _explained(database: Database) -> Iterator[None]:
    """Turn what an operator can mend into one line."""
    from dbos import error as dbos_errors

    try:
        yield
    except (StoreUnavailable, sa.exc.DBAPIError, dbos_errors.DBOSException, OSError) as error:
        raise CannotStart(
            f"Cannot use the database {database}: {database.explain(error)}"
        ) from None
