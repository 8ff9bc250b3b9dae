from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa

from app.store.errors import KeyReused, QueueFull
from app.store.jobs import JobStore
from app.store.records import Submission
from app.store.tables import documents, jobs
from tests.store.conftest import SUBMISSION


def test_a_job_is_stored_and_queued(store, enqueued):
    job = store.add("erp", SUBMISSION)
    assert (job.status, job.summary, job.ended) == ("queued", SUBMISSION.summary, False)
    assert enqueued == [job.id]
    assert store.get("erp", job.id) == job
    assert store.document("erp", job.id, "request") == SUBMISSION.request
    assert store.document("erp", job.id, "result") is None


def test_a_job_that_cannot_be_queued_is_not_stored(database):
    def refuse(_connection, _job_id):
        raise RuntimeError

    store = JobStore(database, refuse, max_unfinished=5)
    with pytest.raises(RuntimeError):
        store.add("erp", SUBMISSION)
    assert store.page("erp", 10) == []


def test_a_caller_reaches_only_its_own_jobs(store):
    job = store.add("erp", SUBMISSION)
    assert store.get("other", job.id) is None
    assert store.document("other", job.id, "request") is None
    assert store.cancel("other", job.id) is None
    assert not store.delete("other", job.id)
    assert store.page("other", 10) == []
    assert store.get("erp", job.id) == job


@pytest.mark.parametrize("job_id", ["", "a\0b", "\ud800", "x" * 5000, "' OR '1'='1"], ids=range(5))
def test_odd_ids_are_simply_not_found(store, job_id):
    store.add("erp", SUBMISSION)
    assert store.get("erp", job_id) is None
    assert not store.delete("erp", job_id)


def test_one_key_from_many_threads_makes_one_job(store, enqueued):
    with ThreadPoolExecutor(20) as pool:
        ids = set(pool.map(lambda _: store.add("erp", SUBMISSION, "night").id, range(20)))
    assert list(ids) == enqueued


def test_a_key_belongs_to_one_caller_and_one_request(store):
    job = store.add("erp", SUBMISSION, "night")
    with pytest.raises(KeyReused):
        store.add("erp", Submission(b"{}", {}), "night")
    assert store.add("other", SUBMISSION, "night").id != job.id
    store.delete("erp", job.id)
    assert store.add("erp", Submission(b"{}", {}), "night").id != job.id


def test_the_limit_on_unfinished_jobs_holds_in_a_race(store):
    def add(key):
        try:
            return store.add("erp", SUBMISSION, str(key))
        except QueueFull:
            return None

    with ThreadPoolExecutor(20) as pool:
        accepted = {key: job for key, job in enumerate(pool.map(add, range(20))) if job}
    assert len(accepted) == 5
    key, job = accepted.popitem()
    assert add(key) == job, "a repeat is no new job, so the limit does not apply"
    assert store.add("other", SUBMISSION)
    store.cancel("erp", job.id)
    assert add("next")


def test_pages_run_newest_first_and_ignore_later_changes(store):
    ids = [store.add("erp", SUBMISSION).id for _ in range(4)]
    first = store.page("erp", 2)
    store.delete("erp", first[-1].id)
    store.add("erp", SUBMISSION)
    second = store.page("erp", 2, before=first[-1].number)
    assert [job.id for job in first + second] == ids[::-1]
    store.cancel("erp", ids[1])
    assert [job.id for job in store.page("erp", 10, status="cancelled")] == [ids[1]]


def test_a_queued_job_is_cancelled_at_once_and_only_once(store):
    job = store.cancel("erp", store.add("erp", SUBMISSION).id)
    assert (job.status, job.error.code, job.has_plan) == ("cancelled", "cancelled", False)
    assert store.cancel("erp", job.id) == job


def test_purge_takes_only_old_finished_jobs_with_their_documents(database, store):
    old, recent, waiting = (store.add("erp", SUBMISSION).id for _ in range(3))
    store.cancel("erp", old)
    store.cancel("erp", recent)
    with database.connect() as connection:
        connection.execute(jobs.update().values(created_at=0))
        connection.execute(
            jobs.update().filter_by(id=old).values(finished_at=database.now() - 4000)
        )
        assert store.purge(3600) == 1
        assert set(connection.scalars(sa.select(documents.c.job_id))) == {recent, waiting}
    assert store.unfinished() == {waiting}


def test_a_stream_of_newcomers_cannot_starve_a_backlog(database, store, runs):
    def start_next():
        queued = sa.select(jobs).filter_by(status="queued").order_by("turn", "number")
        with database.connect() as connection:
            job = connection.execute(queued).first()
        runs.claim(job.id, "worker")
        return job

    for _ in range(4):
        store.add("backlog", SUBMISSION)
    started = []
    for number in range(8):
        job = start_next()
        started.append(job.caller == "backlog")
        store.add(f"newcomer {number}", SUBMISSION)
        store.delete(job.caller, job.id)
    assert started[:2] == [True, False]
    assert sum(started) >= 3
