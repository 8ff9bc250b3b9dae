"""What no request brings about at will: the solver's errors, the watchdog, the chores."""

import asyncio
import json
from contextlib import closing

import pytest

from app.engine.errors import InvalidInput, NoPlanFound
from app.jobs.queue import JobQueue
from app.jobs.service import JobsConfig, migrate, open_jobs
from app.jobs.solver_child import Board, solve
from app.schemas import schedule
from app.schemas.jobs import JobError
from app.schemas.limits import Limits
from app.store.database import Database
from app.store.jobs import JobStore
from app.store.records import Submission
from tests.jobs.cluster import ENDLESS, eventually, fleet
from tests.store.conftest import SUBMISSION


@pytest.mark.parametrize(
    ("error", "stop", "code", "status"),
    [
        (NoPlanFound("Time is up."), False, "no-plan-found", 422),
        (NoPlanFound("Stopped."), True, "cancelled", 409),
        (InvalidInput("Too steep.", "assets", 2), False, "invalid-request", 422),
        (MemoryError(), False, "out-of-memory", 409),
        (KeyError("internals"), False, "solver-error", 409),
    ],
)
def test_each_error_of_the_solver_becomes_a_reason(monkeypatch, error, stop, code, status):
    def run_schedule(_request, report, _limits, _keep):
        assert report(0.5, None) is stop
        raise error

    monkeypatch.setattr(schedule, "run_schedule", run_schedule)
    failure, trace = solve(json.dumps(fleet()).encode(), [], Limits(), Board(stop=stop))
    shown = JobError.of(failure)
    assert (failure.code, shown.status) == (code, status)
    assert shown.pointer == ("/assets/2" if code == "invalid-request" else None)
    assert "internals" not in shown.detail
    assert ("internals" in (trace or "")) == (code == "solver-error")


def test_a_job_that_the_queue_lost_is_run_and_one_that_overruns_is_ended(tmp_path):
    config = JobsConfig(f"sqlite:///{tmp_path / 'jobs.db'}", max_run_seconds=0.5)
    migrate(config)
    with closing(Database(config.database_url)) as database:
        store = JobStore(database, enqueue=lambda *_: None, max_unfinished=1)
        job_id = store.add("erp", Submission(json.dumps(ENDLESS).encode(), {})).id
        with closing(JobQueue(database)) as queue:
            assert queue.missing([job_id]) == {job_id}
            with open_jobs(config, run_worker=True):
                eventually(lambda: store.get("erp", job_id).ended)
                eventually(lambda: not queue.holders())
            queue.forget_ended()
        assert store.get("erp", job_id).error.code == "timed-out"
        with database.connect() as connection:
            assert connection.exec_driver_sql("SELECT count(*) FROM workflow_status").scalar() == 0


def test_retention_deletes_finished_jobs_only(tmp_path):
    config = JobsConfig(f"sqlite:///{tmp_path / 'jobs.db'}", retention_days=1e-6)
    with open_jobs(config, run_worker=False) as jobs:
        waiting, over = (asyncio.run(jobs.submit("erp", SUBMISSION, None)).id for _ in range(2))
        asyncio.run(jobs.cancel("erp", over))
        eventually(lambda: asyncio.run(jobs.get("erp", over)) is None)
        assert asyncio.run(jobs.get("erp", waiting)).status == "queued"
