"""A worker: it runs jobs one at a time, and returns the jobs of dead workers to the queue."""

import logging
import threading
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress

from app.jobs.config import JobsConfig
from app.jobs.heartbeat import Heartbeat
from app.jobs.periodic import every
from app.jobs.presence import present
from app.jobs.queue import Consumer, JobQueue
from app.jobs.runner import Runner
from app.store.database import Database
from app.store.errors import StoreUnavailable
from app.store.heartbeats import HeartbeatStore
from app.store.jobs import JobStore
from app.store.runs import RunStore

log = logging.getLogger(__name__)

_RESCUE_SECONDS = 0.5
_REVIVE_SECONDS = 2.0
_TIDY_SECONDS = 30.0


class Worker:
    """`database` is the worker's own pool, so that a rush of requests cannot hold up its beats."""

    def __init__(self, config: JobsConfig, database: Database) -> None:
        # New at every start: a restarted worker finds its old self dead, as any other would.
        self.id = str(uuid.uuid4())
        self._config = config
        self._database = database
        self._heartbeats = HeartbeatStore(database)
        self._heartbeat = Heartbeat(self._heartbeats, self.id, config.worker_timeout_seconds)
        self._runs = RunStore(database, config.max_job_crashes)
        self._queue = JobQueue(database)
        self._jobs = JobStore(database, self._queue.enqueue, config.limits.max_queued_jobs)

    @contextmanager
    def running(self) -> Iterator[None]:
        with ExitStack() as stack:
            stack.callback(self._queue.close)
            stack.enter_context(present(self.id))
            self._heartbeat.beat()  # Registered before it takes a job.
            stack.callback(self._sign_off)
            stack.enter_context(every(self._heartbeat.interval_seconds, self._heartbeat.beat))
            self._runner = Runner(self._runs, self.id, self._config)
            stack.enter_context(closing(self._runner))
            self._consumer = Consumer(self._database, self.id, self._run)
            stack.callback(self._consumer.stop)
            stack.callback(self._runner.interrupt)
            self._consumer.start()
            self._rescue()  # Before the first poll, so that an interrupted job comes first.
            stack.enter_context(every(_RESCUE_SECONDS, self._rescue))
            stack.enter_context(every(_REVIVE_SECONDS, self._runner.keep_warm))
            stack.enter_context(every(_TIDY_SECONDS, self._tidy))
            log.info("Worker %s is taking jobs", self.id)
            yield

    def wake(self) -> None:
        """Look at the queue now, not at the next poll."""
        self._consumer.wake()

    def _run(self, job_id: str) -> None:
        self._runner.run(job_id)
        # DBOS frees this worker's place only just after the return.
        threading.Timer(0.02, self.wake).start()

    def _rescue(self) -> None:
        # Read before the heartbeats, or a worker that has only just started would look dead.
        holders = self._queue.holders()
        dead = holders - self._heartbeat.remove_dead()
        for job_id in self._runs.interrupt_orphans():
            log.warning("Job %s: its worker died", job_id, extra={"job_id": job_id})
        if dead:
            self._consumer.take_back(dead)

    def _tidy(self) -> None:
        """Keep the queue small, and see that it holds every unfinished job.

        An entry can end before its job does, when a worker that was given up for dead wakes and
        races its successor. A needless entry does no harm, since only a queued job is claimed.
        """
        self._queue.forget_ended()
        for job_id in self._queue.missing(self._jobs.unfinished()):
            with self._database.transaction() as connection:
                self._queue.enqueue(connection, job_id)

    def _sign_off(self) -> None:
        with suppress(StoreUnavailable):
            self._heartbeats.strike(self.id)
        log.info("Worker %s has stopped", self.id)
