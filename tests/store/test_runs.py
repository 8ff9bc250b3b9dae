import math
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from app.schemas.jobs import Job
from app.store.figures import read_figures
from app.store.heartbeats import HeartbeatStore
from app.store.records import Failure, Solved, Submission
from tests.store.conftest import SUBMISSION

PLAN = Solved(b'{"expected_cost": 12.5}', 12.5, stopped=False)


@pytest.fixture
def job_id(store):
    return store.add("erp", SUBMISSION).id


def test_a_job_runs_to_its_result(store, runs, job_id):
    lease, request = runs.claim(job_id, "w1")
    assert request == SUBMISSION.request
    assert runs.report(lease, 0.5, 20.0) is False
    job = store.get("erp", job_id)
    assert (job.status, job.progress, job.best_cost) == ("running", 0.5, 20.0)
    assert runs.finish(lease, PLAN)
    job = store.get("erp", job_id)
    assert (job.status, job.progress, job.best_cost, job.has_plan) == ("succeeded", 1, 12.5, True)
    assert job.created_at <= job.started_at <= job.finished_at
    assert job.finished_at == pytest.approx(time.time(), abs=600)
    assert store.document("erp", job_id, "result") == PLAN.result


def test_only_one_of_many_workers_gets_a_job(runs, job_id):
    with ThreadPoolExecutor(8) as pool:
        claims = list(pool.map(lambda n: runs.claim(job_id, f"w{n}"), range(8)))
    assert sum(claim is not None for claim in claims) == 1


def test_a_claim_whose_reply_was_lost_can_be_repeated(runs, job_id):
    runs.claim(job_id, "w1")
    lease, _ = runs.claim(job_id, "w1")
    assert runs.finish(lease, PLAN)


def test_a_worker_that_lost_its_job_can_write_nothing(store, runs, job_id):
    stale, _ = runs.claim(job_id, "w1")
    assert runs.interrupt_orphans() == [job_id]
    lease, _ = runs.claim(job_id, "w2")
    late = Solved(b"late", 99.0, stopped=False)
    assert runs.report(stale, 0.9, 99.0) is None
    assert not runs.finish(stale, late)
    runs.interrupt(stale, crashed=True)
    assert runs.finish(lease, PLAN)
    assert not runs.finish(stale, late)
    assert not runs.finish(lease, late)
    assert runs.claim(job_id, "w1") is None
    assert store.document("erp", job_id, "result") == PLAN.result


def test_the_job_of_a_worker_with_a_heartbeat_is_no_orphan(database, runs, job_id):
    heartbeats = HeartbeatStore(database)
    heartbeats.beat("w1")
    runs.claim(job_id, "w1")
    assert runs.interrupt_orphans() == []
    heartbeats.strike("w1")
    assert runs.interrupt_orphans() == [job_id]


def test_crashes_fail_a_job_but_restarts_do_not(store, runs, job_id):
    for crashed in [False] * 5 + [True] * 3:
        assert store.get("erp", job_id).status == "queued"
        runs.interrupt(runs.claim(job_id, "w1")[0], crashed=crashed)
    job = store.get("erp", job_id)
    assert (job.status, job.error.code, job.attempts) == ("failed", "worker-crashed", 8)


def test_a_cancel_reaches_the_worker_and_keeps_its_plan(store, runs, job_id):
    lease, _ = runs.claim(job_id, "w1")
    assert store.cancel("erp", job_id).status == "running"
    assert runs.report(lease, 0.25, 13.0) is True
    runs.finish(lease, Solved(PLAN.result, 12.5, stopped=True))
    job = store.get("erp", job_id)
    assert (job.status, job.progress, job.has_plan, job.error) == ("cancelled", 0.25, True, None)


def test_a_cancelled_job_is_not_run_again_after_a_crash(store, runs, job_id):
    lease, _ = runs.claim(job_id, "w1")
    store.cancel("erp", job_id)
    runs.interrupt(lease, crashed=True)
    assert runs.claim(job_id, "w1") is None
    assert store.get("erp", job_id).status == "cancelled"


def test_deleting_a_job_voids_its_lease(store, runs, job_id):
    lease, _ = runs.claim(job_id, "w1")
    assert store.delete("erp", job_id)
    assert runs.report(lease, 0.5, None) is None
    assert not runs.finish(lease, PLAN)


def test_a_failure_is_kept_whole(store, runs, job_id):
    failure = Failure("infeasible", "ポンプ\0", ("ポンプ", "P2"), ("crews",), ("assets", 3))
    runs.finish(runs.claim(job_id, "w1")[0], failure)
    job = store.get("erp", job_id)
    assert (job.status, job.error, job.has_plan) == ("failed", failure, False)


def test_job_times_count_each_end_once_and_outlast_the_jobs(database, store, runs, job_id):
    HeartbeatStore(database).beat("w1")
    lease, _ = runs.claim(job_id, "w1")
    runs.finish(lease, PLAN)
    runs.finish(lease, PLAN)
    job = store.get("erp", job_id)
    store.add("other", SUBMISSION)
    before = read_figures(database, 600)
    assert before.counts == {"queued": 1, "running": 0, "succeeded": 1, "failed": 0, "cancelled": 0}
    assert before.workers == 1
    seconds = job.finished_at - job.started_at
    assert before.times["run"].seconds == pytest.approx(seconds)
    assert before.times["run"].buckets[-1] == (math.inf, 1)
    assert all(count == (seconds <= bound) for bound, count in before.times["run"].buckets)
    store.delete("erp", job_id)
    assert read_figures(database, 600).times == before.times


def test_a_name_and_a_results_summary_do_not_undo_each_other(store, runs, job_id):
    lease, _ = runs.claim(job_id, "w1")
    assert store.rename("other", job_id, "Theirs") is None
    store.rename("erp", job_id, "März")
    runs.finish(lease, Solved(b"{}", 1.0, stopped=False, summary={"net_saving": {"low": 2}}))
    facts = {"name": "März", "net_saving": {"low": 2}}
    assert store.get("erp", job_id).summary == SUBMISSION.summary | facts


def test_a_job_says_that_it_waits_for_a_warm_up_only_until_it_starts(store, runs):
    facts = {"asset_count": 1, "start_date": "2027-03-01", "horizon_days": 30, "warnings": []}
    job_id = store.add("erp", Submission(b"{}", facts)).id
    runs.note_warm_up(job_id)
    assert [each.code for each in Job.of(store.get("erp", job_id)).warnings] == ["warming_up"]
    runs.claim(job_id, "w1")
    assert Job.of(store.get("erp", job_id)).warnings == []
