"""Jobs as workers see them.

    queued -> running -> succeeded | failed | cancelled
       ^---------'       (the worker stopped or died)

A job may be run more than once, but it ends once: every write names its `Lease`, and lands only
while the job is still running that attempt.
"""

from dataclasses import asdict
from typing import Any

import sqlalchemy as sa

from app.store.database import Database
from app.store.figures import record_time
from app.store.jobs import amend_summary
from app.store.records import CANCELLED, Failure, Lease, Solved
from app.store.tables import documents, jobs, workers


class RunStore:
    """Every call may be repeated after a lost connection, whether or not it had committed."""

    def __init__(self, database: Database, max_crashes: int) -> None:
        self._database = database
        self._max_crashes = max_crashes

    def claim(self, job_id: str, worker_id: str) -> tuple[Lease, bytes] | None:
        """Start the next attempt and give the request; None if the job is not to be run."""
        free = sa.or_(
            jobs.c.status == "queued",
            sa.and_(jobs.c.status == "running", jobs.c.worker_id == worker_id),
        )
        update = (
            jobs.update()
            .where(jobs.c.id == job_id, free)
            .values(
                status="running",
                worker_id=worker_id,
                attempts=jobs.c.attempts + 1,
                started_at=sa.func.coalesce(jobs.c.started_at, self._database.now()),
            )
        )
        request = sa.select(documents.c.request).filter_by(job_id=job_id)
        with self._database.transaction() as connection:
            attempt = connection.execute(update.returning(jobs.c.attempts)).scalar_one_or_none()
            if attempt is None:
                return None
            return Lease(job_id, attempt), connection.execute(request).scalar_one()

    def warnings(self, job_id: str) -> list[dict[str, str]]:
        """Those given at submission, such as rows of an upload that were left out."""
        with self._database.connect() as connection:
            summary = connection.scalar(sa.select(jobs.c.summary).where(jobs.c.id == job_id))
        return list(summary.get("warnings", ())) if summary else []

    def note_warm_up(self, job_id: str) -> None:
        """So that the job can say why it is still queued."""
        with self._database.transaction() as connection:
            amend_summary(connection, jobs.c.id == job_id, {"awaits_warm_up": True})

    def report(self, lease: Lease, progress: float, best_cost: float | None) -> bool | None:
        """Store the progress. Says whether a cancel is requested; None if the lease is void."""
        update = jobs.update().where(_held(lease)).values(progress=progress, best_cost=best_cost)
        with self._database.connect() as connection:
            cancel = connection.execute(update.returning(jobs.c.cancel_requested))
            return cancel.scalar_one_or_none()

    def finish(self, lease: Lease, outcome: Solved | Failure) -> bool:
        """End the job. False, with nothing written, if the lease is void."""
        with self._database.transaction() as connection:
            return self._finish(connection, lease, outcome)

    def interrupt(self, lease: Lease, *, crashed: bool) -> None:
        """Give the job back. Only crashes count against it, so that restarts never fail a job."""
        with self._database.transaction() as connection:
            row = connection.execute(jobs.select().where(_held(lease)).with_for_update())
            if job := row.mappings().first():
                self._interrupt(connection, job, crashed=crashed)

    def interrupt_orphans(self) -> list[str]:
        """Give back the running jobs whose worker no longer has a heartbeat."""
        orphans = jobs.select().where(
            jobs.c.status == "running", jobs.c.worker_id.not_in(sa.select(workers.c.id))
        )
        with self._database.connect() as connection:
            if not connection.execute(orphans).all():
                return []
        with self._database.transaction() as connection:
            rows = connection.execute(orphans.with_for_update(skip_locked=True)).mappings().all()
            for job in rows:
                self._interrupt(connection, job, crashed=True)
        return [job["id"] for job in rows]

    def _interrupt(self, connection: sa.Connection, job: sa.RowMapping, *, crashed: bool) -> None:
        lease = Lease(job["id"], job["attempts"])
        crashes = job["crashes"] + crashed
        if job["cancel_requested"]:
            self._finish(connection, lease, CANCELLED)
        elif crashes >= self._max_crashes:
            detail = (
                f"The process that ran this job died {crashes} times, so it was not started again."
                " The usual cause is too little memory: plan fewer assets or a shorter horizon,"
                " or give the workers more."
            )
            self._finish(connection, lease, Failure("worker-crashed", detail))
        else:
            connection.execute(
                jobs.update()
                .where(_held(lease))
                .values(
                    status="queued", worker_id=None, crashes=crashes, progress=0.0, best_cost=None
                )
            )

    def _finish(self, connection: sa.Connection, lease: Lease, outcome: Solved | Failure) -> bool:
        update = (
            jobs.update()
            .where(_held(lease))
            .values(finished_at=self._database.now(), **_ending(outcome))
            .returning(jobs.c.created_at, jobs.c.started_at, jobs.c.finished_at)
        )
        times = connection.execute(update).one_or_none()
        if times is None:
            return False
        if isinstance(outcome, Solved):
            store = documents.update().filter_by(job_id=lease.job_id)
            connection.execute(store.values(result=outcome.result, move_basis=outcome.move_basis))
            amend_summary(connection, jobs.c.id == lease.job_id, outcome.summary)
        record_time(self._database, connection, "wait", times.started_at - times.created_at)
        record_time(self._database, connection, "run", times.finished_at - times.started_at)
        return True


def _held(lease: Lease) -> sa.ColumnElement[bool]:
    return sa.and_(
        jobs.c.id == lease.job_id, jobs.c.attempts == lease.attempt, jobs.c.status == "running"
    )


def _ending(outcome: Solved | Failure) -> dict[str, Any]:
    if isinstance(outcome, Failure):
        status = "cancelled" if outcome.code == "cancelled" else "failed"
        return {"status": status, "error": asdict(outcome), "best_cost": None}
    plan = {"has_plan": True, "best_cost": outcome.cost}
    if outcome.stopped:
        return plan | {"status": "cancelled"}
    return plan | {"status": "succeeded", "progress": 1.0}
