"""A planner's marks. Each service has a row of its own, so two planners do not undo each other."""

from collections.abc import Sequence
from dataclasses import asdict, fields

import sqlalchemy as sa

from app.store.database import Database
from app.store.jobs import own_job
from app.store.records import Mark
from app.store.tables import jobs, marks

_KEY = ("job_id", "asset_id", "planned_date")


def read_marks(database: Database, caller: str, job_id: str) -> list[Mark]:
    columns = (marks.c[field.name] for field in fields(Mark))
    query = sa.select(*columns).join(jobs).where(own_job(caller, job_id))
    with database.connect() as connection:
        found = [Mark(*row) for row in connection.execute(query)]
    return sorted(found, key=lambda mark: (mark.planned_date, mark.asset_id))


def write_marks(database: Database, caller: str, job_id: str, given: Sequence[Mark]) -> bool:
    """Each replaces its service's mark, and an empty one removes it. False without such a job."""
    rows = [{"job_id": job_id, **asdict(mark)} for mark in given]
    with database.transaction() as connection:
        job = sa.select(jobs.c.id).where(own_job(caller, job_id)).with_for_update()
        if connection.scalar(job) is None:
            return False
        if rows:
            same = (marks.c[name] == sa.bindparam(name) for name in _KEY)
            connection.execute(marks.delete().where(*same), rows)
        if kept := [row for row in rows if row["moved_to"] or row["done_on"]]:
            connection.execute(marks.insert(), kept)
    return True
