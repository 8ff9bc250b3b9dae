"""A worker's sign of life, and its judgement of the others'."""

import logging
import math

from app.jobs.presence import has_died_here
from app.store.errors import StoreUnavailable
from app.store.heartbeats import HeartbeatStore

log = logging.getLogger(__name__)


class Heartbeat:
    """After an outage of the database every worker looks silent, and their jobs are still running.

    So silence counts only over a span in which this worker's own beats got through.
    """

    def __init__(self, store: HeartbeatStore, worker_id: str, timeout_seconds: float) -> None:
        self.interval_seconds = min(timeout_seconds / 6, 2.5)
        self._store = store
        self._worker_id = worker_id
        self._timeout = timeout_seconds
        # The first and the last of the unbroken beats, on the database's clock.
        self._unbroken = (-math.inf, -math.inf)
        self._cut_off = False

    def beat(self) -> None:
        try:
            now = self._store.beat(self._worker_id)
        except StoreUnavailable as error:
            if not self._cut_off:
                log.warning("The database is out of reach: %s", error)
            self._cut_off = True
            raise
        if self._cut_off:
            log.info("The database is back")
        first, last = self._unbroken
        broken = self._cut_off or not 0 <= now - last <= self._timeout / 2
        self._unbroken = (now if broken else first, now)
        self._cut_off = False

    def remove_dead(self) -> set[str]:
        """Delete the heartbeats of dead workers, and give the ids of the living."""
        first, last = self._unbroken
        living = {self._worker_id}
        for worker_id, seen_at in self._store.last_seen().items():
            if worker_id == self._worker_id:
                continue
            if has_died_here(worker_id) or last - max(seen_at, first) > self._timeout:
                log.warning("Worker %s is gone", worker_id)
                self._store.strike(worker_id)
            else:
                living.add(worker_id)
        return living
