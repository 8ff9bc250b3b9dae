"""The DBOS queue, which hands each job's id to one worker. The job's state is in the store."""

import logging
import threading
import time
from collections.abc import Callable, Collection
from contextlib import suppress

import sqlalchemy as sa
from dbos import DBOS, DBOSClient, EnqueueOptions, WorkflowSerializationFormat, error

from app.store.database import Database
from app.store.tables import jobs

_APPLICATION = "millwright"
_QUEUE = "schedule-jobs"
_WORKFLOW = "run_schedule_job"
# The default is a hash of the code, and then an upgrade strands the jobs that it interrupts.
_VERSION = "1"
# Matters only across processes; within one, a submission wakes the worker.
_POLL_SECONDS = 0.2
_BATCH = 500
_DEFAULT_SCHEMA = "dbos"


class _SayOnce(logging.Filter):
    """While the database is down, DBOS logs the same warning at every poll."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()
        self._until = 0.0

    def filter(self, record: logging.LogRecord) -> bool:
        if time.monotonic() > self._until:
            self._said, self._until = set(), time.monotonic() + 60
        message = record.getMessage()
        is_new = message not in self._said
        self._said.add(message)
        return is_new


_dbos_log = logging.getLogger("dbos")
_dbos_log.addHandler(logging.NullHandler())  # Or DBOS adds its own, in another format.
_dbos_log.addFilter(_SayOnce())
_dbos_log.setLevel(logging.WARNING)  # Below this it logs the database URL.


def _schema_of(database: Database) -> str:
    """Where DBOS's tables lie. Installs in two schemas of one database must not share them."""
    if database.is_sqlite:
        return _DEFAULT_SCHEMA
    query = sa.text(
        "SELECT nspname FROM pg_namespace JOIN pg_class ON relnamespace = pg_namespace.oid"
        " WHERE pg_class.oid = to_regclass(:table)"
    )
    with database.connect() as connection:
        ours = connection.scalar(query, {"table": jobs.name})
    return _DEFAULT_SCHEMA if ours in (None, "public") else str(ours)


def migrate_queue(database: Database) -> None:
    """DBOS keeps its own tables up to date, under its own lock."""
    DBOS.migrate(database.url.render_as_string(hide_password=False), schema=_schema_of(database))


class JobQueue:
    """The side of the queue that every process has."""

    def __init__(self, database: Database) -> None:
        self._client = DBOSClient(
            system_database_engine=database.engine,
            dbos_system_schema=_schema_of(database),
            application_name=_APPLICATION,
            retry_connection_errors=False,
        )
        # One job at a time for each worker: a solver can use all the cores by itself.
        self._client.register_queue(
            _QUEUE,
            worker_concurrency=1,
            polling_interval_sec=_POLL_SECONDS,
            on_conflict="always_update",
        )

    def close(self) -> None:
        self._client.destroy()

    def enqueue(self, connection: sa.Connection, job_id: str) -> None:
        """Queue the job when the transaction commits. Does nothing if it is queued already."""
        options: EnqueueOptions = {
            "workflow_name": _WORKFLOW,
            "queue_name": _QUEUE,
            "workflow_id": job_id,
            "priority": connection.scalar(sa.select(jobs.c.turn).filter_by(id=job_id)) or 0,
            "app_version": _VERSION,
            "serialization_type": WorkflowSerializationFormat.PORTABLE,  # JSON, not pickle
        }
        self._client.enqueue_in_transaction(connection, options, job_id)

    def holders(self) -> set[str]:
        """The workers that have taken an entry off the queue and not finished with it."""
        taken = self._client.list_workflows(status="PENDING", load_input=False, load_output=False)
        return {entry.executor_id for entry in taken if entry.executor_id}

    def missing(self, job_ids: Collection[str]) -> set[str]:
        """Those of the jobs that are neither waiting on the queue nor held by a worker."""
        active = self._client.list_workflows(
            status=["ENQUEUED", "PENDING"], load_input=False, load_output=False
        )
        return set(job_ids) - {entry.workflow_id for entry in active}

    def forget_ended(self) -> None:
        """Delete the entries that have been dealt with, which DBOS would keep for ever."""
        while ended := self._client.list_workflows(
            status=["SUCCESS", "ERROR", "CANCELLED"],
            name=_WORKFLOW,
            limit=_BATCH,
            load_input=False,
            load_output=False,
        ):
            self._client.delete_workflows([entry.workflow_id for entry in ended])


class Consumer:
    """Takes entries off the queue and calls `run` with each. A process can have only one."""

    def __init__(self, database: Database, worker_id: str, run: Callable[[str], None]) -> None:
        # DBOS doubles its pause after each failed connection, up to a minute, and would sleep
        # through the database's return. So its connections wait instead of failing.
        self._stopped = threading.Event()
        self._engine = database.waiting_engine(self._stopped)
        # With no Conductor key and no OTLP endpoint, DBOS talks to the database alone.
        DBOS(
            config={
                "name": _APPLICATION,
                "application_version": _VERSION,
                "executor_id": worker_id,
                "system_database_engine": self._engine,
                "dbos_system_schema": _schema_of(database),
                "run_migrations": False,
                "use_listen_notify": False,
                "notification_listener_polling_interval_sec": 0.25,  # Shutdown waits for it.
                "enable_otlp": False,
                "log_level": "WARNING",
            }
        )

        # No cap here: DBOS would count plain restarts too. The store counts the crashes.
        @DBOS.workflow(name=_WORKFLOW, max_recovery_attempts=None)
        def run_schedule_job(job_id: str) -> None:
            run(job_id)

    def start(self) -> None:
        DBOS.launch()

    def stop(self) -> None:
        """Take no more entries. One that `run` leaves by a `BaseException` stays held."""
        self._stopped.set()
        DBOS.destroy(destroy_registry=True)
        self._engine.dispose()

    def wake(self) -> None:
        with suppress(error.DBOSException):  # It has stopped meanwhile.
            DBOS.wake_queue(_QUEUE)

    def take_back(self, worker_ids: Collection[str]) -> None:
        """Put the entries that these workers hold back on the queue, in their old places."""
        DBOS.recover_workflows(list(worker_ids))
        self.wake()
