"""Queue depth and job times, kept in the database so that they are right across processes."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal, get_args

import sqlalchemy as sa

from app.store.database import Database
from app.store.records import Status
from app.store.tables import job_times, jobs, workers

Phase = Literal["wait", "run"]

# Stored rows name their bucket by its index here, so changing these needs a migration.
_BUCKET_SECONDS = (0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0, 1000.0, 3000.0, math.inf)


@dataclass(frozen=True, slots=True)
class Histogram:
    """`buckets` pairs upper bounds in seconds with the jobs within them; `seconds` is the sum."""

    buckets: list[tuple[float, int]]
    seconds: float


@dataclass(frozen=True, slots=True)
class JobFigures:
    """Stored jobs by status, living workers, and the times of all jobs that ever ran to an end."""

    counts: dict[Status, int]
    workers: int
    times: dict[Phase, Histogram]


def record_time(
    database: Database, connection: sa.Connection, phase: Phase, seconds: float
) -> None:
    seconds = max(seconds, 0.0)
    connection.execute(
        database.upsert(job_times)
        .values(phase=phase, bucket=bisect_left(_BUCKET_SECONDS, seconds), jobs=1, seconds=seconds)
        .on_conflict_do_update(
            index_elements=[job_times.c.phase, job_times.c.bucket],
            set_={"jobs": job_times.c.jobs + 1, "seconds": job_times.c.seconds + seconds},
        )
    )


def read_figures(database: Database, worker_timeout_seconds: float) -> JobFigures:
    by_status = sa.select(jobs.c.status, sa.func.count()).group_by(jobs.c.status)
    living = sa.select(sa.func.count()).where(
        workers.c.seen_at >= database.now() - worker_timeout_seconds
    )
    with database.connect() as connection:
        counts = dict(connection.execute(by_status).all())
        worker_count = connection.execute(living).scalar_one()
        rows = connection.execute(job_times.select()).all()

    def histogram(phase: Phase) -> Histogram:
        found = {row.bucket: row.jobs for row in rows if row.phase == phase}
        totals = accumulate(found.get(bucket, 0) for bucket in range(len(_BUCKET_SECONDS)))
        seconds = math.fsum(row.seconds for row in rows if row.phase == phase)
        return Histogram(list(zip(_BUCKET_SECONDS, totals, strict=True)), seconds)

    return JobFigures(
        counts={status: counts.get(status, 0) for status in get_args(Status)},
        workers=worker_count,
        times={phase: histogram(phase) for phase in get_args(Phase)},
    )
