"""Jobs as their callers see them. A caller can reach only its own."""

import hashlib
import uuid
from collections.abc import Callable, Collection
from dataclasses import asdict
from typing import Any

import sqlalchemy as sa

from app.store.database import Database
from app.store.errors import KeyReused, QueueFull
from app.store.records import CANCELLED, UNFINISHED, Document, JobRecord, Status, Submission
from app.store.tables import documents, jobs, marks

Enqueue = Callable[[sa.Connection, str], None]

_PURGE_BATCH = 100


class JobStore:
    """`enqueue` puts a job on the queue, inside the transaction that stores it."""

    def __init__(self, database: Database, enqueue: Enqueue, max_unfinished: int) -> None:
        self._database = database
        self._enqueue = enqueue
        self._max_unfinished = max_unfinished

    def add(self, caller: str, submission: Submission, key: str | None = None) -> JobRecord:
        """Store and queue a job, or give the one that the same idempotency key made before."""
        digest = submission.digest or hashlib.sha256(submission.request).hexdigest()
        # The lock makes the look-up of the key and the count below hold until the commit.
        with self._database.transaction(lock=f"caller {caller}") as connection:
            if key is not None and (earlier := _keyed(connection, caller, key, digest)):
                return earlier
            unfinished = sa.select(sa.func.count()).where(
                jobs.c.caller == caller, jobs.c.status.in_(UNFINISHED)
            )
            if connection.execute(unfinished).scalar_one() >= self._max_unfinished:
                raise QueueFull(self._max_unfinished)
            insert = jobs.insert().values(
                id=str(uuid.uuid4()),
                caller=caller,
                idempotency_key=key,
                request_digest=digest,
                summary=submission.summary,
                status="queued",
                created_at=self._database.now(),
                turn=_next_turn(connection, caller),
            )
            job = JobRecord.of(connection.execute(insert.returning(jobs)).mappings().one())
            connection.execute(documents.insert().values(job_id=job.id, request=submission.request))
            if rows := [{"job_id": job.id, **asdict(mark)} for mark in submission.marks]:
                connection.execute(marks.insert(), rows)
            self._enqueue(connection, job.id)
            return job

    def keyed(self, caller: str, key: str, digest: str) -> JobRecord | None:
        """The job that this idempotency key made, if any."""
        with self._database.connect() as connection:
            return _keyed(connection, caller, key, digest)

    def rename(self, caller: str, job_id: str, name: str | None) -> JobRecord | None:
        with self._database.transaction() as connection:
            return amend_summary(connection, own_job(caller, job_id), {"name": name})

    def get(self, caller: str, job_id: str) -> JobRecord | None:
        with self._database.connect() as connection:
            row = (
                connection.execute(jobs.select().where(own_job(caller, job_id))).mappings().first()
            )
        return JobRecord.of(row) if row else None

    def page(
        self, caller: str, limit: int, status: Status | None = None, before: int | None = None
    ) -> list[JobRecord]:
        """The caller's jobs, newest first, from just below the job numbered `before`."""
        query = jobs.select().filter_by(caller=caller).order_by(jobs.c.number.desc()).limit(limit)
        if status is not None:
            query = query.filter_by(status=status)
        if before is not None:
            query = query.where(jobs.c.number < before)
        with self._database.connect() as connection:
            return [JobRecord.of(row) for row in connection.execute(query).mappings()]

    def document(self, caller: str, job_id: str, which: Document) -> bytes | None:
        """Exactly as it was stored."""
        query = sa.select(documents.c[which]).join(jobs).where(own_job(caller, job_id))
        with self._database.connect() as connection:
            return connection.execute(query).scalar_one_or_none()

    def cancel(self, caller: str, job_id: str) -> JobRecord | None:
        """End a queued job now, or ask the worker of a running one to stop."""
        own = own_job(caller, job_id)
        with self._database.transaction() as connection:
            status = connection.scalar(sa.select(jobs.c.status).where(own).with_for_update())
            if status is None:
                return None
            update = jobs.update().where(own).values(cancel_requested=True)
            if status == "queued":
                update = update.values(
                    status="cancelled", error=asdict(CANCELLED), finished_at=self._database.now()
                )
            if status in UNFINISHED:
                connection.execute(update)
            return JobRecord.of(connection.execute(jobs.select().where(own)).mappings().one())

    def delete(self, caller: str, job_id: str) -> bool:
        """Remove a job in any state. A worker that is running it finds its lease void."""
        with self._database.connect() as connection:
            return connection.execute(jobs.delete().where(own_job(caller, job_id))).rowcount > 0

    def unfinished(self, among: Collection[str] | None = None) -> set[str]:
        """The ids of the queued and running jobs of all callers."""
        query = sa.select(jobs.c.id).where(jobs.c.status.in_(UNFINISHED))
        if among is not None:
            query = query.where(jobs.c.id.in_(among))
        with self._database.connect() as connection:
            return set(connection.scalars(query))

    def purge(self, age_seconds: float) -> int:
        """Delete the jobs that ended longer ago than this, a few at a time to keep locks short."""
        expired = sa.select(jobs.c.number).where(
            jobs.c.finished_at < self._database.now() - age_seconds
        )
        total = 0
        with self._database.connect() as connection:
            while numbers := connection.scalars(expired.limit(_PURGE_BATCH)).all():
                delete = jobs.delete().where(jobs.c.number.in_(numbers))
                total += connection.execute(delete).rowcount
        return total


def _keyed(connection: sa.Connection, caller: str, key: str, digest: str) -> JobRecord | None:
    same_key = jobs.select().filter_by(caller=caller, idempotency_key=key)
    earlier = connection.execute(same_key).mappings().first()
    if earlier and earlier["request_digest"] != digest:
        raise KeyReused
    return JobRecord.of(earlier) if earlier else None


def amend_summary(
    connection: sa.Connection, which: sa.ColumnElement[bool], facts: dict[str, Any]
) -> JobRecord | None:
    """Within a transaction, since a caller and a worker may both be writing."""
    summary = connection.scalar(sa.select(jobs.c.summary).where(which).with_for_update())
    if summary is None:
        return None
    update = jobs.update().where(which).values(summary=summary | facts).returning(jobs)
    return JobRecord.of(connection.execute(update).mappings().one())


def _next_turn(connection: sa.Connection, caller: str) -> int:
    """Just behind the job in hand, but a whole round behind the caller's own last job.

    A round is two turns, so that a newcomer goes between the jobs of a backlog. It goes behind all
    that are due already, so no stream of newcomers can starve them.
    """

    def turn(pick: sa.ColumnElement[int], *where: sa.ColumnElement[bool]) -> sa.ScalarSelect[int]:
        return sa.select(pick).where(*where).scalar_subquery()

    first, last = sa.func.min(jobs.c.turn), sa.func.max(jobs.c.turn)
    in_hand = sa.func.coalesce(
        turn(last, jobs.c.status == "running"), turn(first, jobs.c.status == "queued"), 0
    )
    own = turn(last, jobs.c.caller == caller, jobs.c.status.in_(UNFINISHED))
    front, latest = connection.execute(sa.select(in_hand, own)).one()
    return int(front + 1 if latest is None else max(front + 1, latest + 2))


def own_job(caller: str, job_id: str) -> sa.ColumnElement[bool]:
    # An id comes from a URL, and Postgres refuses to compare text that holds a NUL.
    if not job_id.isprintable():
        return sa.false()
    return sa.and_(jobs.c.id == job_id, jobs.c.caller == caller)
