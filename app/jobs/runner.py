"""Takes one job from the queue to its end, whatever happens to the solver or the database."""

import logging
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from typing import TypeVar

from app.jobs.config import JobsConfig
from app.jobs.solver import Solver, SolverDied
from app.store.errors import StoreUnavailable
from app.store.records import CANCELLED, Failure, Lease, Solved
from app.store.runs import RunStore

log = logging.getLogger(__name__)

T = TypeVar("T")

_REPORT_SECONDS = 0.2
_RETRY_SECONDS = 0.5
_WAITS_WORTH_A_WORD = 15
# After a cancel the solver still checks its best plan and simulates the risk, which takes a
# while on a large fleet. This is only for a solver that hangs.
_CANCEL_GRACE_SECONDS = 300.0


class Interrupted(BaseException):
    """The worker is stopping. Not an `Exception`, which DBOS would record as the job's end."""


class Runner:
    def __init__(self, runs: RunStore, worker_id: str, config: JobsConfig) -> None:
        self._runs = runs
        self._worker_id = worker_id
        self._config = config
        self._stopping = threading.Event()
        self._busy = threading.Lock()
        self._solver = Solver()

    def run(self, job_id: str) -> None:
        """Returns when the job has ended, is gone, or is in other hands."""
        with self._busy:
            while self._attempt(job_id):
                pass

    def keep_warm(self) -> None:
        if self._busy.acquire(blocking=False):
            try:
                if not self._stopping.is_set():
                    self._solver.revive()
                    self._solver.wait_until_warm(0)
            finally:
                self._busy.release()

    def interrupt(self) -> None:
        """Have the job in hand given back, and start no other."""
        self._stopping.set()

    def close(self) -> None:
        self.interrupt()
        # If the database hangs, other workers free the job once this one's heartbeat is stale.
        if self._busy.acquire(timeout=5):
            self._busy.release()
        self._solver.close()

    def _attempt(self, job_id: str) -> bool:
        """Whether the job needs another attempt."""
        self._leave_if_stopping()
        self._solver.revive()
        self._await_warm_up(job_id)
        claimed = self._patiently(partial(self._runs.claim, job_id, self._worker_id))
        if claimed is None:
            return False
        lease, request = claimed
        _note(logging.INFO, lease, f"attempt {lease.attempt} started")
        try:
            outcome = self._solve(lease, request)
            if outcome and self._patiently(partial(self._runs.finish, lease, outcome)):
                _note(logging.INFO, lease, f"ended ({_in_a_word(outcome)})")
            else:
                _note(logging.INFO, lease, "deleted or in other hands")
            return False
        except Interrupted:
            _note(logging.INFO, lease, "given back to the queue")
            self._patiently(partial(self._runs.interrupt, lease, crashed=False))
            raise
        except SolverDied as death:
            _note(logging.WARNING, lease, f"the solver died ({death})")
        except Exception:
            # Such as a result too large to receive. It counts as a crash, so it cannot loop.
            _note(logging.ERROR, lease, traceback.format_exc())
        self._patiently(partial(self._runs.interrupt, lease, crashed=True))
        self._solver.restart()
        return True

    def _await_warm_up(self, job_id: str) -> None:
        for waits in count(1):
            if self._solver.wait_until_warm(_REPORT_SECONDS):
                return
            self._leave_if_stopping()
            if waits == _WAITS_WORTH_A_WORD:
                with suppress(StoreUnavailable):
                    self._runs.note_warm_up(job_id)

    def _solve(self, lease: Lease, request: bytes) -> Solved | Failure | None:
        """None if the lease became void on the way."""
        deadline = time.monotonic() + self._config.max_run_seconds
        cancelled = False
        warnings = self._patiently(partial(self._runs.warnings, lease.job_id))
        self._solver.begin(request, warnings, self._config.limits)
        while (answer := self._solver.outcome(_REPORT_SECONDS)) is None:
            self._leave_if_stopping()
            if time.monotonic() > deadline:
                self._solver.restart()
                detail = f"The job was stopped after {self._config.max_run_seconds:g} seconds."
                return CANCELLED if cancelled else Failure("timed-out", detail)
            try:
                cancel = self._runs.report(lease, *self._solver.progress())
            except StoreUnavailable:
                continue  # The search needs no database, so it goes on through an outage.
            if cancel is None:
                self._abandon()
                return None
            if cancel and not cancelled:
                cancelled = True
                deadline = min(deadline, time.monotonic() + _CANCEL_GRACE_SECONDS)
                self._solver.ask_to_stop()
        outcome, fault = answer
        if fault:
            _note(logging.ERROR, lease, fault)
        return outcome

    def _abandon(self) -> None:
        """Stop work that nobody wants. Asking first usually saves the start of a new process."""
        self._solver.ask_to_stop()
        with suppress(SolverDied):
            if self._solver.outcome(1.0) is None:
                self._solver.restart()

    def _patiently(self, write: Callable[[], T]) -> T:
        """Repeat a write until the database is back."""
        while True:
            try:
                return write()
            except StoreUnavailable:
                if self._stopping.wait(_RETRY_SECONDS):
                    raise Interrupted from None

    def _leave_if_stopping(self) -> None:
        if self._stopping.is_set():
            raise Interrupted


def _note(level: int, lease: Lease, event: str) -> None:
    log.log(level, "Job %s: %s", lease.job_id, event, extra={"job_id": lease.job_id})


def _in_a_word(outcome: Solved | Failure) -> str:
    if isinstance(outcome, Failure):
        return outcome.code
    return "cancelled with a plan" if outcome.stopped else "succeeded"
